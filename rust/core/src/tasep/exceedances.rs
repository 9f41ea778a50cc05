//! The probabilities that the crossings of a bond reach each level, for many bonds at once.
//!
//! Where particles of the start take part they are minors of the matrix of [`Events`]. Otherwise the elimination on
//! three series gives them.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bond::Bond;
use super::series::{Chance, Plan, Rows, tighter};
use super::{Condition, Events, event_probabilities, losses};
use crate::ball::{Ball, Enclosure, LOG2_FLOOR, Mag, product_cost};
use crate::field::Field;
use crate::job::Limit;
use crate::pfaffian::{self, Tuning};
use crate::precision::Effort;
use crate::search::least_within;
use crate::{Job, Result};

/// Bits by which a truncation goes below what the guesses ask for. They also serve sums and differences of levels.
pub(crate) const SPARE_BITS: f64 = 12.0;

/// Bonds share one kernel until their particles are this many. More would save sweeps, and cost memory.
const RUN_PARTICLES: i64 = 1 << 12;

/// The work on many bonds is estimated from so many of them.
const SAMPLED_BONDS: usize = 64;

/// A window is not worth its absolute errors unless it saves this many machine operations.
const LEAST_SAVING: f64 = 3e5;

/// Some levels of a bond.
#[derive(Clone)]
pub(crate) struct Wanted<'a> {
    pub bond: Bond<'a>,
    /// They are positive and possible, and there may be none. A lower level may get only a bound.
    levels: RangeInclusive<i64>,
    /// The absolute accuracy, in bits, that a window must have.
    depth: f64,
    /// The bits that a difference of probabilities next to 1 is going to lose.
    left_tail: f64,
    /// Whether the matrix of events is to serve even if no particle of the start takes part.
    pub shares_a_kernel: bool,
}

impl<'a> Wanted<'a> {
    /// Those of these levels that can be computed at all.
    pub fn new(bond: Bond<'a>, levels: RangeInclusive<i64>, depth: f64, left_tail: f64) -> Self {
        let has_underflowed = |level: i64| level > bond.most || bond.sure_bits(level) > -LOG2_FLOOR as f64;
        let end = (*levels.end()).max(0);
        let highest = if end > 0 && has_underflowed(end) { least_within(1..end, has_underflowed) - 1 } else { end };
        Wanted {
            bond,
            levels: (*levels.start()).min(highest).max(1)..=highest,
            depth,
            left_tail,
            shares_a_kernel: false,
        }
    }

    /// The levels of a bond that are not nearly sure nor nearly impossible, to an absolute error of `2^(−depth)`.
    pub fn bulk(bond: Bond<'a>, depth: f64, left_tail: f64) -> Self {
        Wanted::new(bond, bond.nearly_sure(depth)..=bond.levels(depth, depth), depth, left_tail)
    }

    pub fn highest(&self) -> i64 {
        *self.levels.end()
    }

    /// The number of particles that take part.
    pub fn particles(&self) -> i64 {
        self.bond.ahead(self.highest()) + self.highest()
    }

    fn takes_the_matrix(&self) -> bool {
        !self.levels.is_empty() && (self.shares_a_kernel || !self.bond.ranks(self.highest()).is_empty())
    }

    /// The working precision for the matrix of events.
    fn precision(&self, effort: Effort, job: &Job) -> Result<u32> {
        job.check_limit(Limit::Particles, self.particles() as f64, "the number of particles that matter")?;
        effort.working(
            losses::nested(self.bond.process, self.highest(), self.bond.ahead(self.highest())) + self.left_tail,
            job,
        )
    }

    /// The cheaper of the plans that are allowed.
    fn plan(&self, rows: Rows, effort: Effort, job: &Job) -> Result<Plan> {
        let (process, site) = (self.bond.process, self.bond.site);
        let plan = |rows, bits: f64, loss| {
            let effort = Effort { bits: bits.ceil().min(1e9) as u32, ..effort };
            Plan::new(process, site, self.levels.clone(), rows, effort, loss, job)
        };
        // From the empty line the probabilities of missing a level need no subtraction.
        let left_tail = if process.bernoulli().is_some() { self.left_tail } else { 0.0 };
        let exact = plan(Rows::All, f64::from(effort.bits) + SPARE_BITS, left_tail);
        if rows == Rows::All || exact.as_ref().is_ok_and(|exact| exact.operations() < 2.0 * LEAST_SAVING) {
            return exact;
        }
        match (exact, plan(Rows::Window, self.depth / f64::from(effort.boost), 0.0)) {
            (Ok(exact), Ok(cut)) if exact.operations() < cut.operations() + LEAST_SAVING => Ok(exact),
            (Ok(exact), Err(_)) => Ok(exact),
            (_, cut) => cut,
        }
    }

    /// About the machine operations, or the refusal of a stage that is past the limits.
    pub fn operations(&self, rows: Rows, effort: Effort, job: &Job) -> Result<f64> {
        if self.levels.is_empty() {
            return Ok(1e4);
        }
        if !self.takes_the_matrix() {
            let plan = self.plan(rows, effort, job)?;
            job.admit(plan.bytes(), plan.operations())?;
            return Ok(plan.operations());
        }
        let (precision, particles) = (self.precision(effort, job)?, self.particles() as f64);
        pfaffian::admit(2 * particles as usize, precision, &Tuning::default(), job)?;
        let elimination = (2.0 * particles).powi(3) / 6.0 * (8.0 + f64::from(precision) / 32.0);
        let needs_q = self.highest() > self.bond.behind.max(1);
        let products = 4.0 * particles * particles + if needs_q { 16.0 * self.bond.site as f64 } else { 0.0 } + 100.0;
        Ok(elimination + products * product_cost(precision))
    }
}

/// About the machine operations for `count` bonds, from a sample of them.
pub(crate) fn operations<'a>(
    count: usize,
    wanted: impl Fn(usize) -> Wanted<'a>,
    rows: Rows,
    effort: Effort,
    job: &Job,
) -> Result<f64> {
    let (sample, mut sum, mut sweep) = (count.min(SAMPLED_BONDS), 0.0, 0.0);
    for wanted in (0..sample).map(|k| wanted((2 * k + 1) * count / (2 * sample))) {
        sum += wanted.operations(rows, effort, job)?;
        if wanted.takes_the_matrix() {
            // The tables of the kernel are swept down from the site 2t.
            let step = (wanted.particles() + 8) as f64 * (60.0 + f64::from(wanted.precision(effort, job)?) / 32.0);
            sweep = f64::max(sweep, 2.0 * wanted.bond.process.t.to_f64() * step);
        }
    }
    let operations = sweep + sum * count as f64 / sample.max(1) as f64;
    job.admit(0.0, operations)?;
    Ok(operations)
}

/// The probabilities of a bond's levels: some computed, and the others bounded.
pub(crate) struct Exceedances<'a> {
    pub bond: Bond<'a>,
    first: i64,
    chances: Vec<Chance>,
    /// The working precision of the levels that are only bounded.
    precision: u32,
}

impl<'a> Exceedances<'a> {
    fn new(bond: Bond<'a>, first: i64, mut chances: Vec<Chance>, precision: u32) -> Self {
        if first == 0 {
            chances.remove(0);
        }
        // Far into the right tail the radii may outgrow the values, and then the level before says more.
        let is_useless = |pair: &[Chance]| pair[1].reached.radius() > pair[0].reached.abs_upper();
        chances.truncate(chances.windows(2).position(is_useless).map_or(chances.len(), |place| place + 1));
        if let Some(Chance { missed, .. }) = chances.first_mut().filter(|_| first <= 1 && bond.waits_for_entry()) {
            *missed = tighter(missed.clone(), bond.process.no_entry(missed.precision()));
        }
        Exceedances { bond, first: first.max(1), chances, precision }
    }

    /// The levels that were computed.
    pub fn computed(&self) -> RangeInclusive<i64> {
        self.first..=self.first + self.chances.len() as i64 - 1
    }

    /// At least the probability of the first level past those.
    pub fn beyond(&self) -> Mag {
        let (level, before) =
            (self.computed().end() + 1, self.chances.last().map_or(Mag::ONE, |last| last.reached.abs_upper()));
        if level > self.bond.most {
            Mag::ZERO
        } else {
            self.bond.bound(level).min(before.times(self.bond.step_bound(level)))
        }
    }

    /// The probabilities of reaching and of missing any level. One below 1 counts as sure.
    pub fn at(&self, level: i64) -> Chance {
        let zero = Ball::from_int(0, self.precision);
        if level > *self.computed().end() {
            return Chance::of(zero.plus_up_to(self.beyond().min(self.bond.bound(level))));
        }
        if level >= self.first {
            return self.chances[(level - self.first) as usize].clone();
        }
        let missed = if level < 1 { zero } else { zero.plus_up_to(self.chances[0].missed.abs_upper()) };
        Chance { reached: 1 - &missed, missed }
    }

    /// The sum of the probabilities of the levels from 1 to the last that was computed.
    pub fn total(&self) -> Ball {
        self.at(self.first - 1).reached * (self.first - 1)
            + self.chances.iter().map(|chance| &chance.reached).sum::<Ball>()
    }
}

/// Those of bonds that share one kernel.
fn from_start<'a>(run: &[&Wanted<'a>], effort: Effort, job: &Job) -> Result<Vec<Exceedances<'a>>> {
    let precision = run.iter().try_fold(0, |most, wanted| wanted.precision(effort, job).map(|own| own.max(most)))?;
    let chain = |wanted: &&Wanted| {
        let condition =
            |label: usize| Condition { after: label.checked_sub(1), site: wanted.bond.site, is_exact: false };
        let initial = wanted.bond.process.particles(wanted.bond.ranks(wanted.highest()));
        Events { initial, conditions: (0..wanted.particles() as usize).map(condition).collect() }
    };
    let (process, trees) = (run[0].bond.process, run.iter().map(chain).collect::<Vec<_>>());
    let found = event_probabilities(&process.rates.alpha, &process.t, &trees, precision, job)?;
    let of_levels = |(wanted, mut values): (&&Wanted<'a>, Vec<Ball>)| {
        let levels = values.split_off(values.len() - wanted.highest() as usize);
        Exceedances::new(wanted.bond, 1, levels.into_iter().map(Chance::of).collect(), precision)
    };
    Ok(run.iter().zip(found).map(of_levels).collect())
}

/// For each of some bonds of one process, what `summary` keeps of the probabilities of its levels.
pub(crate) fn compute<'a, T: Send>(
    wanted: &[Wanted<'a>],
    rows: Rows,
    effort: Effort,
    job: &Job,
    summary: impl Fn(Exceedances<'a>) -> T + Sync,
) -> Result<Vec<T>> {
    let (done, is_alone) = (AtomicUsize::new(0), wanted.len() <= job.threads());
    if effort.attempt > 1 && wanted.len() > 1 {
        operations(wanted.len(), |k| wanted[k].clone(), rows, effort, job)?;
    }
    let by_series = job.map_questions(wanted.len(), |k| {
        let own = &wanted[k];
        if own.takes_the_matrix() {
            return Ok(None);
        }
        let (mut first, mut chances) = (1, Vec::new());
        if !own.levels.is_empty() {
            let plan = own.plan(rows, effort, job)?;
            (first, chances) = (plan.first_level(), plan.chances(is_alone && k == 0, job)?);
        }
        let precision =
            chances.iter().map(|chance| chance.reached.precision()).fold(effort.working(SPARE_BITS, job)?, u32::max);
        let found = Exceedances::new(own.bond, first, chances, precision);
        job.report(done.fetch_add(1, Relaxed) + 1, wanted.len())?;
        Ok(Some(summary(found)))
    })?;
    let (mut others, mut by_matrix) = (wanted.iter().filter(|wanted| wanted.takes_the_matrix()).peekable(), Vec::new());
    while others.peek().is_some() {
        let mut particles = 0;
        let next = || {
            if particles < RUN_PARTICLES { others.next().inspect(|next| particles += next.particles()) } else { None }
        };
        by_matrix
            .extend(from_start(&std::iter::from_fn(next).collect::<Vec<_>>(), effort, job)?.into_iter().map(&summary));
    }
    let mut by_matrix = by_matrix.into_iter();
    Ok(by_series.into_iter().filter_map(|found| found.or_else(|| by_matrix.next())).collect())
}
