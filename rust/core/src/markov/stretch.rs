//! The stretch of sites that can affect an answer. docs/theory/master-equation.md proves the bound.
//!
//! Bond `s` joins the sites `s − 1` and `s`, and bond 1 is the boundary. The height at `s` changes only by jumps over
//! bond `s`, and the state of site `s` only by those over the bonds `s` and `s + 1`. Closing a bond changes the jumps
//! over another only if the clocks of both, and of all bonds between them, ring in turn. Each has rate `max(1, q)`.

use std::ops::RangeInclusive;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::equation::{Equation, Events};
use super::size::Size;
use super::solver::{Found, Solver};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::Limit;
use crate::simulation::ClockMeans;
use crate::{Process, Rates, Result, Start};

/// The process on the sites `skipped + 1` to `skipped + length`, with the bonds at both ends closed. A stretch that
/// skips nothing keeps the boundary.
pub(super) struct Stretch {
    /// Its sites are numbered from 1. The start is finite, and empty in place of a Bernoulli one.
    pub process: Process,
    pub skipped: u32,
    pub length: u32,
    /// At least the probability that what is watched differs from that on the half-line.
    pub error: Mag,
    /// The particles of a finite start that lie beyond the stretch.
    pub ahead: usize,
    /// Unless the start is random, a height on the half-line is that in the stretch plus this.
    pub height_shift: i64,
    /// The count in the stretch that is part of every event, if there is one.
    count: Option<usize>,
}

/// The mean number of rings of one bond's clock.
pub(super) fn bond_rings(process: &Process) -> Rational {
    process.rates.q.clone().max(1.into()) * &process.t
}

/// The last site of a stretch around a bond. The boundary's own clocks may be fast, so their ring is not counted.
fn last_site(bond: i64, rings: i64) -> i64 {
    bond.max(2) + rings - 2
}

/// Where a label starts, or site 1 if it has yet to enter.
fn start_of(process: &Process, label: usize) -> i64 {
    process.initial().get(label - 1).map_or(1, |&site| site.into())
}

/// A low guess at the states of a stretch around a bond, in a few operations on floats.
///
/// If a free particle travels `T` sites, the first `m` of a block travel `r = (√T − √m)²`, in `C(m + r, m)` ways.
fn fewest_states(process: &Process, bond: i64, count: Option<usize>) -> f64 {
    let ClockMeans { right, left, entry, exit } = ClockMeans::of(process);
    if process.bernoulli().is_some() {
        return right.exp2();
    }
    let travel = if left > right { 0.0 } else { right - left + right.sqrt() };
    let entries = match count {
        _ if bond as f64 > right => 0.0,
        Some(count) if exit == 0.0 => count.saturating_sub(process.initial().len()) as f64,
        _ => entry,
    };
    let [behind, middle, ahead] = [-1.0, 0.5, 1.0].map(|share| process.initially_below(bond + (share * right) as i64));
    let movers = ((middle - behind) as f64 + entries).min(travel / 4.0).floor();
    let holes = (right / 2.0 - 1.0 - (ahead - middle) as f64).max(0.0);
    let moves = (travel.sqrt() - movers.sqrt()).powi(2).min(holes).floor();
    // Past 40 factors the product is out of reach anyway.
    (1..=movers.min(moves).min(40.0) as u32).map(|k| 1.0 + movers.max(moves) / f64::from(k)).product()
}

impl Solver<'_> {
    /// If a change at one bond is unlikely to travel past so many sites, a bound of the probability that it does.
    pub fn is_unlikely_to_pass(&mut self, sites: u32) -> Option<Mag> {
        let mean = Some(bond_rings(self.process)).filter(|mean| *mean < sites)?;
        let (rings, tail) = self.rings(mean);
        (rings < i64::from(sites)).then_some(tail)
    }

    /// Whether the stretches around these two bonds have no site in common.
    pub fn are_apart(&mut self, left_bond: u32, right_bond: u32) -> bool {
        let mean = bond_rings(self.process);
        mean < right_bond - left_bond && {
            let (rings, _) = self.rings(mean);
            last_site(left_bond.into(), rings) <= i64::from(right_bond) - rings
        }
    }

    /// The bonds that must be watched for a count as well: the boundary, and that of the farthest particle that has
    /// to exit. This is also where a hopeless stretch is refused, before it is measured.
    fn with_count(&self, bonds: RangeInclusive<i64>, count: Option<usize>) -> Result<(i64, i64)> {
        let (first, last) = bonds.into_inner();
        let (first, last) = count.map_or((first, last), |count| (1, last.max(start_of(self.process, count + 1))));
        let (states, steps) = (fewest_states(self.process, first, count), bond_rings(self.process).to_f64());
        Size::new(states, steps, states, states * steps)?.within_limits(self.job)?;
        Ok((first, last))
    }

    /// The stretch in which these bonds are watched, and the count if there is one.
    pub fn around(&mut self, bonds: RangeInclusive<u32>, count: Option<usize>) -> Result<Stretch> {
        let (first, last) = self.with_count(i64::from(*bonds.start())..=i64::from(*bonds.end()), count)?;
        let (rings, tail) = self.rings(bond_rings(self.process));
        self.cut(first - rings, last_site(last, rings), [tail, tail], count)
    }

    /// The same for watching a label. It goes on to the nearest site between `low` and `high`, so that a pilot sees
    /// how rare it is to get there.
    ///
    /// The gap between the particle and the sites that a closed bond has disturbed shrinks only when the particle
    /// jumps, or when the clock at the edge of the disturbance rings.
    pub fn following(&mut self, label: usize, count: Option<usize>, [low, high]: [Option<i64>; 2]) -> Result<Stretch> {
        let (process, start) = (self.process, start_of(self.process, label));
        let (first, last) = self.with_count(high.unwrap_or(start).min(start)..=low.unwrap_or(start), count)?;
        let (forward, right_tail) = self.rings(bond_rings(process) + &process.t);
        let (back, left_tail) = self.rings(bond_rings(process) + process.rates.q.clone() * &process.t);
        self.cut((start - back).min(first - 1), (start + forward - 1).max(last), [left_tail, right_tail], count)
    }

    /// The stretch of the sites after `skipped` up to `last`, from the errors of closing its two ends.
    fn cut(&self, skipped: i64, last: i64, [left, right]: [Mag; 2], count: Option<usize>) -> Result<Stretch> {
        let (Process { rates, t, .. }, skipped) = (self.process, skipped.max(0));
        let (behind, up_to_last) = (self.process.initially_below(skipped + 1), self.process.initially_below(last + 1));
        self.job.check_limit(Limit::Particles, (up_to_last - behind) as f64, "the number of particles that matter")?;
        let length = last - skipped;
        let states = if self.process.bernoulli().is_some() { (length as f64).exp2() } else { 0.0 };
        Size::new(states, length as f64, 0.0, 0.0)?;
        let sites = self.process.particles(behind..up_to_last).into_iter().map(|site| (site - skipped) as u32);
        let closed = || Rates { alpha: 0.into(), q: rates.q.clone(), gamma: 0.into() };
        let (rates, error) = if skipped > 0 { (closed(), left + right) } else { (rates.clone(), right) };
        let process = Process { rates, t: t.clone(), start: Start::Finite(sites.collect()) };
        let height_shift = self.process.initial().len() as i64 - up_to_last as i64;
        let ahead = height_shift.max(0) as usize;
        let count = count.map(|count| count - ahead);
        Ok(Stretch { process, skipped: skipped as u32, length: length as u32, error, ahead, height_shift, count })
    }

    /// For a Bernoulli start in a stretch: by the number of particles, the probability of each single configuration.
    fn random_start(&self, Stretch { length, .. }: &Stretch) -> Option<Vec<Rational>> {
        let density = self.process.bernoulli()?;
        let chance = |count: u32| density.clone().pow(count) * (1u32 - density.clone()).pow(length - count);
        Some((0..=*length).map(chance).collect())
    }

    fn solve_from(&mut self, stretch: &Stretch, events: Events, random_start: Option<Vec<Rational>>) -> Result<Found> {
        let (process, wall) = (stretch.process.clone(), Some(stretch.length));
        let equation = Equation { process, wall, random_start, events, count: stretch.count, accuracy: self.accuracy };
        Ok(Found { cut: stretch.error, ..self.solution(equation)? })
    }

    /// The probabilities of some events, whose sites are numbered as in the stretch.
    pub fn solve(&mut self, stretch: &Stretch, events: Events) -> Result<Found> {
        self.solve_from(stretch, events, self.random_start(stretch))
    }

    /// The same in parts that add up: jointly with each number of particles that a Bernoulli start may have in the
    /// stretch. The `first` of such a part is minus that number. Any other start gives a single part.
    pub fn solve_by_start(&mut self, stretch: &Stretch, events: Events) -> Result<Vec<Found>> {
        let Some(chances) = self.random_start(stretch) else { return Ok(vec![self.solve(stretch, events)?]) };
        let part = |(chance, count): (Rational, u32)| {
            let ways = Integer::from(Integer::binomial_u(stretch.length, count));
            let given = (0..=stretch.length).map(|other| (u8::from(other == count), &ways).into()).collect();
            let share = Ball::from_rational(&(chance * &ways), self.precision());
            let found = self.solve_from(stretch, events.clone(), Some(given))?;
            let values = found.values.iter().map(|value| value * &share).collect();
            Ok(Found { first: -i64::from(count), values, neglected: found.neglected * share.abs_upper(), ..found })
        };
        chances.into_iter().zip(0..).map(part).collect()
    }
}
