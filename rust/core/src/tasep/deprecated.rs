//! Entries in which the entry rate was 1 less a kernel's pole. A caller who gave the rate itself got the law of another
//! rate, so they are replaced by entries that take the rate.
#![allow(deprecated)]

use rug::Rational;

use super::series::{Chooser, Plan};
use super::{Events, Kernel, event_probabilities};
use crate::ball::Ball;
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::{Error, Process, Start, precision};

/// A site, and the number of heights `1, 2, …` that are wanted there.
#[deprecated(since = "0.3.0", note = "use `tasep::height_law`, which chooses the heights")]
pub type Heights = (i64, usize);

/// What must be accurate among the probabilities `P_0 = 1, P_1, P_2, …` of nested events.
#[deprecated(since = "0.3.0", note = "use `tasep::height_law`, which takes the bits wanted")]
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// Each of them, against `P_1`. That serves their sum.
    Sum,
    /// Each `P_n − P_(n+1)` from this `n` on, against itself.
    Differences(usize),
}

/// The accuracy that is wanted of heights. They now get that of their kernel, if that is higher.
#[deprecated(since = "0.3.0", note = "use `tasep::height_law`, which takes the bits wanted")]
#[derive(Clone, Copy, Debug)]
pub struct Ladder {
    /// It has no effect.
    pub precision: u32,
    /// It has no effect.
    pub goal: Goal,
    /// The accuracy to reach.
    pub bits: u32,
}

impl Kernel {
    fn exceedances(&self, start: Start, wanted: &[Heights], ladder: &Ladder, job: &Job) -> Result<Vec<Vec<Ball>>> {
        let process = Process { start, ..Process::tasep(self.mirrored_pole(), self.t.clone()) };
        let is_valid = |&(site, size): &Heights| (1..super::LARGEST).contains(&site) && (1..1 << 27).contains(&size);
        require(wanted.iter().all(is_valid), || "a site or a height is outside 1..2^27".into())?;
        process.check().map_err(Error::narrowed)?;
        let effort = precision::Goal::relative(ladder.bits.max(self.precision).min(1 << 30)).first_effort();
        let at = |k: usize| {
            let (site, size) = wanted[k];
            if process.t.is_zero() || process.rates.alpha.is_zero() {
                return Ok(vec![Ball::zero(); size]);
            }
            let mut chances = Plan::new(&process, site, 1..=size as i64, Chooser::without_cut, effort, 0.0, job)?
                .chances(false, job)?;
            Ok(chances.split_off(chances.len() - size).into_iter().map(|chance| chance.reached).collect())
        };
        job.map_questions(wanted.len(), at).map_err(Error::narrowed)
    }

    /// `P(h(site) ≥ n)` for `n = 1..=size` from the empty line, at each `(site, size)`. The pole must be `1 − α`.
    ///
    /// # Errors
    /// If the pole is above 1, a site or a size is out of range, the work is past the job's limits, or it is cancelled.
    #[deprecated(since = "0.3.0", note = "this gives the law at the entry rate 1 − pole; use `tasep::height_law`")]
    pub fn heights(&mut self, wanted: &[Heights], ladder: &Ladder, job: &Job) -> Result<Vec<Vec<Ball>>> {
        self.exceedances(Start::EMPTY, wanted, ladder, job)
    }

    /// The same from a Bernoulli start.
    ///
    /// # Errors
    /// As for [`Kernel::heights`], and if the density is not strictly between 0 and 1.
    #[deprecated(since = "0.3.0", note = "this gives the law at the entry rate 1 − pole; use `tasep::height_law`")]
    pub fn bernoulli_heights(
        &mut self,
        density: &Rational,
        wanted: &[Heights],
        ladder: &Ladder,
        job: &Job,
    ) -> Result<Vec<Vec<Ball>>> {
        self.exceedances(Start::Bernoulli(density.clone()), wanted, ladder, job)
    }

    /// The probability of each condition's event, in each tree. The pole must be `1 − α`.
    ///
    /// # Errors
    /// As for [`event_probabilities`].
    #[deprecated(since = "0.3.0", note = "this takes the entry rate 1 − pole; use `tasep::event_probabilities`")]
    pub fn events(&mut self, trees: &[Events], job: &Job) -> Result<Vec<Vec<Ball>>> {
        event_probabilities(&self.mirrored_pole(), &self.t, trees, self.precision, job).map_err(Error::narrowed)
    }
}
