//! The arithmetic that balls and exact numbers share, so that a formula is written once.

use rug::Rational;

/// A complex number with rational parts: the exact form of every input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Gaussian {
    /// The real part.
    pub re: Rational,
    /// The imaginary part.
    pub im: Rational,
}

impl Gaussian {
    /// The number with this real part and no imaginary one.
    pub fn real(value: impl Into<Rational>) -> Self {
        Gaussian { re: value.into(), im: Rational::new() }
    }
}

/// Field operations. A ball's result has the larger working precision of its operands.
pub trait Field: Clone + Send + Sync + 'static {
    /// `value` at a working precision, which exact types ignore. Real types need a real `value`.
    fn from_exact(value: &Gaussian, precision: u32) -> Self;
    /// The integer at a working precision. With 0, results take the precision of their other operand.
    fn from_int(value: i64, precision: u32) -> Self;
    /// Whether the number is known to be exactly 0.
    fn is_zero(&self) -> bool;
    /// `self + other`.
    fn add(&self, other: &Self) -> Self;
    /// `self − other`.
    fn sub(&self, other: &Self) -> Self;
    /// `self · other`.
    fn mul(&self, other: &Self) -> Self;
    /// `−self`.
    fn neg(self) -> Self;
    /// A ball that may hold 0 gives an infinite radius; an exact 0 of an exact type panics.
    fn recip(&self) -> Self;

    /// Exactly 0.
    fn zero() -> Self {
        Self::from_int(0, 0)
    }

    /// Exactly 1. Results take the precision of their other operand.
    fn one() -> Self {
        Self::from_int(1, 0)
    }

    /// `self / other`, with a divisor of 0 treated as in [`Field::recip`].
    fn div(&self, other: &Self) -> Self {
        self.mul(&other.recip())
    }

    /// `−self` if `negate` holds, and otherwise `self`.
    fn negated_if(self, negate: bool) -> Self {
        if negate { self.neg() } else { self }
    }

    /// An integer power, by repeated squaring. A negative one goes through [`Field::recip`].
    fn pow(&self, power: i64) -> Self {
        let size = power.unsigned_abs();
        if size == 0 {
            return Self::one();
        }
        let base = if power < 0 { self.recip() } else { self.clone() };
        (0..size.ilog2()).rev().fold(base.clone(), |result, bit| {
            let square = result.mul(&result);
            if size >> bit & 1 == 1 { square.mul(&base) } else { square }
        })
    }
}

impl Field for Gaussian {
    fn from_exact(value: &Gaussian, _: u32) -> Self {
        value.clone()
    }

    fn from_int(value: i64, _: u32) -> Self {
        Gaussian::real(value)
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn add(&self, other: &Self) -> Self {
        Gaussian { re: (&self.re + &other.re).into(), im: (&self.im + &other.im).into() }
    }

    fn sub(&self, other: &Self) -> Self {
        self.add(&other.clone().neg())
    }

    fn mul(&self, other: &Self) -> Self {
        let product = |a: &Rational, b: &Rational| Rational::from(a * b);
        Gaussian {
            re: product(&self.re, &other.re) - product(&self.im, &other.im),
            im: product(&self.re, &other.im) + product(&self.im, &other.re),
        }
    }

    fn neg(self) -> Self {
        Gaussian { re: -self.re, im: -self.im }
    }

    fn recip(&self) -> Self {
        let norm = self.re.clone().square() + self.im.clone().square();
        Gaussian { re: self.re.clone() / &norm, im: -self.im.clone() / &norm }
    }
}
