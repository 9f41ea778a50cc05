//! TASEP at several sites at once.

use halfline::ball::Ball;
use halfline::tasep::joint::{height_covariance, occupation};
use halfline::{Job, Process, Start};

/// From the Bernoulli start with so many particles on ten sites. With none it is the empty line.
fn process(tenths: u32) -> Process {
    Process::tasep((7, 10), 200).starting_from(Start::Bernoulli((tenths, 10).into()))
}

#[divan::bench(args = [0, 1, 5], sample_count = 3)]
fn pair_of_sites(tenths: u32) -> Ball {
    occupation(&process(tenths), &[(1, true), (2, false)], 53, &Job::default()).unwrap()
}

#[divan::bench(args = [0, 5], sample_count = 3)]
fn covariance(tenths: u32) -> Ball {
    height_covariance(&process(tenths), 1, 40, 53, &Job::default()).unwrap()
}
