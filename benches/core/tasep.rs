//! TASEP's heights: with no cut, from a window, and from a start whose particles take part.

use halfline::ball::Ball;
use halfline::law::Law;
use halfline::{Job, Process, Start, tasep, window};

#[divan::bench(args = [100, 3000], sample_count = 3)]
fn height_with_no_cut(t: u32) -> Law {
    tasep::height_law(&Process::tasep((7, 10), t), t / 10, 53, &Job::default()).unwrap()
}

/// Near the boundary the products are short, and in the bulk they have thousands of bits.
#[divan::bench(args = [1000, 50_000], sample_count = 3)]
fn height_from_a_window(site: u32) -> Law {
    window::height_law(&Process::tasep((7, 10), 100_000), site, 53, &Job::default()).unwrap()
}

#[divan::bench(sample_count = 3)]
fn densities_from_the_flat_start() -> Vec<Ball> {
    let process = Process::tasep((7, 10), 50).starting_from(Start::Periodic { first: 2, period: 2 });
    tasep::densities(&process, &(1..=20).collect::<Vec<_>>(), 53, &Job::default()).unwrap()
}
