//! ASEP's three methods, behind their front doors.

use divan::Bencher;
use halfline::{Job, Process, Start, bethe, krylov, laguerre};

const BITS: u32 = 52;

#[divan::bench(args = [100, 1000], sample_count = 3)]
fn laguerre_count_law(bencher: Bencher, t: u32) {
    bencher.bench(|| laguerre::count_law(&Process::asep(1, (1, 2), 0, t), BITS, &Job::default()).unwrap());
}

#[divan::bench(args = [100, 1000], sample_count = 3)]
fn krylov_symmetric_law(bencher: Bencher, t: u32) {
    bencher.bench(|| krylov::entered_law(&Process::asep(1, 1, 0, t), BITS, &Job::default()).unwrap());
}

#[divan::bench(args = [100], sample_count = 3)]
fn krylov_bernoulli_law(bencher: Bencher, t: u32) {
    let process = Process::asep(1, (99, 100), 1, t).starting_from(Start::Bernoulli((1, 2).into()));
    bencher.bench(|| krylov::entered_law(&process, BITS, &Job::default()).unwrap());
}

#[divan::bench(args = [2, 3], sample_count = 3)]
fn contour_transition(bencher: Bencher, count: u32) {
    let (process, sites) = (Process::asep((1, 2), (1, 5), 0, 1), (1..=count).rev().collect::<Vec<_>>());
    bencher.bench(|| bethe::transition(&process, &sites, BITS, &Job::default()).unwrap());
}
