//! One entry of a user's matrix.

use std::borrow::Cow;

use halfline::ball::{Ball, ComplexBall, Enclosure, Mag};
use halfline::field::Gaussian;
use pyo3::prelude::*;
use pyo3::types::PyFloat;
use rug::Rational;

use crate::convert::{Exact, short_fraction};
use crate::real::Real;

/// One entry: its parts, their radii, and the relative rounding of the type that it came in.
#[derive(Clone)]
pub struct Entry {
    pub value: Gaussian,
    pub radii: [Mag; 2],
    pub epsilon: f64,
}

impl Entry {
    fn exact(re: Rational, epsilon: f64) -> Entry {
        Entry { value: Gaussian::real(re), radii: [Mag::ZERO; 2], epsilon }
    }

    /// `convert(value, i, j)` serves the types that are not known here.
    fn read(value: &Bound<PyAny>, (i, j): (usize, usize), convert: &Bound<PyAny>) -> PyResult<Entry> {
        if let Some(exact) = Exact::recognize(value)? {
            return Ok(Entry::exact(exact, 0.0));
        }
        if let Some(exact) = value.cast::<PyFloat>().ok().and_then(|float| Rational::from_f64(float.value())) {
            return Ok(Entry::exact(exact, f64::EPSILON));
        }
        let (re, im, radii, epsilon): (Exact, Exact, [PyRef<Real>; 2], f64) =
            convert.call1((value, i, j))?.extract()?;
        let radii = radii.map(|ball| ball.0.radius());
        Ok(Entry { value: Gaussian { re: re.0, im: im.0 }, radii, epsilon })
    }

    fn parts(&self) -> [&Rational; 2] {
        [&self.value.re, &self.value.im]
    }

    fn cancels(&self, other: &Entry) -> bool {
        self.parts().into_iter().zip(other.parts()).all(|(a, b)| *a == *b.as_neg())
    }

    pub fn size(&self) -> Mag {
        self.parts().map(|part| Ball::from_rational(part, 64).abs_upper()).into_iter().fold(Mag::ZERO, Mag::max)
    }

    /// How far the sum with `other` surely is from 0.
    pub fn excess(&self, other: &Entry) -> Mag {
        let part = |k: usize| {
            let sum = Ball::from_rational(&(self.parts()[k] + other.parts()[k]).into(), 64);
            sum.widened(self.radii[k].plus(other.radii[k])).abs_lower()
        };
        part(0).max(part(1))
    }

    pub fn real(&self, precision: u32) -> Ball {
        Ball::from_rational(&self.value.re, precision).widened(self.radii[0])
    }

    pub fn complex(&self, precision: u32) -> ComplexBall {
        ComplexBall {
            re: self.real(precision),
            im: Ball::from_rational(&self.value.im, precision).widened(self.radii[1]),
        }
    }

    fn bytes(&self) -> f64 {
        let bits = self.parts().map(|part| part.numer().capacity() + part.denom().capacity());
        (size_of::<Entry>() + 64 + (bits[0] + bits[1]) / 8) as f64
    }
}

/// An entry as it is stored. Reading holds the GIL, so short fractions put off their allocations.
#[derive(Clone)]
pub enum Cell {
    Short(i64, i64),
    Long(Box<Entry>),
}

impl Cell {
    pub fn read(value: &Bound<PyAny>, place: (usize, usize), convert: &Bound<PyAny>) -> PyResult<Cell> {
        Ok(match short_fraction(value)? {
            Some((numerator, denominator)) => Cell::Short(numerator, denominator),
            None => Cell::Long(Entry::read(value, place, convert)?.into()),
        })
    }

    pub fn entry(&self) -> Cow<'_, Entry> {
        match self {
            Cell::Short(numerator, denominator) => Cow::Owned(Entry::exact((*numerator, *denominator).into(), 0.0)),
            Cell::Long(entry) => Cow::Borrowed(entry),
        }
    }

    pub fn long(&self) -> Option<&Entry> {
        if let Cell::Long(entry) = self { Some(entry) } else { None }
    }

    pub fn cancels(&self, other: &Cell) -> bool {
        match (self, other) {
            (Cell::Short(a, b), Cell::Short(c, d)) => a.checked_neg() == Some(*c) && b == d,
            _ => self.entry().cancels(&other.entry()),
        }
    }

    /// What the entry takes once it is a fraction on GMP.
    pub fn bytes(&self) -> f64 {
        self.long().map_or(96.0, Entry::bytes)
    }
}
