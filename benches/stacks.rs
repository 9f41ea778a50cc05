//! Stacks of floating-point Pfaffians on one thread, against the crate t4a-faer. Only our side checks for skewness.

use std::time::{Duration, Instant};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::pfaffian::{pfaffian, pfaffian_scratch};
use faer::traits::ComplexField;
use faer::{MatRef, Par, c64};
use halfline::Job;
use halfline::pfaffian::Tuning;
use halfline::pfaffian::float::{Scalar, pfaffians};

#[path = "core/matrices.rs"]
mod matrices;

/// How long the two sides take turns. Each keeps its best time.
const RACE: Duration = Duration::from_secs(1);

fn timed<R>(best: &mut f64, work: impl FnOnce() -> R) -> R {
    let (start, result) = (Instant::now(), work());
    *best = best.min(start.elapsed().as_secs_f64());
    result
}

fn race<T: Scalar + ComplexField>(kind: &str, count: usize, size: usize) {
    let (stack, job) = (matrices::stack::<T>(count, size), Job::default().without_global_pool());
    let mut scratch = MemBuffer::new(pfaffian_scratch::<T>(size));
    // The peer is quickest by columns. That transposes a matrix, and so keeps its Pfaffian if 4 divides its size.
    let mut peer = |matrix: &[T]| {
        pfaffian(MatRef::from_column_major_slice(matrix, size, size), Par::Seq, MemStack::new(&mut scratch)).unwrap()
    };
    let (mut ours, mut theirs, start) = (f64::INFINITY, f64::INFINITY, Instant::now());
    while start.elapsed() < RACE {
        let values = timed(&mut ours, || pfaffians(&stack, count, size, &Tuning::default(), &job).unwrap());
        let expected: Vec<T> = timed(&mut theirs, || stack.chunks(size * size).map(&mut peer).collect());
        for (value, expected) in values.iter().zip(expected) {
            assert!((value.value::<c64>() / expected.widen() - 1.0).norm() < 1e-7, "the two sides disagree");
        }
    }
    let (ratio, ours, theirs) = (theirs / ours, 1e3 * ours, 1e3 * theirs);
    println!("{count} {kind} matrices of {size}×{size}: {ours:.2} ms, t4a-faer {theirs:.2} ms, ratio {ratio:.1}");
}

fn main() {
    for (count, size) in matrices::STACKS {
        race::<f64>("real", count, size);
        race::<c64>("complex", count, size);
    }
}
