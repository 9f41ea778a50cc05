//! Guesses at the steps and the precision. They are fitted to runs, and no ball rests on them.

/// Past so many indices, even finding the sizes would take long, and the work would take days.
pub(super) const MOST_INDICES: f64 = (1 << 16) as f64;

/// The bits that an elimination loses: some at each step, and the size of the large mode of `φ` once or twice.
/// `decay` is `log₂(1/q)`, or 0 at `q = 0`. If this falls short, the balls are wide.
pub(super) fn likely_loss(steps: usize, decay: f64, mode_bits: f64, log2_a: f64) -> f64 {
    let (each_step, modes) = match decay {
        0.0 => (2.4, 2.0),
        ..0.5 => (3.7, 1.0),
        ..1.1 => (3.1, 1.0),
        _ => ((1.15 * decay + 0.3).max(3.1), 2.0),
    };
    // The mode falls by a factor of `a` from each index to the next, and the steps lose a part of that.
    let of_slope = if modes < 2.0 { (steps as f64 * (log2_a - 2.0)).clamp(0.0, mode_bits) } else { 0.0 };
    24.0 + each_step * steps as f64 + modes * mode_bits + of_slope
}

/// A fit to the steps after which the elimination can stop. What is left of the matrix falls by `q²` a step,
/// and like the tail of a Poisson law once `τ/4` indices are gone. Each step finds two more counts at most.
pub(super) fn likely_steps(t: f64, tau: f64, last: usize, bits: u32, decay: f64) -> usize {
    let (t, bulk) = (t.min(1e12), tau / 4.0);
    let (needed, width) = (f64::from(bits) + decay * (bulk + t.sqrt()).min(last as f64), 0.55 * t + 0.5);
    let gained = |steps: usize| {
        let beyond = (2.0 * steps as f64 - bulk).max(0.0);
        2.0 * steps as f64 * decay + 4.0 * ((width + beyond) * (beyond / width).ln_1p() - beyond)
    };
    (last / 2 + 1..MOST_INDICES as usize).find(|&steps| gained(steps) >= needed).unwrap_or(usize::MAX)
}
