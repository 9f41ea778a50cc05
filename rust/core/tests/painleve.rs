//! The recurrence against stored values, exact identities, and itself by other paths.

use halfline::ball::{Ball, Enclosure, Mag};
use halfline::job::Limit;
use halfline::law::Depths;
use halfline::method::{Answer, Request};
use halfline::painleve::{METHOD, entered_law, entered_probability};
use halfline::question::{Question, Variable};
use halfline::rug::Rational;
use halfline::{Error, Job, Process, Start};

const BITS: u32 = 60;
const EVEN: Start = Start::Periodic { first: 2, period: 2 };
const ODD: Start = Start::Periodic { first: 1, period: 2 };

fn tasep(alpha: (u32, u32), t: u32, start: Start) -> Process {
    Process::tasep(alpha, t).starting_from(start)
}

fn bernoulli(density: (u32, u32)) -> Start {
    Start::Bernoulli(density.into())
}

fn probability(process: &Process, entered: u32) -> Ball {
    entered_probability(process, entered, BITS, &Job::default()).unwrap()
}

#[track_caller]
fn assert_agree(a: &Ball, b: &Ball) {
    assert!(a.accuracy().min(b.accuracy()) >= f64::from(BITS) && (a - b).abs_lower().is_zero(), "{a} is not {b}");
}

/// `mantissa·10^(−places)`, give or take one in the last place.
fn decimal(mantissa: i128, places: i64) -> Ball {
    let unit = halfline::field::Field::pow(&Ball::from_ratio(1, 10, 200), places);
    (&unit * &Rational::from(mantissa)).widened(unit.abs_upper())
}

#[test]
fn finite_starts_give_stored_values() {
    let from = |alpha, t, sites: &[u32]| tasep(alpha, t, Start::Finite(sites.to_vec()));
    assert_agree(&probability(&from((7, 10), 3, &[5]), 2), &decimal(3543478760672437146416, 22));
    assert_agree(&probability(&from((3, 1), 3, &[4, 2, 1]), 0), &decimal(2614129613823073705289, 22));
    assert_agree(&probability(&from((1, 2), 1000, &[5, 2]), 100), &decimal(1132603264096014857802, 101));
    let law = entered_law(&from((1, 5), 10_000, &[9, 4, 3]), BITS, &Job::default()).unwrap();
    assert_agree(&law.probability(1600), &decimal(1287351925296284781146, 23));
}

#[test]
fn flat_starts_are_their_first_particles() {
    for (alpha, first) in [((1, 5), 1), ((1, 2), 2), ((4, 5), 2), ((3, 1), 1)] {
        let flat = tasep(alpha, 30, Start::Periodic { first, period: 2 });
        let finite = tasep(alpha, 30, Start::Finite((first..40).step_by(2).collect()));
        (0..14).step_by(3).for_each(|n| assert_agree(&probability(&flat, n), &probability(&finite, n)));
    }
}

#[test]
fn the_stationary_current_is_exact() {
    for r in [(1, 10), (1, 2), (4, 5)] {
        let mean = entered_law(&tasep(r, 200_000, bernoulli(r)), BITS, &Job::default()).unwrap().mean();
        let current = Rational::from((r.0 * (r.1 - r.0), r.1 * r.1));
        assert!(mean.contains(&(current * 200_000)) && mean.accuracy() >= f64::from(BITS));
    }
}

/// A window of the bulk descends late, and bounds its left tail. The whole law does neither.
#[test]
fn a_window_is_part_of_the_whole_law() {
    let cases = [(7, 10), (1, 5), (3, 1)].map(|alpha| (alpha, bernoulli((3, 10))));
    for (alpha, start) in cases.into_iter().chain([((9, 10), Start::EMPTY), ((3, 5), ODD)]) {
        let process = tasep(alpha, 200_000, start);
        let window = |below| {
            let question = Question::Law { variable: Variable::COUNT, depths: Depths { below, above: 100 } };
            let Ok(Answer::Window(window)) = METHOD.answer(&process, question, BITS, &Job::default()) else { panic!() };
            window
        };
        let (bulk, whole) = (window(Some(100)), window(None));
        assert!(whole.first == 0 && bulk.weights.0.len() < 7000 && bulk.below < Mag::pow2(-100));
        assert!(whole.between(None, Some(bulk.first - 1)).abs_lower() <= bulk.below);
        let mode = bulk.first + bulk.weights.mode().unwrap() as i64;
        for value in [bulk.first, mode - 50, mode, mode + 50] {
            let [a, b] = [&bulk, &whole].map(|window| window.between(Some(value), Some(value)));
            assert_agree(&a, &b);
        }
    }
}

/// With few bits the particle is left out and its effect is bounded. With many it is kept.
#[test]
fn a_far_particle_is_within_its_bound() {
    for site in [90, 120, 200] {
        let (process, job) = (tasep((1, 1), 1000, Start::Finite(vec![site, 2])), Job::default());
        let [few, many] = [1, 700].map(|bits| entered_probability(&process, 255, bits, &job).unwrap());
        assert!((&few - &many).abs_lower().is_zero() && many.accuracy() >= 700.0);
        let alone = entered_probability(&tasep((1, 1), 1000, Start::Finite(vec![2])), 255, 700, &job).unwrap();
        assert!(!(&alone - many).abs_lower().is_zero(), "the particle does matter");
        assert!((alone - few).abs_lower().is_zero(), "and it was left out");
    }
}

#[test]
fn offers_follow_what_matters() {
    let operations = |start| {
        let question = Question::Law { variable: Variable::COUNT, depths: Depths::both(100) };
        let request = Request { process: tasep((1, 1), 1_000_000, start), question, bits: BITS };
        METHOD.offer(request, &Job::new(2e7, f64::INFINITY)).unwrap().operations()
    };
    assert!(operations(Start::Finite((100_000..110_000).collect())) < 3.0 * operations(Start::EMPTY));
}

#[test]
fn refusals_name_their_cause() {
    let law = |process: Process, job: Job| entered_law(&process, BITS, &job).unwrap_err();
    let long = tasep((1, 1), 10_000_000, EVEN);
    assert!(matches!(law(long, Job::new(f64::INFINITY, 1e6)), Error::Limit { limit: Limit::Work, .. }));
    assert!(law(Process::asep(1, (1, 2), 0, 5), Job::default()).to_string().contains("q = 0"));
    assert!(
        law(tasep((1, 1), 5, Start::Periodic { first: 1, period: 3 }), Job::default()).to_string().contains("period 2")
    );
}

/// Short balls and MPFR's, upwards and downwards, hold what a run at a very high precision finds.
#[test]
#[allow(deprecated)]
fn every_plan_gives_an_enclosure() {
    use halfline::painleve::{Entries, Plan, Start};

    let densities = [(1, 5), (4, 5), (1, 2)].map(|density| Start::Bernoulli(density.into()));
    for start in [Start::Empty, Start::Odd, Start::Even].iter().chain(&densities) {
        for alpha in [(1, 5), (4, 5), (3, 1)] {
            let law = Entries { t: 400.into(), alpha: alpha.into(), start: start.clone() };
            let at = |precision, steps: &std::ops::Range<usize>| {
                let plan = Plan { last: 106, precision, descents: [steps.clone(), steps.clone()] };
                law.between(105, Some(105), &plan, &Job::default()).unwrap()
            };
            let exact = at(2048, &(0..0));
            for precision in [192, 256, 384, 576, 768, 800] {
                for steps in [0..0, 60..108, 90..250, 0..250] {
                    let found = at(precision, &steps);
                    assert!((&found - &exact).abs_lower().is_zero() && (found.accuracy() > 40.0 || steps != (0..250)));
                }
            }
        }
    }
}
