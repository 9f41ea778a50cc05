//! The core crate's own timings. `compare.py` has the ratios to other libraries.

mod asep;
mod balls;
mod floats;
mod joint;
mod kpz;
mod markov;
mod matrices;
mod painleve;
mod residues;
mod tasep;

use divan::Bencher;
use halfline::ball::Ball;
use halfline::bethe::Eigenfunction;
use halfline::field::Gaussian;
use halfline::job::Job;
use halfline::matrix::Skew;
use halfline::pfaffian::{self, Tuning};
use halfline::rug::Rational;
use halfline::tasep::Kernel;

fn main() {
    divan::main();
}

fn scrambled(i: usize, j: usize) -> i32 {
    (((i * 1009 + j) as u64).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as i32
}

#[divan::bench(consts = [256, 1024, 4096], args = [64, 128, 256], sample_count = 5)]
fn certified_pfaffian<const BITS: u32>(bencher: Bencher, size: usize) {
    let matrix = Skew::from_fn(size, |i, j| Ball::from_rational(&(scrambled(i, j), 1_000_003).into(), BITS));
    bencher.bench(|| pfaffian::pfaffian(&matrix, &Tuning::default(), &Job::default()).unwrap());
}

#[divan::bench(args = [64, 128], sample_count = 5)]
fn exact_pfaffian(bencher: Bencher, size: usize) {
    let matrix = Skew::from_fn(size, |i, j| Rational::from(scrambled(i, j)));
    bencher.bench(|| pfaffian::exact::pfaffian(&matrix, None, &Tuning::default(), &Job::default()).unwrap());
}

/// The blocks q and u for this many particles, with all rows on site 1 or spread over the line.
#[divan::bench(consts = [0, 3], args = [50, 150], sample_count = 5)]
fn kernel_blocks<const SPACING: i64>(size: i64) {
    let rows: Vec<_> = (1..=size).map(|i| (i, 1 + SPACING * i)).collect();
    let (job, mut kernel) = (Job::default(), Kernel::new((4 * size).into(), (7, 10).into(), 18 * size as u32).unwrap());
    divan::black_box((
        kernel.q(&rows, &job).unwrap(),
        kernel.border(&rows, &[7, 5, 3, 1], size as usize, size % 2 == 1, &job).unwrap(),
    ));
}

/// Enough for 50 digits at N = M = 16.
const EIGENFUNCTION_BITS: u32 = 300;

fn eigenfunction(size: i64) -> Eigenfunction {
    let w = (1..=size)
        .map(|k| Gaussian::real((2 * k - size - 2, 2 * size + 3)))
        .map(|w| Gaussian::real(w.re + Rational::from((1, 97))));
    Eigenfunction {
        y: (1..=size).rev().map(|k| 2 * k).collect(),
        w: w.collect(),
        alpha: (7, 10).into(),
        q: (1, 3).into(),
    }
}

#[divan::bench(args = [7, 12, 16], sample_count = 3)]
fn eigenfunction_by_subsets(size: i64) -> Ball {
    let value: Ball = eigenfunction(size).value(EIGENFUNCTION_BITS, &Job::default()).unwrap();
    assert!(value.accuracy() > 167.0);
    value
}

#[divan::bench(args = [7], sample_count = 3)]
fn eigenfunction_literal(size: i64) -> Ball {
    eigenfunction(size).literal(EIGENFUNCTION_BITS, &Job::default()).unwrap()
}
