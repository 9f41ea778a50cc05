//! The equations of one call: what they cost, and the truncation at which they give the bits.

use rug::Rational;
use rustc_hash::FxHashMap;

use super::equation::{Accuracy, Equation, Solution};
use super::size::Size;
use super::{depths, find};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::precision::{Effort, Estimate, Goal, VANISHING_BOOST, refine};
use crate::question::Question;
use crate::{Job, Process, Result, poisson};

/// The least truncation of a rough pass that finds the size of a value.
const PILOT_BITS: u32 = 10;
/// The errors of the cuts, of the windows and of the series add up to about this many bits above the truncation.
const SPARE_BITS: f64 = 2.0;
/// The absolute rounding error stays this far below the truncation.
const SPARE_ROUNDING_BITS: u32 = 8;

/// What one pass finds for a question. The probabilities are those in the stretches.
pub(super) struct Found {
    /// For a law, the value that the first probability belongs to.
    pub first: i64,
    pub values: Vec<Ball>,
    /// Disjoint events lack at most this together.
    pub neglected: Mag,
    /// At least the probability that the cuts change anything that the values depend on.
    pub cut: Mag,
    /// The probability of the count that is given, if one is. The values are still to be divided by it.
    pub condition: Option<Ball>,
}

impl Found {
    pub fn new(values: Vec<Ball>, neglected: Mag, cut: Mag) -> Self {
        Found { first: 0, values, neglected, cut, condition: None }
    }

    /// The probabilities on the half-line, under the condition.
    pub fn estimate(self) -> Estimate {
        let (cut, neglected) = (Ball::from_bound(self.cut, 0), self.neglected.plus(self.cut.shifted(1)));
        // Where the difference is negative the true value is below twice the cut's error, so 0 serves as well.
        let lower_bound = |value: Ball| Some(value - &cut).filter(|bound| cut.is_zero() || !bound.is_negative());
        let values = self.values.into_iter().map(|value| lower_bound(value).unwrap_or_else(Ball::zero));
        let Some(condition) = self.condition.map(|condition| condition - &cut) else {
            return Estimate::new(values.collect(), neglected);
        };
        if !condition.is_positive() {
            return Estimate::new(values.map(|_| Ball::zero()).collect(), Mag::ONE);
        }
        // An event of weight w ≤ p, with n omitted, has a conditional probability between w/(p + n) and (w + n)/p.
        // These differ by n/p + wn/(p(p + n)) ≤ 2n/p.
        let most = &condition + Ball::from_bound(neglected, 0);
        Estimate::new(values.map(|value| value / &most).collect(), neglected.shifted(1).over(condition.abs_lower()))
    }
}

/// What need not be found twice in one call. Far along a periodic start, many sites have the same equation.
#[derive(Default)]
struct Known {
    reaches: FxHashMap<(Rational, u32), (i64, Mag)>,
    sizes: FxHashMap<(Equation, Accuracy), Size>,
    solutions: FxHashMap<(Equation, Accuracy), Solution>,
}

/// One attempt at a question, or a dry run of one, which only measures the equations.
pub(super) struct Pass<'a> {
    pub process: &'a Process,
    pub job: &'a Job,
    accuracy: Accuracy,
    known: &'a mut Known,
    /// In a dry run, the operations of each equation that has been asked for.
    bill: Option<&'a mut FxHashMap<(Equation, Accuracy), f64>>,
}

impl Pass<'_> {
    pub fn truncation(&self) -> u32 {
        self.accuracy.truncation
    }

    pub fn poisson_reach(&mut self, mean: Rational, bits: u32) -> (i64, Mag) {
        *self.known.reaches.entry((mean, bits)).or_insert_with_key(|(mean, bits)| poisson::reach(mean, *bits))
    }

    /// The solution. That of a dry run has no values.
    pub fn solve(&mut self, equation: Equation) -> Result<Solution> {
        let key = (equation, self.accuracy);
        if let Some(bill) = &mut self.bill {
            let size = self.known.sizes.get(&key).map_or_else(|| key.0.size(key.1, self.job), |&size| Ok(size))?;
            self.known.sizes.insert(key.clone(), size);
            bill.insert(key, size.operations);
            return Ok(Solution { values: Vec::new(), neglected: Mag::ZERO });
        }
        if !self.known.solutions.contains_key(&key) {
            self.known.solutions.insert(key.clone(), key.0.solve(key.1, self.job)?);
        }
        Ok(self.known.solutions[&key].clone())
    }
}

/// The goal of so many bits for a value of about `2^(−depth)`.
pub(super) fn goal(bits: u32, depth: f64) -> Goal {
    Goal::relative(bits).first_truncation(f64::from(bits) + depth + SPARE_BITS)
}

fn accuracy(effort: Effort, job: &Job) -> Result<Accuracy> {
    let (truncation, relative) = (effort.truncation, effort.bits.saturating_mul(effort.boost));
    let absolute = truncation.max(relative).saturating_add(SPARE_ROUNDING_BITS);
    effort.working(f64::from(absolute - effort.bits), job)?;
    Ok(Accuracy { truncation, absolute, relative: relative + 1 })
}

/// What a pilot has seen.
enum Sighting {
    /// `−log₂` of the smallest value, and as much more as the errors turned out to be above the truncation.
    Depth(f64),
    /// Values that are still hidden so far down that they may be 0.
    Vanishing(Vec<Ball>),
}

/// The passes of one call.
pub(super) struct Solver {
    pub process: Process,
    /// The bits that the answer is to have.
    pub bits: u32,
    known: Known,
}

impl Solver {
    pub fn new(process: &Process, bits: u32) -> Self {
        Solver { process: process.clone(), bits, known: Known::default() }
    }

    /// The machine operations of these passes, or their refusal.
    pub fn operations(&mut self, passes: &[(Question, Effort)], job: &Job) -> Result<f64> {
        let (mut bill, Solver { process, known, .. }) = (FxHashMap::default(), self);
        for (question, effort) in passes {
            job.check()?;
            find(
                &mut Pass { process, job, accuracy: accuracy(*effort, job)?, known, bill: Some(&mut bill) },
                question,
            )?;
        }
        Ok(Size { states: 0.0, bytes: 0.0, operations: bill.values().sum() }.within_limits(job)?.operations)
    }

    /// Refuses a pass before any of its equations is solved, or announces it as a stage.
    fn admit(&mut self, question: &Question, effort: Effort, job: &Job) -> Result<()> {
        Ok(job.admit(0.0, self.operations(&[(question.clone(), effort)], job)?)?)
    }

    pub fn pass(&mut self, question: &Question, effort: Effort, job: &Job) -> Result<Found> {
        self.admit(question, effort, job)?;
        let Solver { process, known, .. } = self;
        find(&mut Pass { process, job, accuracy: accuracy(effort, job)?, known, bill: None }, question)
    }

    /// Each bit of truncation multiplies the states, so rough passes find the size of the values before the last one
    /// is made.
    fn pilot(&mut self, question: &Question, job: &Job) -> Result<Sighting> {
        let (bits, mut depth) = (self.bits, depths::of(&self.process, question));
        let may_cancel = matches!(question, Question::HeightCovariance { .. });
        let vanishing_depth =
            f64::from(VANISHING_BOOST) * (f64::from(bits) + depths::of_rarest_move(&self.process)) + 2.0 * depth;
        let mut truncation = PILOT_BITS.max(depth as u32);
        loop {
            // A pilot must not delay the refusal of the pass that it leads to.
            self.admit(question, goal(bits, depth).first_effort(), job)?;
            // A sum of positive terms shows its size however roughly it is rounded; one that cancels does not.
            let rough_bits = if may_cancel { truncation } else { PILOT_BITS };
            let effort = Goal::relative(rough_bits).first_truncation(truncation.into()).first_effort();
            let found = self.pass(question, effort, job)?;
            // What the cuts hide is no error to a pilot. The last pass must not count on luckier ones than it asks for.
            let neglected = found.neglected.plus(found.cut.plus(Mag::pow2(-i64::from(truncation))).shifted(1));
            let rough = Found { neglected, cut: Mag::ZERO, ..found }.estimate();
            let seen = if may_cancel { rough.enclosures() } else { rough.values };
            let sizes = seen.iter().map(|value| value.abs_upper().log2());
            if seen.iter().all(|value| !value.is_zero() && value.accuracy() >= 1.0) {
                let smallest = sizes.fold(0.0, f64::min);
                return Ok(Sighting::Depth((f64::from(truncation) + rough.neglected.log2() - smallest).max(0.0)));
            }
            if may_cancel && sizes.fold(f64::MIN, f64::max) < -vanishing_depth {
                return Ok(Sighting::Vanishing(seen));
            }
            (depth, truncation) = (truncation.into(), truncation + truncation / 2);
        }
    }

    /// The depth that a pass needs for a probability, besides its bits.
    pub fn depth(&mut self, question: &Question, job: &Job) -> Result<f64> {
        Ok(if let Sighting::Depth(depth) = self.pilot(question, job)? { depth } else { 0.0 })
    }

    /// The numbers that answer a question, each to its own bits.
    pub fn numbers(&mut self, question: &Question, job: &Job) -> Result<Vec<Ball>> {
        match self.pilot(question, job)? {
            Sighting::Vanishing(values) => Ok(values),
            Sighting::Depth(depth) => {
                let goal = goal(self.bits, depth);
                Ok(refine(goal, job, |effort| Ok(self.pass(question, effort, job)?.estimate()))?.enclosures())
            }
        }
    }
}
