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

use super::schedule::{Schedule, rates};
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
    /// Those of the steps to come, with the next one last.
    values: Vec<Number<N>>,
    slopes: Option<Vec<Number<N>>>,
}

impl<N: RealBall> Descent<N> {
    /// Finds the values, given Schur's state at the first of the steps.
    ///
    /// In the disc `|f| ≤ 1`, and so `|f′| ≤ 1/(1 − z²)` by Schwarz and Pick.
    fn run(&mut self, mut schur: Schur<N>, job: &Job) -> Result<()> {
        let precision = schur.g.precision();
        let steepest = Ball::from_rational(&(1u32 - self.z.clone().square()).recip(), 64).abs_upper();
        let any_value = Number::<N>::around_zero(Mag::ONE, precision);
        let any_slope = Number::<N>::around_zero(steepest, precision);
        let (z, mut f, mut slope) = (Number::from_rational(&self.z, precision), any_value.clone(), any_slope.clone());
        self.values.reserve_exact(self.steps.len());
        for _ in self.steps.clone() {
            job.check()?;
            self.values.push(schur.g.clone());
            schur.advance();
        }
        // Each g_n gives its place to f_n.
        self.values.reverse();
        for place in &mut self.values {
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
        Ok(())
    }
}

/// The state at one `n`.
pub(super) struct Szego<N> {
    pub u: Number<N>,
    pub v: Share<N>,
    /// `f_n′` at the one of `c` and `1/c` that lies inside the unit disc, if the descent has found it.
    pub slope: Option<Number<N>>,
    /// `1/c`; there is none at rate 1.
    reciprocal: Option<Number<N>>,
    is_outside_disc: bool,
    descent: Option<Descent<N>>,
}

impl<N: RealBall> Szego<N> {
    /// The state at `n = 0`, for one of the [`rates`]. It takes the steps of its descent when it comes to them.
    pub fn new(schedule: &Schedule, index: usize) -> Self {
        let Schedule { process, precision, descents, .. } = schedule;
        let rate = rates(process).swap_remove(index);
        let c = (1u32 - rate.clone()) / &rate;
        let z = if c > 1 { c.clone().recip() } else { c.clone() };
        let steps = descents[index].start.max(1)..descents[index].end;
        let slopes = (index == 0 && schedule.is_confluent()).then(Vec::new);
        Szego {
            u: Number::from_ball(poisson::decay(&((rate - Rational::from((1, 2))) * &process.t), *precision)),
            v: Share::one(*precision),
            slope: None,
            is_outside_disc: c > 1,
            reciprocal: (c != 0).then(|| Number::from_rational(&c.recip(), *precision)),
            descent: (z != 0 && z != 1).then_some(Descent { z, steps, values: Vec::new(), slopes }),
        }
    }

    /// Goes from `n` to `n + 1`, given `g_n` and Schur's state at `n + 1`.
    pub fn advance(&mut self, g: &Number<N>, schur: &Schur<N>, job: &Job) -> Result<()> {
        let next_v = &self.v - g * &self.u;
        self.u = match &self.reciprocal {
            Some(reciprocal) => (&self.u - g * &self.v.value) * reciprocal,
            None => &schur.g * &next_v.value,
        };
        self.v = next_v;
        let Some(descent) = &mut self.descent else { return Ok(()) };
        if schur.n == descent.steps.start {
            descent.run(schur.clone(), job)?;
        }
        self.slope = descent.slopes.as_mut().and_then(Vec::pop);
        match (descent.values.pop(), self.is_outside_disc) {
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

    /// The solution that does not decay: `v_n`, or `u_n/c` outside the unit disc.
    pub fn dominant(&self) -> Number<N> {
        match &self.reciprocal {
            Some(reciprocal) if self.is_outside_disc => &self.u * reciprocal,
            _ => self.v.value.clone(),
        }
    }
}
