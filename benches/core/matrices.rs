//! Stacks of skew-symmetric matrices with random entries.

use halfline::pfaffian::float::Scalar;
use num_complex::Complex64 as c64;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The number of matrices and their size.
pub const STACKS: [(usize, usize); 3] = [(10_000, 8), (2000, 32), (200, 128)];

pub fn stack<T: Scalar>(count: usize, size: usize) -> Vec<T> {
    let (mut random, mut stack) = (Xoshiro256PlusPlus::seed_from_u64(1), vec![T::ZERO; count * size * size]);
    for matrix in stack.chunks_mut(size * size) {
        for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
            let entry = T::narrow(c64::new(random.random_range(-1.0..1.0), random.random_range(-1.0..1.0)));
            (matrix[i * size + j], matrix[j * size + i]) = (entry, -entry);
        }
    }
    stack
}
