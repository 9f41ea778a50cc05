//! Complex balls, as rectangles.

use super::{Ball, Enclosure, Mag};
use crate::field::{Field, Gaussian};

/// The numbers whose real and imaginary parts lie in two real balls.
#[derive(Clone, Debug)]
pub struct ComplexBall {
    /// The real part.
    pub re: Ball,
    /// The imaginary part.
    pub im: Ball,
}

fn hypot(a: Mag, b: Mag) -> Mag {
    (a * a + b * b).sqrt()
}

impl ComplexBall {
    /// The exponential.
    pub fn exp(&self) -> ComplexBall {
        let (size, (cos, sin)) = (self.re.exp(), self.im.cos_sin());
        ComplexBall { re: &size * cos, im: size * sin }
    }

    /// The complex conjugate.
    pub fn conj(self) -> ComplexBall {
        ComplexBall { re: self.re, im: -self.im }
    }
}

impl Field for ComplexBall {
    fn from_exact(value: &Gaussian, precision: u32) -> Self {
        ComplexBall { re: Ball::from_rational(&value.re, precision), im: Ball::from_rational(&value.im, precision) }
    }

    fn from_int(value: i64, precision: u32) -> Self {
        ComplexBall::from_real(Ball::from_int(value, precision))
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn add(&self, other: &Self) -> Self {
        ComplexBall { re: &self.re + &other.re, im: &self.im + &other.im }
    }

    fn sub(&self, other: &Self) -> Self {
        ComplexBall { re: &self.re - &other.re, im: &self.im - &other.im }
    }

    fn mul(&self, other: &Self) -> Self {
        ComplexBall::dot([(self, other, false)].into_iter(), self.precision().max(other.precision()))
    }

    fn neg(self) -> Self {
        ComplexBall { re: -self.re, im: -self.im }
    }

    fn recip(&self) -> Self {
        // Inverting the midpoint alone keeps the radius from counting twice.
        let mid = self.midpoint();
        let norm = Ball::inner([&mid.re, &mid.im], [&mid.re, &mid.im], self.precision());
        let error = self.radius() / mid.abs_lower() / self.abs_lower();
        let inverse = mid.conj() * norm.recip();
        if self.im.is_zero() { ComplexBall::from_real(inverse.re.widened(error)) } else { inverse.widened(error) }
    }
}

impl Enclosure for ComplexBall {
    fn dot<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone, precision: u32) -> Self {
        let re = terms.clone().flat_map(|(a, b, negated)| [(&a.re, &b.re, negated), (&a.im, &b.im, !negated)]);
        let im = terms.flat_map(|(a, b, negated)| [(&a.re, &b.im, negated), (&a.im, &b.re, negated)]);
        ComplexBall { re: Ball::dot(re, precision), im: Ball::dot(im, precision) }
    }

    fn around_zero(radius: Mag, precision: u32) -> Self {
        ComplexBall { re: Ball::around_zero(radius, precision), im: Ball::around_zero(radius, precision) }
    }

    fn from_real(value: Ball) -> Self {
        ComplexBall { im: Ball::from_int(0, value.precision()), re: value }
    }

    fn from_complex(value: ComplexBall) -> Option<Self> {
        Some(value)
    }

    fn as_complex(&self) -> Option<&ComplexBall> {
        Some(self)
    }

    fn precision(&self) -> u32 {
        self.re.precision().max(self.im.precision())
    }

    fn midpoint(&self) -> Self {
        ComplexBall { re: self.re.midpoint(), im: self.im.midpoint() }
    }

    fn radius(&self) -> Mag {
        hypot(self.re.radius(), self.im.radius())
    }

    fn abs_upper(&self) -> Mag {
        hypot(self.re.abs_upper(), self.im.abs_upper())
    }

    fn abs_lower(&self) -> Mag {
        self.re.abs_lower().max(self.im.abs_lower())
    }

    fn shifted(self, bits: i64) -> Self {
        ComplexBall { re: self.re.shifted(bits), im: self.im.shifted(bits) }
    }
}
