//! The laws that come from Painlevé II.
//!
//! docs/guide/limit-laws.md has the formulas, and docs/theory/limit-bounds.md the estimates, whose numbers the comments cite.

mod drift;
mod evaluation;
mod formulas;
mod hastings_mcleod;
mod ingredients;
mod origins;
mod outline;
mod plan;
mod relaxation;
mod saddle;
mod store;
mod tails;
mod trajectory;

use rug::Rational;
pub use store::Store;

use super::moments::Outline;
use super::{LimitLaw, Parameter, Point, Quantity, cache};
use crate::ball::Ball;
use crate::job::require;
use crate::{Job, Result};

/// The least parameter: the plans are made in floats, and need its cube.
const LEAST_PARAMETER: f64 = -1e100;
/// A quotient with a denominator below this would lose more than 8 bits, and is found from its own equation.
const CLOSE: f64 = 1.0 / 256.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formula {
    /// The empty start with one parameter, and the Bernoulli start with two.
    Empty,
    /// The flat start with one parameter, and Baik–Rains with two.
    Flat,
}

/// A crossover law that is made of the Hastings–McLeod solution of Painlevé II.
///
/// At the boundary it is the limit law of `(t/4 − entered)/σ`, where `σ = (t/16)^(1/3)` and `w = 4σ(α − ½)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Law {
    formula: Formula,
    /// The finite ones, in increasing order. A law of two is symmetric in them.
    parameters: Vec<Rational>,
}

impl Law {
    pub(super) fn with_parameters(formula: Formula, parameters: impl IntoIterator<Item = Parameter>) -> Result<Law> {
        let mut parameters: Vec<_> = parameters.into_iter().filter_map(Parameter::finite).collect();
        let is_in_range = parameters.iter().all(|w| *w >= LEAST_PARAMETER);
        require(is_in_range, || format!("a parameter must be at least {LEAST_PARAMETER:e}"))?;
        parameters.sort();
        Ok(Law { formula, parameters })
    }

    /// From the empty line. It is GOE at `w = 0`, and √2 times GSE at +∞.
    ///
    /// # Errors
    /// If `w` is below −10¹⁰⁰.
    pub fn empty(w: impl Into<Parameter>) -> Result<Law> {
        Law::with_parameters(Formula::Empty, [w.into()])
    }

    /// From every second site. It is the larger of two GOE variables at `w = 0`, and GUE at +∞.
    ///
    /// # Errors
    /// If `w` is below −10¹⁰⁰.
    pub fn flat(w: impl Into<Parameter>) -> Result<Law> {
        Law::with_parameters(Formula::Flat, [w.into()])
    }

    /// From a Bernoulli start, with `w2 = 4σ(½ − density)`. That is stationary at `w2 = −w`.
    ///
    /// # Errors
    /// If a parameter is below −10¹⁰⁰.
    pub fn bernoulli(w: impl Into<Parameter>, w2: impl Into<Parameter>) -> Result<Law> {
        Law::with_parameters(Formula::Empty, [w.into(), w2.into()])
    }

    /// The Baik–Rains law. It is the classical one at `w1 = w2 = 0`, and [`Law::flat`] at `w2 = +∞`.
    ///
    /// # Errors
    /// If a parameter is below −10¹⁰⁰.
    pub fn baik_rains(w1: impl Into<Parameter>, w2: impl Into<Parameter>) -> Result<Law> {
        Law::with_parameters(Formula::Flat, [w1.into(), w2.into()])
    }

    /// Two points outside which the law has a mass of at most about `2^(−bits)`.
    pub fn bulk(&self, bits: u32) -> (Rational, Rational) {
        (self.left_tail(bits).edge, self.right_tail(bits).edge)
    }

    fn moduli(&self) -> Vec<Rational> {
        self.parameters.iter().map(|w| w.clone().abs()).collect()
    }

    /// The largest modulus `W` of a negative parameter, or 0. It moves the mass to `W²`.
    fn drift(&self) -> Rational {
        self.parameters.first().map_or_else(Rational::new, |w| Rational::from(-w).max(Rational::new()))
    }

    fn has_close_moduli(&self) -> bool {
        matches!(&self.moduli()[..], [w, other] if Rational::from(w - other).abs() < CLOSE)
    }
}

impl LimitLaw for Law {
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>> {
        let points: Vec<_> = points.iter().map(|x| x.ball(bits)).collect();
        let column = |&quantity: &Quantity| {
            let values = cache::with_store(|store| self.evaluate(quantity, &points, bits, store, job))?;
            Ok(values.into_iter().map(|value| value.unwrap_or_else(|| self.out_of_range(bits))).collect())
        };
        quantities.iter().map(column).collect()
    }

    fn enclose_moments(&self, bits: u32, job: &Job) -> Result<[Ball; 4]> {
        cache::moments(self, bits, || Ok(self.outline(bits, job)?.moments(job)?))
    }

    fn bulk(&self, bits: u32) -> (Rational, Rational) {
        Law::bulk(self, bits)
    }

    fn exact_mean(&self) -> Option<Rational> {
        // With w + w2 = 0 the distribution function is the derivative of one that tends to 0 and to x − w².
        matches!(&self.parameters[..], [w, w2] if *w == -w2.clone()).then(|| self.drift().square())
    }

    fn outline(&self, bits: u32, job: &Job) -> Result<Outline> {
        Ok(cache::with_store(|store| self.outline_from(bits, store, job))?)
    }
}
