//! The heights below 1 from the start in which each site is occupied with probability `r`.
//!
//! They count the particles of the start that are still to the left of the site. By Burke's theorem each of those jumps
//! at the rate `ν = 1 − r`, whatever enters behind it.

use rug::Rational;

use super::LARGEST;
use super::bond::Bond;
use super::series::poisson_chance;
use crate::ball::{Ball, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::poisson;

/// `c_j = Σ_(l≤n) t^l/l! · binom(n−l, j)` for `j = 0..=n`, by
/// `(j+1)·c_(j+1) = (n−t−2j)·c_j + (n−j+1)·c_(j−1)`, in which `t^(n+1)/n!` stands for the last term at `j = 0`.
///
/// It runs upwards to `(n−t)/2` and downwards from `c_n = 1`, so that all its terms are positive.
fn charlier_sums(t: &Rational, n: i64, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let (mut term, mut sums) = (Ball::from_int(1, precision), vec![Ball::zero(); n as usize + 1]);
    for l in 0..=n {
        job.check()?;
        sums[0] += &term;
        term = term * t / (l + 1);
    }
    let (mut j, mut last_term, time) = (0, term * (n + 1), Ball::from_rational(t, precision));
    while j < n && *t <= n - 2 * j {
        job.check()?;
        sums[j as usize + 1] = (&sums[j as usize] * (n - 2 * j - &time) + last_term) / (j + 1);
        (last_term, j) = (&sums[j as usize] * (n - j), j + 1);
    }
    let (mut above, mut current) = (Ball::zero(), Ball::from_int(1, precision));
    for j in (j + 1..=n).rev() {
        job.check()?;
        let below = (above * (j + 1) - &current * (n - 2 * j - &time)) / (n - j + 1);
        above = std::mem::replace(&mut current, below);
        sums[j as usize] = above.clone();
    }
    Ok(sums)
}

/// About the machine operations of [`left_behind`], or its refusal.
pub(super) fn admit(site: i64, precision: u32, job: &Job) -> Result<f64> {
    let operations = 4.0 * site as f64 * product_cost(precision);
    job.admit(2.0 * site as f64 * ball_bytes(precision), operations).map(|()| operations)
}

/// For each `j` below `site`, the probability that exactly `j` particles of a Bernoulli start are still to the left of
/// `site`. At `j = 0` it lacks `P(Poisson(νt) ≥ site)`.
///
/// With `n = site − 1` that number is binomial on `n − l` sites, for a Poisson variable `l` of mean `νt`. So the
/// probabilities are `e^(−νt) νⁿ (r/ν)^j c_j`.
///
/// # Errors
/// If an argument is out of its range, the work is past the job's limits, or the job is cancelled.
pub fn left_behind(t: &Rational, density: &Rational, site: i64, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    require(*t >= 0 && (1..LARGEST).contains(&site), || "the time is negative, or the site outside 1..2^27".into())?;
    require(*density > 0 && *density < 1, || "the density must be strictly between 0 and 1".into())?;
    admit(site, precision, job)?;
    let vacancy = 1u32 - density.clone();
    let odds = Rational::from(density / &vacancy);
    let mut scale =
        Ball::from_rational(&vacancy, precision + 32).pow(site - 1) * poisson::decay(&(vacancy * t), precision);
    let mut values = charlier_sums(t, site - 1, precision, job)?;
    for value in &mut values {
        job.check()?;
        *value = (&*value * &scale).with_precision(precision);
        scale *= &odds;
    }
    Ok(values)
}

/// The same for a bond, with the whole probability at `j = 0`.
pub(super) fn law(Bond { process, site, .. }: Bond, precision: u32, job: &Job) -> crate::Result<Vec<Ball>> {
    let (t, density) = (&process.t, process.bernoulli().expect("only a Bernoulli start has these heights"));
    let mut weights = left_behind(t, density, site, precision, job)?;
    weights[0] += poisson_chance(&((1u32 - density.clone()) * t), site, precision, job)?.reached;
    Ok(weights)
}
