//! The laws of heights and positions, and the other events that name labels.

use rug::Rational;

use super::depths;
use super::equation::{Equation, Events};
use super::solver::{Found, Solver};
use super::stretch::Stretch;
use crate::ball::{Ball, Mag};
use crate::field::Field;
use crate::law::{Depths, Draft, Window, binomial, refine_window};
use crate::method::{Offer, Request};
use crate::precision::Effort;
use crate::question::{Question, Variable};
use crate::{Job, Result};

/// Adds some weights, which begin at the value `first`, to a law whose first value is not larger.
fn mix_in(law: &mut Found, first: i64, weights: impl ExactSizeIterator<Item = Ball>) {
    let start = (first - law.first) as usize;
    law.values.resize(law.values.len().max(start + weights.len()), Ball::zero());
    law.values[start..].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
}

impl Solver<'_> {
    /// From a Bernoulli start, in a stretch that no particle enters or leaves. The height is then minus the particles
    /// to the left of the site: those in the stretch, and a binomial number before it.
    fn closed_height(&mut self, stretch: &Stretch, site: u32, density: &Rational) -> Result<Found> {
        let inside = self.solve(stretch, Events::Heights { left: 1, right: site })?;
        if inside.values.is_empty() {
            // It is still to be solved.
            return Ok(inside);
        }
        // By Hoeffding, the values further than d from the mean have probability at most 2·exp(−2d²/trials), which is
        // below `lack`: the mode is within 1 of the mean, and log(2)/2 < 1/2.
        let (trials, bits) = (i64::from(stretch.skipped), i64::from(self.accuracy.truncation + 2));
        let (distance, lack) = ((trials * (bits + 1) / 2).isqrt() + 2, Mag::pow2(-bits));
        let (fewest, before) = binomial::near_mode(trials, density, distance, self.precision(), self.job)?;
        let (lowest, kept) = (1 - fewest - before.len() as i64, 1 - Ball::from_bound(lack, self.precision()));
        let first = lowest - i64::from(stretch.length);
        let mut law = Found { first, neglected: inside.neglected + lack, cut: inside.cut, ..Found::NONE };
        for (share, count) in inside.values.iter().skip(2).step_by(3).map(|share| share * &kept).zip(0..) {
            self.job.check()?;
            mix_in(&mut law, lowest - count, before.iter().rev().map(|weight| weight * &share));
        }
        Ok(law)
    }

    fn height(&mut self, site: u32, count: Option<usize>) -> Result<Found> {
        let stretch = self.around(site..=site, count)?;
        let (site, rates) = (site - stretch.skipped, &stretch.process.rates);
        if let Some(density) = self.process.bernoulli().filter(|_| rates.alpha == 0 && rates.gamma == 0) {
            return self.closed_height(&stretch, site, density);
        }
        let parts = self.solve_by_start(&stretch, Events::Height(site))?;
        let mut law = Found { first: parts[parts.len() - 1].first, cut: stretch.error, ..Found::NONE };
        for part in parts {
            law.neglected += part.neglected;
            mix_in(&mut law, part.first, part.values.into_iter());
        }
        Ok(Found { first: law.first + stretch.height_shift, ..law })
    }

    /// The law of a variable. The `ends` are those of the values that matter most.
    pub fn law(&mut self, variable: Variable, ends: [Option<i64>; 2]) -> Result<Found> {
        let law = match variable {
            Variable::Height { site, count } => self.height(site, count)?,
            Variable::Position { label, count } => {
                let stretch = self.following(label, count, ends)?;
                let inside = self.solve(&stretch, Events::Position(label - stretch.ahead))?;
                Found { first: stretch.skipped.into(), ..inside }
            }
        };
        Ok(Found { condition: variable.given_count().map(|_| law.values.iter().sum()), ..law })
    }

    pub fn between(&mut self, variable: Variable, low: Option<i64>, high: Option<i64>) -> Result<Found> {
        let only_value = high.filter(|&high| high == low.unwrap_or(self.process.fewest() as i64));
        if let Some(count) = only_value.filter(|_| variable == Variable::COUNT && self.process.is_finite()) {
            // If no particle can exit, an equation with a count follows no more labels than that.
            return self.survival(&[], Some(count as usize), false);
        }
        let (law, wanted) = (self.law(variable, [low, high])?, low.unwrap_or(i64::MIN)..=high.unwrap_or(i64::MAX));
        let sum = law.values.iter().zip(law.first..).filter(|(_, value)| wanted.contains(value)).map(|(p, _)| p).sum();
        Ok(Found { values: vec![sum], ..law })
    }

    pub fn survival(&mut self, floors: &[u32], count: Option<usize>, is_given: bool) -> Result<Found> {
        // Label k is at a site or beyond if the height there is k or more. The labels beyond the stretch stay beyond it.
        let stretch = self.around(*floors.last().unwrap_or(&1)..=*floors.first().unwrap_or(&1), count)?;
        let floors = floors.iter().skip(stretch.ahead).map(|floor| floor - stretch.skipped).collect();
        let found = self.solve(&stretch, Events::Survival(floors))?;
        Ok(Found { values: vec![found.event(1)], condition: is_given.then(|| found.values.iter().sum()), ..found })
    }

    /// Every particle matters to a whole configuration, so nothing is cut.
    pub fn transition(&mut self, sites: &[u32]) -> Result<Found> {
        let (process, events, count) = (self.process.clone(), Events::Configuration(sites.into()), Some(sites.len()));
        self.solution(Equation { process, wall: None, random_start: None, events, count, accuracy: self.accuracy })
    }
}

/// The window of one pass. It begins at the least value if the whole left tail is wanted.
fn draft(found: Found, (least, largest): (Option<i64>, Option<i64>), depths: Depths) -> Draft {
    let first = least.filter(|_| depths.below.is_none()).map_or(found.first, |least| least.min(found.first));
    let end = (found.first + found.values.len() as i64).max(least.unwrap_or(first) + 1);
    let mut values = vec![Ball::zero(); (found.first - first) as usize];
    values.extend(found.values);
    values.resize((end - first) as usize, Ball::zero());
    let estimate = Found { values, ..found }.estimate();
    let window = Window::new(first, estimate.enclosures(), estimate.neglected, estimate.neglected);
    Draft { window: window.within(least, largest), truncation_error: estimate.neglected }
}

/// The offer for a law. Its errors are absolute, so a rare condition and a whole left tail each need a deeper pass.
pub(super) fn law_offer(request: &Request, variable: Variable, depths: Depths, job: &Job) -> Result<Offer> {
    /// The mass that a pass neglects is within so many bits of what [`Depths::goal`] allows.
    const SPARE_BITS: f64 = 1.0;
    let (range, bits) = (variable.range(&request.process), request.bits);
    let exactly = |variable, value| Question::Between { variable, low: Some(value), high: Some(value) };
    let condition = variable.given_count().map(|count| exactly(Variable::COUNT, count as i64));
    let least_value = range.0.filter(|_| depths.below.is_none()).map(|least| exactly(variable, least));
    let further = move |rarity: Option<f64>, least: Option<f64>| {
        let for_least = least.map_or(0.0, |least| least + f64::from(bits) - f64::from(depths.deepest()));
        (rarity.map_or(0.0, |rarity| rarity + 1.0).max(for_least) + SPARE_BITS).min(1e9).ceil() as u32
    };
    let deeper = |effort: Effort, further: u32| Effort { truncation: effort.truncation + further, ..effort };

    let guess = |event: &Option<Question>| event.as_ref().map(|event| depths::of(&request.process, event));
    let first_effort = deeper(depths.goal(bits).first_effort(), further(guess(&condition), guess(&least_value)));
    let operations = Solver::new(request, job).operations(&[(request.question.clone(), first_effort)])?;
    let request = request.clone();
    Ok(Offer::new(operations, move |job| {
        let mut solver = Solver::new(&request, job);
        let mut depth = |event: Option<Question>| match event {
            Some(event) => solver.pilot(&event).map(|(_, depth)| depth),
            None => Ok(None),
        };
        let further = further(depth(condition)?, depth(least_value)?);
        let attempt = |effort| Ok(draft(solver.pass(&request.question, deeper(effort, further))?, range, depths));
        refine_window(bits, depths, job, attempt)
    }))
}
