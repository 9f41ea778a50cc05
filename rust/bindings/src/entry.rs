//! One entry of a user's matrix, held exactly.

use std::borrow::Cow;

use halfline::ball::{Ball, ComplexBall, Enclosure, Mag};
use halfline::field::Gaussian;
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

/// A row and a column.
pub type Place = (usize, usize);

/// The real ball `numerator / denominator · 2^exponent ± radius`.
///
/// The fraction is not in lowest terms: finding them would take longer than all the rest of reading an entry.
#[derive(Clone)]
pub struct Part {
    pub numerator: Integer,
    /// Positive. A 1 is borrowed, which spares most entries an allocation.
    pub denominator: Cow<'static, Integer>,
    pub exponent: i64,
    pub radius: Mag,
    /// The relative spacing of the type that the number came in, or 0 for an exact type.
    pub epsilon: f64,
}

impl Part {
    const ZERO: Part = Part::dyadic(Integer::ZERO, 0);

    pub const fn dyadic(numerator: Integer, exponent: i64) -> Part {
        Part { numerator, denominator: Cow::Borrowed(Integer::ONE), exponent, radius: Mag::ZERO, epsilon: 0.0 }
    }

    /// The value of a finite float.
    pub fn of_float(value: &Float) -> Part {
        let (mantissa, exponent) = value.to_integer_exp().filter(|_| !value.is_zero()).unwrap_or_default();
        Part::dyadic(mantissa, exponent.into())
    }

    pub fn of_double(value: f64) -> Part {
        Part { epsilon: f64::EPSILON, ..Part::of_float(&Float::with_val(f64::MANTISSA_DIGITS, value)) }
    }

    /// The midpoint divided by a positive integer, for a part that has no denominator yet.
    pub fn over(self, denominator: Integer) -> Part {
        if denominator.is_power_of_two() {
            return Part { exponent: self.exponent + 1 - denominator.significant_bits_64() as i64, ..self };
        }
        Part { denominator: Cow::Owned(denominator), ..self }
    }

    pub fn of_rational(value: Rational) -> Part {
        let (numerator, denominator) = value.into_numer_denom();
        Part::dyadic(numerator, 0).over(denominator)
    }

    /// At least the bits of the midpoint's numerator, and of its denominator, when it is written as a fraction.
    pub fn bits(&self) -> u64 {
        let longer = self.numerator.significant_bits_64().max(self.denominator.significant_bits_64());
        longer.saturating_add(self.exponent.unsigned_abs())
    }

    fn rational(&self) -> Rational {
        Rational::from((&self.numerator, &*self.denominator)) << self.exponent as isize
    }

    /// A ball that holds the midpoint.
    pub fn midpoint(&self, precision: u32) -> Ball {
        if *self.denominator == 1 {
            return Ball::from_dyadic(&self.numerator, self.exponent, Mag::ZERO, precision);
        }
        // The quotient is longer than the precision, and short by less than its last unit.
        let bits = u64::from(precision) + QUOTIENT_GUARD_BITS + self.denominator.significant_bits_64();
        let shift = bits.saturating_sub(self.numerator.significant_bits_64());
        let scaled = Integer::from(&self.numerator << shift as usize);
        let (quotient, remainder): (Integer, Integer) = scaled.div_rem_ref(&self.denominator).into();
        let unit = self.exponent - shift as i64;
        Ball::from_dyadic(&quotient, unit, if remainder.is_zero() { Mag::ZERO } else { Mag::pow2(unit) }, precision)
    }

    /// A ball that holds every point.
    pub fn ball(&self, precision: u32) -> Ball {
        self.midpoint(precision).widened(self.radius)
    }

    fn plus(&self, other: &Part) -> Part {
        let (radius, epsilon) = (self.radius + other.radius, self.epsilon.max(other.epsilon));
        if self.numerator.is_zero() || other.numerator.is_zero() {
            return Part { radius, epsilon, ..if self.numerator.is_zero() { other } else { self }.clone() };
        }
        let exponent = self.exponent.min(other.exponent);
        let [own, others] =
            [self, other].map(|part| Integer::from(&part.numerator << (part.exponent - exponent) as usize));
        if self.denominator == other.denominator {
            return Part { numerator: own + others, denominator: self.denominator.clone(), exponent, radius, epsilon };
        }
        let numerator = own * &*other.denominator + others * &*self.denominator;
        let denominator = Cow::Owned((&*self.denominator * &*other.denominator).into());
        Part { numerator, denominator, exponent, radius, epsilon }
    }

    /// `(self − below)/2`.
    fn average(&self, below: &Part) -> Part {
        let negated = Part { numerator: (-&below.numerator).into(), denominator: below.denominator.clone(), ..*below };
        let difference = self.plus(&negated);
        Part { exponent: difference.exponent - 1, radius: difference.radius.shifted(-1), ..difference }
    }
}

/// One entry. Reading holds the GIL, so the common kinds put off their allocations.
#[derive(Clone)]
pub enum Entry {
    /// A numerator and a positive denominator, in lowest terms.
    Short(i64, i64),
    /// A finite float.
    Double(f64),
    /// The real and the imaginary part.
    Long(Box<[Part; 2]>),
}

impl Entry {
    pub fn real(part: Part) -> Entry {
        Entry::Long([part, Part::ZERO].into())
    }

    #[inline]
    pub fn double(value: f64, (i, j): Place) -> PyResult<Entry> {
        if value.is_finite() { Ok(Entry::Double(value)) } else { Err(to_python(not_finite(i, j))) }
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> Cow<'_, [Part; 2]> {
        let real = match self {
            &Entry::Short(numerator, denominator) => Part::dyadic(numerator.into(), 0).over(denominator.into()),
            &Entry::Double(value) => Part::of_double(value),
            Entry::Long(parts) => return Cow::Borrowed(parts),
        };
        Cow::Owned([real, Part::ZERO])
    }

    /// The parts, if they are stored. Any other entry is real and has no radius.
    pub fn long(&self) -> Option<&[Part; 2]> {
        if let Entry::Long(parts) = self { Some(parts) } else { None }
    }

    /// The midpoint.
    pub fn value(&self) -> Gaussian {
        match *self {
            Entry::Short(numerator, 1) => Gaussian::real(numerator),
            Entry::Short(numerator, denominator) => Gaussian::real((numerator, denominator)),
            _ => {
                let [re, im] = self.parts().each_ref().map(Part::rational);
                Gaussian { re, im }
            }
        }
    }

    /// The entry with each stored part enclosed by `ball`. The type must be complex if the entry is.
    pub fn enclosed<T: Enclosure>(&self, ball: fn(&Part, u32) -> Ball, precision: u32) -> T {
        match self {
            &Entry::Short(above, below) => T::from_real(Ball::from_ratio(above, below.unsigned_abs(), precision)),
            &Entry::Double(value) => T::from_real(Ball::from_f64(value, precision)),
            Entry::Long(parts) if !self.is_complex() => T::from_real(ball(&parts[0], precision)),
            Entry::Long(parts) => {
                let [re, im] = parts.each_ref().map(|part| ball(part, precision));
                T::from_complex(ComplexBall { re, im }).expect("a matrix with a complex entry has complex balls")
            }
        }
    }

    /// At least the distance from the midpoint to every point.
    pub fn radius(&self) -> Mag {
        let [re, im] = self.long().map_or([Mag::ZERO; 2], |[re, im]| [re.radius, im.radius]);
        if im.is_zero() { re } else { (re * re + im * im).sqrt() }
    }

    pub fn is_complex(&self) -> bool {
        self.long().is_some_and(|[_, im]| !im.numerator.is_zero() || !im.radius.is_zero())
    }

    /// Whether the midpoint is 0.
    pub fn is_zero(&self) -> bool {
        match self {
            Entry::Short(numerator, _) => *numerator == 0,
            Entry::Double(value) => *value == 0.0,
            Entry::Long(parts) => parts.iter().all(|part| part.numerator.is_zero()),
        }
    }

    /// The logarithm of the larger part's modulus.
    pub fn log2_size(&self) -> f64 {
        let [re, im] = self.parts().each_ref().map(|part| part.midpoint(ROUGH_BITS).abs_upper());
        re.max(im).log2()
    }

    /// What the entry takes once it is a fraction on GMP.
    #[inline]
    pub fn bytes(&self) -> f64 {
        self.long().map_or(96.0, |[re, im]| size_of::<[Part; 2]>() as f64 + 64.0 + (re.bits() + im.bits()) as f64 / 4.0)
    }

    /// The parts of the sum.
    pub fn plus(&self, other: &Entry) -> [Part; 2] {
        let (own, others) = (self.parts(), other.parts());
        [0, 1].map(|k| own[k].plus(&others[k]))
    }

    /// Whether both are short and add up to 0.
    #[inline]
    pub fn plainly_cancels(&self, other: &Entry) -> bool {
        match (self, other) {
            (Entry::Short(a, b), Entry::Short(c, d)) => a.checked_neg() == Some(*c) && b == d,
            (Entry::Double(a), Entry::Double(b)) => *a == -b,
            _ => false,
        }
    }

    /// How far the sum surely is from 0, unless the midpoints cancel. Both came in a type with at least this `epsilon`.
    pub fn mismatch(&self, other: &Entry, epsilon: f64) -> Option<Mismatch> {
        let [re, im] = self.plus(other);
        (!re.numerator.is_zero() || !im.numerator.is_zero()).then(|| Mismatch {
            log2_size: re.ball(ROUGH_BITS).abs_lower().max(im.ball(ROUGH_BITS).abs_lower()).log2(),
            epsilon: epsilon.max(re.epsilon).max(im.epsilon),
        })
    }

    /// `(self − below)/2`.
    pub fn average(&self, below: &Entry) -> Entry {
        if self.plainly_cancels(below) {
            return self.clone();
        }
        let (above, below) = (self.parts(), below.parts());
        Entry::Long([0, 1].map(|k| above[k].average(&below[k])).into())
    }
}
