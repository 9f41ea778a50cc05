//! The start in which each site is occupied with probability `r`.
//!
//! With `d = r/(1 − r)`, and `(U, V)` for `(u, v)` at the rate `1 − r`,
//!
//! ```text
//! P(N ≥ n) = A_n v_n V_n/ρ_n − cd K_n (A_(n+1) − A_n) + B_n L_(n−1) − cd B_(n+1) L_n
//! K_n = (v_n V_n − u_n U_n)/(ρ_n (1 − cd))          L_n = (u_n V_n − v_n U_n)/(ρ_n (c − d))
//! ```
//!
//! At `α = r` the first quotient is 0/0, and `K₀ = r(1 − r)t`, `K_n = K_(n−1) − u_n U_n/ρ_n`. At `α = 1 − r` the
//! second is, and `L₀ = α²t u₀`, `c L_n = L_(n−1) − v_n U_n/ρ_n`. Both lose bits where they decay. But there the
//! quotient is a derivative: with `z` the one of `c` and `1/c` in the unit disc, either is `f_n′(z)/ρ_n` times the
//! dominant solutions at `c` and at `d`.

use rug::Rational;

use super::coefficients::Coefficients;
use super::schedule::Schedule;
use super::share::Share;
use super::szego::Szego;
use crate::ball::number::{Number, RealBall};

pub(super) struct Bernoulli<N> {
    /// `(U, V)`.
    pub holes: Szego<N>,
    cd: Number<N>,
    /// `1/(1 − cd)`, unless `α = r`.
    k_factor: Option<Number<N>>,
    /// `1/(c − d)`, or `1/c` if `α = 1 − r`.
    l_factor: Number<N>,
    is_l_confluent: bool,
    k: Number<N>,
    l: Number<N>,
}

impl<N: RealBall> Bernoulli<N> {
    /// The state at `n = 0`.
    pub fn new(schedule: &Schedule, r: &Rational, entries: &Szego<N>) -> Self {
        let (t, alpha, holes) = (&schedule.process.t, &schedule.process.rates.alpha, Szego::new(schedule, 1));
        let number = |value: Rational| Number::<N>::from_rational(&value, schedule.precision);
        let vacancy = 1u32 - r.clone();
        let (c, d) = ((1u32 - alpha.clone()) / alpha, r.clone() / &vacancy);
        let (cd, is_l_confluent) = (c.clone() * &d, c == d);
        let l_factor = number(if is_l_confluent { c } else { c - d }.recip());
        let l = match is_l_confluent {
            true => number(alpha.clone().square() * t) * &entries.u,
            false => (&entries.u - &holes.u) * &l_factor,
        };
        let k_factor = (cd != 1).then(|| number((1u32 - cd.clone()).recip()));
        // K₀ is read only at α = r.
        let k = number(vacancy * r * t);
        Bernoulli { holes, cd: number(cd), k_factor, l_factor, is_l_confluent, k, l }
    }

    /// `P(N ≥ n)`, once `entries` and `holes` are at `n ≥ 1`.
    ///
    /// It must have been called at `n − 1`, and if a quotient is 0/0 at every step before.
    pub fn at_least(&mut self, entries: &Szego<N>, [now, next]: &[Coefficients<N>; 2]) -> Share<N> {
        let ((u, v), (big_u, big_v)) = ((&entries.u, &entries.v), (&self.holes.u, &self.holes.v));
        let weight = 1 / &now.rho.value;
        let or_derivative = |upward: Number<N>| match &entries.slope {
            Some(slope) => upward.tighter(entries.dominant() * self.holes.dominant() * slope * &weight),
            None => upward,
        };
        let (both, crossed, decaying) = (v * big_v / &now.rho, &v.value * big_u * &weight, u * big_u * &weight);
        let k = match &self.k_factor {
            Some(factor) => (&both.value - decaying) * factor,
            None => or_derivative(&self.k - decaying),
        };
        let l = match self.is_l_confluent {
            true => or_derivative((&self.l - crossed) * &self.l_factor),
            false => (u * &big_v.value * &weight - crossed) * &self.l_factor,
        };
        let correction = &now.b * &self.l - &self.cd * (&k * (&next.a - &now.a) + &next.b * &l);
        (self.k, self.l) = (k, l);
        &now.a * both + correction
    }
}
