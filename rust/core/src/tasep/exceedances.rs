//! The probabilities that the crossings of a bond reach each level, for many bonds at once.
//!
//! Where particles of the start take part they are minors of the matrix of [`Events`]. Otherwise the elimination on
//! three series gives them.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::aim::{Aim, Rows, SPARE_BITS};
use super::bond::Bond;
use super::series::{Chance, Chooser, Plan, tighter};
use super::{Condition, Events, bernoulli, event_probabilities, losses, table};
use crate::ball::{Ball, Enclosure, LOG2_FLOOR, Mag, product_cost};
use crate::field::Field;
use crate::job::Limit;
use crate::pfaffian::{self, Tuning};
use crate::precision::Effort;
use crate::search::least_within;
use crate::{Job, Result};

/// Bonds share one kernel until their particles are this many. More would save sweeps, and cost memory.
const RUN_PARTICLES: i64 = 1 << 12;

/// The work on many bonds is estimated from so many of them.
const SAMPLED_BONDS: usize = 64;

/// A window is not worth its absolute errors unless it saves this many machine operations.
const LEAST_SAVING: f64 = 3e5;

/// Some levels of a bond.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub bond: Bond<'a>,
    pub aim: Aim,
    /// It is positive. A lower level may get only a bound.
    pub lowest: i64,
    /// It is possible, and 0 if no positive level is wanted.
    pub highest: i64,
    /// Whether the levels below 1 of a Bernoulli start are to stand for its heights. Otherwise they count as sure.
    pub has_negative_heights: bool,
    /// Whether the matrix of events is to serve even if no particle of the start takes part.
    pub shares_a_kernel: bool,
}

impl<'a> Wanted<'a> {
    /// Those of these levels that can be computed at all.
    pub fn new(bond: Bond<'a>, levels: RangeInclusive<i64>, aim: Aim) -> Self {
        let has_underflowed = |level: i64| bond.is_negligible(level, -LOG2_FLOOR as f64);
        let end = (*levels.end()).max(0);
        let highest = if has_underflowed(end) { least_within(1..end, has_underflowed) - 1 } else { end };
        let lowest = (*levels.start()).min(highest).max(1);
        Wanted { bond, aim, lowest, highest, has_negative_heights: false, shares_a_kernel: false }
    }

    /// The levels of a bond that are not nearly sure nor nearly impossible.
    pub fn bulk(bond: Bond<'a>, aim: Aim) -> Self {
        Wanted::new(bond, bond.nearly_sure(aim.depth)..=bond.levels(aim.depth, aim.depth), aim)
    }

    /// The number of particles that take part.
    fn particles(&self) -> i64 {
        self.bond.ahead(self.highest) + self.highest
    }

    fn takes_the_matrix(&self) -> bool {
        self.highest > 0 && (self.shares_a_kernel || !self.bond.ranks(self.highest).is_empty())
    }

    /// The working precision for the matrix of events.
    fn precision(&self, job: &Job) -> Result<u32> {
        job.check_limit(Limit::Particles, self.particles() as f64, "the number of particles that matter")?;
        let loss = losses::nested(self.bond.process, self.highest, self.bond.ahead(self.highest));
        self.aim.effort.working(loss + self.aim.left_tail, job)
    }

    /// The cheaper of the plans that are allowed.
    fn plan(&self, job: &Job) -> Result<Plan> {
        let (Bond { process, site, .. }, Aim { rows, effort, depth, left_tail }) = (self.bond, self.aim);
        let plan = |choose: fn(&Chooser) -> _, bits: f64, loss| {
            let effort = Effort { bits: bits.ceil().min(1e9) as u32, ..effort };
            Plan::new(process, site, self.lowest..=self.highest, choose, effort, loss, job)
        };
        // From the empty line the probabilities of missing a level need no subtraction.
        let left_tail = if process.bernoulli().is_some() { left_tail } else { 0.0 };
        let exact = plan(Chooser::without_cut, f64::from(effort.bits) + SPARE_BITS, left_tail);
        if rows == Rows::All || exact.as_ref().is_ok_and(|exact| exact.operations() < 2.0 * LEAST_SAVING) {
            return exact;
        }
        match (exact, plan(Chooser::with_cut, depth / f64::from(effort.boost), 0.0)) {
            (Ok(exact), Ok(cut)) if exact.operations() < cut.operations() + LEAST_SAVING => Ok(exact),
            (Ok(exact), Err(_)) => Ok(exact),
            (_, cut) => cut,
        }
    }

    /// About the machine operations for the positive levels, or the refusal of a stage that is past the limits.
    fn operations(&self, job: &Job) -> Result<f64> {
        if !self.takes_the_matrix() {
            return if self.highest == 0 { Ok(1e4) } else { self.plan(job)?.admit(job) };
        }
        let (precision, particles) = (self.precision(job)?, self.particles() as f64);
        pfaffian::admit(2 * particles as usize, precision, &Tuning::default(), job)?;
        let elimination = (2.0 * particles).powi(3) / 6.0 * (8.0 + f64::from(precision) / 32.0);
        let needs_q = self.highest > self.bond.behind.max(1);
        let products = 4.0 * particles * particles + if needs_q { 16.0 * self.bond.site as f64 } else { 0.0 } + 100.0;
        Ok(elimination + products * product_cost(precision))
    }
}

/// About the machine operations for `count` bonds, from a sample of them.
pub(super) fn operations<'a>(count: usize, wanted: impl Fn(usize) -> Wanted<'a>, job: &Job) -> Result<f64> {
    let (sample, mut sum, mut sweep) = (count.min(SAMPLED_BONDS), 0.0, 0.0);
    for wanted in (0..sample).map(|k| wanted((2 * k + 1) * count / (2 * sample))) {
        sum += wanted.operations(job)?;
        if wanted.has_negative_heights {
            sum += bernoulli::admit(wanted.bond.site, wanted.aim.precision(job)?, job)?;
        }
        if wanted.takes_the_matrix() {
            // The tables of the kernel are swept down from the site 2t.
            let step = table::step_cost(wanted.particles(), wanted.precision(job)?);
            sweep = f64::max(sweep, 2.0 * wanted.bond.process.t.to_f64() * step);
        }
    }
    let operations = sweep + sum * count as f64 / sample.max(1) as f64;
    job.admit(0.0, operations)?;
    Ok(operations)
}

/// The probabilities of a bond's levels: some computed, and the others bounded.
pub(super) struct Exceedances<'a> {
    pub bond: Bond<'a>,
    /// The positive levels that were computed.
    pub computed: Range<i64>,
    /// Those of them that are neither missed nor reached with only a negligible probability.
    pub bulk: Range<i64>,
    chances: Vec<Chance>,
    /// The law of the number of particles of a Bernoulli start that are left of the site, if that was wanted.
    pub left_behind: Vec<Ball>,
    /// The working precision of the levels that are only bounded.
    precision: u32,
}

impl<'a> Exceedances<'a> {
    /// From chances that end with that of the highest level.
    fn new(wanted: &Wanted<'a>, mut chances: Vec<Chance>, job: &Job) -> Result<Self> {
        let &Wanted { bond, aim, highest, has_negative_heights, .. } = wanted;
        // Those before level 1 are of level 0, or of the particles ahead.
        chances.drain(..chances.len().saturating_sub(highest as usize));
        let first = highest + 1 - chances.len() as i64;
        // Far into the right tail the radii may outgrow the values, and then the level before says more.
        let is_useless = |pair: &[Chance]| pair[1].reached.radius() > pair[0].reached.abs_upper();
        chances.truncate(chances.windows(2).position(is_useless).map_or(chances.len(), |place| place + 1));
        if let Some(Chance { missed, .. }) = chances.first_mut().filter(|_| first == 1 && bond.waits_for_entry()) {
            *missed = tighter(missed.clone(), bond.process.no_entry(missed.precision()));
        }
        let computed = first..first + chances.len() as i64;
        let sure = chances.iter().take_while(|chance| chance.missed.abs_upper() < aim.negligible());
        let impossible = chances.iter().rev().take_while(|chance| chance.reached.abs_upper() < aim.negligible());
        let bulk = computed.start + sure.count() as i64..computed.end - impossible.count() as i64;
        let precision = aim.effort.working(SPARE_BITS, job)?;
        let left_behind = if has_negative_heights { bernoulli::law(bond, precision, job)? } else { Vec::new() };
        let precision = chances.iter().map(|chance| chance.reached.precision()).fold(precision, u32::max);
        Ok(Exceedances { bond, computed, bulk, chances, left_behind, precision })
    }

    /// At least the probability of the first level past those that were computed.
    pub fn beyond(&self) -> Mag {
        let (bond, level) = (self.bond, self.computed.end);
        let before = self.chances.last().map(|last| &last.reached).or(self.left_behind.first());
        let after_a_step = || before.map_or(Mag::ONE, Ball::abs_upper) * bond.step_bound(level);
        if level > bond.most { Mag::ZERO } else { bond.bound(level).min(after_a_step()) }
    }

    /// The probabilities of reaching and of missing any level.
    pub fn at(&self, level: i64) -> Chance {
        let zero = Ball::from_int(0, self.precision);
        if level >= self.computed.end {
            return Chance::of(zero.plus_up_to(self.beyond().min(self.bond.bound(level))));
        }
        if level >= self.computed.start {
            return self.chances[(level - self.computed.start) as usize].clone();
        }
        if level < 1 && !self.left_behind.is_empty() {
            let (few, more) = self.left_behind.split_at((1 - level) as usize);
            return Chance { reached: few.iter().sum(), missed: more.iter().sum() };
        }
        let missed = if level < 1 { zero } else { zero.plus_up_to(self.chances[0].missed.abs_upper()) };
        Chance { reached: 1 - &missed, missed }
    }

    /// At least the probability that a level before the bulk is missed, or that one after it is reached.
    pub fn outside(&self) -> Mag {
        self.at(self.bulk.start - 1).missed.abs_upper() + self.at(self.bulk.end).reached.abs_upper()
    }

    /// The sum of the probabilities of the levels from 1 to the last that was computed.
    pub fn total(&self) -> Ball {
        let skipped = self.computed.start - 1;
        self.at(skipped).reached * skipped + self.chances.iter().map(|chance| &chance.reached).sum::<Ball>()
    }
}

/// Those of bonds that share one kernel.
fn by_the_matrix<'a>(run: &[Wanted<'a>], job: &Job) -> Result<Vec<Exceedances<'a>>> {
    let precision = run.iter().try_fold(0, |most, wanted| wanted.precision(job).map(|own| own.max(most)))?;
    let chain = |wanted @ &Wanted { bond, highest, .. }: &Wanted| {
        let condition = |label: usize| Condition { after: label.checked_sub(1), site: bond.site, is_exact: false };
        let conditions = (0..wanted.particles() as usize).map(condition).collect();
        Events { initial: bond.process.particles(bond.ranks(highest)), conditions }
    };
    let (process, trees) = (run[0].bond.process, run.iter().map(chain).collect::<Vec<_>>());
    let found = event_probabilities(&process.rates.alpha, &process.t, &trees, precision, job)?;
    let chances = found.into_iter().map(|values| values.into_iter().map(Chance::of).collect());
    run.iter().zip(chances).map(|(wanted, chances)| Exceedances::new(wanted, chances, job)).collect()
}

/// For each of `count` bonds of one process, what `summary` keeps of the probabilities of its levels.
pub(super) fn compute<'a, T: Send>(
    count: usize,
    wanted: impl Fn(usize) -> Wanted<'a> + Sync,
    summary: impl Fn(Exceedances<'a>) -> T + Sync,
    job: &Job,
) -> Result<Vec<T>> {
    let wanted = job.map(count, 256, |k| Ok(wanted(k)))?;
    let (done, mut found) = (AtomicUsize::new(0), Vec::new());
    if count > 1 && wanted[0].aim.effort.attempt > 1 {
        operations(count, |k| wanted[k], job)?;
    }
    let by_series = |wanted: &Wanted<'a>, is_alone: bool| {
        let chances = if wanted.highest == 0 { Vec::new() } else { wanted.plan(job)?.chances(is_alone, job)? };
        job.report(done.fetch_add(1, Relaxed) + 1, count)?;
        Exceedances::new(wanted, chances, job).map(&summary)
    };
    for alike in wanted.chunk_by(|one, next| one.takes_the_matrix() == next.takes_the_matrix()) {
        if !alike[0].takes_the_matrix() {
            found.extend(job.map_questions(alike.len(), |k| by_series(&alike[k], k == 0 && count <= job.threads()))?);
            continue;
        }
        let mut particles = 0;
        let ends_a_run = |wanted: &Wanted| {
            let earlier = if particles < RUN_PARTICLES { particles } else { 0 };
            particles = earlier + wanted.particles();
            particles >= RUN_PARTICLES
        };
        for run in alike.split_inclusive(ends_a_run) {
            found.extend(by_the_matrix(run, job)?.into_iter().map(&summary));
        }
    }
    Ok(found)
}
