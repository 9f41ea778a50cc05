//! Guesses at the bits that a computation loses, so that one attempt usually does. No bound rests on them.

use std::f64::consts::LOG2_E;

use crate::{Process, rough};

/// In the nested elimination of [`super::Events`], for so many levels with so many particles in their way. It is a
/// fit for `t` from 0.01 to 2000.
pub(super) fn nested(process: &Process, levels: i64, ahead: i64) -> f64 {
    let (log_size, log_t) = (((levels + 1) as f64).log2(), rough::log2(&process.t).max(-64.0));
    let each = (2.92 * log_size - 4.4 + 1.3 * (log_size - log_t).max(0.0)).max(2.35 * log_t - 3.6).max(6.0);
    0.75 * levels as f64 * each + 2.0 * ahead as f64 + 58.0
}

/// About `−log₂` of the least likely value on the left of a law: one particle never moves, or none enters.
pub(super) fn stalling(process: &Process) -> f64 {
    let rate = if process.starts_empty() { process.rates.alpha.to_f64().min(1.0) } else { 1.0 };
    LOG2_E * rate * process.t.to_f64() + 8.0
}
