//! The density at `q = 1`, where it obeys the heat equation on the sites with `ρ(0) = b·ρ(1) + α`, `b = 1 − α − γ`.
//!
//! Let `p(d) = e^(−2t) I_d(2t)` be the law of a free walk, `T(d) = Σ_(k≥0) p(d+k)` and `S(d) = Σ_(k≥0) b^k p(d+k)`.
//! By the method of images
//!
//! ```text
//! ρ_t(x) = Σ_y ρ_0(y)·(p(x−y) + R(x+y)) + α/(α+γ)·A(x)
//! R(d) = b·p(d−1) + (b²−1)·S(d)          A(x) = 2T(x) − (1+b)·S(x)
//! ```
//!
//! `A(x)` is the probability that the boundary has absorbed a walker from `x`. docs/theory/master-equation.md has the proof.

use rug::Rational;

use super::tails::{TAIL_PRECISION, least};
use super::{InfiniteStart, Process, check_sites};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};

/// For each distance: the balls that are kept at once, and the operations on balls.
const TABLES: f64 = 8.0;
const OPERATIONS: f64 = 40.0;
/// The exponential of a number below `−2^VANISHING` is taken as 0, within `2^(−2^VANISHING)`.
const VANISHING: u32 = 29;

/// The `z ≥ 1` that is best for Chernoff's bound at a distance `d`, and `ln(z^(−d)·Σ_k z^k p(k))`.
///
/// The exponential of the second bounds `Σ_(k≥0) c^k p(d+k)` for every `c ≤ z`, and so `T(d)`.
fn chernoff(t: &Rational, distance: u32) -> (Ball, Ball) {
    let (jumps, d) =
        (Ball::from_rational(t, TAIL_PRECISION).shifted(1), Ball::from_int(distance.into(), TAIL_PRECISION));
    let root = d.mul(&d).add(&jumps.mul(&jumps)).sqrt();
    let z = d.add(&root).div(&jumps);
    let log_bound = root.sub(&jumps).sub(&d.mul(&z.ln()));
    (z, log_bound)
}

/// `values[d] + factor·values[d + stride] + …` for each `d`, where the terms past the table add up to `rest`.
fn sums_onward(values: &[Ball], stride: usize, factor: &Ball, rest: &Ball, job: &Job) -> Result<Vec<Ball>> {
    let mut sums = values.to_vec();
    for d in (0..sums.len()).rev() {
        job.check()?;
        sums[d] = sums[d].add(&factor.mul(sums.get(d + stride).unwrap_or(rest)));
    }
    Ok(sums)
}

/// The free walk up to a last distance.
struct Walk<'a> {
    t: &'a Rational,
    p: Vec<Ball>,
    /// Holds `T(last + 1)`.
    beyond: Ball,
    precision: u32,
}

impl<'a> Walk<'a> {
    fn new(t: &'a Rational, last: u32, precision: u32, job: &Job) -> Result<Self> {
        let (one, per_distance) = (Ball::from_int(1, precision), Ball::from_rational(t, precision).recip());
        // The ratio r(d) = p(d)/p(d−1) lies in [0, 1] and is 1/(d/t + r(d+1)). So it lies between the continued
        // fractions that start from 0 and from 1, which have met long before the last distance.
        let (mut bounds, mut ratios) = ([Ball::zero(), one.clone()], Vec::new());
        for d in (1..=2 * last).rev() {
            job.check()?;
            let term = per_distance.mul(&Ball::from_int(d.into(), precision));
            bounds = bounds.map(|ratio| term.add(&ratio).recip());
            if d <= last {
                ratios.push(bounds[0].clone().widened(bounds[0].sub(&bounds[1]).abs_upper()));
            }
        }
        let (mut relative, mut half_total) = (vec![one.clone()], one.shifted(-1));
        while let Some(ratio) = ratios.pop() {
            job.check()?;
            relative.push(relative[relative.len() - 1].mul(&ratio));
            half_total.accumulate(&relative[relative.len() - 1]);
        }
        // The p(d) of all integers d sum to 1.
        let beyond = Ball::around_zero(chernoff(t, last + 1).1.exp().abs_upper(), precision);
        let at_zero = Ball::from_int(1, precision).shifted(-1).sub(&beyond).div(&half_total);
        let p = job.map(relative.len(), 1024, |d| Ok(relative[d].mul(&at_zero)))?;
        Ok(Walk { t, p, beyond, precision })
    }

    /// `S(d) = p(d) + b·S(d+1)`, run in the direction that loses fewer bits at each `d`.
    fn weighted_tails(&self, b: &Rational, job: &Job) -> Result<Vec<Ball>> {
        let (factor, len) = (Ball::from_rational(b, self.precision), self.p.len());
        let is_rest_bounded = *b >= -1 || chernoff(self.t, len as u32).0.abs_lower() >= factor.abs_upper();
        let mut tails = match is_rest_bounded {
            true => sums_onward(&self.p, 1, &factor, &self.beyond, job)?,
            false => vec![Ball::around_zero(Mag::INFINITY, self.precision); len],
        };
        if *b >= -1 {
            return Ok(tails);
        }
        // The sum of b^k p(k) over all integers is exp(t(b + 1/b − 2)), and S(0) is that less the terms k < 0.
        let (inverse, exponent) = (factor.recip(), (b.clone().recip() + b - 2u32) * self.t);
        let whole = match exponent < -(1 << VANISHING) {
            true => Ball::around_zero(Mag::pow2(-(1 << VANISHING)), self.precision),
            false => Ball::from_rational(&exponent, self.precision + VANISHING).exp(),
        };
        let mut tail = whole.sub(&inverse.mul(&sums_onward(&self.p[1..], 1, &inverse, &self.beyond, job)?[0]));
        for (kept, p) in tails.iter_mut().zip(&self.p) {
            job.check()?;
            if tail.radius() < kept.radius() {
                *kept = tail.clone();
            }
            tail = tail.sub(p).mul(&inverse);
        }
        Ok(tails)
    }
}

impl Process {
    /// How far the nearest particle of the start is from a site, or the boundary if it lets particles in.
    fn distance_to_source(&self, start: Option<&InfiniteStart>, site: u32) -> u32 {
        let to_particle = match start {
            Some(InfiniteStart::Bernoulli(_)) => Some(0),
            Some(&InfiniteStart::Periodic { first, period }) => Some(match site.checked_sub(first) {
                Some(past) => (past % period).min(period - past % period),
                None => first - site,
            }),
            None => {
                let ahead = self.initial.partition_point(|&particle| particle > site);
                self.initial.iter().skip(ahead.saturating_sub(1)).take(2).map(|particle| particle.abs_diff(site)).min()
            }
        };
        to_particle.into_iter().chain((self.alpha > 0).then_some(site)).min().unwrap_or(0)
    }

    /// The density at these sites, for `q = 1` and `t > 0`. Every truncation is in the radii, and shrinks with them
    /// as the precision grows.
    pub fn symmetric_density(
        &self,
        start: Option<&InfiniteStart>,
        sites: &[u32],
        precision: u32,
        job: &Job,
    ) -> Result<Vec<Ball>> {
        self.check().and(check_sites(sites)).and(start.map_or(Ok(()), InfiniteStart::check))?;
        require(self.q == 1 && self.t > 0, || "the heat equation needs q = 1 and a positive time".into())?;
        let log_tail = |distance: u32| chernoff(&self.t, distance).1.mid().to_f64();
        let farthest = sites.iter().map(|&site| self.distance_to_source(start, site)).max().unwrap_or(0);
        let log_tolerance = log_tail(farthest) - f64::from(precision) * std::f64::consts::LN_2;
        let last = least(|distance| log_tail(distance) < log_tolerance) + 1;
        let terms_per_site = 4.0 + 3.0 * self.initial.len().min(last as usize) as f64;
        let operations = OPERATIONS * f64::from(last) + terms_per_site * sites.len() as f64;
        let balls = TABLES * f64::from(last) + sites.len() as f64;
        job.admit(balls * ball_bytes(precision), operations * product_cost(precision))?;

        let (walk, absorption_rate) =
            (Walk::new(&self.t, last, precision, job)?, Rational::from(&self.alpha + &self.gamma));
        let (b, p) = (Rational::from(1 - &absorption_rate), &walk.p);
        let (zero, one, ball) =
            (Ball::zero(), Ball::from_int(1, precision), |x: Rational| Ball::from_rational(&x, precision));
        let (tails, weighted) = (sums_onward(p, 1, &one, &walk.beyond, job)?, walk.weighted_tails(&b, job)?);
        let (near, far, sum) = (ball(b.clone()), ball(b.clone().square() - 1), ball(b + 1));
        let images = job.map(p.len(), 1024, |d| Ok(near.mul(&p[d.max(1) - 1]).add(&far.mul(&weighted[d]))))?;
        let reservoir = ball(if absorption_rate == 0 { Rational::new() } else { &self.alpha / absorption_rate });
        // On a lattice a sum over the particles from one on is a single entry of a table.
        let (direct, images) = match start {
            Some(&InfiniteStart::Periodic { period, .. }) => {
                let onward = |values: &[Ball]| sums_onward(values, period as usize, &one, &zero, job);
                (onward(p)?, onward(&images)?)
            }
            _ => (walk.p, images),
        };
        // Past the last distance the terms p(x−y) sum to at most 2T(last+1), |R(d)| ≤ p(d−2), and A(x) ≤ 2T(x−1).
        let omitted = chernoff(&self.t, last - 1).1.exp().abs_upper().times(Mag::new(5.0, 0));
        job.map(sites.len(), 64, |index| {
            let x = sites[index];
            let [direct, image, tail, weighted] = [&direct, &images, &tails, &weighted]
                .map(|table| |distance: u32| table.get(distance as usize).unwrap_or(&zero));
            let absorbed = tail(x).clone().shifted(1).sub(&sum.mul(weighted(x)));
            let from_start = match start {
                Some(InfiniteStart::Bernoulli(density)) => one.sub(&absorbed).scaled(density),
                Some(&InfiniteStart::Periodic { first, period }) => {
                    // The first particle at x or beyond. If it is the very first, the two terms behind it cancel.
                    let next = first + x.saturating_sub(first).next_multiple_of(period);
                    let ahead = direct(next - x).add(image(x + first));
                    if next == first {
                        ahead
                    } else {
                        ahead.add(direct(x + period - next)).sub(direct(x + period - first))
                    }
                }
                None => {
                    let too_far_ahead = self.initial.partition_point(|&y| y > x + last);
                    let near = self.initial[too_far_ahead..].iter().take_while(|&&y| y + last >= x);
                    near.fold(zero.clone(), |total, &y| total.add(direct(x.abs_diff(y))).add(image(x + y)))
                }
            };
            Ok(from_start.add(&reservoir.mul(&absorbed)).widened(omitted))
        })
    }
}
