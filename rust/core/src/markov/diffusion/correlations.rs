//! The states of several sites and the covariance of two heights, from the moments on segments.

use std::ops::RangeInclusive;

use super::stirring::Segment;
use super::walk;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::markov::size::Size;
use crate::question::Question;
use crate::subsets::Subsets;
use crate::{Job, Process, Result};

enum Number<'a> {
    Occupation(&'a [(u32, bool)]),
    Covariance(u32, u32),
}

/// A number that closed equations give, planned for one truncation.
pub(in crate::markov) struct Plan<'a> {
    number: Number<'a>,
    /// Each with the most points of its sets.
    segments: Vec<(Segment<'a>, usize)>,
    /// At least what closing the segments changes in the number.
    cut_error: Mag,
    /// That of the moments.
    truncation: u32,
}

/// A distance, and `factor` times a bound of the probability that the content of a site ever moves so far, which
/// is about `2^(−truncation)`.
fn margin(process: &Process, factor: Mag, truncation: u32) -> (u32, Mag) {
    let distance = walk::reach(&process.t, f64::from(truncation + 1) + factor.log2());
    (distance, walk::tail(&process.t, distance).shifted(1) * factor)
}

fn widened(sites: RangeInclusive<u32>, margin: u32) -> RangeInclusive<u32> {
    sites.start().saturating_sub(margin).max(1)..=sites.end() + margin
}

impl<'a> Plan<'a> {
    /// For an occupation, or the covariance or the variance of heights, with an error of about `2^(−truncation)`.
    pub fn new(process: &'a Process, question: &'a Question, truncation: u32) -> Self {
        match *question {
            Question::Occupation(ref states) => Plan::of_occupation(process, states, truncation),
            Question::HeightCovariance { left, right } => Plan::of_covariance(process, left, right, truncation),
            Question::HeightVariance(site) => Plan::of_covariance(process, site, site, truncation),
            _ => unreachable!("no other question rests on several sites"),
        }
    }

    /// For the states of these sites, by the stirring lemma. Runs whose segments have no common site are independent.
    fn of_occupation(process: &'a Process, states: &'a [(u32, bool)], truncation: u32) -> Self {
        let (distance, cut_error) = margin(process, Mag::new(states.len() as f64, 0), truncation + 1);
        let segment = |run: &[(u32, bool)]| {
            let sites = widened(run[0].0..=run[run.len() - 1].0, distance);
            (Segment { process, kept: sites.clone(), sites }, run.len())
        };
        let segments = states.chunk_by(|left, right| right.0 - left.0 <= 2 * distance).map(segment).collect();
        let truncation = truncation + 1 + states.len() as u32;
        Plan { number: Number::Occupation(states), segments, cut_error, truncation }
    }

    /// For the covariance of two heights from a finite start, by the source lemma.
    fn of_covariance(process: &'a Process, left: u32, right: u32, truncation: u32) -> Self {
        let entries = Ball::from_rational(&(process.rates.alpha.clone() * &process.t), 64);
        let particles = (entries + process.initial().len() as i64 + 1).abs_upper();
        let (distance, cut_error) = margin(process, Mag::new(3.0, 0) * particles.pow(3), truncation + 1);
        let kept = widened(left..=right, distance);
        let boundary = (process.rates.alpha > 0).then_some(1);
        let sources = process.initial().iter().copied().chain(boundary).filter(|site| kept.contains(site));
        let sites = widened(sources.clone().min().unwrap_or(1)..=sources.max().unwrap_or(1), distance);
        // The errors of all pairs of sites add up, and so do those of the product of two means.
        let truncation = truncation + 5 + 2 * (sites.end() + 1 - sites.start()).ilog2();
        let segments = vec![(Segment { process, sites, kept }, 2)];
        Plan { number: Number::Covariance(left, right), segments, cut_error, truncation }
    }

    /// What it takes, or the refusal.
    pub fn size(&self, job: &Job) -> Result<Size> {
        let mut total = Size { states: 0.0, bytes: 0.0, operations: 0.0 };
        for (segment, most_points) in &self.segments {
            for points in 1..=*most_points {
                let size = segment.series(points, self.truncation)?.size;
                (total.bytes, total.operations) = (total.bytes.max(size.bytes), total.operations + size.operations);
            }
        }
        total.within_limits(job)
    }

    pub fn value(&self, job: &Job) -> Result<Ball> {
        let size = self.size(job)?;
        job.admit(size.bytes, size.operations)?;
        let on_segments = match self.number {
            Number::Occupation(states) => self.occupation(states, job),
            Number::Covariance(left, right) => self.covariance(left, right, job),
        };
        Ok(on_segments?.widened(self.cut_error))
    }

    /// Each state is `±(η − ρ*)` plus a constant, so their product is a sum over the subsets of the sites.
    fn occupation(&self, mut states: &[(u32, bool)], job: &Job) -> Result<Ball> {
        let mut probability = Ball::one();
        for &(ref segment, len) in &self.segments {
            let run = states.split_off(..len).expect("the runs are parts of the states");
            let centre = Ball::from_rational(&segment.centre(), self.truncation + 64);
            let constant = |is_full: bool| if is_full { centre.clone() } else { 1 - &centre };
            let mut sum: Ball = run.iter().map(|&(_, is_full)| constant(is_full)).product();
            let subsets = Subsets::new(len, len);
            for points in 1..=len {
                let moments = segment.moments(points, self.truncation, job)?;
                for subset in (0..subsets.count(points)).map(|rank| subsets.members(points, rank)) {
                    job.check()?;
                    let factors = run.iter().enumerate().map(|(place, &(_, is_full))| {
                        if subset.contains(&place) { Ball::one().negated_if(!is_full) } else { constant(is_full) }
                    });
                    let sites: Vec<_> = subset.iter().map(|&place| run[place].0).collect();
                    sum += factors.product::<Ball>() * moments(&sites);
                }
            }
            probability *= sum;
        }
        Ok(probability)
    }

    /// A height is a constant plus the sum of `ξ = η − ρ*` from its site on, and `ξ² = (1 − 2ρ*)·ξ + ρ*(1 − ρ*)`.
    fn covariance(&self, left: u32, right: u32, job: &Job) -> Result<Ball> {
        let segment = &self.segments[0].0;
        let onward = |site: u32| site.max(*segment.sites.start())..=*segment.sites.end();
        let (singles, pairs) = (segment.moments(1, self.truncation, job)?, segment.moments(2, self.truncation, job)?);
        let centre = Ball::from_rational(&segment.centre(), self.truncation + 64);
        let [left_mean, right_mean] = [left, right].map(|site| onward(site).map(|x| singles(&[x])).sum::<Ball>());
        let mut product_mean = (1 - 2 * &centre) * &right_mean + &centre * (1 - &centre) * onward(right).count() as i64;
        for y in onward(right) {
            job.check()?;
            let others = onward(left).filter(|&x| x != y);
            product_mean += others.map(|x| pairs(&[x.min(y), x.max(y)])).sum::<Ball>();
        }
        Ok(product_mean - left_mean * right_mean)
    }
}
