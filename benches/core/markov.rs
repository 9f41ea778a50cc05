//! The master equation, and the closed equations of the symmetric process.

use halfline::ball::Ball;
use halfline::law::{Depths, Law};
use halfline::markov::{self, METHOD};
use halfline::method::Request;
use halfline::question::{Question, Variable};
use halfline::{Job, Process, Start};

/// In floats, and in fixed point.
#[divan::bench(args = [17, 52], sample_count = 3)]
fn count_law(bits: u32) -> Law {
    markov::entered_law(&Process::asep(1, (1, 5), 0, 1), bits, &Job::default()).unwrap()
}

#[divan::bench(sample_count = 3)]
fn density_from_a_bernoulli_start() -> Vec<Ball> {
    let process = Process::asep(1, (1, 2), (1, 5), 1).starting_from(Start::Bernoulli((1, 3).into()));
    markov::densities(&process, &[1, 2, 3], 30, &Job::default()).unwrap()
}

#[divan::bench(args = [200, 2000], sample_count = 3)]
fn two_sites_of_the_symmetric_process(t: u32) -> Ball {
    markov::occupation(&Process::asep(1, 1, 0, t), &[(3, true), (10, true)], 52, &Job::default()).unwrap()
}

/// What it costs to ask for an offer that cannot be made.
#[divan::bench(args = [30, 1000, 10_000_000])]
fn refusal(t: u32) {
    let question = Question::Law { variable: Variable::COUNT, depths: Depths::both(80) };
    assert!(METHOD.offer(Request { process: Process::tasep(1, t), question, bits: 52 }, &Job::default()).is_err());
}
