//! The kernels of the half-space TASEP, in whole blocks, and the Pfaffians that need no condition on the count.
//!
//! A row `(i, x)` stands for `f(w) = w^(i−x) e^(t(w−1)) / ((w−a)(w−1)^i)`. Then `p_i(x) = ∮ f`, and `q` is the double
//! integral of `(u−w)/(1−u−w)` against two rows. The contours enclose every finite pole.
//!
//! The *pole* `a` is the entry rate `α` in the paper's formulas, where `q = Q/α²`. It is `1 − α`, which may be
//! negative, in those with no condition on the count. docs/theory/tasep-formulas.md has the formulas, and docs/theory/heights.md their
//! evaluation.

mod antidiagonal;
mod bernoulli;
mod border;
mod empty_line;
mod events;
mod ladder;
mod mirror;
mod polynomial;
mod q;
mod table;

pub use bernoulli::left_behind;
pub use empty_line::Heights;
pub use events::{Condition, Events};
pub use ladder::{Goal, Ladder};
pub use polynomial::{phi, theta};

use rug::Rational;
use rustc_hash::FxHashMap;

use crate::ball::Ball;
use crate::job::{Job, Result, require};
use mirror::Mirror;
use table::{Poles, Table};

/// An index and a site.
pub type Row = (i64, i64);

/// Keeps every sum of a few indices and sites, and every Poisson count, inside 32 bits.
const LARGEST: i64 = 1 << 27;

/// The kernels at one time, pole and precision. Values that one block needed serve the next.
pub struct Kernel {
    t: Rational,
    pole: Rational,
    precision: u32,
    p: Table,
    mirror: Mirror,
    /// `U`, which is `p` with its pole at 0.
    free: Table,
    /// `q_(0,0)` by its two sites.
    seeds: FxHashMap<(i64, i64), Ball>,
}

fn check_rows(rows: &[Row]) -> Result<()> {
    let is_small = |&(i, x): &Row| i.unsigned_abs().max(x.unsigned_abs()) < LARGEST as u64;
    require(rows.iter().all(is_small), || "an index or a site is past 2^27".into())
}

impl Kernel {
    pub fn new(t: Rational, pole: Rational, precision: u32) -> Result<Self> {
        require(t >= 0, || "the time must not be negative".into())?;
        require(t < LARGEST && Rational::from(&t * &pole) < LARGEST, || "t and α·t must be below 2^27".into())?;
        Ok(Kernel {
            p: Table::new(&t, Poles::single(pole.clone()), precision),
            mirror: Mirror::new(&t, Poles::single(pole.clone()), precision),
            free: Table::new(&t, Poles::single(Rational::new()), precision),
            seeds: FxHashMap::default(),
            t,
            pole,
            precision,
        })
    }

    /// `p_i(x)` for each row, of any index and site.
    pub fn p(&mut self, rows: &[Row], job: &Job) -> Result<Vec<Ball>> {
        check_rows(rows)?;
        self.p.fill(rows.iter().copied(), job)?;
        job.map(rows.len(), 1024, |k| Ok(self.p[rows[k]].clone()))
    }

    /// `1 − a`, which is the entry rate in the formulas with no condition on the count.
    fn mirrored_pole(&self) -> Rational {
        1u32 - self.pole.clone()
    }
}
