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
use super::states::States;
use super::{Equation, Events};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::markov::mass::{GUARD_BITS, Mass};
use crate::poisson;

/// Masses written between two looks at the job while a vector is first filled.
const FILLED_AT_ONCE: usize = 1 << 20;

/// The states, numbered from 0, and the moves between them.
pub(super) enum Space {
    Labels { states: States, generator: Generator },
    Masks(Masks),
}

impl Space {
    pub fn len(&self) -> usize {
        match self {
            Space::Labels { states, .. } => states.len(),
            Space::Masks(masks) => masks.len(),
        }
    }

    pub fn shapes(&self) -> Vec<Shape> {
        match self {
            Space::Labels { generator, .. } => generator.shapes.clone(),
            Space::Masks(masks) => masks.shapes(),
        }
    }

    fn number(&self, sites: &[u32]) -> usize {
        match self {
            Space::Labels { states, .. } => states.number(sites),
            Space::Masks(_) => Masks::number(sites),
        }
    }
}

/// The masses of one event. Only a few are added in their own form, so that the rounding of the sum stays small.
struct Sum<T> {
    recent: T,
    summands: usize,
    earlier: Ball,
}

pub(super) struct Chain<'a> {
    pub equation: &'a Equation,
    pub space: Space,
    pub shapes: Vec<Shape>,
    pub clock: Rational,
    /// The last `n` of the sum.
    pub steps: u32,
    pub rounding: Rounding,
}

impl Chain<'_> {
    fn zeros<T: Mass>(&self, job: &Job) -> Result<Vec<T>> {
        let len = self.space.len() + FLOAT_LANES;
        let mut masses = Vec::with_capacity(len);
        while masses.len() < len {
            job.check()?;
            masses.resize(len.min(masses.len() + FILLED_AT_ONCE), T::ZERO);
        }
        Ok(masses)
    }

    /// The law on the states, and a bound of the mass that leaked from it, both up to rounding.
    fn evolve<T: Mass>(&self, bits: u32, job: &Job) -> Result<(Vec<T>, Mag)> {
        let (process, precision) = (&self.equation.process, bits + GUARD_BITS);
        let p = Coefficients::<T>::new(&process.rates, &self.shapes, &self.clock, bits);
        let mean = Rational::from(&self.clock * &process.t);
        // π(steps), by a product that can be interrupted.
        let mut weight = poisson::decay(&mean, precision);
        for n in 1..=self.steps {
            job.check()?;
            weight = weight.scaled(&Rational::from(&mean / n));
        }
        let (mut old, mut new, mut leak_rate) = (self.zeros::<T>(job)?, self.zeros::<T>(job)?, Mag::ZERO);
        let (start, random_start) = (self.space.number(process.initial()), self.equation.random_start());
        for n in (0..=self.steps).rev() {
            if let (Space::Masks(masks), Some(by_count)) = (&self.space, &random_start) {
                let weighted: Vec<_> = by_count.iter().map(|mass| T::from_ball(&weight.scaled(mass), bits)).collect();
                masks.add_by_count(&mut old, &weighted);
            } else {
                old[start].add(&T::from_ball(&weight, bits));
            }
            if n == 0 {
                break;
            }
            job.report((self.steps - n) as usize, self.steps as usize)?;
            match &self.space {
                Space::Labels { generator, .. } => leak_rate = leak_rate.plus(generator.step(&old, &mut new, &p, job)?),
                Space::Masks(masks) => masks.step(&old, &mut new, &p, job)?,
            }
            std::mem::swap(&mut old, &mut new);
            weight = weight.scaled(&(Rational::from(n) / &mean));
        }
        Ok((old, leak_rate.over(Ball::from_rational(&self.clock, 64).abs_lower())))
    }

    /// The mass of each event.
    fn observe<T: Mass>(&self, law: &[T], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        if let Events::Configuration(sites) = &self.equation.events {
            return Ok(vec![law[self.space.number(sites)].to_ball(bits)]);
        }
        let (label_parts, parts) = match &self.space {
            Space::Labels { states, .. } => (states.parts(), states.parts().len()),
            Space::Masks(masks) => (Vec::new(), masks.parts()),
        };
        let sums = job.map(parts, 1, |part| {
            let mut sums = FxHashMap::<usize, Sum<T>>::default();
            let mut add = |number: usize, sites: &[u32]| {
                self.equation.events_of(sites, |event| {
                    let empty = || Sum { recent: T::ZERO, summands: 0, earlier: Ball::zero() };
                    let sum = sums.entry(event).or_insert_with(empty);
                    sum.recent.add(&law[number]);
                    sum.summands += 1;
                    if sum.summands.is_multiple_of(SUMMANDS) {
                        sum.earlier.accumulate(&std::mem::replace(&mut sum.recent, T::ZERO).to_ball(bits));
                    }
                })
            };
            match &self.space {
                Space::Labels { states, .. } => states.visit(label_parts[part], &mut add, job)?,
                Space::Masks(masks) => masks.visit(part, &mut add),
            }
            Ok(sums)
        })?;
        let mut values = Vec::new();
        for (event, sum) in sums.into_iter().flatten() {
            values.resize(values.len().max(event + 1), Ball::from_int(0, bits));
            values[event].accumulate(&sum.earlier);
            values[event].accumulate(&sum.recent.to_ball(bits));
        }
        Ok(values)
    }

    /// The mass of each event with its roundings, and a bound of the mass that left the states.
    pub fn solve<T: Mass>(&self, bits: u32, job: &Job) -> Result<(Vec<Ball>, Mag)> {
        let Rounding { relative, absolute, .. } = self.rounding;
        let (law, leak) = self.evolve::<T>(bits, job)?;
        let with_roundings = |value: Ball| {
            let error = value.abs_upper().times(relative).plus(absolute);
            value.widened(error)
        };
        let values = self.observe(&law, bits, job)?.into_iter().map(with_roundings).collect();
        // The factor 2 covers the leak's relative roundings; each step may hide `absolute` more of it.
        Ok((values, leak.shifted(1).plus(absolute.times(Mag::new(self.steps.into(), 0)))))
    }
}
