//! The half-space TASEP: its heights, densities and positions from every start, and the kernels of the paper's theorems.
//!
//! [`height_law`], [`densities`] and [`position_law`] take a [`crate::Process`] and the bits wanted, and [`METHOD`]
//! answers any such question. At long times [`crate::window`] is far quicker. [`joint`] has several sites at once.
//!
//! A [`Kernel`] has the entries of the paper's Pfaffians, in whole blocks. A row `(i, x)` stands for
//! `f(w) = w^(i−x) e^(t(w−1)) / ((w−a)(w−1)^i)`. Then `p_i(x) = ∮ f`, and `q` is the double integral of `(u−w)/(1−u−w)`
//! against two rows. The contours enclose every finite pole. The *pole* `a` is the entry rate `α` in the paper's formulas,
//! where `q = Q/α²`. docs/theory/tasep-formulas.md has the formulas, and docs/theory/heights.md their evaluation.

mod aim;
mod antidiagonal;
mod bernoulli;
mod between;
mod bond;
mod border;
mod density;
mod deprecated;
mod events;
mod exceedances;
pub mod joint;
mod laws;
mod leader;
mod losses;
mod method;
mod mirror;
mod polynomial;
mod q;
mod rates;
mod series;
mod table;

pub(crate) use aim::Rows;
pub use bernoulli::left_behind;
#[allow(deprecated)]
pub use deprecated::{Goal, Heights, Ladder};
pub use events::{Condition, Events, event_probabilities};
pub use method::{METHOD, densities, height_law, position_law};
pub(crate) use method::{is_about_one_site, offer};
pub use polynomial::{phi, theta};

use rug::Rational;
use rustc_hash::FxHashMap;

use crate::ball::Ball;
use crate::job::{Job, Result, require};
use mirror::Mirror;
use table::Table;

/// An index and a site.
pub type Row = (i64, i64);

/// Keeps every sum of a few indices and sites, and every Poisson count, inside 32 bits.
const LARGEST: i64 = crate::process::LARGEST as i64;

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
    /// The kernels at this time and pole, at a working precision.
    ///
    /// # Errors
    /// If the time is negative, or it or its product with the pole is 2²⁷ or more.
    pub fn new(t: Rational, pole: Rational, precision: u32) -> Result<Self> {
        require(t >= 0, || "the time must not be negative".into())?;
        require(t < LARGEST && Rational::from(&t * &pole) < LARGEST, || "t and α·t must be below 2^27".into())?;
        Ok(Kernel {
            p: Table::new(&t, pole.clone(), None, precision),
            mirror: Mirror::new(&t, pole.clone(), None, precision),
            free: Table::new(&t, Rational::new(), None, precision),
            seeds: FxHashMap::default(),
            t,
            pole,
            precision,
        })
    }

    /// `p_i(x)` for each row, of any index and site.
    ///
    /// # Errors
    /// If an index or a site is past 2²⁷, the work is past the job's limits, or the job is cancelled.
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
