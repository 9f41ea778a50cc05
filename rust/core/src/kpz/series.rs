//! A function of `τ` in [0, 1], known as a polynomial and a bound of its distance from it.

use rug::Rational;

use crate::ball::{Ball, Enclosure, Mag, operator};
use crate::field::Field;

/// Every function within `error` of `Σ terms[k]·τ^k` on [0, 1]. The terms are exact. A number is a constant series.
#[derive(Clone, Debug)]
pub struct Series {
    terms: Vec<Ball>,
    error: Mag,
    precision: u32,
}

/// Nothing is gained by keeping what is this many bits below an error that is there already.
const BELOW_ERROR: i64 = -6;
/// Up to `2^SHARING` terms may each neglect their share of one tolerance.
const SHARING: i64 = 8;

/// `Σ a[i]·b[k − i]` for exact terms, with no more bits than it takes to be well within `tolerance`.
pub fn convolution(a: &[Ball], b: &[Ball], k: usize, tolerance: Mag, precision: u32) -> Ball {
    let pairs = ((k + 1).saturating_sub(b.len())..a.len().min(k + 1)).map(|i| (&a[i], &b[k - i], false));
    let nonzero = pairs.clone().filter(|(a, b, _)| !a.is_zero() && !b.is_zero());
    let Some(top) = nonzero.map(|(a, b, _)| a.exponent() + b.exponent()).max() else {
        return Ball::from_int(0, precision);
    };
    match top - tolerance.exponent() + SHARING {
        ..=0 => Ball::around_zero(Mag::new(pairs.len() as f64, top), precision),
        bits => Ball::dot(pairs, bits.min(precision.into()) as u32).with_precision(precision),
    }
}

/// Whether the last few terms of a series under construction are all within `tolerance`. One would not do, as
/// symmetry can make single terms vanish.
pub fn has_converged(terms: &[Ball], tolerance: Mag) -> bool {
    terms.len() >= 4 && terms[terms.len() - 4..].iter().all(|term| term.abs_upper() <= tolerance)
}

/// Where the making of a series is given up. Its residual then shows a large error.
pub fn most_terms(precision: u32) -> usize {
    4 * precision as usize
}

fn sum_of_moduli(terms: &[Ball]) -> Mag {
    terms.iter().map(Ball::abs_upper).sum()
}

/// At least `e^x`.
pub fn exp_bound(x: Mag) -> Mag {
    Ball::from_bound(x, 64).exp().abs_upper()
}

/// `(e^x, e^x − 1)`, each to its own relative accuracy.
pub fn exponentials(x: &Ball) -> (Ball, Ball) {
    let precision = x.precision();
    let cancelling_bits = (-x.abs_upper().exponent()).max(0);
    if cancelling_bits > i64::from(precision) {
        // |e^x − 1 − x| ≤ x² for |x| ≤ 1.
        let excess = x.clone().widened(x.abs_upper().pow(2));
        return (&excess + 1, excess);
    }
    let power = x.with_precision(precision + cancelling_bits as u32).exp();
    (power.with_precision(precision), (power - 1).with_precision(precision))
}

impl Series {
    /// The radii of the terms go into the error, and so do last terms that are too small to matter.
    pub fn new(mut terms: Vec<Ball>, error: Mag, precision: u32) -> Series {
        let mut error = error + terms.iter().map(Ball::radius).sum::<Mag>();
        terms.iter_mut().filter(|term| !term.radius().is_zero()).for_each(|term| *term = term.midpoint());
        let negligible = error.shifted(BELOW_ERROR).max(sum_of_moduli(&terms).shifted(-i64::from(precision)));
        while let Some(term) = terms.pop_if(|term| term.abs_upper() <= negligible) {
            error += term.abs_upper();
        }
        Series { terms, error, precision }
    }

    /// The polynomial whose terms are the midpoints of these.
    pub fn polynomial(terms: &[Ball], precision: u32) -> Series {
        Series { terms: terms.iter().map(Ball::midpoint).collect(), error: Mag::ZERO, precision }
    }

    pub fn constant(value: &Ball) -> Series {
        Series::new(vec![value.clone()], Mag::ZERO, value.precision())
    }

    pub fn integer(value: i64, precision: u32) -> Series {
        Series::constant(&Ball::from_int(value, precision))
    }

    /// `left + width·τ`.
    pub fn line(left: &Ball, width: &Ball) -> Series {
        Series::new(vec![left.clone(), width.clone()], Mag::ZERO, left.precision())
    }

    pub fn terms(&self) -> &[Ball] {
        &self.terms
    }

    /// The polynomial's coefficient of `τ^k`.
    pub fn term(&self, k: usize) -> Ball {
        self.terms.get(k).cloned().unwrap_or_else(|| Ball::from_int(0, self.precision))
    }

    pub fn error(&self) -> Mag {
        self.error
    }

    pub fn precision(&self) -> u32 {
        self.precision
    }

    pub fn widened(self, error: Mag) -> Series {
        Series { error: self.error + error, ..self }
    }

    /// The function times any function within `relative` of 1.
    pub fn perturbed(self, relative: Mag) -> Series {
        Series { error: self.error + self.bound() * relative, ..self }
    }

    /// At least the modulus of every value.
    pub fn bound(&self) -> Mag {
        sum_of_moduli(&self.terms) + self.error
    }

    /// A ball that holds every value.
    pub fn range(&self) -> Ball {
        self.term(0).widened(sum_of_moduli(self.terms.get(1..).unwrap_or_default()) + self.error)
    }

    pub fn at_left(&self) -> Ball {
        self.term(0).widened(self.error)
    }

    pub fn at_right(&self) -> Ball {
        self.terms.iter().fold(Ball::around_zero(self.error, self.precision), |sum, term| sum + term)
    }

    /// The value at a point of [0, 1], given its first powers `1, τ, …`. Those that are missing are added for the
    /// next series.
    pub fn at(&self, powers: &mut Vec<Ball>) -> Series {
        for k in powers.len()..self.terms.len() {
            powers.push(&powers[k - 1] * &powers[1]);
        }
        Series::new(vec![Ball::inner(&self.terms, &*powers, self.precision)], self.error, self.precision)
    }

    /// The function of another, where that has its values in [0, 1].
    pub fn composed(&self, inner: &Series) -> Series {
        let zero = Series::integer(0, self.precision);
        self.terms.iter().rev().fold(zero, |sum, term| sum * inner + term).widened(self.error)
    }

    pub fn halved(self) -> Series {
        let terms = self.terms.into_iter().map(|term| term.shifted(-1)).collect();
        Series { terms, error: self.error.shifted(-1), ..self }
    }

    /// A derivative of the polynomial alone: `error` says nothing of the function's. For the same reason the second
    /// derivative is not the first taken twice, which would forget the roundings of the first.
    pub fn polynomial_derivative(&self, order: usize) -> Series {
        let factor = |k: usize| Ball::from_int((k + 1 - order..=k).product::<usize>() as i64, self.precision);
        let terms = self.terms.iter().enumerate().skip(order).map(|(k, term)| term * factor(k)).collect();
        Series::new(terms, Mag::ZERO, self.precision)
    }

    /// `end + width·∫ f`, from `τ` to 1.
    pub fn integral_to_the_right(&self, width: &Ball, end: &Ball) -> Series {
        let mut terms = vec![end.with_precision(self.precision)];
        for (k, term) in self.terms.iter().enumerate() {
            let integrated = term * width / (k as i64 + 1);
            terms[0].accumulate(&integrated);
            terms.push(-integrated);
        }
        Series::new(terms, self.error * width.abs_upper(), self.precision)
    }

    /// The product, which may neglect `tolerance` besides the usual rounding.
    pub fn product_within(&self, other: &Series, tolerance: Mag) -> Series {
        let (precision, size) = (self.precision.max(other.precision), sum_of_moduli(&self.terms));
        let inherited = size * other.error + self.error * other.bound();
        let rounding = (size * other.bound()).shifted(-i64::from(precision));
        let tolerance = tolerance.max(rounding).max(inherited.shifted(BELOW_ERROR));
        let len = (self.terms.len() + other.terms.len()).saturating_sub(1);
        let terms = (0..len).map(|k| convolution(&self.terms, &other.terms, k, tolerance, precision)).collect();
        Series::new(terms, inherited, precision)
    }

    /// `(e^f, e^f − 1)`, each to its own relative accuracy.
    pub fn exponentials(&self) -> (Series, Series) {
        let variation = self.range().radius();
        if variation > Mag::new(self.precision.into(), 0) {
            // No short polynomial follows so steep a function. It is met only where it is negligible.
            let highest = self.term(0) + Ball::from_bound(variation, self.precision);
            let power = Series::integer(0, self.precision).widened(highest.exp().abs_upper());
            return (power.clone(), power - 1);
        }
        let (power, excess) = exponentials(&self.term(0));
        let growth = self.relative_growth();
        // For |δ| ≤ error, e^(P + δ) is within e^P·(e^error − 1) of e^P.
        let blur = (&growth + 1).bound() * self.error.exp_m1();
        let change = growth.widened(blur) * &power;
        (&change + power, change + excess)
    }

    pub fn exp(&self) -> Series {
        self.exponentials().0
    }

    /// `y = e^(P − P(0)) − 1` for the polynomial `P`, from `y′ = P′·(1 + y)`.
    fn relative_growth(&self) -> Series {
        let (precision, zero) = (self.precision, Ball::from_int(0, self.precision));
        if self.terms.len() <= 1 {
            return Series::constant(&zero);
        }
        let (slope, variation) = (self.polynomial_derivative(1), sum_of_moduli(&self.terms[1..]));
        let tolerance = variation.shifted(-i64::from(precision)).max(self.error.shifted(2 * BELOW_ERROR));
        let mut terms = vec![zero];
        for k in 0..most_terms(precision) {
            let rate = convolution(&slope.terms, &terms, k, tolerance, precision).midpoint() + slope.term(k);
            terms.push((rate / (k as i64 + 1)).midpoint());
            if k >= slope.terms.len() && has_converged(&terms, tolerance) {
                break;
            }
        }
        let y = Series::polynomial(&terms, precision);
        let residual = y.polynomial_derivative(1) - &slope - slope.product_within(&y, tolerance);
        // The error obeys e′ = P′·e − residual with e(0) = 0, and ∫|P′| is at most the variation.
        y.widened(residual.bound() * exp_bound(variation))
    }

    fn combined(&self, other: &Series, operation: fn(&Ball, &Ball) -> Ball) -> Series {
        let (precision, zero) = (self.precision.max(other.precision), Ball::from_int(0, self.precision));
        let term = |k| operation(self.terms.get(k).unwrap_or(&zero), other.terms.get(k).unwrap_or(&zero));
        let terms = (0..self.terms.len().max(other.terms.len())).map(term).collect();
        Series::new(terms, self.error + other.error, precision)
    }

    fn scaled(&self, factor: &Ball) -> Series {
        let terms = self.terms.iter().map(|term| term * factor).collect();
        Series::new(terms, self.error * factor.abs_upper(), self.precision)
    }
}

operator!([] Add::add(f: Series, g: Series) -> Series { f.combined(g, Field::add) });
operator!([] Sub::sub(f: Series, g: Series) -> Series { f.combined(g, Field::sub) });
operator!([] Mul::mul(f: Series, g: Series) -> Series { f.product_within(g, Mag::ZERO) });
operator!([] Add::add(f: Series, x: Ball) -> Series { f + Series::constant(x) });
operator!([] Mul::mul(f: Series, x: Ball) -> Series { f.scaled(x) });
operator!([] Sub::sub(f: Series, x: Rational) -> Series { f + -Ball::from_rational(x, f.precision) });
operator!([] Mul::mul(f: Series, x: Rational) -> Series { f * Ball::from_rational(x, f.precision) });
operator!([] Div::div(f: Series, x: Rational) -> Series { f.scaled(&(Ball::from_int(1, f.precision) / x)) });
operator!([] Add::add(f: Series, n: i64) -> Series { f + Series::integer(*n, f.precision) });
operator!([] Sub::sub(f: Series, n: i64) -> Series { f + -n });
operator!([] Sub::sub(n: i64, f: Series) -> Series { Series::integer(*n, f.precision) - f });

impl std::ops::Neg for Series {
    type Output = Series;

    fn neg(self) -> Series {
        Series { terms: self.terms.into_iter().map(Field::neg).collect(), ..self }
    }
}
