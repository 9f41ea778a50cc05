//! Single operations on balls. An argument is the precision in bits.

use divan::{Bencher, black_box};
use halfline::ball::{Ball, ComplexBall, Enclosure};

const BITS: [u32; 4] = [64, 256, 1024, 4096];

/// Two balls with all their bits in use.
fn operands(bits: u32) -> (Ball, Ball) {
    (Ball::pi(bits), Ball::from_ratio(2, 3, bits).sqrt())
}

fn time(bencher: Bencher, bits: u32, operation: impl Fn(&Ball, &Ball) -> Ball + Sync) {
    let (x, y) = operands(bits);
    bencher.bench(|| operation(black_box(&x), black_box(&y)));
}

#[divan::bench(args = BITS)]
fn sum(bencher: Bencher, bits: u32) {
    time(bencher, bits, |x, y| x + y);
}

#[divan::bench(args = BITS)]
fn product(bencher: Bencher, bits: u32) {
    time(bencher, bits, |x, y| x * y);
}

#[divan::bench(args = BITS)]
fn quotient(bencher: Bencher, bits: u32) {
    time(bencher, bits, |x, y| x / y);
}

#[divan::bench(args = BITS)]
fn exponential(bencher: Bencher, bits: u32) {
    time(bencher, bits, |x, _| x.exp());
}

#[divan::bench(args = BITS)]
fn dot_of_100(bencher: Bencher, bits: u32) {
    time(bencher, bits, |x, y| Ball::dot(std::iter::repeat_n((x, y, false), 100), bits));
}

#[divan::bench(args = BITS)]
fn complex_product(bencher: Bencher, bits: u32) {
    let (re, im) = operands(bits);
    let z = ComplexBall { re, im };
    bencher.bench(|| black_box(&z) * black_box(&z));
}
