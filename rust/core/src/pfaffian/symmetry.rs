//! What to do with a matrix whose entries below the diagonal are not quite minus those above it.

use crate::job::{Result, require};

/// How a square matrix is made skew-symmetric.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symmetry {
    /// It must be so up to rounding: see [`Mismatch`].
    Check,
    /// `(A − Aᵀ)/2`.
    Average,
    /// Only the entries above the diagonal are read.
    Upper,
}

/// The sum `A[i,j] + A[j,i]`, where that is not 0. Sizes are base-2 logarithms, as exact numbers have no bounded range.
#[derive(Clone, Copy, Debug)]
pub struct Mismatch {
    /// The logarithm of the sum's size.
    pub log2_size: f64,
    /// The relative spacing of the two entries' type, or 0 for an exact type.
    pub epsilon: f64,
}

impl Mismatch {
    /// Whether only the last quarter of the digits is touched. The entries above the diagonal are then used as they
    /// stand. A larger mismatch is averaged out: for a computed inverse of condition κ, the Pfaffian of the average
    /// errs by about εκ, and that of one triangle by εκ².
    pub fn is_negligible(self, log2_largest: f64) -> bool {
        self.log2_size <= log2_largest + 0.75 * self.epsilon.log2()
    }

    /// Whether rounding explains it: it is within √ε of the largest entry.
    pub fn is_rounding(self, log2_largest: f64) -> bool {
        self.log2_size <= log2_largest + 0.5 * self.epsilon.log2()
    }

    /// The size to hold it against, for a matrix of a stack. One that is nothing but noise, as where a gap closes, has
    /// the rounding of its neighbours. So it may be off by √ε of its own largest entry, or by ε^¾ of the stack's.
    pub fn scale_in_stack(self, log2_largest: f64, log2_largest_of_stack: f64) -> f64 {
        log2_largest.max(log2_largest_of_stack + 0.25 * self.epsilon.log2())
    }

    /// Refuses a mismatch that rounding does not explain. `place` finds the entry to name.
    ///
    /// # Errors
    ///
    /// Unless [`Mismatch::is_rounding`] holds.
    pub fn check(self, log2_largest: f64, place: impl FnOnce() -> (usize, usize)) -> Result<()> {
        require(self.is_rounding(log2_largest), || {
            let (i, j) = place();
            let allowed = log2_largest + 0.5 * self.epsilon.log2();
            // On the diagonal the sum is twice the entry.
            let [size, allowed] = [self.log2_size, allowed].map(|log2| scientific(log2 - f64::from(i == j)));
            let allowance =
                if self.epsilon == 0.0 { String::new() } else { format!(", and rounding explains {allowed}") };
            not_skew((i, j), &format!("by {size}{allowance}"))
        })
    }
}

/// The cause of the error for entries `(i, j)` and `(j, i)` that do not cancel, with words that say by how much.
pub fn not_skew((i, j): (usize, usize), amount: &str) -> String {
    let fault = match i == j {
        true => format!("the diagonal entry [{i}, {i}] is not 0"),
        false => format!("entry [{i}, {j}] is not minus entry [{j}, {i}]"),
    };
    format!(
        "not skew-symmetric: {fault}; it is off {amount}. Pass skew=\"average\" to use (a − aᵀ)/2, \
         or skew=\"upper\" to use the entries above the diagonal"
    )
}

/// `2^log2` to two digits, at any size.
fn scientific(log2: f64) -> String {
    let log10 = log2 * std::f64::consts::LOG10_2;
    if !log10.is_finite() {
        return log2.exp2().to_string();
    }
    // From 9.95 on, the digits round up to the next power of ten.
    let exponent = (log10 - 0.995f64.log10()).floor();
    format!("{:.1}e{exponent:+03}", 10f64.powf(log10 - exponent))
}
