//! A table as bytes, for pickles. Stored pickles hold this layout, so it must stay readable.
//!
//! All is in little-endian 64-bit words. A row has a head of five, and then the limbs of the midpoint's mantissa,
//! the lowest first. The head holds: the working precision; twice the number of limbs, plus 1 for a negative
//! midpoint; the midpoint's exponent of 2; the radius's mantissa as a float; and its exponent of 2.

use std::ops::Range;

use rug::Integer;
use rug::integer::Order;

use super::Weights;
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Error, Job, Result};

/// No stored exponent is larger, as a `Mag` has none that is.
const MOST_EXPONENT: u64 = 1 << 41;

impl Weights {
    /// Equal balls give equal bytes, if their working precisions are equal too.
    ///
    /// # Errors
    /// If the job is cancelled.
    pub fn to_bytes(&self, rows: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for weight in &self.0[rows] {
            job.check()?;
            let (mantissa, exponent) = weight.mid().to_integer_exp().unwrap_or_default();
            let zeros = mantissa.find_one(0).unwrap_or(0);
            let exponent = if mantissa.is_zero() { 0 } else { i64::from(exponent) + i64::from(zeros) };
            let (is_negative, limbs) = (mantissa.is_negative(), (mantissa >> zeros).to_digits::<u64>(Order::Lsf));
            let (radius, scale) = weight.radius().parts();
            let size = 2 * limbs.len() as u64 + u64::from(is_negative);
            let head = [weight.precision().into(), size, exponent as u64, radius.to_bits(), scale as u64];
            bytes.extend(head.iter().chain(&limbs).flat_map(|word| word.to_le_bytes()));
        }
        Ok(bytes)
    }

    /// The inverse of [`Weights::to_bytes`].
    ///
    /// # Errors
    /// If the bytes are damaged, or the job is cancelled.
    pub fn from_bytes(bytes: &[u8], job: &Job) -> Result<Weights> {
        let damaged = || Error::Invalid("the stored table is damaged".into());
        let (mut words, []) = bytes.as_chunks::<8>() else { return Err(damaged()) };
        let mut weights = Vec::new();
        while !words.is_empty() {
            job.check()?;
            let (weight, rest) = first_row(words).ok_or_else(damaged)?;
            weights.push(weight);
            words = rest;
        }
        Ok(Weights(weights))
    }
}

fn first_row(words: &[[u8; 8]]) -> Option<(Ball, &[[u8; 8]])> {
    let (head, rest) = words.split_first_chunk::<5>()?;
    let [precision, size, exponent, radius, scale] = head.map(u64::from_le_bytes);
    let (limbs, rest) = rest.split_at_checked(size as usize / 2)?;
    let (exponent, radius, scale) = (exponent as i64, f64::from_bits(radius), scale as i64);
    let is_radius = radius == 0.0 || (0.5..1.0).contains(&radius);
    if !is_radius || exponent.unsigned_abs().max(scale.unsigned_abs()) > MOST_EXPONENT || precision > 1 << 30 {
        return None;
    }
    let modulus = Integer::from_digits(limbs.as_flattened(), Order::Lsf);
    let mantissa = if size % 2 == 1 { -modulus } else { modulus };
    let mid = Ball::from_dyadic(&mantissa, exponent, Mag::ZERO, precision as u32);
    Some((mid.widened(Mag::new(radius, scale)), rest))
}
