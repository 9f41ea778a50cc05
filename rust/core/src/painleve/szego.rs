//! Szegő's recurrence at the point `c = (1 − rate)/rate`.
//!
//! ```text
//! (u₀, v₀) = (S(c), 1)        u_(n+1) = (u_n − g_n v_n)/c        v_(n+1) = v_n − g_n u_n
//! ```
//!
//! From some `n` on, `u_n` is the decaying solution if `|c| < 1`, and `v_n` is if `c > 1`. That one loses bits at
//! each step. But `u_n/v_n` is the `n`-th Schur function `f_n` at `c`, and `f_n(c)·f_n(1/c) = 1`. Inside the unit
//! disc `f_n(z) = (g_n + z f_(n+1))/(1 + g_n z f_(n+1))` is stable downwards, and gives a second enclosure.

use std::ops::Range;

use rug::Rational;

use super::schur::Schur;
use super::share::Share;
use crate::ball::number::{Number, RealBall};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Job, Result};
use crate::poisson;

/// `f_n(z)`, and perhaps `f_n′(z)`, at the one of `c` and `1/c` that lies in the unit disc.
struct Descent<N> {
    z: Rational,
    steps: Range<usize>,
    /// The last step at which they are needed.
    last: usize,
    values: Vec<Number<N>>,
    slopes: Option<Vec<Number<N>>>,
}

fn modulus(value: &Rational) -> Mag {
    Ball::from_rational(value, 64).abs_upper()
}

impl<N: RealBall> Descent<N> {
    /// The `g_n` from this step on, as far past `last` as they still sharpen `f_last(z)`.
    fn parameters(&self, mut schur: Schur<N>, job: &Job) -> Result<Vec<Number<N>>> {
        let (mut found, z) = (Vec::with_capacity(self.steps.len()), modulus(&self.z));
        // An error at step n reaches step `last` times about |z|^(n − last). No bound rests on this.
        let (mut damping, mut inherited) = (Mag::pow2(0), Mag::ZERO);
        for n in self.steps.clone() {
            job.check()?;
            if n >= self.last {
                inherited = inherited.max(damping.times(schur.g.radius()));
                if damping <= inherited {
                    break;
                }
                damping = damping.times(z);
            }
            found.push(schur.g.clone());
            schur.advance();
        }
        Ok(found)
    }

    /// Finds the values, given Schur's state at the first of the steps.
    ///
    /// In the disc `|f| ≤ 1`, and so `|f′| ≤ 1/(1 − z²)` by Schwarz and Pick.
    fn run(&mut self, schur: &Schur<N>, job: &Job) -> Result<()> {
        let precision = schur.g.precision();
        let any_value = Number::<N>::around_zero(Mag::pow2(0), precision);
        let any_slope = Number::<N>::around_zero(modulus(&(1u32 - self.z.clone().square()).recip()), precision);
        let (z, mut f, mut slope) = (Number::from_rational(&self.z, precision), any_value.clone(), any_slope.clone());
        self.values = self.parameters(schur.clone(), job)?;
        // Each g_n gives its place to f_n.
        for place in self.values.iter_mut().rev() {
            job.check()?;
            let (g, shifted) = (&*place, &z * &f);
            let below = 1 + g * &shifted;
            if let Some(slopes) = &mut self.slopes {
                slope = ((1 - g * g) * (&f + &z * slope) / (&below * &below)).tighter(any_slope.clone());
                slopes.push(slope.clone());
            }
            f = ((g + shifted) / below).tighter(any_value.clone());
            *place = f.clone();
        }
        self.slopes.iter_mut().for_each(|slopes| slopes.reverse());
        Ok(())
    }
}

/// The state at one `n`.
pub(super) struct Szego<N> {
    pub u: Number<N>,
    pub v: Share<N>,
    n: usize,
    /// `1/c`; there is none at rate 1.
    reciprocal: Option<Number<N>>,
    is_outside_disc: bool,
    descent: Option<Descent<N>>,
}

impl<N: RealBall> Szego<N> {
    /// The state at `n = 0`.
    pub fn new(t: &Rational, rate: &Rational, precision: u32) -> Self {
        let c = (1u32 - rate.clone()) / rate;
        Szego {
            u: Number::from_ball(poisson::decay(&((rate - Rational::from((1, 2))) * t), precision)),
            v: Share::one(precision),
            n: 0,
            is_outside_disc: c > 1,
            reciprocal: (c != 0).then(|| Number::from_rational(&c.recip(), precision)),
            descent: None,
        }
    }

    /// Will also take these steps downwards, when it comes to them, for the sake of those up to `last`.
    pub fn descending(self, rate: &Rational, steps: &Range<usize>, last: usize, with_slopes: bool) -> Self {
        let c = (1u32 - rate.clone()) / rate;
        let z = if self.is_outside_disc { c.recip() } else { c };
        let (steps, slopes) = (steps.start.max(1)..steps.end, with_slopes.then(Vec::new));
        let descent = (z != 0 && z != 1).then_some(Descent { z, steps, last, values: Vec::new(), slopes });
        Szego { descent, ..self }
    }

    /// Goes from `n` to `n + 1`, given `g_n` and Schur's state at `n + 1`.
    pub fn advance(&mut self, g: &Number<N>, schur: &Schur<N>, job: &Job) -> Result<()> {
        self.n += 1;
        let next_v = &self.v - g * &self.u;
        self.u = match &self.reciprocal {
            Some(reciprocal) => (&self.u - g * &self.v.value) * reciprocal,
            None => &schur.g * &next_v.value,
        };
        self.v = next_v;
        let Some(descent) = &mut self.descent else { return Ok(()) };
        if self.n == descent.steps.start {
            descent.run(schur, job)?;
        }
        let f = self.n.checked_sub(descent.steps.start).and_then(|index| descent.values.get(index));
        match (f, self.is_outside_disc) {
            (Some(f), false) => self.u = (f * &self.v.value).tighter(self.u.clone()),
            (Some(f), true) => {
                let v = f * &self.u;
                if v.radius() < self.v.value.radius() && v.radius() < self.v.lack.radius() {
                    self.v = Share::of(v);
                }
            }
            // While the g_n are negligible, |f_n| ≤ 1 is all that v needs to know of u. So a descent may start late.
            (None, false) => {
                let any = Number::around_zero(self.v.value.abs_upper(), self.u.precision());
                self.u = self.u.clone().tighter(any);
            }
            (None, true) => {}
        }
        Ok(())
    }

    /// `f_n′` at the one of `c` and `1/c` that lies inside the unit disc, if the descent has found it.
    pub fn slope(&self) -> Option<&Number<N>> {
        let descent = self.descent.as_ref()?;
        descent.slopes.as_ref()?.get(self.n.checked_sub(descent.steps.start)?)
    }

    /// The solution that does not decay: `v_n`, or `u_n/c` outside the unit disc.
    pub fn dominant(&self) -> Number<N> {
        match &self.reciprocal {
            Some(reciprocal) if self.is_outside_disc => &self.u * reciprocal,
            _ => self.v.value.clone(),
        }
    }
}
