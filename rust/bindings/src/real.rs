//! One real ball, with the arithmetic that the theorems' last steps need.

use halfline::ball::{Ball, ComplexBall, Enclosure, Mag};
use halfline::field::Field;
use pyo3::prelude::*;
use rug::float::Round;
use rug::{Float, Integer};

use crate::convert::{Exact, integer, python_integer};
use crate::errors::invalid;

#[pyclass(frozen, module = "halfline._core")]
pub struct Real(pub Ball);

/// The real part, and the imaginary part if the number's type has one.
pub type Number = (Real, Option<Real>);

pub fn complex(value: ComplexBall) -> Number {
    (Real(value.re), Some(Real(value.im)))
}

pub fn reals(values: Vec<Ball>) -> Vec<Real> {
    values.into_iter().map(Real).collect()
}

#[derive(FromPyObject)]
enum Operand<'py> {
    Ball(PyRef<'py, Real>),
    Exact(Exact),
}

/// A mantissa and an exponent of 2.
type Dyadic<'py> = (Bound<'py, PyAny>, i64);

/// The bits of a radius's mantissa, which is a double.
const RADIUS_BITS: i64 = f64::MANTISSA_DIGITS as i64;

/// No ball that `parts` has written has an exponent past this. The check keeps sums of exponents from overflowing.
const LARGEST_STORED_EXPONENT: u64 = 1 << 41;

fn scientific(value: &Float, digits: usize, round: Round) -> String {
    match value.to_sign_string_exp_round(10, Some(digits.max(1)), round) {
        (negative, digits, Some(exponent)) => format!("{}0.{digits}e{exponent}", if negative { "-" } else { "" }),
        _ => "0".into(),
    }
}

impl Real {
    /// As `abs_upper`, and exact for a short exact ball.
    fn modulus(&self) -> Mag {
        Mag::from_float(self.0.mid()) + self.0.radius()
    }

    fn with(&self, other: Operand, operation: fn(&Ball, &Ball) -> Ball) -> Real {
        match other {
            Operand::Ball(other) => Real(operation(&self.0, &other.0)),
            Operand::Exact(Exact(other)) => Real(operation(&self.0, &Ball::from_rational(&other, self.0.precision()))),
        }
    }
}

#[pymethods]
impl Real {
    #[new]
    #[pyo3(signature = (value, precision = 64))]
    fn new(value: Exact, precision: u32) -> Self {
        Real(Ball::from_rational(&value.0, precision))
    }

    /// The inverse of `parts`.
    #[staticmethod]
    fn from_parts(mid: Dyadic, rad: (u64, i64), precision: u32) -> PyResult<Self> {
        if rad.0 > 1 << RADIUS_BITS || mid.1.unsigned_abs().max(rad.1.unsigned_abs()) > LARGEST_STORED_EXPONENT {
            return Err(invalid("the stored ball is damaged"));
        }
        let mid = Ball::from_dyadic(&integer(&mid.0)?, mid.1, Mag::ZERO, precision);
        Ok(Real(mid.widened(Mag::new(rad.0 as f64, rad.1))))
    }

    /// The midpoint and the radius of a finite ball, each with an odd mantissa or as (0, 0).
    fn parts<'py>(&self, py: Python<'py>) -> PyResult<(Dyadic<'py>, (u64, i64))> {
        let (mid, exponent) = self.0.mid().to_integer_exp().unwrap_or_default();
        let (mid, exponent) =
            mid.find_one(0).map_or((Integer::new(), 0), |low| (mid >> low, i64::from(exponent) + i64::from(low)));
        let (rad, scale) = self.0.radius().parts();
        let rad = (rad * (1u64 << RADIUS_BITS) as f64) as u64;
        let zeros = rad.trailing_zeros();
        let rad = if rad == 0 { (0, 0) } else { (rad >> zeros, scale - RADIUS_BITS + i64::from(zeros)) };
        Ok(((python_integer(py, &mid)?, exponent), rad))
    }

    #[getter]
    fn precision(&self) -> u32 {
        self.0.precision()
    }

    /// `log₂(|mid| / rad)`; infinite for an exact ball.
    #[getter]
    fn accuracy(&self) -> f64 {
        self.0.accuracy()
    }

    /// `log₂` of an upper bound of the modulus.
    #[getter]
    fn log2_magnitude(&self) -> f64 {
        self.0.abs_upper().log2()
    }

    /// 1 or −1 if every point has that sign, else 0.
    #[getter]
    fn sign(&self) -> i32 {
        i32::from(self.0.is_positive()) - i32::from(self.0.is_negative())
    }

    #[getter]
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    #[getter]
    fn is_finite(&self) -> bool {
        self.0.radius().is_finite()
    }

    fn midpoint(&self) -> Real {
        Real(self.0.midpoint())
    }

    fn radius(&self) -> Real {
        Real(Ball::from_bound(self.0.radius(), 0))
    }

    /// An exact ball that is at least the modulus of every point.
    fn bound(&self) -> Real {
        Real(Ball::from_bound(self.modulus(), 0))
    }

    fn widened(&self, error: &Real) -> Real {
        Real(self.0.clone().widened(error.modulus()))
    }

    /// The ball that holds `self + x` for every `x` from 0 to `|most|`.
    fn plus_up_to(&self, most: &Real) -> Real {
        Real(self.0.plus_up_to(most.modulus()))
    }

    fn with_precision(&self, precision: u32) -> Real {
        Real(self.0.with_precision(precision))
    }

    fn shifted(&self, bits: i64) -> Real {
        Real(self.0.clone().shifted(bits))
    }

    /// Whether the radius is more than about a thousandth of the midpoint.
    #[getter]
    fn is_wide(&self) -> bool {
        self.0.is_wide()
    }

    fn ends(&self) -> (Real, Real) {
        self.0.ends().map(Real).into()
    }

    fn union(&self, other: &Real) -> Real {
        Real(self.0.union(&other.0))
    }

    fn cos_sin(&self) -> (Real, Real) {
        let (cos, sin) = self.0.cos_sin();
        (Real(cos), Real(sin))
    }

    fn exp(&self) -> Real {
        Real(self.0.exp())
    }

    fn log(&self) -> Real {
        Real(self.0.ln())
    }

    fn sqrt(&self) -> Real {
        Real(self.0.sqrt())
    }

    fn power(&self, exponent: i64) -> Real {
        Real(self.0.pow_by_ends(exponent))
    }

    /// The midpoint to this many decimal digits, rounded to nearest or away from 0.
    #[pyo3(signature = (digits, outward = false))]
    fn decimal(&self, digits: usize, outward: bool) -> String {
        scientific(self.0.mid(), digits, if outward { Round::AwayZero } else { Round::Nearest })
    }

    /// The decimal of this many digits that every point of a finite ball rounds to, if there is one.
    fn common_decimal(&self, digits: usize) -> Option<String> {
        let (mid, radius) = (self.0.mid(), self.radius().0);
        let low = Float::with_val_round(mid.prec() + 64, mid - radius.mid(), Round::Down).0;
        let high = Float::with_val_round(mid.prec() + 64, mid + radius.mid(), Round::Up).0;
        let low = scientific(&low, digits, Round::Nearest);
        (low == scientific(&high, digits, Round::Nearest)).then_some(low)
    }

    fn __float__(&self) -> f64 {
        self.0.mid().to_f64()
    }

    fn __neg__(&self) -> Real {
        Real(self.0.clone().neg())
    }

    fn __add__(&self, other: Operand) -> Real {
        self.with(other, Ball::add)
    }

    fn __sub__(&self, other: Operand) -> Real {
        self.with(other, Ball::sub)
    }

    fn __rsub__(&self, other: Operand) -> Real {
        self.with(other, |a, b| b.sub(a))
    }

    fn __mul__(&self, other: Operand) -> Real {
        self.with(other, Ball::mul_by_ends)
    }

    fn __truediv__(&self, other: Operand) -> Real {
        self.with(other, |a, b| a.mul_by_ends(&b.recip()))
    }
}
