//! ASEP's three methods: their front doors against each other, and their bounds at sizes that are too small.

mod common;

use common::assert_agree;
use halfline::ball::{Ball, Enclosure};
use halfline::bethe::{self, Contour};
use halfline::question::Variable;
use halfline::rug::Rational;
use halfline::{Error, Job, Process, Start, krylov, laguerre};

fn exact(text: &str) -> Rational {
    text.parse().unwrap()
}

fn assert_overlap(first: &Ball, second: &Ball) {
    assert!((first - second).abs_lower().is_zero(), "{first} is not {second}");
}

/// `(α, q, γ)` in each phase: Gaussian, GOE and GSE, with and without exits, and where `a = b = 0`.
const RATES: [[&str; 3]; 8] = [
    ["1/10", "1/5", "0"],
    ["1/10", "1/5", "1/3"],
    ["1/4", "1/2", "0"],
    ["1/2", "1/2", "0"],
    ["2", "2/3", "1/2"],
    ["1", "1/1000000000", "1/2"],
    ["1/5", "0", "1"],
    ["3", "0", "0"],
];

#[allow(deprecated)]
fn formula(rates: [&str; 3], t: u32) -> laguerre::Laguerre {
    let [alpha, q, gamma] = rates.map(exact);
    laguerre::Laguerre { alpha, q, gamma, t: t.into() }
}

#[test]
#[allow(deprecated)]
fn loose_truncations_of_laguerre_hold_the_sharp_values() {
    for (rates, (t, last)) in
        RATES.into_iter().flat_map(|rates| [(2, 0), (2, 6), (12, 3), (40, 14)].map(|x| (rates, x)))
    {
        let formula = formula(rates, t);
        let within = |bits: u32| {
            let mut sizes = formula.sizes(last, bits).unwrap().unwrap();
            sizes.precision *= 4;
            let law = formula.probabilities(&sizes, &Job::default()).unwrap();
            assert!(law.iter().all(|ball| ball.radius().log2() <= -f64::from(bits)), "{formula:?}");
            law
        };
        let sharp = within(70);
        for bits in [1, 4, 12, 30] {
            within(bits).iter().zip(&sharp).for_each(|(wide, narrow)| assert_overlap(wide, narrow));
        }
    }
}

#[test]
#[allow(deprecated)]
fn too_low_a_precision_only_widens_the_balls_of_laguerre() {
    for formula in [RATES[1], RATES[3], RATES[6]].map(|rates| formula(rates, 150)) {
        let mut sizes = formula.sizes(40, 60).unwrap().unwrap();
        let (enough, sharp) = (sizes.precision, formula.probabilities(&sizes, &Job::default()).unwrap());
        assert!(sharp.iter().all(|ball| ball.radius().log2() < -50.0));
        for precision in (64..enough).step_by(40) {
            sizes.precision = precision;
            let wide = formula.probabilities(&sizes, &Job::default()).unwrap();
            wide.iter().zip(&sharp).for_each(|(wide, narrow)| assert_overlap(wide, narrow));
        }
    }
}

#[test]
fn the_two_series_give_one_law() {
    let job = Job::default();
    for rates in &RATES[..5] {
        let [alpha, q, gamma] = rates.map(exact);
        let process = Process::asep(alpha, q, gamma, 20);
        let (first, second) = (laguerre::count_law(&process, 60, &job), krylov::entered_law(&process, 60, &job));
        let (first, second) = (first.unwrap(), second.unwrap());
        assert_agree(&first.mean(), &second.mean(), 58.0);
        assert_agree(&first.variance(), &second.variance(), 56.0);
        first.iter().for_each(|(count, weight)| assert_overlap(weight, &second.probability(count)));
    }
}

#[test]
fn a_far_tail_has_its_own_bits() {
    let (process, job) = (Process::asep(1, (1, 2), (1, 4), 5), Job::default());
    let [first, second] =
        [laguerre::METHOD, krylov::METHOD].map(|method| method.probability(&process, Variable::COUNT, 16, 50, &job));
    assert!(first.as_ref().unwrap().abs_upper().log2() < -100.0);
    assert_agree(&first.unwrap(), &second.unwrap(), 50.0);
}

#[test]
fn a_stationary_start_has_the_steady_current_and_its_own_density() {
    // With α(1 − ρ) − γρ = (1 − q)ρ(1 − ρ), the Bernoulli law of density ρ is stationary.
    for [q, gamma, density] in [["1/2", "1/3", "1/4"], ["3", "2", "1/2"], ["1", "1", "1/3"]].map(|row| row.map(exact)) {
        let holes = 1 - density.clone();
        let current = (1 - q.clone()) * &density * &holes;
        let alpha = (gamma.clone() * &density + &current) / holes;
        let process = Process::asep(alpha, q, gamma, 3).starting_from(Start::Bernoulli(density.clone()));
        let mean = krylov::entered_law(&process, 50, &Job::default()).unwrap().mean();
        assert!(mean.contains(&(current * 3)) && mean.radius().log2() < -50.0);
        let found = krylov::METHOD.densities(&process, &[1], 50, &Job::default()).unwrap().remove(0);
        assert!(found.contains(&density) && found.accuracy() >= 50.0);
    }
}

#[test]
fn krylov_refuses_before_any_work() {
    let refusal = |process: Process| krylov::entered_law(&process, 50, &Job::new(1e9, 1e10)).unwrap_err();
    assert!(matches!(refusal(Process::asep(1, 1, 0, 100_000)), Error::Limit { .. }));
    assert!(matches!(refusal(Process::asep(1, 2, 0, 1_000_000)), Error::OutOfReach(_)));
    assert!(matches!(refusal(Process::tasep(1, 1)), Error::Invalid(_)));
}

#[test]
fn a_loose_bound_of_the_contour_holds_the_sharp_value() {
    let transitions: [(&[u32], &[u32]); 5] =
        [(&[1], &[]), (&[2], &[5]), (&[4, 1], &[]), (&[3, 2], &[4, 1]), (&[6, 2, 1], &[3])];
    let rates = [["1/20", "2", "1/5"], ["1", "1/10", "9/10"], ["2", "2/5", "2"]];
    for ((x, y), [t, alpha, q]) in transitions.into_iter().flat_map(|sites| rates.map(|row| (sites, row.map(exact)))) {
        let (process, job) =
            (Process::asep(&alpha, &q, 0, &t).starting_from(Start::Finite(y.to_vec())), Job::default());
        let sharp = bethe::transition(&process, x, 40, &job).unwrap();
        let [x, y] = [x, y].map(|sites| sites.iter().map(|&site| site.into()).collect());
        let contour = Contour { x, y, t, alpha, q };
        for bits in [1, 5, 12, 30] {
            let circle = contour.circle(bits, &job).unwrap();
            let sum = contour.sum(circle.nodes, &circle.radius, circle.precision + 100, &job).unwrap();
            assert!(circle.error.log2() <= -f64::from(bits));
            assert_overlap(&sum.widened(circle.error), &sharp);
        }
    }
}

#[test]
fn too_low_a_precision_only_widens_the_contour_sum() {
    let q = exact("10000000000000000000000001/10000000000000000000000000");
    let (contour, job) = (Contour { x: vec![3, 1], y: vec![2], t: 3.into(), alpha: 1.into(), q }, Job::default());
    let circle = contour.circle(20, &job).unwrap();
    let sum = |precision| contour.sum(circle.nodes, &circle.radius, precision, &job).unwrap();
    let sharp = sum(circle.precision + 64);
    assert!(sharp.accuracy() > 20.0);
    [64, 128, 256].into_iter().for_each(|precision| assert_overlap(&sum(precision), &sharp));
}

/// Lemma 2.4 of the paper. The method never gets this far, since the time 0 is settled.
#[test]
fn the_contour_integral_at_time_0_is_a_delta() {
    for (x, expected) in [(vec![3, 1], 1), (vec![3, 2], 0), (vec![2, 1], 0), (vec![4, 2, 1], 0)] {
        let contour = Contour { x, y: vec![3, 1], t: 0.into(), alpha: exact("3/5"), q: exact("1/3") };
        let sum = contour.sum(21, &Ball::from_f64(1.0, 64).shifted(-24), 600, &Job::default()).unwrap();
        assert!((sum - expected).abs_upper().log2() < -100.0);
    }
}
