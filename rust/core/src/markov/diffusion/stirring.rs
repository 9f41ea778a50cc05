//! The closed equations for `u_A = E Π_(x∈A) (η_x − ρ*)`, for all sets `A` of `k` sites of a segment.
//!
//! Here `η_x` is 1 for a particle, and `ρ* = α/(α+γ)`. They read `du/dt = Λ(P − 1)u`: the points of `A` move as
//! symmetric exclusion particles, and `u_A` decays at the rate `α + γ` while one is on site 1. The matrix `P` is
//! symmetric with its spectrum in [−1, 1], so with Chebyshev's polynomials of the second kind
//!
//! ```text
//! e^(Λt(P−1)) = Σ_(j≥0) (p(j) − p(j+2))·U_j(P)
//! ```
//!
//! where `p` is the law of a free walk at the time `Λt/2`. That needs of the order of `√(Λt)` steps, where
//! uniformization needs `Λt`. docs/theory/master-symmetric.md proves the bounds.

use std::ops::RangeInclusive;

use rug::Rational;

use super::walk;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::markov::mass::{self, CONVERSION_UNITS, Fixed, GUARD_BITS, Mass, PRODUCT_UNITS, with_fixed_mass};
use crate::markov::size::Size;
use crate::subsets::{Subsets, advance, binomial};
use crate::{Job, Process, Result, rough};

/// The sets that one task updates in a step.
const TASK: usize = 4096;
/// What one step may add to the error of one number: two products with their coefficients, doubled, and a source.
const STEP_UNITS: f64 = 4.0 * (PRODUCT_UNITS + CONVERSION_UNITS) + CONVERSION_UNITS;
/// The operations on balls for each term of the series.
const TERM_OPERATIONS: f64 = 40.0;

/// The process on some sites, with the bonds at both ends closed. One that begins at site 1 keeps the boundary.
pub(super) struct Segment<'a> {
    pub process: &'a Process,
    pub sites: RangeInclusive<u32>,
    /// The sites on which a start that is not random has its particles, as far as they are kept.
    pub kept: RangeInclusive<u32>,
}

/// `u_A` at the time `t`, for increasing sites `A` of the segment.
pub(super) type Moments = Box<dyn Fn(&[u32]) -> Ball>;

/// The sizes of one solution. The bounds hold whatever they are.
pub(super) struct Series {
    clock: Rational,
    /// The time of the free walk.
    time: Rational,
    degree: u32,
    bits: u32,
    pub size: Size,
}

impl Segment<'_> {
    fn len(&self) -> usize {
        (self.sites.end() + 1 - self.sites.start()) as usize
    }

    fn has_boundary(&self) -> bool {
        *self.sites.start() == 1
    }

    /// The rate at which the content of the first site is replaced.
    fn replacement_rate(&self) -> Rational {
        let rates = &self.process.rates;
        if self.has_boundary() { Rational::from(&rates.alpha + &rates.gamma) } else { Rational::new() }
    }

    /// `ρ*`. Where nothing is replaced any number serves, and with 0 nothing cancels.
    pub fn centre(&self) -> Rational {
        let rate = self.replacement_rate();
        if rate == 0 { rate } else { &self.process.rates.alpha / rate }
    }

    /// The series that leaves each `u_A` an error of about `2^(−truncation)`, unless no limit could allow it.
    pub fn series(&self, points: usize, truncation: u32) -> Result<Series> {
        let (states, neighbours) = (binomial(self.len(), points), 2.0 * points as f64);
        let clock = self.replacement_rate().max(1.into()) + (2 * points - 1);
        let time = Rational::from(&clock * &self.process.t) / 2;
        // The radii of the coefficients are multiplied by about the degree, which is near the root of this.
        let spread_bits = (rough::log2(&time).max(0.0) + f64::from(truncation).log2()) / 2.0;
        let degree = walk::reach(&time, f64::from(truncation) + states.log2() / 2.0 + spread_bits + 3.0);
        let steps = f64::from(degree + 1);
        let units = states * (steps + 1.0).powi(2) * STEP_UNITS * 16.0 * neighbours;
        let bits = mass::fixed_bits(truncation + units.log2().min(1e4) as u32);
        let step = states * mass::operations(Some(bits), 2.0, neighbours + 3.0) + TERM_OPERATIONS * product_cost(bits);
        let bytes = states * (2.0 * mass::bytes(Some(bits)) + 4.0 * neighbours + 1.0) + 3.0 * steps * ball_bytes(bits);
        Ok(Series { clock, time, degree, bits, size: Size::new(states, steps, bytes, steps * step)? })
    }

    /// The moments of so many points, each with an error of about `2^(−truncation)`. The work must have been admitted.
    pub fn moments(&self, points: usize, truncation: u32, job: &Job) -> Result<Moments> {
        let series = self.series(points, truncation)?;
        with_fixed_mass!(series.bits, self.sum(points, &series, job))
    }

    /// For each set, the `2k` sets that one jump leads to, and its kind.
    ///
    /// A jump that is blocked leads to the set itself, and one through the boundary to a spare place that holds 0.
    /// The kind is twice the number of sites that start full, plus 1 if the set touches the boundary.
    fn moves(&self, sets: &Subsets, points: usize, job: &Job) -> Result<(Vec<u32>, Vec<u8>)> {
        let starts_full = |site: u32| self.kept.contains(&site) && self.process.starts_occupied(site.into());
        let is_full: Vec<_> = self.sites.clone().map(starts_full).collect();
        let len = sets.count(points);
        let (mut neighbours, mut kinds) = (Vec::with_capacity(2 * points * len), Vec::with_capacity(len));
        let mut set: Vec<_> = (0..points).collect();
        for own in 0..len {
            job.check()?;
            let touches_boundary = self.has_boundary() && set[0] == 0;
            for (i, (&x, row)) in set.iter().zip(&sets.binomials[1..]).enumerate() {
                let lowest = if i == 0 { 0 } else { set[i - 1] + 1 };
                let highest = set.get(i + 1).unwrap_or(&is_full.len()) - 1;
                let at = |place: usize| (own + row[place.clamp(lowest, highest)] - row[x]) as u32;
                let left = if touches_boundary && i == 0 { len as u32 } else { at(x.saturating_sub(1)) };
                neighbours.extend([left, at(x + 1)]);
            }
            kinds.push(2 * set.iter().filter(|&&x| is_full[x]).count() as u8 + u8::from(touches_boundary));
            advance(&mut set);
        }
        Ok((neighbours, kinds))
    }

    /// `u_A` at time 0, by the number of sites of `A` on which a start that is not random has a particle.
    fn initial_moments(&self, points: usize, precision: u32) -> Vec<Ball> {
        let centred = |density: Rational| Ball::from_rational(&(density - self.centre()), precision);
        let (full, other) = (centred(1.into()), centred(self.process.bernoulli().cloned().unwrap_or_default()));
        (0..=points as i64).map(|count| full.pow(count) * other.pow(points as i64 - count)).collect()
    }

    /// Clenshaw's recurrence `b_j = c_j·u(0) + 2P·b_(j+1) − b_(j+2)`, whose `b_0` is the sum of the series.
    ///
    /// Masses have no sign, so a number `b` is held as `offset + b/2^scale`.
    fn sum<T: Mass>(&self, points: usize, series: &Series, job: &Job) -> Result<Moments> {
        let &Series { ref clock, ref time, degree, bits, .. } = series;
        let (sets, precision) = (Subsets::new(self.len(), points), bits + GUARD_BITS);
        let (neighbours, kinds) = self.moves(&sets, points, job)?;
        let per_tick = |rate: Rational| Ball::from_rational(&(rate / clock), precision);
        let (jumps, replacement) = (2 * points as u32, self.replacement_rate());
        let jump = T::from_ball(&per_tick(1.into()), bits);
        let stays =
            [jumps.into(), replacement.clone() + (jumps - 1)].map(|rate| T::from_ball(&per_tick(clock - rate), bits));

        // Every b_j has at most the Euclidean norm of u(0), so the masses stay below 2·offset, and their sums below 1.
        let (norm, headroom) = (Mag::new(kinds.len() as f64, 0).sqrt(), i64::from(jumps.ilog2()) + 3);
        let offset = T::from_ball(&Ball::one().shifted(-headroom), bits);
        let scale = headroom + norm.exponent() + 1;
        let origin = offset.to_ball(bits).with_precision(precision);
        // P keeps a constant, but for what decays at the boundary. A source makes that good.
        let origins = [origin.clone(), &origin + &origin * per_tick(replacement) * 2];

        let (p, zero) = (walk::law(time, degree, precision, job)?, Ball::zero());
        let initial = self.initial_moments(points, precision);
        let mut newer = vec![offset.clone(); kinds.len()];
        newer.push(T::ZERO);
        let (mut older, mut error) = (newer.clone(), walk::tail(time, degree + 1).shifted(1));
        for j in (0..p.len()).rev() {
            job.report(p.len() - j, p.len())?;
            let coefficient = (&p[j] - p.get(j + 2).unwrap_or(&zero)).shifted(-scale);
            let source = |kind: usize| &origins[kind % 2] + &coefficient * &initial[kind / 2];
            let sources: Vec<_> = (0..2 * initial.len()).map(source).collect();
            // What is added to b_j reaches b_0 through U_j(P), whose norm is at most j + 1.
            let radius = sources.iter().map(Ball::radius).fold(Mag::ZERO, Mag::max);
            error += (radius + Mag::new(STEP_UNITS, -i64::from(bits))) * Mag::new((j + 1) as f64, scale);
            let mut sources: Vec<_> = sources.iter().map(|source| T::from_ball(&source.midpoint(), bits)).collect();
            sources.iter_mut().for_each(|source| *source -= &offset);
            job.for_chunks(&mut older[..kinds.len()], TASK, |task, masses| {
                let moves = neighbours[2 * points * task * TASK..].chunks_exact(2 * points);
                for ((mass, moves), own) in masses.iter_mut().zip(moves).zip(task * TASK..) {
                    let (kind, mut around, mut mean) = (usize::from(kinds[own]), T::ZERO, T::ZERO);
                    moves.iter().for_each(|&set| around += &newer[set as usize]);
                    mean.add_product(&jump, &around, bits);
                    mean.add_product(&stays[kind % 2], &newer[own], bits);
                    let mut next = sources[kind].clone();
                    next += &mean;
                    next += &mean;
                    next -= mass;
                    *mass = next;
                }
                Ok(())
            })?;
            std::mem::swap(&mut older, &mut newer);
        }
        // An error as large as the numbers themselves may have carried the masses out of their range.
        let radius = if error < Mag::ONE { error * norm } else { Mag::INFINITY };
        let first = *self.sites.start();
        Ok(Box::new(move |sites| {
            let mass = &newer[sets.rank(sites.iter().map(|site| (site - first) as usize))];
            (mass.to_ball(bits) - &origin).shifted(scale).widened(radius)
        }))
    }
}
