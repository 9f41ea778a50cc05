//! The error of cutting off the rows below `N`: the cut theorem of docs/theory/tasep-window-proofs.md.
//!
//! The weights are `ζ_m = √w_m`, times `θ^(N−m)` in the head, and `‖v‖² = Σ ζ_m² v_m²`. For `n ≥ N` rows,
//!
//! ```text
//! ε = 2 Σ_(j<N) θ^(j−N) √K_jj + (n−N) √K_(N−1,N−1)        |τ|_n² = Σ_(j<n) τ_j²/ζ_j²        Λ = Σ_(m≤n) ζ_m²/ζ_n²
//! var = Σ_(j<n) K_jj − Σ_(j,m∈J) K_jm K_mj        u = 1/(16 + 3Λ)        V = (1+3u)(√K_nn + 3u) + (√var + 3u)²
//! M = exp(3u + √(2VΛ))        Γ = 1 + |τ|_n ‖ω‖/u        err = (M/u)(2εΓ + |τ|_N ‖ω‖),  if ε < u
//! ```
//!
//! `J` is any set of indices below `n`. Upper bounds stand for all of these but `u`, which is exact.

use rug::Rational;

use super::choice::Route;
use super::entry::Entry;
use super::plan::Plan;
use super::sequences::Sequences;
use crate::Result;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;

const PRECISION: u32 = 64;

/// Below this `Λ` the variance does not matter to `M`, and `J` gets no index.
const MANY_HOLES: f64 = 20.0;

/// `J` takes the indices whose `K_jj` is more than this over `t^(1/3)`.
const ACTIVE_DIAGONAL: f64 = 0.01;

fn mag(value: f64) -> Mag {
    Mag::new(value, 0)
}

/// At least `e^x`, and tight: a root of it is near enough to 1 for the bound of `exp_m1`.
fn exp(x: Mag) -> Mag {
    if x.exponent() > 30 {
        return Mag::INFINITY;
    }
    let halvings = (x.exponent() + 24).max(0);
    (Mag::ONE + x.shifted(-halvings).exp_m1()).pow(1 << halvings)
}

/// The sums over the indices below some `n`.
#[derive(Clone, Copy)]
pub(super) struct HeadSums {
    /// `ε/2` for the cut at `n`.
    roots: Mag,
    /// `|τ|_n²`.
    taus: Mag,
    /// `Λ`.
    holes: Mag,
    trace: Mag,
}

impl HeadSums {
    pub const NONE: HeadSums = HeadSums { roots: Mag::ZERO, taus: Mag::ZERO, holes: Mag::ONE, trace: Mag::ZERO };

    /// The sums that take in the index `j` too.
    pub fn next(&self, plan: &Plan, j: i64, diagonal: &Ball, tau: &Ball, weight: &Ball) -> HeadSums {
        let theta = if j < plan.first { plan.theta } else { Mag::ONE };
        HeadSums {
            roots: (self.roots + diagonal.abs_upper().sqrt()) / theta,
            taus: (self.taus + tau.abs_upper() * tau.abs_upper() / weight.abs_lower()) / theta / theta,
            holes: Mag::ONE + self.holes * theta * theta * plan.weight_ratio(j),
            trace: self.trace + diagonal.abs_upper(),
        }
    }
}

/// At least `‖κ‖` for every `θ`, by Parseval's identity: its square is at most `α² e^((1−2α)(t−x)) (x/t)^(s−1)`, where
/// `x` is `t`, or for `α < ½` the smaller of `t` and `(s−1)/(1−2α)`.
pub(super) fn whole_norm(alpha: &Rational, t: &Rational, s: i64) -> Mag {
    let (size, rise) = (Ball::from_rational(alpha, PRECISION).abs_upper(), (1u32 - alpha.clone() * 2u32) * t);
    let excess = Rational::from(&rise - (s - 1));
    if excess <= 0 {
        return size;
    }
    let power = if s == 1 { Ball::zero() } else { (Ball::from_int(s - 1, 128) / &rise).ln() * (s - 1) };
    size * ((power + Ball::from_rational(&excess, 128)) / 2).exp_upper()
}

/// At least `‖κ‖` for the cut at `n`, where it has the value `kappa`. With `φ = |c| √(w_n/w_(n+1))` that is also at most
/// `(|κ_n| √w_n + 1)(n + φ/(φ−1))`, if `φ > 1` and `θφ ≤ 1`. With `θ = 0` it is the norm on the indices from `n` on.
pub(super) fn kappa_norm(sequences: &Sequences, entry: &Entry, n: i64, kappa: &Ball, theta: Mag) -> Mag {
    let phi = Ball::from_ratio(n + 1, (n + sequences.plan.s) as u64, PRECISION).sqrt() * &entry.c;
    let excess = phi.abs_lower().minus_down(Mag::ONE);
    if excess.is_zero() || phi.abs_upper() * theta > Mag::ONE {
        return entry.norm;
    }
    let local = kappa.abs_upper() * sequences.weight[n].abs_upper().sqrt() + Mag::ONE;
    entry.norm.min(local * (mag(n as f64) + phi.abs_upper() / excess))
}

/// At least `‖ω‖ = |c|·‖κ‖` for the cut at `n`.
pub(super) fn omega_norm(sequences: &Sequences, entry: &Entry, n: i64, kappa: &Ball) -> Mag {
    Ball::from_rational(&entry.c, PRECISION).abs_upper() * kappa_norm(sequences, entry, n, kappa, sequences.plan.theta)
}

/// The numbers of the bound for some `n` rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub n: i64,
    /// `err`.
    pub error: Mag,
    /// `M`.
    pub most: Mag,
    pub gamma: Mag,
    pub epsilon: Mag,
    u: Mag,
    omega: Mag,
    /// `1/√w_n`.
    inverse_weight: Mag,
}

impl Bound {
    /// `dropped` is `|τ|_N ‖ω‖`, or 0 for a route that keeps the head's `τ`.
    fn new(sequences: &Sequences, n: i64, sums: HeadSums, epsilon: Mag, omega: Mag, dropped: Mag) -> Bound {
        let u = Mag::ONE / (mag(16.0) + sums.holes * mag(3.0));
        let (step, root) = (u * mag(3.0), sequences.diagonal[n].abs_upper().sqrt());
        let pairs = (Mag::ONE + step) * (root + step) + (sums.trace.sqrt() + step).pow(2);
        let most = exp(step + (pairs * sums.holes).shifted(1).sqrt());
        let gamma = Mag::ONE + sums.taus.sqrt() * omega / u;
        let error = if epsilon < u { most / u * ((epsilon * gamma).shifted(1) + dropped) } else { Mag::INFINITY };
        Bound { n, error, most, gamma, epsilon, u, omega, inverse_weight: sequences.inverse_root_weight(n) }
    }

    /// For `n` rows that are all cut off, with their `τ` kept. `omega` is at least `‖ω‖` for that cut.
    pub fn at_cut(sequences: &Sequences, n: i64, omega: Mag) -> Bound {
        let sums = sequences.heads[n];
        Bound::new(sequences, n, sums, sums.roots.shifted(1), omega, Mag::ZERO)
    }

    /// For each `n` from the start of the window to the plan's highest.
    pub fn in_window(sequences: &Sequences, omega: Mag) -> Result<Vec<Bound>> {
        let Sequences { plan, job, diagonal, .. } = sequences;
        let (head, edge) = (sequences.heads[plan.first], diagonal[plan.first - 1].abs_upper().sqrt());
        let dropped = if plan.route == Route::Separate { Mag::ZERO } else { head.taus.sqrt() * omega };
        let least_active = ACTIVE_DIAGONAL / plan.t.to_f64().cbrt();
        let (mut sums, mut variance) = (head, Ball::from_bound(head.trace, PRECISION));
        let (mut active, mut bounds) = (Vec::<(i64, [Ball; 2])>::new(), Vec::new());
        for n in plan.first..=plan.highest {
            job.check()?;
            let epsilon = head.roots.shifted(1) + edge * mag((n - plan.first) as f64);
            bounds.push(Bound::new(sequences, n, sums, epsilon, omega, dropped));
            sums = sums.next(plan, n, &diagonal[n], &sequences.tau[n], &sequences.weight[n]);
            let own = diagonal[n].with_precision(PRECISION);
            variance += &own;
            if plan.first > 0 && sums.holes > mag(MANY_HOLES) && own.abs_lower() > mag(least_active) {
                let [now, before] = sequences.normalized(n);
                let entries = active.iter().map(|(j, [then, earlier])| (&now * earlier - &before * then) / (n - j));
                variance -= &own * &own + 2 * entries.map(|entry| &entry * &entry).sum::<Ball>();
                active.push((n, [now, before]));
            }
            sums.trace = variance.abs_upper();
        }
        Ok(bounds)
    }

    /// The error of the Pfaffian that has one further row, of this norm.
    pub fn with_row(&self, norm: Mag) -> Mag {
        self.error * norm * self.inverse_weight / self.u
    }

    /// The error of the series in `d` for `n` rows, when it is cut after `k` terms. For `n` in the head this must be
    /// the bound at the cut. With a radius `b > d` that error is
    ///
    /// `[2 err + MΓ (d/b)ᵏ + M (2ε/u + (d/b)ᵏ) ‖ω‖ b^(−n) (1+b)^(1−s) e^(tb/(1+b))/ζ_n] / (u (1 − d/b))`.
    pub fn of_series(&self, sequences: &Sequences, n: i64, k: i64, d: &Rational) -> Mag {
        let (plan, exactly) = (sequences.plan, |bound: Mag| Ball::from_bound(bound, 128));
        let t = Ball::from_rational(&plan.t, 128);
        let theta = exactly(if n < plan.first { plan.theta } else { Mag::ONE });
        let step = Ball::from_ratio(n + 1, (n + plan.s) as u64, 128).sqrt() * &theta;
        let pole = Ball::from_rational((&plan.entries[1].c).max(&1.into()), 128).recip();
        let saddle = if plan.t > plan.s { (&t - plan.s) / (&t + plan.s) } else { Ball::zero() };
        let least = step.abs_lower().min(saddle.abs_lower()).min(pole.abs_lower());
        let ratio = Ball::from_rational(d, 128).abs_upper() / least;
        let (b, gap) = (exactly(least), Mag::ONE.minus_down(ratio));
        if gap.is_zero() || b.abs_lower() > least {
            return Mag::INFINITY;
        }
        let exponent =
            &t * &b / (1 + &b) - (1 + &b).ln() * (plan.s - 1) - b.ln() * n - theta.ln() * (plan.first - n).max(0);
        let (tau, rest) = (exponent.exp_upper() * sequences.inverse_root_weight(n), ratio.pow(k as u64));
        let of_omega = (self.epsilon.shifted(1) / self.u + rest) * self.omega * tau;
        (self.error.shifted(1) + self.most * (self.gamma * rest + of_omega)) / self.u / gap
    }
}
