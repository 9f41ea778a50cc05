//! The recurrence for the number entered.

use halfline::law::Law;
use halfline::method::Answer;
use halfline::painleve::{METHOD, entered_law};
use halfline::question::Question;
use halfline::{Job, Process, Start};

/// The most bits take the recurrence from short balls to general ones.
#[divan::bench(args = [53, 250, 600, 700], sample_count = 3)]
fn empty_line(bits: u32) -> Law {
    entered_law(&Process::tasep((7, 10), 100_000), bits, &Job::default()).unwrap()
}

/// From this many particles on every other site.
#[divan::bench(args = [1, 5, 20], sample_count = 3)]
fn finite_start(particles: u32) -> Law {
    let start = Start::Finite((1..=particles).map(|k| 2 * k).collect());
    entered_law(&Process::tasep(1, 10_000).starting_from(start), 53, &Job::default()).unwrap()
}

#[divan::bench(sample_count = 3)]
fn pair_of_sites() -> Answer {
    let question = Question::Occupation(vec![(2, true), (4, true)]);
    METHOD.answer(&Process::tasep(1, 10_000), question, 53, &Job::default()).unwrap()
}
