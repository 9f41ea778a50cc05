//! The bound of a cut is thousands of times the true error, so right values do not test its constants. These tests pin
//! the bound itself, and hold windows that are far too short against the elimination that cuts nothing.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::bound::Bound;
use super::choice::{Choice, Route};
use super::*;
use crate::precision::Goal;
use crate::{Process, Start};

/// The plan that has this choice, however poor it is.
fn forced(process: &Process, site: i64, levels: std::ops::RangeInclusive<i64>, choice: Choice, bits: u32) -> Plan {
    Plan::new(process, site, levels, |_| choice, Goal::relative(bits).first_effort(), 0.0, &Job::default()).unwrap()
}

#[test]
fn the_bound_is_that_of_the_worked_example() {
    let (process, job) = (Process::tasep((2, 5), 200), Job::default());
    let plan = forced(&process, 20, 18..=38, (Route::Joined, 18, 0), 200);
    let sequences = Sequences::new(&plan, &job).unwrap();
    let omega = sequences.sums(1, &sequences.unit_sums().unwrap()).unwrap().norm;
    let bound = Bound::in_window(&sequences, omega).unwrap()[20];
    // The example's weights are ours times e^(−t) tˢ.
    let root_scale = (-100.0 + 10.0 * 200f64.ln()).exp();
    let found = [plan.theta, omega, bound.epsilon, bound.most, bound.gamma, bound.error];
    let expected = [0.90839, 7.04181e-20 / root_scale, 2.34754e-11, 3.45958, 165.086, 6.86459e-7];
    for (found, expected) in found.into_iter().zip(expected) {
        assert!((found.log2().exp2() / expected - 1.0).abs() < 1e-5, "{} is not {expected}", found.log2().exp2());
    }
    let value = &plan.chances(true, &job).unwrap()[20].reached;
    assert!((value.mid().to_f64() - 0.890_071_660_952_369).abs() < 1e-11 && value.radius() >= bound.error);
    assert!(value.radius().log2() < bound.error.log2() + 0.01);
    assert!(value.contains(&Rational::from_f64(0.890_071_660_910_308).unwrap()));
}

#[test]
fn loose_windows_hold_the_law_by_every_route() {
    let (mut random, job) = (Xoshiro256PlusPlus::seed_from_u64(1), Job::default());
    let routes = [Route::Joined, Route::Separate, Route::Linear, Route::Series, Route::LinearSeries];
    // By route and start, the balls that the cut has widened and that still say something.
    let mut telling = [[0; 2]; 5];
    for trial in 0..400 {
        let (route, is_bernoulli) = (routes[trial % 5], trial % 5 >= 3 || trial % 2 == 1);
        let is_linear = matches!(route, Route::Linear | Route::LinearSeries);
        let is_series = matches!(route, Route::Series | Route::LinearSeries);
        let alphas: &[_] = if is_linear { &[5, 10, 20] } else { &[10, 30, 50, 70, 99, 300] };
        let (alpha, t) = (alphas[random.random_range(0..alphas.len())], random.random_range(60..200i64));
        let density = if is_series { (1, 100) } else { [(1, 5), (1, 2), (7, 10)][random.random_range(0..3)] };
        let start = if is_bernoulli { Start::Bernoulli(density.into()) } else { Start::EMPTY };
        let (process, site) = (Process::tasep((alpha, 100), t).starting_from(start), random.random_range(1..t / 4));
        let edge = (t - site).pow(2) / (4 * t);
        let (first, terms) =
            (random.random_range(1..edge * 2 / 3), if is_series { random.random_range(3..12) } else { 0 });
        let highest = if is_linear { first + 1 } else { edge + 6 };
        let choice: Choice = (route, if is_linear { highest + terms } else { first }, terms);
        let plan = forced(&process, site, 1..=highest, choice, 400);
        let exact = forced(&process, site, 1..=highest, (Route::Joined, 0, 0), 900).chances(true, &job).unwrap();
        for (cut, exact) in plan.chances(true, &job).unwrap().iter().rev().zip(exact.iter().rev()) {
            let (cut, exact) = (&cut.reached, &exact.reached);
            assert!(exact.radius().exponent() < -200);
            assert!((cut - exact).abs_lower().is_zero(), "{plan:?}: {cut} misses {exact}");
            let is_telling = (-150..-6).contains(&cut.radius().exponent());
            telling[trial % 5][usize::from(is_bernoulli)] += usize::from(is_telling);
        }
    }
    assert!(
        telling.iter().enumerate().all(|(route, [empty, bernoulli])| *bernoulli >= 10 && (route >= 3 || *empty >= 10)),
        "{telling:?}"
    );
}
