//! Sums of residues of `e^(t(w−1)) · Π (w−c)^m`.

use rug::integer::IntegerExt64;
use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::ball::Ball;
use crate::field::Field;
use crate::job::{Job, Result, require};

/// The residue at `pole`, of this order, without its factor `e^(t(pole−1))`.
///
/// With `z = w − pole` and `δ = pole − c`, the series `h = e^(tz) Π (1 + z/δ)^m` obeys `h' = t·h + Σ m·h/(δ+z)`.
/// Its k-th coefficient times `k!·L^k` is an integer, for a common denominator `L` of `t` and all `1/δ`.
fn coefficient(t: &Rational, pole: &Rational, order: u32, factors: &[(Rational, i32)], job: &Job) -> Result<Rational> {
    let others = factors.iter().filter(|(c, m)| c != pole && *m != 0);
    let gaps: Vec<_> = others.map(|(c, m)| (Rational::from(pole - c), *m)).collect();
    let common = gaps.iter().fold(t.denom().clone(), |lcm, (gap, _)| lcm.lcm(gap.numer()));
    let whole = |value: Rational| (value * &common).into_numer_denom().0;
    let (time, slopes): (_, Vec<_>) =
        (whole(t.clone()), gaps.iter().map(|(gap, _)| whole(gap.clone().recip())).collect());

    let length = |value: &Rational| (value.numer().significant_bits_64() + value.denom().significant_bits_64()) as f64;
    let step = slopes.iter().chain([&time, &common]).map(|x| x.significant_bits_64()).max().unwrap_or(0) as f64 + 32.0;
    let bits = f64::from(order) * step + gaps.iter().map(|(gap, m)| length(gap) * f64::from(*m).abs()).sum::<f64>();
    let terms = gaps.len() as f64 + 4.0;
    job.admit(bits * terms, f64::from(order) * terms * bits * step / 1024.0 + bits.powf(1.3))?;

    let (mut series, mut quotients) = (Integer::from(1), vec![Integer::new(); gaps.len()]);
    for k in 0..order - 1 {
        job.report(k as usize, order as usize)?;
        let mut next = Integer::from(&time * &series);
        for ((quotient, slope), (_, m)) in quotients.iter_mut().zip(&slopes).zip(&gaps) {
            *quotient = (&series - std::mem::take(quotient) * k) * slope;
            next += &*quotient * *m;
        }
        series = next;
    }
    let value = Rational::from((series, Integer::from(Integer::factorial(order - 1)) * common.pow(order - 1)));
    gaps.into_iter().try_fold(value, |value, (gap, m)| job.check().map(|()| value * gap.pow(m)))
}

/// The sum of the residues at the points `around`, for distinct `c` in `factors = [(c, m)]`.
///
/// A sum that is 0 comes out exactly so: exponentials of distinct rationals are independent (Lindemann).
///
/// # Errors
///
/// If a point is repeated in `factors`, the job is cancelled, or the work is past its limits.
pub fn residue_sum(
    t: &Rational,
    factors: &[(Rational, i32)],
    around: &[Rational],
    precision: u32,
    job: &Job,
) -> Result<Ball> {
    let distinct = factors.iter().enumerate().all(|(k, (c, _))| factors[..k].iter().all(|(other, _)| other != c));
    require(distinct, || "factors: a point is repeated".into())?;
    let poles: Vec<_> = factors.iter().filter(|(c, m)| *m < 0 && around.contains(c)).collect();
    let parts = job.map(poles.len(), 1, |k| coefficient(t, &poles[k].0, poles[k].1.unsigned_abs(), factors, job))?;
    if t.is_zero() {
        return Ok(Ball::from_rational(&parts.iter().sum(), precision));
    }
    let growth = |pole: &Rational| Ball::from_rational(&(Rational::from(pole - 1u32) * t), precision + 32).exp();
    let terms = poles.iter().zip(&parts).map(|((pole, _), part)| growth(pole).scaled(part));
    Ok(terms.fold(Ball::zero(), |sum, term| sum.add(&term)))
}
