//! What the named constructors of [`Law`] have replaced.
#![allow(deprecated)]

use rug::Rational;

use super::painleve::Formula;
use super::{Law, Parameter};
use crate::Error;
use crate::job::{Result, require};

/// The laws of [`Law::new`].
#[deprecated(since = "0.3.0", note = "use `Law::empty`, `Law::bernoulli` or `Law::flat`")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The empty start with one parameter, and the Bernoulli start with two.
    Empty,
    /// The flat start.
    Flat,
}

impl Law {
    /// The law with these finite parameters. One that is +∞ is left out.
    ///
    /// # Errors
    /// If they are too many, or one is below −10¹⁰⁰.
    #[deprecated(since = "0.3.0", note = "use `Law::empty`, `Law::bernoulli` or `Law::flat`")]
    pub fn new(family: Family, parameters: Vec<Rational>) -> Result<Law> {
        let (formula, most) = if family == Family::Flat { (Formula::Flat, 1) } else { (Formula::Empty, 2) };
        require(parameters.len() <= most, || format!("this family has at most {most} parameters"))?;
        Law::with_parameters(formula, parameters.into_iter().map(Parameter::Finite)).map_err(Error::narrowed)
    }
}
