//! Large-deviation rates of last passage times, in bits. They only choose sizes: no bound rests on them.
//!
//! A particle's arrival at a site is the last passage time of a region with a row for each particle ahead of it, and a
//! column for each hole that it passes. Each function gives about `−log₂` of the probability that this takes no more
//! than `t`.

use std::f64::consts::LOG2_E;

use rug::Rational;

use crate::rough;

/// For a rectangle of waits of rate 1: the lower tail of the largest eigenvalue of a Laguerre ensemble.
pub(super) fn rectangle(ln_t: f64, rows: f64, columns: f64) -> f64 {
    let (area, typical_time) = (rows * columns, (rows.sqrt() + columns.sqrt()).powi(2));
    let ln_share = ln_t - typical_time.ln();
    if rows.min(columns) < 1.0 || ln_share >= 0.0 {
        return 0.0;
    }
    let share = ln_share.exp();
    // The first rate is exact for a square, and is made to match Tracy and Widom's tail; the second is that of one row.
    let tail_correction = (typical_time * area.sqrt() / 12.0 - area / 3.0) * (1.0 - share).powi(3);
    let square = area * (2.0 * share - share * share / 2.0 - 1.5 - ln_share) + tail_correction;
    square.min(area * (share - 1.0 - ln_share)) * LOG2_E
}

/// The two densities `ρ` of the stationary states in which this passage takes `rows/ρ + columns/(1−ρ) = t`.
fn characteristic_densities(t: f64, rows: f64, columns: f64) -> [f64; 2] {
    let roots = rows.sqrt() + columns.sqrt();
    if t <= roots * roots {
        return [rows.sqrt() / roots; 2];
    }
    let middle = (t + rows - columns) / (2.0 * t);
    let larger = middle + (middle * middle - rows / t).max(0.0).sqrt();
    [rows / t / larger, larger]
}

/// For a stationary state of this density to carry the passage as if it had the `needed` one.
fn tilt(t: f64, density: &Rational, needed: f64, rows: f64, columns: f64) -> f64 {
    let of_holes = rough::ln(&(1u32 - density.clone())) - (-needed).ln_1p();
    (rows * (needed.ln() - rough::ln(density)) + columns * of_holes - (needed - density.to_f64()) * t) * LOG2_E
}

/// For a boundary that must let particles in as if its rate were higher, and a Bernoulli start that must make room as if
/// its density were lower.
pub(super) fn tilts(t: f64, alpha: &Rational, density: Option<&Rational>, rows: f64, columns: f64) -> f64 {
    let [low, high] = characteristic_densities(t, rows, columns);
    let of_boundary = if alpha.to_f64() < low { tilt(t, alpha, low, rows, columns) } else { 0.0 };
    of_boundary - density.filter(|r| r.to_f64() > high).map_or(0.0, |r| tilt(t, r, high, rows, columns))
}
