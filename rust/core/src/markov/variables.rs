//! The laws of heights and positions, and the other events that name labels.

use rug::Rational;

use super::depths;
use super::equation::{Equation, Events};
use super::solver::{Found, Pass, Solver};
use super::stretch::Stretch;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::law::{Depths, Draft, Window, binomial, refine_window};
use crate::method::{Offer, Request};
use crate::precision::Effort;
use crate::question::{Question, Variable};
use crate::{Job, Result};

/// Adds `share` times some weights, which begin at the value `first`, to a law whose first value is not larger.
fn mix_in(law: &mut Found, first: i64, weights: &[Ball], share: &Ball) {
    let start = (first - law.first) as usize;
    law.values.resize(law.values.len().max(start + weights.len()), Ball::zero());
    law.values[start..].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * share);
}

impl Pass<'_> {
    /// The law of the number of a stretch's event plus `shift`, with any count.
    fn shifted_law(&mut self, stretch: &Stretch, events: Events, shift: i64) -> Result<Found> {
        let solution = self.solve(stretch.equation(events))?;
        Ok(Found { first: shift, ..Found::new(solution.values, solution.neglected, stretch.error) })
    }

    /// From a Bernoulli start, in a stretch that no particle enters or leaves. The height is then minus the particles
    /// to the left of the site: those in the stretch, and a binomial number before it.
    fn closed_height(&mut self, stretch: &Stretch, site: u32, density: &Rational) -> Result<Found> {
        let solution = self.solve(stretch.equation(Events::Heights { left: 1, right: site }))?;
        // By Hoeffding, the values further than d from the mean have probability at most 2·exp(−2d²/trials), which is
        // below `lack`: the mode is within 1 of the mean, and log(2)/2 < 1/2.
        let (trials, bits) = (i64::from(stretch.skipped), self.truncation() + 2);
        let (distance, lack) = ((trials * i64::from(bits + 1) / 2).isqrt() + 2, Mag::pow2(-i64::from(bits)));
        let mut law = Found::new(Vec::new(), solution.neglected.plus(lack), stretch.error);
        if solution.values.is_empty() {
            // This is a dry run.
            return Ok(law);
        }
        let (fewest, mut before) = binomial::near_mode(trials, density, distance, bits + 64, self.job)?;
        let (lowest, kept) = (1 - fewest - before.len() as i64, 1 - Ball::from_bound(lack, bits + 64));
        before.reverse();
        law.first = lowest - i64::from(stretch.length);
        for (share, inside) in solution.values.iter().skip(2).step_by(3).zip(0..) {
            self.job.check()?;
            mix_in(&mut law, lowest - inside, &before, &(share * &kept));
        }
        Ok(law)
    }

    fn height(&mut self, site: u32, count: Option<usize>) -> Result<Found> {
        let stretch = self.around(site..=site, count)?;
        let (site, precision) = (site - stretch.skipped, self.truncation() + 64);
        let Some(density) = self.process.bernoulli() else {
            return self.shifted_law(&stretch, Events::Height(site), stretch.height_shift);
        };
        if stretch.process.rates.alpha.is_zero() && stretch.process.rates.gamma.is_zero() {
            return self.closed_height(&stretch, site, density);
        }
        let mut law = Found { first: -i64::from(stretch.length), ..Found::new(Vec::new(), Mag::ZERO, stretch.error) };
        for (equation, chance, shift) in stretch.cases(Events::Height(site)) {
            let (solution, share) = (self.solve(equation)?, Ball::from_rational(&chance, precision));
            mix_in(&mut law, shift, &solution.values, &share);
            law.neglected = law.neglected.plus(solution.neglected.times(share.abs_upper()));
        }
        Ok(law)
    }

    /// The law of a variable. The `ends` are those of the values that matter most.
    pub fn law(&mut self, variable: Variable, ends: [Option<i64>; 2]) -> Result<Found> {
        let law = match variable {
            Variable::Height { site, count } => self.height(site, count)?,
            Variable::Position { label, count } => {
                let stretch = self.following(label, count, ends)?;
                self.shifted_law(&stretch, Events::Position(label - stretch.ahead), stretch.skipped.into())?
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
        let solution = self.solve(stretch.equation(Events::Survival(floors)))?;
        let condition = is_given.then(|| solution.values.iter().sum());
        Ok(Found { condition, ..Found::new(vec![solution.event(1)], solution.neglected, stretch.error) })
    }

    /// Every particle matters to a whole configuration, so nothing is cut.
    pub fn transition(&mut self, sites: &[u32]) -> Result<Found> {
        let (process, events, count) = (self.process.clone(), Events::Configuration(sites.into()), Some(sites.len()));
        let solution = self.solve(Equation { process, wall: None, initial_count: None, events, count })?;
        Ok(Found::new(vec![solution.event(0)], solution.neglected, Mag::ZERO))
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
    let (mut solver, question) = (Solver::new(&request.process, request.bits), request.question.clone());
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
    Ok(Offer::new(solver.operations(&[(question.clone(), first_effort)], job)?, move |job| {
        let mut depth = |event: Option<Question>| event.map(|event| solver.depth(&event, job)).transpose();
        let further = further(depth(condition)?, depth(least_value)?);
        refine_window(bits, depths, job, |effort| {
            Ok(draft(solver.pass(&question, deeper(effort, further), job)?, range, depths))
        })
    }))
}
