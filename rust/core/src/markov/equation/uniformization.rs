//! The master equation by uniformization: `law = Σ_n π(n)·Pⁿ·start`, where `P = 1 + generator/Λ` has no
//! negative entry and `π` is Poisson of mean `Λt`. Horner's scheme needs two vectors.
//!
//! Every term is positive, so three things bound the error: the Poisson tail, the mass that left the windows,
//! and a count of roundings.

use rug::Rational;
use rustc_hash::FxHashMap;

use super::generator::{FLOAT_LANES, Generator};
use super::masks::Masks;
use super::rates::{Coefficients, Shape};
use super::rounding::{Rounding, SUMMANDS};
use super::{Equation, Events, Plan};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::markov::mass::{Fixed, GUARD_BITS, Mass, with_fixed_mass};
use crate::poisson;
use crate::precision::Estimate;

/// The states, numbered from 0, and the moves between them.
enum Space {
    Labels(Generator),
    Masks(Masks),
}

struct Chain<'a> {
    equation: &'a Equation,
    space: Space,
    states: usize,
    shapes: Vec<Shape>,
    clock: Rational,
    /// The last `n` of the sum.
    steps: u32,
}

impl Equation {
    /// The probabilities of the events, by their numbers. Missing ones are 0, and disjoint events lack at most the
    /// neglected mass together.
    pub fn solve(&self, Plan { labels, size }: Plan, job: &Job) -> Result<Estimate> {
        job.admit(size.bytes, size.operations)?;
        let space = match labels {
            Some(states) => Space::Labels(Generator::new(self, states, job)?),
            None => Space::Masks(Masks { wall: self.wall.expect("masks are planned only up to a wall") }),
        };
        let shapes = match &space {
            Space::Labels(generator) => generator.shapes(),
            Space::Masks(masks) => masks.shapes(),
        };
        let clock = shapes.iter().map(|shape| shape.leaving_rate(&self.process.rates)).fold(1.into(), Rational::max);
        let (omitted, tail) = poisson::reach(&Rational::from(&clock * &self.process.t), self.accuracy.truncation + 1);
        let (steps, clusters) = (omitted as u32 - 1, shapes.iter().map(|shape| shape.clusters).max().unwrap_or(0));
        let rounding = Rounding::new(size.states, clusters.into(), steps.into(), self.accuracy);
        let chain = Chain { equation: self, space, states: size.states as usize, shapes, clock, steps };
        let (values, leak) = match rounding.bits {
            None => chain.solve::<f64>(64, job),
            Some(bits) => with_fixed_mass!(bits, chain.solve(bits, job)),
        }?;
        let rounded = |value: &Ball| value.clone().widened(value.abs_upper() * rounding.relative + rounding.absolute);
        // The factor 2 covers the leak's relative roundings; each step may hide `absolute` more of it.
        let neglected = leak.shifted(1) + rounding.absolute * Mag::new(steps.into(), 0) + tail;
        Ok(Estimate::new(values.iter().map(rounded).collect(), neglected))
    }
}

impl Chain<'_> {
    fn number(&self, sites: &[u32]) -> usize {
        match &self.space {
            Space::Labels(generator) => generator.states.number(sites),
            Space::Masks(_) => Masks::number(sites),
        }
    }

    /// The mass of each event, and a bound of the mass that left the states, both up to rounding.
    fn solve<T: Mass>(&self, bits: u32, job: &Job) -> Result<(Vec<Ball>, Mag)> {
        let Equation { process, random_start, .. } = self.equation;
        let p = Coefficients::<T>::new(&process.rates, &self.shapes, &self.clock, bits);
        let mean = Rational::from(&self.clock * &process.t);
        let mut weight = poisson::weight(&mean, self.steps, bits + GUARD_BITS);
        // One thread fills them, and can be interrupted.
        let zeros = || job.map(self.states + FLOAT_LANES, usize::MAX, |_| Ok(T::ZERO));
        let (mut old, mut new, mut leak_rate) = (zeros()?, zeros()?, Mag::ZERO);
        let start = self.number(process.initial());
        for n in (0..=self.steps).rev() {
            if let (Space::Masks(masks), Some(by_count)) = (&self.space, random_start) {
                let weighted: Vec<_> = by_count.iter().map(|mass| T::from_ball(&(&weight * mass), bits)).collect();
                masks.add_by_count(&mut old, &weighted);
            } else {
                old[start] += &T::from_ball(&weight, bits);
            }
            if n == 0 {
                break;
            }
            job.report((self.steps - n) as usize, self.steps as usize)?;
            match &self.space {
                Space::Labels(generator) => leak_rate += generator.step(&old, &mut new, &p, job)?,
                Space::Masks(masks) => masks.step(&old, &mut new, &p, job)?,
            }
            std::mem::swap(&mut old, &mut new);
            weight *= Rational::from(n) / &mean;
        }
        drop(new);
        Ok((self.observe(&old, bits, job)?, leak_rate / Ball::from_rational(&self.clock, 64).abs_lower()))
    }

    /// The mass of each event. Only a few masses are added in their own form, so that the rounding stays small.
    fn observe<T: Mass>(&self, law: &[T], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        if let Events::Configuration(sites) = &self.equation.events {
            return Ok(vec![law[self.number(sites)].to_ball(bits)]);
        }
        let add = |by_event: &mut FxHashMap<usize, (usize, Vec<T>)>, number: usize, sites: &[u32]| {
            self.equation.events_of(sites, |event| {
                let (summands, sums) = by_event.entry(event).or_default();
                match sums.get_mut(*summands / SUMMANDS) {
                    Some(sum) => *sum += &law[number],
                    None => sums.push(law[number].clone()),
                }
                *summands += 1;
            })
        };
        let parts = match &self.space {
            Space::Labels(generator) => generator.states.gather(&add, job)?,
            Space::Masks(masks) => masks.gather(&add, job)?,
        };
        let mut values = Vec::new();
        for (event, (_, sums)) in parts.into_iter().flatten() {
            job.check()?;
            values.resize(values.len().max(event + 1), Ball::from_int(0, bits));
            values[event] += sums.iter().map(|sum| sum.to_ball(bits)).sum::<Ball>();
        }
        Ok(values)
    }
}
