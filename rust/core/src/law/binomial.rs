//! The binomial law, which is that of the particles on some sites of a Bernoulli start.

use rug::Rational;

use crate::ball::Ball;
use crate::field::Field;
use crate::{Job, Result};

/// The law given that the successes are within `distance` of the mode: its first value, and the probabilities from
/// there on. They are found from the mode outwards, where none underflows. The chance is strictly between 0 and 1.
pub(crate) fn near_mode(
    trials: i64,
    chance: &Rational,
    distance: i64,
    precision: u32,
    job: &Job,
) -> Result<(i64, Vec<Ball>)> {
    let mode = (chance.clone() * (trials + 1)).floor().numer().to_i64_wrapping();
    let (first, last) = ((mode - distance).max(0), (mode + distance).min(trials));
    let (odds, row) = (chance / (1 - chance.clone()), |k: i64| (k - first) as usize);
    let mut weights = vec![Ball::from_int(1, precision); row(last) + 1];
    for k in mode..last {
        job.check()?;
        weights[row(k + 1)] = &weights[row(k)] * &odds * (trials - k) / (k + 1);
    }
    for k in (first..mode).rev() {
        job.check()?;
        weights[row(k)] = &weights[row(k + 1)] / &odds * (k + 1) / (trials - k);
    }
    let total: Ball = weights.iter().sum();
    Ok((first, weights.into_iter().map(|weight| weight / &total).collect()))
}
