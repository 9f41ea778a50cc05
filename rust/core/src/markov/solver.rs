//! The equations of one call: what they cost, and the truncation at which they give the bits.

use rug::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::depths;
use super::equation::{Accuracy, Equation, LEAST_WALL, Plan};
use super::size::Size;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::method::Request;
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
    pub const NONE: Found = Found { first: 0, values: vec![], neglected: Mag::ZERO, cut: Mag::ZERO, condition: None };

    /// The probability of the event with this number.
    pub fn event(&self, number: usize) -> Ball {
        self.values.get(number).cloned().unwrap_or_else(Ball::zero)
    }

    /// The probabilities on the half-line, under the condition.
    pub fn estimate(self) -> Estimate {
        let (cut, neglected) = (Ball::from_bound(self.cut, 0), self.neglected + self.cut.shifted(1));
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
        Estimate::new(values.map(|value| value / &most).collect(), neglected.shifted(1) / condition.abs_lower())
    }
}

/// What need not be found twice in one call. Far along a periodic start, many sites have the same equation.
#[derive(Default)]
struct Known {
    reaches: FxHashMap<(Rational, u32), (i64, Mag)>,
    plans: FxHashMap<Equation, Plan>,
    solutions: FxHashMap<Equation, Estimate>,
    /// The equations that the passes under way have asked for in vain.
    missing: FxHashSet<Equation>,
}

/// The passes of one call. Each runs twice: first to learn which equations it needs, and again when they are solved.
/// So the choice of an equation must not depend on the solution of another.
pub(super) struct Solver<'a> {
    pub process: &'a Process,
    pub job: &'a Job,
    /// The bits that the answer is to have.
    bits: u32,
    /// That of the pass under way.
    pub accuracy: Accuracy,
    known: Known,
}

impl<'a> Solver<'a> {
    pub fn new(Request { process, bits, .. }: &'a Request, job: &'a Job) -> Self {
        let accuracy = Accuracy { truncation: 0, absolute: 0, relative: 0 };
        Solver { process, job, bits: *bits, accuracy, known: Known::default() }
    }

    /// The goal for a value of about `2^(−depth)`.
    pub fn goal(&self, depth: f64) -> Goal {
        Goal::relative(self.bits).first_truncation(f64::from(self.bits) + depth + SPARE_BITS)
    }

    /// That of the balls which the pass under way makes for itself.
    pub fn precision(&self) -> u32 {
        self.accuracy.truncation + 64
    }

    /// A number of rings that a clock reaches with probability below `2^(−truncation − 2)`, and a bound of that.
    pub fn rings(&mut self, mean: Rational) -> (i64, Mag) {
        let known = self.known.reaches.entry((mean, self.accuracy.truncation + 2));
        let (count, tail) = *known.or_insert_with_key(|(mean, bits)| poisson::reach(mean, *bits));
        (count.max(LEAST_WALL.into()), tail)
    }

    /// The solution of an equation. If it is still to be solved, it is planned, and has no values.
    pub fn solution(&mut self, equation: Equation) -> Result<Found> {
        if let Some(Estimate { values, neglected, .. }) = self.known.solutions.get(&equation).cloned() {
            return Ok(Found { values, neglected, ..Found::NONE });
        }
        if !self.known.plans.contains_key(&equation) {
            self.known.plans.insert(equation.clone(), equation.plan(self.job)?);
        }
        self.known.missing.insert(equation);
        Ok(Found::NONE)
    }

    /// What a pass finds with the solutions that are known.
    fn find(&mut self, question: &Question, effort: Effort) -> Result<Found> {
        let (truncation, relative) = (effort.truncation, effort.bits.saturating_mul(effort.boost));
        let absolute = truncation.max(relative).saturating_add(SPARE_ROUNDING_BITS);
        effort.working(f64::from(absolute - effort.bits), self.job)?;
        self.accuracy = Accuracy { truncation, absolute, relative: relative + 1 };
        match *question {
            Question::Transition(ref sites) => self.transition(sites),
            Question::Survival { ref floors, count, is_given } => self.survival(floors, count, is_given),
            Question::Between { variable, low, high } => self.between(variable, low, high),
            Question::Law { variable, .. } => self.law(variable, [None, None]),
            Question::Density { ref sites, count } => self.density(sites, count),
            Question::Occupation(ref states) => self.occupation(states),
            Question::HeightCovariance { left, right } => self.covariance(left, right),
            Question::HeightVariance(site) => self.covariance(site, site),
        }
    }

    /// The machine operations of these passes, or their refusal.
    pub fn operations(&mut self, passes: &[(Question, Effort)]) -> Result<f64> {
        self.known.missing.clear();
        for (question, effort) in passes {
            self.job.check()?;
            self.find(question, *effort)?;
        }
        let Known { plans, missing, .. } = &self.known;
        let operations = missing.iter().fold(0.0, |sum, equation| sum + plans[equation].size.operations);
        Ok(Size { states: 0.0, bytes: 0.0, operations }.within_limits(self.job)?.operations)
    }

    /// Refuses a pass before any of its equations is solved, or announces it as a stage.
    fn admit(&mut self, question: &Question, effort: Effort) -> Result<()> {
        Ok(self.job.admit(0.0, self.operations(&[(question.clone(), effort)])?)?)
    }

    pub fn pass(&mut self, question: &Question, effort: Effort) -> Result<Found> {
        self.admit(question, effort)?;
        for equation in self.known.missing.drain() {
            let plan = self.known.plans.remove(&equation).expect("a missing equation has been planned");
            self.known.solutions.insert(equation.clone(), equation.solve(plan, self.job)?);
        }
        self.find(question, effort)
    }

    /// Each bit of truncation multiplies the states, so rough passes find the size of the values before the last one
    /// is made. This gives the rough values and their depth: `−log₂` of the smallest, and as much more as the errors
    /// turned out to be above the truncation. There is none if they are still hidden so far down that they may be 0.
    pub fn pilot(&mut self, question: &Question) -> Result<(Vec<Ball>, Option<f64>)> {
        let mut depth = depths::of(self.process, question);
        let may_cancel = matches!(question, Question::HeightCovariance { .. });
        let vanishing_depth =
            f64::from(VANISHING_BOOST) * (f64::from(self.bits) + depths::of_rarest_move(self.process)) + 2.0 * depth;
        let mut truncation = PILOT_BITS.max(depth as u32);
        loop {
            // A pilot must not delay the refusal of the pass that it leads to.
            self.admit(question, self.goal(depth).first_effort())?;
            // A sum of positive terms shows its size however roughly it is rounded; one that cancels does not.
            let rough_bits = if may_cancel { truncation } else { PILOT_BITS };
            let effort = Goal::relative(rough_bits).first_truncation(truncation.into()).first_effort();
            let found = self.pass(question, effort)?;
            // What the cuts hide is no error to a pilot. The last pass must not count on luckier ones than it asks for.
            let neglected = found.neglected + (found.cut + Mag::pow2(-i64::from(truncation))).shifted(1);
            let rough = Found { neglected, cut: Mag::ZERO, ..found }.estimate();
            let seen = if may_cancel { rough.enclosures() } else { rough.values };
            let sizes = seen.iter().map(|value| value.abs_upper().log2());
            if seen.iter().all(|value| !value.is_zero() && value.accuracy() >= 1.0) {
                let smallest = sizes.fold(0.0, f64::min);
                return Ok((seen, Some((f64::from(truncation) + rough.neglected.log2() - smallest).max(0.0))));
            }
            if may_cancel && sizes.fold(f64::MIN, f64::max) < -vanishing_depth {
                return Ok((seen, None));
            }
            (depth, truncation) = (truncation.into(), truncation + truncation / 2);
        }
    }

    /// The numbers that answer a question, each to its own bits.
    pub fn numbers(&mut self, question: &Question) -> Result<Vec<Ball>> {
        let (rough, depth) = self.pilot(question)?;
        let Some(depth) = depth else { return Ok(rough) };
        Ok(refine(self.goal(depth), self.job, |effort| Ok(self.pass(question, effort)?.estimate()))?.enclosures())
    }
}
