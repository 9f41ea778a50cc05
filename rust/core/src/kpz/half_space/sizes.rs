//! The choice of a form and of its sizes. These are guesses: a poor one costs time, and no bound rests on them.

use std::f64::consts::LOG2_E;

use rug::Rational;

use super::Parameters;
use super::far::Far;
use super::form::{Bounds, Form, Sizes};
use super::near::Near;
use super::part::{Part, Weight, nats};
use crate::kpz::Quantity;
use crate::precision::{GUARD_BITS, MOST_BITS};
use crate::search::least;
use crate::{Error, Result, rough};

/// From this `u` on the near form is no rival, unless the far form's line is kept away from its saddle.
const NEAR_UP_TO: f64 = 5.0;
/// The two forms are compared at this accuracy.
const TYPICAL_NATS: f64 = 30.0;
/// What the elimination loses in the bulk.
const LEAST_LOSS: f64 = 7.0;
/// The scales `p` that are tried.
const SCALES: [i64; 11] = [2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64];
/// No limit allows more pairs, or more points on a line.
const MOST_PAIRS: i64 = 1 << 16;
const MOST_POINTS: usize = 1 << 22;

/// Whether the far form applies, and costs less than the near one for a few points in the left half of the bulk.
pub fn is_far_cheaper(law: &Parameters) -> bool {
    let Some(far) = Far::new(law) else { return false };
    if law.u >= NEAR_UP_TO && !(far.is_crossed && law.w2.as_ref().is_some_and(Rational::is_negative)) {
        return true;
    }
    let x: Rational = law.drift().square() - 3;
    let operations = |form: &dyn Form| {
        let sizes = Sizes::new(form, &x, TYPICAL_NATS + form.loss(x.to_f64()));
        sizes.map_or(f64::INFINITY, |sizes| form.cost(&sizes, 4).1)
    };
    // At w₂ = ±w the near form is evaluated several times, close by.
    let (nudge, times) = if law.is_singular() { (Rational::from(1) >> 20, 4.0) } else { (Rational::new(), 1.0) };
    operations(&far) <= times * operations(&Near::new(&law.moved(&nudge)))
}

/// The far form, if the law uses it.
pub fn far_form(law: &Parameters) -> Option<Far> {
    Far::new(law).filter(|_| law.is_far)
}

/// The form for a law that needs no interpolation.
pub fn form_of(law: &Parameters) -> Box<dyn Form> {
    match far_form(law) {
        Some(far) => Box::new(far),
        None => Box::new(Near::new(law)),
    }
}

/// About `−log` of the smallest of these quantities at `x`.
pub fn smallness(law: &Parameters, quantities: &[Quantity], x: f64) -> f64 {
    let (x, drift) = (x.clamp(-1e60, 1e200), law.drift().to_f64());
    let root = x.max(0.0).sqrt();
    let action = |pole: f64| 2.0 / 3.0 * root.powi(3) + pole * x - pole.powi(3) / 3.0;
    if x < drift * drift {
        return if quantities == [Quantity::Sf] { 0.0 } else { action(-drift) + (-x).max(0.0).powi(3) / 12.0 };
    }
    let least_pole = law.poles().iter().flatten().map(Rational::to_f64).fold(root, f64::min);
    if quantities == [Quantity::Cdf] { 0.0 } else { action(least_pole).max(0.0) }
}

/// About how many nats lie between the error of an entry and the relative error of these quantities.
pub fn loss(law: &Parameters, form: &dyn Form, quantities: &[Quantity], x: f64) -> f64 {
    let x = x.clamp(-1e60, 1e200);
    // A small right tail is the difference of two numbers near 1. A left tail is a product of small pivots.
    let is_right = x >= law.drift().to_f64().powi(2);
    let of_tail = if is_right { smallness(law, quantities, x) } else { 0.0 };
    LEAST_LOSS + form.loss(x) + of_tail
}

/// For `w + w₂ < 0` the series holds a multiple of `e^(−(w + w₂)x)`, which cancels in `F`. This is its logarithm, or 0.
pub fn cancellation(law: &Parameters, x: f64) -> Option<f64> {
    let exponent = || law.poles().iter().flatten().map(Rational::to_f64).map(|q| q.powi(3) / 3.0 - q * x).sum::<f64>();
    law.sum().filter(Rational::is_negative).map(|_| exponent().max(0.0))
}

/// The nats by which a divisor is below 1. There are none for one that is infinite or 0, as it is then not used.
pub fn closeness(divisor: Option<Rational>) -> f64 {
    divisor.filter(|divisor| !divisor.is_zero()).map_or(0.0, |divisor| (-rough::ln(&divisor)).max(0.0))
}

/// About `−log F` between 0 and the mass at `W²`, and its value at 0 further left.
pub fn drift_depth(law: &Parameters, x: f64) -> f64 {
    smallness(law, &[Quantity::Cdf], x.max(0.0))
}

/// About the fewest pairs after which `ε` is below `e^(−wanted)`, and the scale `p` for them.
pub fn least_pairs(form: &(impl Bounds + ?Sized), parts: &[Part; 2], wanted: f64, height: f64) -> (usize, i64) {
    let omitted = |pairs: i64, p| nats(form.omitted(parts, pairs as usize, Weight { height, ..Weight::square(p) }));
    let fewest = |p| least(1, |pairs| pairs >= MOST_PAIRS || omitted(pairs, p) <= -wanted);
    // The best scale for the pairs that an ordinary one needs is nearly the best of all.
    let pairs = fewest(4);
    let by_scale = SCALES.into_iter().map(|p| (omitted(pairs, p), p));
    let p = by_scale.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(4, |(_, p)| p);
    let pairs = if p == 4 { pairs } else { fewest(p) };
    (pairs as usize, p)
}

impl Sizes {
    /// Sizes at which an entry errs by about `e^(−wanted)`, at `x` and to the right of it.
    pub fn new(form: &dyn Form, x: &Rational, wanted: f64) -> Result<Sizes> {
        let (pairs, p) = least_pairs(form, &form.parts(x), wanted, 0.0);
        let (rules, losses): (Vec<_>, Vec<_>) = form.rules(x, p, wanted).into_iter().flatten().unzip();
        let bits = (wanted + losses.iter().map(|loss| loss.max(0.0)).sum::<f64>()) * LOG2_E + f64::from(GUARD_BITS);
        let has_rules = !rules.is_empty() && rules.iter().all(|rule| rule.count < MOST_POINTS);
        if pairs as i64 >= MOST_PAIRS || !has_rules || !(0.0..f64::from(MOST_BITS / 2)).contains(&bits) {
            let cause = "the series of half_space cancels too much here: x is too far into a tail, or w + u or w2 - u \
                         too far below 0, where the law is nearly Gaussian";
            return Err(Error::OutOfReach(cause.into()));
        }
        Ok(Sizes { pairs, p, rules, precision: bits as u32 })
    }
}
