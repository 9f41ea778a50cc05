//! The form of the masses, and the bounds on their roundings.
//!
//! `P` never enlarges an error in the sum norm, so the errors of the steps add. With no negative term, relative
//! errors add too.

use super::Accuracy;
use crate::ball::Mag;
use crate::markov::mass::{CONVERSION_UNITS, PRODUCT_UNITS, fixed_bits};

/// Masses added in their own form before the sum goes into a ball.
pub(super) const SUMMANDS: usize = 256;
/// A new mass has one product each for staying, right jumps, left jumps and the boundary.
pub(super) const PRODUCTS: f64 = 4.0;
/// Besides its sum of sources, an `f64` mass meets two roundings in a coefficient, one in the product, and one in
/// the addition of each of the [`PRODUCTS`] and of the start.
const FLOAT_ROUNDINGS: f64 = 2.0 + 1.0 + PRODUCTS + 1.0;
/// `f64` masses serve only while what they lose by underflow is far below the absolute accuracy.
const FLOAT_ABSOLUTE_BITS: u32 = 900;

pub(super) struct Rounding {
    /// The bits of a fixed-point mass; `None` for `f64`.
    pub bits: Option<u32>,
    /// A probability is off by at most `relative` times itself plus `absolute`.
    pub relative: Mag,
    pub absolute: Mag,
}

impl Rounding {
    /// For so many states and steps, where at most `sources` states lead to one by jumps in one direction.
    pub fn new(states: f64, sources: f64, steps: f64, accuracy: Accuracy) -> Self {
        // Each state has its products and its share of the start. The error of a coefficient is multiplied by a
        // total mass below 1, once for each of the 2·sources + 2 ways to move or stay.
        let step_units =
            states * (PRODUCTS * PRODUCT_UNITS + CONVERSION_UNITS) + (2.0 * sources + 2.0) * CONVERSION_UNITS;
        let units = (steps + 1.0) * step_units;
        // For n·u ≤ ½, 1/(1−u)ⁿ − 1 ≤ 2n·u, with u = 2⁻⁵³.
        let relative = Mag::new((steps + 1.0) * (sources + FLOAT_ROUNDINGS) + SUMMANDS as f64, -52);
        if relative.exponent() < -i64::from(accuracy.relative.max(1)) && accuracy.absolute < FLOAT_ABSOLUTE_BITS {
            // Underflow loses at most 2⁻¹⁰⁷⁴ in a product or a conversion, and later roundings at most double that.
            return Rounding { bits: None, relative, absolute: Mag::new(units, -1073) };
        }
        // The mass that leaks is read off at every step, which multiplies its error by the steps once more.
        let bits = fixed_bits(accuracy.absolute + (units * (steps + 1.0)).log2() as u32 + 2);
        Rounding { bits: Some(bits), relative: Mag::ZERO, absolute: Mag::new(units, -i64::from(bits)) }
    }
}
