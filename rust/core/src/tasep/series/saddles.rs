//! The sizes of the sequences, from the saddles of `Ψ(w) = n ln|1 − 1/w| − s ln|w| + t (Re w − 1)`. All are natural
//! logarithms, and all are guesses: no bound rests on them.

use rug::Rational;

use crate::rough;
use crate::search::least_within;

/// Below this time the saddles would leave the range of floats. Little is lost by taking it for a smaller one.
const LEAST_TIME: f64 = 1e-100;

/// The pole `1 − rate` of an entry rate, or of a density.
#[derive(Clone, Copy)]
pub(in crate::tasep) struct Pole {
    pub rate: f64,
    /// `ln |c|`, for `c = (1 − rate)/rate`.
    pub ln_c: f64,
    ln_place: f64,
}

impl Pole {
    /// That of the rate 1, which has no effect.
    pub const NONE: Pole = Pole { rate: 1.0, ln_c: f64::NEG_INFINITY, ln_place: f64::NEG_INFINITY };

    pub fn of(rate: &Rational) -> Self {
        let ln_place = rough::ln(&(1u32 - rate.clone()));
        Pole { rate: rate.to_f64(), ln_c: ln_place - rough::ln(rate), ln_place }
    }
}

/// The two saddles at one index, which past the edge are conjugate.
struct Pair {
    /// The real parts.
    places: [f64; 2],
    /// `Ψ` there.
    levels: [f64; 2],
    /// `ln |1 − 1/w|` there.
    slopes: [f64; 2],
}

/// A time and a site.
#[derive(Clone, Copy)]
pub(in crate::tasep) struct Saddles {
    pub t: f64,
    pub s: f64,
}

impl Saddles {
    pub fn new(t: &Rational, s: i64) -> Self {
        Saddles { t: t.to_f64().max(LEAST_TIME), s: s as f64 }
    }

    /// The index at which the saddles meet.
    fn meeting(self) -> f64 {
        (self.t - self.s).powi(2) / (4.0 * self.t)
    }

    /// The height of the site in the rarefaction fan. Below it `K` is tiny.
    pub fn edge(self) -> f64 {
        if self.s < self.t { self.meeting() } else { 0.0 }
    }

    /// The height of the site in the stationary state of this density.
    pub fn centre(self, pole: Pole) -> f64 {
        (pole.rate * ((1.0 - pole.rate) * self.t - self.s)).max(0.0)
    }

    /// Whether the site lies before the fan of this density.
    pub fn is_before_the_fan(self, pole: Pole) -> bool {
        self.s < (1.0 - 2.0 * pole.rate) * self.t
    }

    fn pair(self, n: i64) -> Pair {
        let (Saddles { t, s }, n) = (self, n as f64);
        let discriminant = (t - s).powi(2) - 4.0 * t * n;
        if discriminant <= 0.0 {
            let (place, slope) = ((t + s) / (2.0 * t), (n.max(0.5) / (n + s)).ln() / 2.0);
            let level = n * slope - s * ((n + s) / t).ln() / 2.0 + (s - t) / 2.0;
            return Pair { places: [place; 2], levels: [level; 2], slopes: [slope; 2] };
        }
        // The distances from 1 have the product n/t.
        let (upper, far) =
            ((t + s + discriminant.sqrt()) / (2.0 * t), ((t - s).abs() + discriminant.sqrt()) / (2.0 * t));
        let (places, near) = ([(s + n) / (t * upper), upper], n.max(0.5) / (t * far));
        let distances = if s < t { [far, near] } else { [near, far] };
        let slopes = [0, 1].map(|k| (distances[k] / places[k]).ln());
        Pair { places, slopes, levels: [0, 1].map(|k| n * slopes[k] - s * places[k].ln() + t * (places[k] - 1.0)) }
    }

    /// `Ψ` at the lower and the upper saddle.
    pub fn levels(self, n: i64) -> [f64; 2] {
        self.pair(n).levels
    }

    /// `Ψ` at a pole, if that is positive.
    pub fn pole_level(self, pole: Pole, n: i64) -> f64 {
        if pole.rate >= 1.0 && (pole.rate > 1.0 || pole.ln_place == f64::NEG_INFINITY) {
            return f64::NEG_INFINITY;
        }
        -(n as f64) * pole.ln_c - self.s * pole.ln_place - pole.rate * self.t
    }

    /// Whether `κ_n` has a geometric part, because its pole lies past the lower saddle.
    pub fn is_geometric(self, pole: Pole, n: i64) -> bool {
        self.s < self.t && 1.0 - pole.rate > self.pair(n).places[0]
    }

    /// `√K_nn`, and `τ_n` in the weights of the bound.
    pub fn tau(self, n: i64) -> f64 {
        let [lower, upper] = self.levels(n);
        (lower - upper) / 2.0
    }

    /// The geometric part of `κ_n`, in those weights.
    pub fn mode(self, pole: Pole, n: i64) -> f64 {
        let [lower, upper] = self.levels(n);
        self.pole_level(pole, n) - (lower + upper) / 2.0
    }

    /// `|ψ_n|`, and the factor by which it grows with `n`.
    pub fn psi(self, n: i64) -> (f64, f64) {
        let (pair, own) = (self.pair(n), usize::from(self.s >= self.t));
        (pair.levels[own], pair.slopes[own])
    }

    /// What a recurrence `v_m + c v_(m+1) = ψ_m` has lost by the index `n`, if it is run upwards. An error grows by
    /// `1/|c|` a step, which matters from the index on at which `ψ` grows by less.
    pub fn upward_loss(self, ln_c: f64, n: i64) -> f64 {
        let slowest = n.min(self.meeting() as i64);
        let turn = least_within(0..slowest, |m| self.psi(m).1 + ln_c < 0.0);
        (self.psi(turn).0 - (n - turn) as f64 * ln_c - self.psi(n).0).max(0.0)
    }

    /// `−ln P(h < n)`, for this entry rate and the density of the start, if it has one.
    pub fn shortfall(self, alpha: Pole, density: Option<Pole>, n: i64) -> f64 {
        if n as f64 >= self.edge() {
            return 0.0;
        }
        let Pair { places: [lower, upper], levels: [least, most], .. } = self.pair(n);
        let level = |pole: Pole| match 1.0 - pole.rate {
            place if place <= lower => least,
            place if place >= upper && pole.rate * self.t >= 1.0 => most,
            _ => self.pole_level(pole, n).clamp(least, most.max(least)),
        };
        (most - level(alpha)).min(density.map_or(f64::INFINITY, |density| level(density) - least))
    }
}
