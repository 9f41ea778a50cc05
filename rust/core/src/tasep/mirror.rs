//! The residue that is left of a `q`: `e^(−bt)` times `p_i(x)` with the pole `b = 1 − a` in the place of `a`.
//!
//! A sweep for it would take `2bt` steps, which is too many at a large entry rate. But then the pole at `b` gives
//! nearly all of it, `e^(−t) b^(−x) (1−1/b)^(−i)`. For `b ≥ 4` the rest is the integral over `|w| = b/2`. On that
//! circle `|1−1/w|^(−i) ≤ 2^|i|`, `|w/(w−b)| ≤ 1`, and `|w/(w−ν)| ≤ 2` for a second pole `ν`. So the rest is at most
//! `e^(−t) b^(−x) 2^(x+|i|+1) e^(−bt/2)`.

use rug::Rational;

use super::Row;
use super::table::Table;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::poisson;

/// At most `log₂(e)/2 = 0.7213…`, with room for the rounding of `bt`.
const BITS_PER_UNIT_OF_BT: f64 = 0.72;

/// More bits than any precision, and few enough for an exponent.
const MOST_BITS: f64 = 1e12;

pub(super) struct Mirror {
    /// Its pole is `b`.
    table: Table,
    /// At most `−log₂ e^(−bt/2)`, if `b ≥ 4`.
    circle_bits: Option<i64>,
    /// `e^(−bt)`, once a value needs it.
    decay: Ball,
}

impl Mirror {
    /// The residues of the rows with this pole. A second pole lies between 0 and 1, and is not mirrored.
    pub fn new(t: &Rational, pole: Rational, second_pole: Option<&Rational>, precision: u32) -> Self {
        let pole = 1u32 - pole;
        let bits = BITS_PER_UNIT_OF_BT * Rational::from(t * &pole).to_f64();
        let circle_bits = (pole >= 4).then_some(bits.min(MOST_BITS) as i64);
        Mirror { table: Table::new(t, pole, second_pole, precision), circle_bits, decay: Ball::zero() }
    }

    /// `log₂` of the bound of the rest against `e^(−t) b^(−x)`, if that is below the precision.
    fn log2_rest(&self, (i, x): Row) -> Option<i64> {
        let log2_rest = x + i.abs() + 1 - self.circle_bits?;
        (log2_rest + i.abs() < -i64::from(self.table.precision)).then_some(log2_rest)
    }

    /// Makes these values available.
    pub fn fill(&mut self, rows: impl Iterator<Item = Row>, job: &Job) -> Result<()> {
        let swept: Vec<_> = rows.filter(|&row| self.log2_rest(row).is_none()).collect();
        if !swept.is_empty() && self.decay.is_zero() {
            self.decay = poisson::decay(&Rational::from(&self.table.t * &self.table.pole), self.table.precision);
        }
        self.table.fill(swept.into_iter(), job)
    }

    pub fn get(&self, row @ (i, x): Row) -> Ball {
        let Some(log2_rest) = self.log2_rest(row) else { return &self.table[row] * &self.decay };
        let Table { t, pole, second_pole, precision, .. } = &self.table;
        // A power loses as many bits as its exponent has.
        let (inverse, working) = (pole.clone().recip(), precision + 32);
        let scale = Ball::from_rational(&inverse, working).pow(x) * poisson::decay(t, working);
        let of_second_pole = second_pole.as_ref().map_or(1.into(), |second| pole / Rational::from(pole - second));
        let residue = &scale * Ball::from_rational(&(1u32 - inverse), working).pow(-i) * of_second_pole;
        residue.widened(scale.abs_upper().shifted(log2_rest)).with_precision(*precision)
    }
}
