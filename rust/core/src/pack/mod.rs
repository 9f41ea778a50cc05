//! Balls in packs of eight, for long runs of products at a few hundred bits, where MPFR's calls cost more than its
//! arithmetic.

mod bounds;
mod complex;
mod real;
mod series;

pub(crate) use complex::ComplexPack;
use real::DIGIT_BITS;
pub(crate) use real::{Pack, Scratch};

/// The balls in a pack.
pub(crate) const LANES: usize = 8;

/// An estimate of the bytes that a pack of this precision takes.
pub(crate) fn pack_bytes(precision: u32) -> f64 {
    200.0 + 32.0 * digits(precision)
}

/// An estimate of the machine operations in one product of packs.
pub(crate) fn pack_cost(precision: u32) -> f64 {
    250.0 + 1.5 * digits(precision).powi(2)
}

fn digits(precision: u32) -> f64 {
    f64::from(precision) / DIGIT_BITS as f64 + 2.0
}
