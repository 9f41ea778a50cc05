//! TASEP's front doors against the matrix of events, against each other, and against the entries that they replace.

mod common;

use common::assert_agree;
use halfline::ball::{Ball, Enclosure};
use halfline::job::Limit;
use halfline::question::{Question, Variable};
use halfline::rug::Rational;
use halfline::tasep::{self, Condition, Events};
use halfline::{Error, Job, Process, Start, window};

/// `P(X(k) ≥ site)` for the first labels, from the matrix for general starts.
fn by_the_matrix(process: &Process, site: u32, labels: usize) -> Vec<Ball> {
    let condition = |label: usize| Condition { after: label.checked_sub(1), site: site.into(), is_exact: false };
    let initial = process.initial().iter().map(|&site| site.into()).collect();
    let trees = [Events { initial, conditions: (0..labels).map(condition).collect() }];
    tasep::event_probabilities(&process.rates.alpha, &process.t, &trees, 4000, &Job::default()).unwrap().remove(0)
}

#[test]
fn every_level_is_that_of_the_matrix() {
    let job = Job::default();
    for alpha in [(1, 1_000_000), (1, 5), (1, 2), (99, 100), (1, 1), (3, 2), (1000, 1)] {
        for (t, site, start) in
            [(40, 1, vec![]), (40, 7, vec![]), (20, 30, vec![]), (1, 400, vec![]), (9, 4, vec![6, 2])]
        {
            let process = Process::tasep(alpha, t).starting_from(Start::Finite(start));
            let law = tasep::height_law(&process, site, 80, &job).unwrap();
            for (label, expected) in (1..).zip(by_the_matrix(&process, site, 22)) {
                // The law has only a bound past its window, and that must hold too.
                assert!((law.sf(label - 1) - &expected).abs_lower().is_zero(), "{process:?} {site} {label}");
                let question = Question::Between { variable: Variable::height(site), low: Some(label), high: None };
                assert_agree(&tasep::METHOD.number(&process, question, 80, &job).unwrap(), &expected, 78.0);
            }
        }
    }
}

#[test]
fn every_range_of_values_has_the_sum_of_its_weights() {
    let (job, two) = (Job::default(), Start::Finite(vec![6, 2]));
    let ends = || [-5, -1, 0, 1, 2, 3, 7, 12].map(Some).into_iter().chain([None]);
    for (start, variable) in [
        (Start::Bernoulli((2, 5).into()), Variable::height(6)),
        (Start::Periodic { first: 2, period: 3 }, Variable::height(6)),
        (two.clone(), Variable::height(4)),
        (two, Variable::position(2)),
        (Start::EMPTY, Variable::position(1)),
        (Start::EMPTY, Variable::position(3)),
    ] {
        let process = Process::tasep((7, 10), 9).starting_from(start);
        let law = tasep::METHOD.law(&process, variable, 200, &job).unwrap();
        for (low, high) in ends().flat_map(|low| ends().chain([Some(1 << 40)]).map(move |high| (low, high))) {
            let found = tasep::METHOD.number(&process, Question::Between { variable, low, high }, 60, &job).unwrap();
            let is_inside = (&found - law.window.between(low, high)).abs_lower().is_zero();
            assert!(is_inside && found.accuracy() >= 60.0, "{process:?} {variable:?} {low:?} {high:?}");
        }
    }
}

#[test]
fn a_particle_may_pass_the_last_site_within_the_limit() {
    let (process, job) = (Process::tasep(1, 50), Job::default().with_limit(Limit::Sites, 50.0));
    let beyond = |site: u32| Question::Survival { floors: vec![site + 1], count: None, is_given: false };
    assert!(tasep::METHOD.number(&process, beyond(50), 53, &job).is_ok());
    assert!(matches!(tasep::METHOD.number(&process, beyond(51), 53, &job), Err(Error::Limit { .. })));
}

#[test]
fn the_densities_add_up_to_the_mean_count() {
    let (process, job) = (Process::tasep((3, 10), 12).starting_from(Start::Finite(vec![9, 3])), Job::default());
    let total: Ball = tasep::densities(&process, &(1..=90).collect::<Vec<_>>(), 64, &job).unwrap().into_iter().sum();
    let beyond = tasep::height_law(&process, 91, 64, &job).unwrap().mean();
    assert_agree(&(total + beyond), &tasep::height_law(&process, 1, 64, &job).unwrap().mean(), 58.0);
}

#[test]
fn a_window_cuts_rows_and_keeps_the_law() {
    let (process, job) = (Process::tasep((7, 10), 3000), Job::default());
    let (cut, exact) =
        (window::height_law(&process, 300, 64, &job).unwrap(), tasep::height_law(&process, 300, 64, &job).unwrap());
    assert!(cut.window.first > 300 && exact.window.first == 0);
    assert_agree(&cut.variance(), &exact.variance(), 60.0);
    let few = Job::default().with_limit(Limit::Particles, 400.0);
    assert!(window::densities(&process, &[300], 64, &few).is_ok());
    assert!(matches!(tasep::densities(&process, &[300], 64, &few), Err(Error::Limit { limit: Limit::Particles, .. })));
}

#[test]
fn what_is_not_tasep_is_refused() {
    let job = Job::default();
    assert!(matches!(tasep::height_law(&Process::asep(1, (1, 2), 0, 5), 3, 53, &job), Err(Error::Invalid(_))));
    assert!(matches!(window::position_law(&Process::tasep(-1, 5), 3, 53, &job), Err(Error::Invalid(_))));
    assert!(tasep::event_probabilities(&(-1).into(), &5.into(), &[], 64, &job).is_err());
}

#[test]
#[allow(deprecated)]
fn the_entries_with_a_pole_forward_to_the_new_elimination() {
    let (job, ladder) = (Job::default(), tasep::Ladder { precision: 200, goal: tasep::Goal::Sum, bits: 100 });
    let (mut kernel, density) = (tasep::Kernel::new(20.into(), (3, 10).into(), 300).unwrap(), Rational::from((2, 5)));
    let process = Process::tasep((7, 10), 20);
    for (found, expected) in
        kernel.heights(&[(4, 9)], &ladder, &job).unwrap()[0].iter().zip(by_the_matrix(&process, 4, 9))
    {
        assert_agree(found, &expected, 100.0);
    }
    let law = tasep::height_law(&process.starting_from(Start::Bernoulli(density.clone())), 4, 100, &job).unwrap();
    assert_agree(&kernel.bernoulli_heights(&density, &[(4, 5)], &ladder, &job).unwrap()[0][4], &law.sf(4), 90.0);
    assert!(tasep::Kernel::new(20.into(), 2.into(), 300).unwrap().heights(&[(4, 9)], &ladder, &job).is_err());
}
