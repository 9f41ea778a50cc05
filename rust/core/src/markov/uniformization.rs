//! The master equation by uniformization: `law = Σ_n π(n)·Pⁿ·start`, where `P = 1 + generator/Λ` has no
//! negative entry and `π` is Poisson of mean `Λt`. Horner's scheme needs two vectors.
//!
//! Every term is positive, so three things bound the error: the Poisson tail, the mass that left the windows,
//! and a count of roundings, which `P` never enlarges in the sum norm.

use rayon::prelude::*;
use rug::{Integer, Rational};
use rustc_hash::FxHashMap;

use super::generator::{Block, Exits, Generator};
use super::mass::{Mass, accumulate};
use super::states::States;
use super::windows::least;
use super::{Observable, Process, check_configuration};
use crate::ball::{Ball, Enclosure, Mag, MagSum, ball_bytes};
use crate::field::Field;
use crate::job::{Error, Job, Result};
use crate::poisson;

/// Masses added in their own form before the sum goes into a ball.
const SUMMANDS: usize = 256;
/// Consecutive states whose `f64` masses are updated together.
const FLOAT_LANES: usize = 8;

/// What a solution should reach, in bits.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// The neglected mass should be near `2^(−truncation)`.
    pub truncation: u32,
    /// Roundings should stay below `2^(−absolute)`, or below `2^(−relative)` times each value.
    pub absolute: u32,
    pub relative: u32,
}

/// The probability of event `k` lies between `values[k]` and that plus `neglected`; missing values are 0.
#[derive(Clone, Debug)]
pub struct Solution {
    pub values: Vec<Ball>,
    pub neglected: Mag,
    pub states: usize,
}

/// The entries of `P`: for a jump right, left, in and out, and for staying in each kind of state.
struct Coefficients<T> {
    jumps: [T; 4],
    stays: Vec<T>,
    bits: u32,
}

/// Writes one block of `P·old`, and gives a bound of the rate at which its part of `old` leaks.
fn step<T: Mass, const LANES: usize>(
    block: &Block,
    first: usize,
    old: &[T],
    new: &mut [T],
    p: &Coefficients<T>,
) -> Mag {
    let (mut sources, mut done, mut leak) = (&block.sources[..], 0, MagSum::new());
    for segment in &block.segments {
        let (rights, rest) = sources.split_at(segment.by_right.into());
        let (lefts, rest) = rest.split_at(segment.by_left.into());
        let (boundary, rest) = rest.split_at(segment.by_boundary.into());
        let (len, stay) = (segment.len as usize, &p.stays[segment.kind as usize]);
        let (own, through) = (first + done, &p.jumps[3 - segment.kind as usize % 2]);
        for k in (0..len).step_by(LANES) {
            let at = |start: usize| old[start + k..].first_chunk::<LANES>().expect("the masses are padded");
            let mut values = [T::ZERO; LANES];
            (0..LANES).for_each(|lane| values[lane].add_product(stay, &at(own)[lane], p.bits));
            for (rate, sources) in [(&p.jumps[0], rights), (&p.jumps[1], lefts), (through, boundary)] {
                let mut sums = [T::ZERO; LANES];
                for masses in sources.iter().map(|&source| at(source as usize)) {
                    (0..LANES).for_each(|lane| sums[lane].add(&masses[lane]));
                }
                (0..LANES).for_each(|lane| values[lane].add_product(rate, &sums[lane], p.bits));
            }
            // Lanes past the segment's end are written over by the next one.
            match new[done + k..].first_chunk_mut() {
                Some(targets) => *targets = values,
                None => new[done + k..].iter_mut().zip(values).for_each(|(target, value)| *target = value),
            }
        }
        if !segment.leak.is_zero() {
            let mut sum = T::ZERO;
            old[own..own + len].iter().for_each(|mass| sum.add(mass));
            leak.add(segment.leak, sum.upper(p.bits));
        }
        (sources, done) = (rest, done + len);
    }
    leak.total()
}

struct Chain<'a> {
    process: &'a Process,
    observable: &'a Observable,
    states: States,
    generator: Generator,
    clock: Rational,
    steps: u32,
}

impl Chain<'_> {
    /// The law on the states, and a bound of the mass that leaked from it, both up to rounding.
    fn evolve<T: Mass>(&self, bits: u32, job: &Job) -> Result<(Vec<T>, Mag)> {
        let (Process { alpha, q, gamma, t, initial }, precision) = (self.process, bits + 96);
        let share = |rate: &Rational| T::from_ball(&Ball::from_rational(&(rate / &self.clock).into(), precision), bits);
        let stays = self.generator.kinds.iter().map(|&exits| share(&(&self.clock - self.process.exit_rate(exits))));
        // A rate above the clock belongs to a jump that no state makes.
        let jumps = [&Rational::from(1), q, alpha, gamma].map(|rate| share(rate.min(&self.clock)));
        let p = Coefficients { jumps, stays: stays.collect(), bits };
        let mean = Rational::from(&self.clock * t);
        let (mut weight, start) = (poisson::weight(&mean, self.steps, precision), self.states.number(initial));
        let (mut old, mut leak) = (vec![T::ZERO; self.states.len() + FLOAT_LANES], Mag::ZERO);
        let mut new = old.clone();
        for n in (0..=self.steps).rev() {
            old[start].add(&T::from_ball(&weight, bits));
            if n == 0 {
                break;
            }
            job.report((self.steps - n) as usize, self.steps as usize)?;
            let (mut rest, mut first, mut work) = (&mut new[..], 0, Vec::new());
            for block in &self.generator.blocks {
                work.push((block, first, rest.split_off_mut(..block.len).expect("the blocks cover the states")));
                first += block.len;
            }
            let grain = work.len() * 4096 / old.len();
            let step = if size_of::<T>() == size_of::<f64>() { step::<T, FLOAT_LANES> } else { step::<T, 1> };
            let each = |(block, first, target)| job.check().map(|()| step(block, first, &old, target, &p));
            let leaks = work.into_par_iter().with_min_len(grain.max(1)).map(each).collect::<Result<Vec<_>>>()?;
            leak = leaks.into_iter().fold(leak, Mag::plus);
            std::mem::swap(&mut old, &mut new);
            weight = weight.scaled(&(Rational::from(n) / &mean));
        }
        Ok((old, leak.over(Ball::from_rational(&self.clock, 64).abs_lower())))
    }

    fn observe<T: Mass>(&self, law: &[T], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        if let Observable::Configuration(sites) = self.observable {
            return Ok(vec![law[self.states.number(sites)].to_ball(bits)]);
        }
        let parts = self.states.parts();
        let sums = job.map(parts.len(), 1, |part| {
            let (mut sums, mut next) = (FxHashMap::<usize, (T, usize, Ball)>::default(), None);
            self.states.runs(parts[part], |sites, len| {
                let first = next.unwrap_or_else(|| self.states.number(sites));
                next = Some(first + len as usize);
                for mass in &law[first..first + len as usize] {
                    self.observable.events(sites, |event| {
                        let (sum, summands, total) = sums.entry(event).or_insert_with(|| (T::ZERO, 0, Ball::zero()));
                        sum.add(mass);
                        *summands += 1;
                        if *summands % SUMMANDS == 0 {
                            accumulate(total, &std::mem::replace(sum, T::ZERO), bits);
                        }
                    });
                    sites.iter_mut().take(1).for_each(|leader| *leader -= 1);
                }
                job.check()
            })?;
            Ok(sums)
        })?;
        let mut values = Vec::new();
        for (event, (sum, _, total)) in sums.into_iter().flatten() {
            values.resize(values.len().max(event + 1), Ball::zero());
            values[event].accumulate(&total);
            accumulate(&mut values[event], &sum, bits);
        }
        Ok(values)
    }

    /// Solves in masses whose roundings come to `relative` times a value plus `absolute` in the sum norm.
    fn solve<T: Mass>(&self, bits: u32, relative: Mag, absolute: Mag, job: &Job) -> Result<Solution> {
        let (law, leak) = self.evolve::<T>(bits, job)?;
        let rounded = |value: Ball| {
            let error = value.abs_upper().times(relative).plus(absolute);
            value.widened(error)
        };
        let values = self.observe(&law, bits, job)?.into_iter().map(rounded).collect();
        // The factor 2 covers the leak's relative roundings; each step may hide `absolute` more of it.
        let leak = leak.shifted(1).plus(absolute.times(Mag::new(self.steps.into(), 0)));
        let tail = poisson::tail(&Rational::from(&self.clock * &self.process.t), self.steps + 1);
        Ok(Solution { values, neglected: leak.plus(tail), states: self.states.len() })
    }
}

/// The form of the masses, and the bounds on their roundings.
struct Rounding {
    /// `None` for `f64`.
    bits: Option<u32>,
    relative: Mag,
    absolute: Mag,
}

impl Rounding {
    fn new(states: &States, steps: f64, accuracy: Accuracy) -> Self {
        let labels = states.windows.len() as f64;
        // For each step and state: four products, and coefficients for at most 2N + 2 jumps and one weight.
        let units = (steps + 1.0) * (128.0 * states.len() as f64 + 6.0 * labels + 16.0);
        // One mass meets at most N + 8 roundings in a step. For n·u ≤ ½, 1/(1−u)ⁿ − 1 ≤ 2n·u, with u = 2⁻⁵³.
        let relative = Mag::new((steps + 1.0) * (labels + 8.0) + SUMMANDS as f64, -52);
        if relative.exponent() < -i64::from(accuracy.relative) && accuracy.absolute < 900 {
            // Underflow loses at most 2⁻¹⁰⁷⁴ an operation.
            return Rounding { bits: None, relative, absolute: Mag::new(units, -1070) };
        }
        let words = (accuracy.absolute + (units * (steps + 1.0)).log2() as u32 + 2).div_ceil(64);
        let bits = 64 * [2, 3, 4, 6, 8].into_iter().find(|&fixed| fixed >= words).unwrap_or(words);
        Rounding { bits: Some(bits), relative: Mag::ZERO, absolute: Mag::new(units, -i64::from(bits)) }
    }

    /// The bytes of one mass, and the machine operations of one state's update with this many labels.
    fn costs(&self, labels: usize) -> (f64, f64) {
        let words = f64::from(self.bits.unwrap_or(64) / 64);
        let (bytes, overhead) = if words > 8.0 { (ball_bytes(64 * words as u32), 2000.0) } else { (8.0 * words, 0.0) };
        (bytes, overhead + words * (2.0 * labels as f64 + 8.0 * words))
    }
}

impl Process {
    fn exit_rate(&self, (right, left, occupied): Exits) -> Rational {
        Rational::from(&self.q * left) + right + if occupied { &self.gamma } else { &self.alpha }
    }

    /// The states that [`Process::solve`] would use, refused if past the job's limits.
    fn admitted_states(&self, observable: &Observable, accuracy: Accuracy, job: &Job) -> Result<States> {
        self.check()?;
        check_configuration(&observable.sites_to_reach())?;
        if let Observable::Configuration(sites) = observable {
            check_configuration(sites)?;
            let enough = sites.len() >= self.initial.len() || !self.gamma.is_zero();
            let possible = enough && (sites.len() <= self.initial.len() || !self.alpha.is_zero());
            crate::job::require(possible, || "no history changes the number of particles so".into())?;
        }
        let [right, left, entries, exits] = self.clock_means();
        let admit = |states: &States, with_generator: bool| {
            let (len, labels) = (states.len() as f64, states.windows.len());
            let mean = labels as f64 * (right + left) + entries.max(exits);
            let steps = mean + (2.0 * mean * f64::from(accuracy.truncation)).sqrt() + 8.0;
            let (bytes, operations) = Rounding::new(states, steps, accuracy).costs(labels);
            let bytes = 2.0 * len * bytes + if with_generator { Generator::bytes(states) } else { 0.0 };
            job.admit(bytes, steps * (len * operations + 4000.0))?;
            // States are numbered in 32 bits, labels in 16 and steps in 27.
            let excess = (len / 4e9).max(labels as f64 / 6e4).max(steps / 1e8);
            if excess > 1.0 { Err(Error::Memory { needed: bytes, limit: bytes / excess }) } else { Ok(()) }
        };
        let states = self.windows(observable, accuracy.truncation.into(), |states| admit(states, false))?;
        admit(&states, true).map(|()| states)
    }

    /// The lowest and highest site of each label in the states that [`Process::solve`] uses; 0 is absence.
    pub fn state_windows(&self, observable: &Observable, accuracy: Accuracy, job: &Job) -> Result<Vec<(u32, u32)>> {
        let states = self.admitted_states(observable, accuracy, job)?;
        Ok(states.windows.iter().map(|window| (window.floor, window.ceiling)).collect())
    }

    /// The probabilities of the observable's events at a time `t > 0`.
    pub fn solve(&self, observable: &Observable, accuracy: Accuracy, job: &Job) -> Result<Solution> {
        crate::job::require(self.t > 0, || "the master equation needs a positive time".into())?;
        let states = self.admitted_states(observable, accuracy, job)?;
        let generator = Generator::new(self, &states, observable, job)?;
        let clock = generator.kinds.iter().map(|&exits| self.exit_rate(exits)).fold(Rational::from(1), Rational::max);
        let mean = Rational::from(&clock * &self.t);
        let steps = least(|n| poisson::tail(&mean, n + 1).exponent() < -i64::from(accuracy.truncation) - 1);
        let Rounding { bits, relative, absolute } = Rounding::new(&states, steps.into(), accuracy);
        let chain = Chain { process: self, observable, states, generator, clock, steps };
        match bits {
            None => chain.solve::<f64>(64, relative, absolute, job),
            Some(bits @ 128) => chain.solve::<[u64; 2]>(bits, relative, absolute, job),
            Some(bits @ 192) => chain.solve::<[u64; 3]>(bits, relative, absolute, job),
            Some(bits @ 256) => chain.solve::<[u64; 4]>(bits, relative, absolute, job),
            Some(bits @ 384) => chain.solve::<[u64; 6]>(bits, relative, absolute, job),
            Some(bits @ 512) => chain.solve::<[u64; 8]>(bits, relative, absolute, job),
            Some(bits) => chain.solve::<Integer>(bits, relative, absolute, job),
        }
    }
}
