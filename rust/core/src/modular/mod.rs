//! Arithmetic modulo many 28-bit primes, eight at a time, and modulo one number of any size.

mod any_modulus;
mod basis;
mod eight_primes;
mod kernels;
mod moduli;
mod primes;
mod remainders;
mod rings;
mod transform;

pub(crate) use any_modulus::{Modulo, Residue};
pub(crate) use basis::{BATCH, Basis, MAX_BITS, Product, word_at};
pub(crate) use eight_primes::EightPrimes;
pub(crate) use kernels::CHUNK;
pub(crate) use primes::{Prime, primes};
pub(crate) use remainders::from_remainders;
pub use rings::Whole;
pub(crate) use rings::{OrSplit, Ring, SparseRow};
pub(crate) use transform::Transform;

/// The size of a prime and of a digit: 2⁸ products of two add up within 64 bits.
const BITS: usize = 28;
