//! The kernels of the half-space TASEP, in whole blocks.
//!
//! A row `(i, x)` stands for `f(w) = w^(i−x) e^(t(w−1)) / ((w−α)(w−1)^i)`. Then `p_i(x) = ∮ f`, and `q = Q/α²`
//! is the double integral of `(u−w)/(1−u−w)` against two rows. The contours enclose every finite pole.

mod border;
mod polynomial;
mod q;
mod table;

pub use polynomial::{phi, theta};

use std::ops::RangeInclusive;

use rug::Rational;

use crate::ball::Ball;
use crate::job::{Job, Result, require};
use table::Table;

/// An index and a site.
pub type Row = (i64, i64);

/// The kernels at one time, entry rate and precision. Values of `p` that one block needed serve the next.
pub struct Kernel {
    t: Rational,
    alpha: Rational,
    precision: u32,
    band: RangeInclusive<i64>,
    p: Table,
    /// `p` with `1 − α` for `α`.
    mirrored: Table,
    /// `p` with 0 for `α`.
    free: Table,
}

/// Keeps every sum of a few indices and sites, and every Poisson count, inside 32 bits.
fn check_rows(rows: &[Row]) -> Result<()> {
    let small = |&(i, x): &Row| i.unsigned_abs().max(x.unsigned_abs()) < 1 << 27;
    require(rows.iter().all(small), || "an index or a site is past 2^27".into())
}

impl Kernel {
    pub fn new(t: Rational, alpha: Rational, precision: u32) -> Result<Self> {
        require(t >= 0 && alpha >= 0, || "the time and the entry rate must not be negative".into())?;
        require(Rational::from(&t * &alpha).max(t.clone()) < 1 << 27, || "t and α·t must be below 2^27".into())?;
        let table = |alpha| Table::new(t.clone(), alpha, precision);
        let (p, mirrored, free) = (table(alpha.clone()), table(1u32 - alpha.clone()), table(Rational::new()));
        Ok(Kernel { t, alpha, precision, band: i64::MIN..=i64::MAX, p, mirrored, free })
    }

    /// `p_i(x)` for each row, of any index and site.
    pub fn p(&mut self, rows: &[Row], job: &Job) -> Result<Vec<Ball>> {
        check_rows(rows)?;
        self.p.fill(rows.iter().copied(), job)?;
        job.map(rows.len(), 1024, |k| Ok(self.p[rows[k]].clone()))
    }
}
