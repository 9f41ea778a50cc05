//! Floating-point Pfaffians on one thread. An argument is the number of matrices and their size.

use divan::Bencher;
use halfline::Job;
use halfline::pfaffian::Tuning;
use halfline::pfaffian::float::{Scalar, Stack, sparse_pfaffian};
use halfline::pfaffian::symmetry::Symmetry;
use halfline::sparse::Sparse;
use num_complex::Complex64 as c64;

use crate::matrices::{STACKS, stack};

#[divan::bench(types = [f64, c64], args = STACKS.into_iter().chain([(1, 1024)]), sample_count = 10)]
fn pfaffians<T: Scalar>(bencher: Bencher, (count, size): (usize, usize)) {
    let (entries, job) = (stack::<T>(count, size), Job::default().without_global_pool());
    let stack = Stack::new(&entries, count, size, Symmetry::Check, T::EPSILON).unwrap();
    bencher.bench(|| stack.pfaffians(&Tuning::default(), &job).unwrap());
}

#[divan::bench(args = STACKS, sample_count = 5)]
fn gradients(bencher: Bencher, (count, size): (usize, usize)) {
    let (entries, job) = (stack::<f64>(count, size), Job::default().without_global_pool());
    let stack = Stack::new(&entries, count, size, Symmetry::Check, f64::EPSILON).unwrap();
    bencher.bench(|| stack.gradients(&Tuning::default(), &job).unwrap());
}

/// Kasteleyn's matrix of a square board with this side.
#[divan::bench(args = [50, 100], sample_count = 5)]
fn band(bencher: Bencher, side: usize) {
    let across = (0..side * side).filter(|k| (k + 1) % side != 0).map(|k| (k, k + 1, 1.0));
    let down = (0..side * (side - 1)).map(|k| (k, k + side, if k % 2 == 0 { 1.0 } else { -1.0 }));
    let matrix = Sparse::<f64>::from_entries(side * side, across.chain(down)).unwrap();
    bencher.bench(|| sparse_pfaffian(&matrix, &Tuning::default(), &Job::default()).unwrap());
}
