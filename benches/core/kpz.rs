//! The limit laws.

use std::sync::Arc;

use divan::Bencher;
use halfline::Job;
use halfline::ball::Ball;
use halfline::kpz::{FloatLaw, GUE, HalfSpace, LimitLaw, Parameter, Quantity, Statistic, clear_cache};

#[divan::bench(args = [53, 333], sample_count = 5)]
fn tracy_widom(bits: u32) -> Ball {
    clear_cache();
    GUE.cdf(&0.into(), bits, &Job::default()).unwrap()
}

/// The near form and the far one.
#[divan::bench(args = [1, 10], sample_count = 10)]
fn half_space_cdf(u: i32) -> Ball {
    HalfSpace::new(u.into(), 0, Parameter::Infinite).unwrap().cdf(&(-1).into(), 53, &Job::default()).unwrap()
}

#[divan::bench(sample_count = 1)]
fn half_space_variance() -> Ball {
    clear_cache();
    let law = HalfSpace::new(1.into(), 0, Parameter::Infinite).unwrap();
    law.statistic(Statistic::Variance, 53, &Job::default()).unwrap()
}

#[divan::bench(sample_count = 5)]
fn a_million_quantiles(bencher: Bencher) {
    let job = Job::default();
    let law = FloatLaw::new(Arc::new(GUE), FloatLaw::MOST_BITS, &job).unwrap();
    let levels: Vec<f64> = (1..1_000_000).map(|k| f64::from(k) * 1e-6).collect();
    bencher.bench(|| law.quantiles(Quantity::Cdf, &levels, &job).unwrap());
}
