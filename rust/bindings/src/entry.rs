//! One entry of a user's matrix, held exactly.

use std::borrow::Cow;

use halfline::ball::{Ball, ComplexBall, Enclosure, Mag};
use halfline::field::{Field, Gaussian};
use halfline::pfaffian::float::not_finite;
use halfline::pfaffian::symmetry::Mismatch;
use pyo3::prelude::*;
use rug::integer::IntegerExt64;
use rug::{Float, Integer, Rational};

use crate::errors::to_python;

/// A precision for sizes, which only meet tolerances.
pub const ROUGH_BITS: u32 = 64;

/// Bits of a quotient beyond the working precision, so that cutting it off adds next to nothing to the rounding.
const QUOTIENT_GUARD_BITS: u64 = 16;

/// The real ball `numerator / denominator · 2^exponent ± radius`.
///
/// The fraction is not in lowest terms: finding them would take longer than all the rest of reading an entry.
#[derive(Clone)]
pub struct Part {
    numerator: Integer,
    /// Positive; `None` stands for 1.
    denominator: Option<Integer>,
    exponent: i64,
    radius: Mag,
}

impl Part {
    pub const ZERO: Part = Part::dyadic(Integer::ZERO, 0);

    pub const fn dyadic(numerator: Integer, exponent: i64) -> Part {
        Part { numerator, denominator: None, exponent, radius: Mag::ZERO }
    }

    /// The value of a finite float.
    pub fn of_float(value: &Float) -> Part {
        let (mantissa, exponent) = value.to_integer_exp().filter(|_| !value.is_zero()).unwrap_or_default();
        Part::dyadic(mantissa, exponent.into())
    }

    pub fn of_double(value: f64) -> Part {
        Part::of_float(&Float::with_val(f64::MANTISSA_DIGITS, value))
    }

    /// The midpoint divided by a positive integer, for a part that has no denominator yet.
    pub fn over(self, denominator: Integer) -> Part {
        if denominator.is_power_of_two() {
            return Part { exponent: self.exponent + 1 - denominator.significant_bits_64() as i64, ..self };
        }
        Part { denominator: Some(denominator), ..self }
    }

    pub fn of_rational(value: Rational) -> Part {
        let (numerator, denominator) = value.into_numer_denom();
        Part::dyadic(numerator, 0).over(denominator)
    }

    pub fn with_radius(self, radius: Mag) -> Part {
        Part { radius, ..self }
    }

    /// At least the bits of the midpoint's numerator, and of its denominator, when it is written as a fraction.
    pub fn bits(&self) -> u64 {
        let denominator = self.denominator.as_ref().map_or(0, Integer::significant_bits_64);
        self.numerator.significant_bits_64().max(denominator).saturating_add(self.exponent.unsigned_abs())
    }

    fn rational(&self) -> Rational {
        let fraction = match &self.denominator {
            Some(denominator) => Rational::from((&self.numerator, denominator)),
            None => Rational::from(&self.numerator),
        };
        fraction << self.exponent as isize
    }

    /// A ball that holds the midpoint.
    fn midpoint(&self, precision: u32) -> Ball {
        let Some(denominator) = &self.denominator else {
            return Ball::from_dyadic(&self.numerator, self.exponent, Mag::ZERO, precision);
        };
        // The quotient is longer than the precision, and short by less than its last unit.
        let bits = u64::from(precision) + QUOTIENT_GUARD_BITS + denominator.significant_bits_64();
        let shift = bits.saturating_sub(self.numerator.significant_bits_64());
        let scaled = Integer::from(&self.numerator << shift as usize);
        let (quotient, remainder): (Integer, Integer) = scaled.div_rem_ref(denominator).into();
        let unit = self.exponent - shift as i64;
        Ball::from_dyadic(&quotient, unit, if remainder.is_zero() { Mag::ZERO } else { Mag::pow2(unit) }, precision)
    }

    fn plus(&self, other: &Part) -> Part {
        let radius = self.radius.plus(other.radius);
        if self.numerator.is_zero() || other.numerator.is_zero() {
            return if self.numerator.is_zero() { other } else { self }.clone().with_radius(radius);
        }
        let exponent = self.exponent.min(other.exponent);
        let [own, others] =
            [self, other].map(|part| Integer::from(&part.numerator << (part.exponent - exponent) as usize));
        if self.denominator == other.denominator {
            return Part { numerator: own + others, denominator: self.denominator.clone(), exponent, radius };
        }
        let [below, other_below] = [self, other].map(|part| part.denominator.as_ref().unwrap_or(Integer::ONE));
        let numerator = own * other_below + others * below;
        Part { numerator, denominator: Some((below * other_below).into()), exponent, radius }
    }

    fn negated(&self) -> Part {
        Part { numerator: (-&self.numerator).into(), denominator: self.denominator.clone(), ..*self }
    }

    fn halved(self) -> Part {
        Part { exponent: self.exponent - 1, radius: self.radius.shifted(-1), ..self }
    }
}

/// One entry: its real and imaginary parts, and the relative spacing of the type that it came in.
#[derive(Clone)]
pub struct Entry {
    pub parts: [Part; 2],
    pub epsilon: f64,
}

impl Entry {
    pub fn real(part: Part, epsilon: f64) -> Entry {
        Entry { parts: [part, Part::ZERO], epsilon }
    }

    /// The midpoint.
    pub fn value(&self) -> Gaussian {
        Gaussian { re: self.parts[0].rational(), im: self.parts[1].rational() }
    }

    /// At least the distance from the midpoint to every point.
    pub fn radius(&self) -> Mag {
        let [re, im] = self.parts.each_ref().map(|part| part.radius);
        if im.is_zero() { re } else { re.times(re).plus(im.times(im)).sqrt() }
    }

    pub fn is_measured(&self) -> bool {
        self.parts.iter().any(|part| !part.radius.is_zero())
    }

    pub fn is_complex(&self) -> bool {
        !self.parts[1].numerator.is_zero() || !self.parts[1].radius.is_zero()
    }

    /// Whether the midpoint is 0.
    fn is_zero(&self) -> bool {
        self.parts.iter().all(|part| part.numerator.is_zero())
    }

    pub fn plus(&self, other: &Entry) -> Entry {
        Entry { parts: [0, 1].map(|k| self.parts[k].plus(&other.parts[k])), epsilon: self.epsilon.max(other.epsilon) }
    }

    /// The logarithm of the larger part's modulus.
    pub fn log2_size(&self) -> f64 {
        let [re, im] = self.parts.each_ref().map(|part| part.midpoint(ROUGH_BITS).abs_upper());
        re.max(im).log2()
    }

    /// How far the sum with `other` surely is from 0. `epsilon` is that of a narrower type that both came from.
    pub fn mismatch(&self, other: &Entry, epsilon: f64) -> Mismatch {
        let sum = self.plus(other);
        let [re, im] = sum.parts.each_ref().map(|part| part.midpoint(ROUGH_BITS).widened(part.radius).abs_lower());
        Mismatch { log2_size: re.max(im).log2(), epsilon: epsilon.max(sum.epsilon) }
    }

    fn bytes(&self) -> f64 {
        size_of::<Entry>() as f64 + 64.0 + self.parts.iter().map(|part| part.bits() as f64 / 4.0).sum::<f64>()
    }
}

/// An entry as it is stored. Reading holds the GIL, so the common kinds put off their allocations.
#[derive(Clone)]
pub enum Cell {
    /// A numerator and a positive denominator, in lowest terms.
    Short(i64, i64),
    /// A finite float.
    Double(f64),
    Long(Box<Entry>),
}

impl Cell {
    #[inline]
    pub fn double(value: f64, (i, j): (usize, usize)) -> PyResult<Cell> {
        if value.is_finite() { Ok(Cell::Double(value)) } else { Err(to_python(not_finite(i, j))) }
    }

    pub fn entry(&self) -> Cow<'_, Entry> {
        match self {
            &Cell::Short(numerator, denominator) => {
                Cow::Owned(Entry::real(Part::dyadic(numerator.into(), 0).over(denominator.into()), 0.0))
            }
            Cell::Double(value) => Cow::Owned(Entry::real(Part::of_double(*value), f64::EPSILON)),
            Cell::Long(entry) => Cow::Borrowed(entry),
        }
    }

    /// The midpoint.
    pub fn value(&self) -> Gaussian {
        match *self {
            Cell::Short(numerator, 1) => Gaussian::real(numerator),
            Cell::Short(numerator, denominator) => Gaussian::real((numerator, denominator)),
            _ => self.entry().value(),
        }
    }

    pub fn long(&self) -> Option<&Entry> {
        if let Cell::Long(entry) = self { Some(entry) } else { None }
    }

    /// Whether the midpoint is 0.
    pub fn is_zero(&self) -> bool {
        match self {
            Cell::Short(numerator, _) => *numerator == 0,
            Cell::Double(value) => *value == 0.0,
            Cell::Long(entry) => entry.is_zero(),
        }
    }

    /// Whether the midpoints add up to 0.
    #[inline]
    pub fn cancels(&self, other: &Cell) -> bool {
        match (self, other) {
            (Cell::Short(a, b), Cell::Short(c, d)) => a.checked_neg() == Some(*c) && b == d,
            (Cell::Double(a), Cell::Double(b)) => *a == -b,
            _ => self.entry().plus(&other.entry()).is_zero(),
        }
    }

    /// `(self − below)/2`.
    pub fn average(self, below: &Cell) -> Cell {
        if self.long().or(below.long()).is_none() && self.cancels(below) {
            return self;
        }
        let (above, below) = (self.entry(), below.entry());
        let parts = [0, 1].map(|k| above.parts[k].plus(&below.parts[k].negated()).halved());
        Cell::Long(Entry { parts, epsilon: above.epsilon.max(below.epsilon) }.into())
    }

    /// What the entry takes once it is a fraction on GMP.
    #[inline]
    pub fn bytes(&self) -> f64 {
        self.long().map_or(96.0, Entry::bytes)
    }
}

/// The two kinds of ball that an entry becomes.
pub trait FromCell: Enclosure {
    /// A ball that holds the midpoint.
    fn midpoint_of(cell: &Cell, precision: u32) -> Self;

    /// A ball that holds every point.
    fn from_cell(cell: &Cell, precision: u32) -> Self;
}

/// The radius of the real part for 0, and of the imaginary part for 1.
fn radius(cell: &Cell, part: usize) -> Mag {
    cell.long().map_or(Mag::ZERO, |entry| entry.parts[part].radius)
}

impl FromCell for Ball {
    fn midpoint_of(cell: &Cell, precision: u32) -> Ball {
        match cell {
            Cell::Short(numerator, denominator) => Ball::from_ratio(*numerator, denominator.unsigned_abs(), precision),
            Cell::Double(value) => Ball::from_f64(*value, precision),
            Cell::Long(entry) => entry.parts[0].midpoint(precision),
        }
    }

    fn from_cell(cell: &Cell, precision: u32) -> Ball {
        Ball::midpoint_of(cell, precision).widened(radius(cell, 0))
    }
}

impl FromCell for ComplexBall {
    fn midpoint_of(cell: &Cell, precision: u32) -> ComplexBall {
        let im = cell.long().map_or_else(|| Ball::from_int(0, precision), |entry| entry.parts[1].midpoint(precision));
        ComplexBall { re: Ball::midpoint_of(cell, precision), im }
    }

    fn from_cell(cell: &Cell, precision: u32) -> ComplexBall {
        let ComplexBall { re, im } = ComplexBall::midpoint_of(cell, precision);
        ComplexBall { re: re.widened(radius(cell, 0)), im: im.widened(radius(cell, 1)) }
    }
}
