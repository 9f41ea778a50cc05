//! Newton's series of `E z^N`, for the net number `N` of particles that have entered.
//!
//! [`crate::laguerre`] and [`crate::krylov`] find its coefficients in different ways. They share Laguerre's functions,
//! the nodes, Horner's rule, and all that follows from a law whose errors are absolute.

mod density;
mod functions;
mod kept;
mod nodes;
mod offers;
mod series;

pub(crate) use functions::{BITS_LOST_A_STEP, laguerre_functions};
pub(crate) use nodes::{Boundary, horner, least_domino_sum, nodes, times_root};
pub(crate) use offers::{obstacle, offer};
pub(crate) use series::{Evaluation, Series};
