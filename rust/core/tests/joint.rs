//! TASEP at several sites at once, through its front doors.

mod common;

use common::{assert_agree, assert_holds};
use halfline::tasep::joint::{height_covariance, occupation};
use halfline::{Error, Job, Process, Start, markov};

#[test]
fn every_kind_of_start_agrees_with_the_master_equation() {
    let (job, states) = (Job::default(), [(1, false), (3, true), (4, false)]);
    let flat = Start::Periodic { first: 2, period: 2 };
    for start in [Start::EMPTY, Start::Finite(vec![4, 1]), flat, Start::Bernoulli((2, 5).into())] {
        let process = Process::tasep((7, 10), (1, 8)).starting_from(start);
        let theirs = markov::occupation(&process, &states, 20, &job).unwrap();
        assert_agree(&occupation(&process, &states, 64, &job).unwrap(), &theirs, 18.0);
        let theirs = markov::height_covariance(&process, 2, 4, 16, &job).unwrap();
        assert_agree(&height_covariance(&process, 2, 4, 64, &job).unwrap(), &theirs, 14.0);
    }
}

#[test]
fn the_product_measure_is_stationary() {
    let process = Process::tasep((4, 5), 30).starting_from(Start::Bernoulli((4, 5).into()));
    let value = occupation(&process, &[(2, false), (5, true), (9, true)], 100, &Job::default()).unwrap();
    assert_holds(&value, &(16, 125).into(), 99.0);
}

#[test]
fn bad_sites_and_other_rates_are_errors() {
    let (tasep, job) = (Process::tasep(1, 1), Job::default());
    assert!(matches!(occupation(&tasep, &[(2, true), (1, true)], 53, &job), Err(Error::Invalid(_))));
    assert!(matches!(height_covariance(&tasep, 0, 3, 53, &job), Err(Error::Invalid(_))));
    assert!(matches!(height_covariance(&Process::asep(1, 1, 0, 1), 1, 3, 53, &job), Err(Error::Invalid(_))));
}
