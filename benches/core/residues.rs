//! Sums of residues of `e^(tw)` times a rational function.

use halfline::Job;
use halfline::ball::Ball;
use halfline::residue::residue_sum;
use halfline::rug::Rational;

/// Around this many poles, at multiples of 1/7, which all have one order.
#[divan::bench(args = [(3, 10), (3, 100), (3, 1000), (100, 1), (20, 20)], sample_count = 5)]
fn poles_and_order((poles, order): (i32, i32)) -> Ball {
    let points: Vec<_> = (0..poles).map(|k| Rational::from((k, 7))).collect();
    let factors: Vec<_> = points.iter().map(|point| (point.clone(), -order)).collect();
    residue_sum(&100.into(), &factors, &points, 256, &Job::default()).unwrap()
}
