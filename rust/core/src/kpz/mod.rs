//! The limit laws of the current: Tracy–Widom and the crossover laws, from Painlevé II, with proved bounds.
//!
//! docs/guide/limit-laws.md has the formulas, and docs/theory/limit-bounds.md the estimates, whose numbers the comments cite.
//!
//! ```
//! use halfline::ball::Ball;
//! use halfline::job::Job;
//! use halfline::kpz::{Family, Law, Quantity, Store};
//!
//! let gue = Law::new(Family::Flat, vec![])?;
//! let values = gue.evaluate(Quantity::Cdf, &[Ball::from_f64(-2.0, 64)], 60, &mut Store::new(), &Job::default())?;
//! assert!(values[0].as_ref().is_some_and(|p| (p.mid().to_f64() - 0.41322414250512).abs() < 1e-14));
//! # Ok::<(), halfline::job::Error>(())
//! ```

mod drift;
mod evaluation;
mod formulas;
mod hastings_mcleod;
mod moments;
pub mod normal;
mod origins;
mod piece;
mod plan;
mod relaxation;
mod saddle;
mod series;
mod store;
mod tails;
mod trajectory;

use rug::Rational;
pub use store::Store;

use crate::job::{Result, require};

/// Values are found down to about `e^(−RANGE)`, so that their squares stay within MPFR's exponents.
pub const RANGE: f64 = 3e8;
/// The least parameter: the plans are made in floats, and need its cube.
const LEAST_PARAMETER: f64 = -1e100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The empty start with one parameter, and the Bernoulli start with two.
    Empty,
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Cdf,
    /// `1 − Cdf`.
    Sf,
    Pdf,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Law {
    family: Family,
    /// Increasing. The Bernoulli law is symmetric in its two.
    parameters: Vec<Rational>,
}

impl Law {
    /// The law with these finite parameters. One that is +∞ is left out.
    pub fn new(family: Family, mut parameters: Vec<Rational>) -> Result<Law> {
        let most = if family == Family::Flat { 1 } else { 2 };
        require(parameters.len() <= most, || format!("this family has at most {most} parameters"))?;
        let is_in_range = parameters.iter().all(|w| *w >= LEAST_PARAMETER);
        require(is_in_range, || format!("a parameter must be at least {LEAST_PARAMETER:e}"))?;
        parameters.sort();
        Ok(Law { family, parameters })
    }

    /// Two points outside which the law has a mass of at most about `2^(−bits)`.
    pub fn bulk(&self, bits: u32) -> (Rational, Rational) {
        (tails::Tail::left(self, bits).edge, tails::Tail::right(self, bits).edge)
    }

    fn moduli(&self) -> Vec<Rational> {
        self.parameters.iter().map(|w| w.clone().abs()).collect()
    }

    /// The largest modulus `W` of a negative parameter, or 0. It moves the mass to `W²`.
    fn drift(&self) -> Rational {
        self.parameters.first().map_or_else(Rational::new, |w| Rational::from(-w).max(Rational::new()))
    }

    /// A quotient with a denominator below this would lose more than 8 bits, and is found from its own equation.
    fn close() -> Rational {
        Rational::from((1, 256))
    }

    fn has_close_moduli(&self) -> bool {
        matches!(&self.moduli()[..], [w, other] if Rational::from(w - other).abs() < Law::close())
    }
}
