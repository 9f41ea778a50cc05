//! The density, which obeys the heat equation on the sites with `ρ(0) = b·ρ(1) + α` and `b = 1 − α − γ`.
//!
//! With the law `p` of the free walk and its tail `T`, let `S(d) = Σ_(k≥0) b^k p(d+k)`. By the method of images
//!
//! ```text
//! ρ_t(x) = Σ_y ρ_0(y)·(p(x−y) + R(x+y)) + α/(α+γ)·G(x)
//! R(d) = b·p(d−1) + (b²−1)·S(d)          G(x) = 2T(x) − (1+b)·S(x)
//! ```
//!
//! `G(x)` is the probability that the boundary has absorbed a walker from `x`.

use rug::Rational;

use super::walk;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::markov::size::Size;
use crate::{Job, Process, Result, Start, poisson, rough};

/// For each distance: the balls that are kept at once, and the operations on balls.
const TABLES: f64 = 8.0;
const OPERATIONS: f64 = 40.0;

/// `values[d] + factor·values[d + stride] + …` for each `d`, where the terms past the table add up to `rest`.
fn sums_onward(values: &[Ball], stride: usize, factor: &Ball, rest: &Ball, job: &Job) -> Result<Vec<Ball>> {
    let mut sums = values.to_vec();
    for d in (0..sums.len()).rev() {
        job.check()?;
        sums[d] = &sums[d] + factor * sums.get(d + stride).unwrap_or(rest);
    }
    Ok(sums)
}

/// `S(d) = p(d) + b·S(d+1)`, run in the direction that loses fewer bits at each `d`. `beyond` holds the tail past `p`.
fn weighted_tails(t: &Rational, p: &[Ball], beyond: &Ball, b: &Rational, job: &Job) -> Result<Vec<Ball>> {
    let precision = beyond.precision();
    let factor = Ball::from_rational(b, precision);
    let is_rest_bounded = *b >= -1 || walk::chernoff(t, p.len() as u32).0.abs_lower() >= factor.abs_upper();
    let mut tails = match is_rest_bounded {
        true => sums_onward(p, 1, &factor, beyond, job)?,
        false => vec![Ball::around_zero(Mag::INFINITY, precision); p.len()],
    };
    if *b >= -1 {
        return Ok(tails);
    }
    // The sum of b^k p(k) over all integers is exp(−t(2 − b − 1/b)), and S(0) is that less the terms k < 0.
    let (inverse, whole) = (factor.recip(), poisson::decay(&((2 - b.clone().recip() - b) * t), precision));
    let mut tail = whole - &inverse * &sums_onward(&p[1..], 1, &inverse, beyond, job)?[0];
    for (kept, p) in tails.iter_mut().zip(p) {
        job.check()?;
        if tail.radius() < kept.radius() {
            *kept = tail.clone();
        }
        tail = (tail - p) * &inverse;
    }
    Ok(tails)
}

/// How far the nearest particle of the start is from a site, or the boundary if it lets particles in.
fn distance_to_source(process: &Process, site: u32) -> u32 {
    if process.bernoulli().is_some() {
        return 0;
    }
    let (behind, site) = (process.initially_below(site.into()), i64::from(site));
    let is_one_ahead = !process.is_finite() || behind < process.initial().len();
    let nearest = process.particles(behind.saturating_sub(1)..behind + usize::from(is_one_ahead));
    let sources = nearest.into_iter().chain((process.rates.alpha > 0).then_some(0));
    sources.map(|source| source.abs_diff(site) as u32).min().unwrap_or(0)
}

/// The last distance that is tabulated for these sites, and what that takes.
pub(super) fn size(process: &Process, sites: &[u32], precision: u32, job: &Job) -> Result<(u32, Size)> {
    let farthest = sites.iter().map(|&site| distance_to_source(process, site)).max().unwrap_or(0);
    let last = walk::reach(&process.t, walk::tail_bits(rough::ln(&process.t), farthest) + f64::from(precision)) + 1;
    let terms_per_site = 4.0 + 3.0 * process.initial().len().min(last as usize) as f64;
    let operations = (OPERATIONS * f64::from(last) + terms_per_site * sites.len() as f64) * product_cost(precision);
    let bytes = (TABLES * f64::from(last) + sites.len() as f64) * ball_bytes(precision);
    Ok((last, Size::new(0.0, last.into(), bytes, operations)?.within_limits(job)?))
}

/// The density at these sites. Every truncation is in the radii, and shrinks with them as the precision grows.
pub(in crate::markov) fn densities(process: &Process, sites: &[u32], precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let (Process { rates, t, start }, (last, size)) = (process, size(process, sites, precision, job)?);
    job.admit(size.bytes, size.operations)?;
    let (zero, one) = (Ball::zero(), Ball::from_int(1, precision));
    let ball = |x: Rational| Ball::from_rational(&x, precision);
    let (p, beyond) = (walk::law(t, last, precision, job)?, Ball::around_zero(walk::tail(t, last + 1), precision));
    let absorption_rate = Rational::from(&rates.alpha + &rates.gamma);
    let b = Rational::from(1 - &absorption_rate);
    let (tails, weighted) = (sums_onward(&p, 1, &one, &beyond, job)?, weighted_tails(t, &p, &beyond, &b, job)?);
    let (near, far, sum) = (ball(b.clone()), ball(b.clone().square() - 1), ball(b + 1));
    let images = job.map(p.len(), 1024, |d| Ok(&near * &p[d.max(1) - 1] + &far * &weighted[d]))?;
    let reservoir = ball(if absorption_rate == 0 { absorption_rate } else { &rates.alpha / absorption_rate });
    // On a lattice a sum over the particles from one on is a single entry of a table.
    let (direct, images) = match *start {
        Start::Periodic { period, .. } => {
            let onward = |values: &[Ball]| sums_onward(values, period as usize, &one, &zero, job);
            (onward(&p)?, onward(&images)?)
        }
        _ => (p, images),
    };
    // Past the last distance the terms p(x−y) sum to at most 2T(last+1), |R(d)| ≤ p(d−2), and G(x) ≤ 2T(x−1).
    let omitted = Mag::new(5.0, 0) * walk::tail(t, last - 1);
    Ok(job.map(sites.len(), 64, |index| {
        let x = sites[index];
        let [direct, image, tail, weighted] = [&direct, &images, &tails, &weighted]
            .map(|table| |distance: u32| table.get(distance as usize).unwrap_or(&zero));
        let absorbed = 2 * tail(x) - &sum * weighted(x);
        let from_start = match start {
            Start::Bernoulli(density) => (&one - &absorbed) * density,
            &Start::Periodic { first, period } => {
                // The first particle at x or beyond. If it is the very first, the two terms behind it cancel.
                let next = first + x.saturating_sub(first).next_multiple_of(period);
                let ahead = direct(next - x) + image(x + first);
                if next == first { ahead } else { ahead + direct(x + period - next) - direct(x + period - first) }
            }
            Start::Finite(initial) => {
                let too_far_ahead = initial.partition_point(|&y| y > x + last);
                let near = initial[too_far_ahead..].iter().take_while(|&&y| y + last >= x);
                near.map(|&y| direct(x.abs_diff(y)) + image(x + y)).sum()
            }
        };
        Ok((from_start + &reservoir * absorbed).widened(omitted))
    })?)
}
