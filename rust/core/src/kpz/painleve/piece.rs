//! The functions of a trajectory on one interval, and the ingredients of the formulas from them.

use rug::Rational;

use super::Law;
use super::formulas::{Ingredients, Pair};
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::kpz::series::Series;

/// What belongs to one parameter, of modulus `W`.
pub struct Mode {
    /// `f = u/v` at `w = W`.
    pub f: Series,
    /// `−log v = ∫qf` at `w = W`.
    pub depth: Series,
    /// `1 − v` at `w = −W`, if the parameter is negative and the piece reaches beyond `W²`.
    pub shortfall: Option<Series>,
}

/// Functions of `τ`, where `x = left + width·τ`. Each integral runs from `x` to +∞.
pub struct Piece {
    pub x: Series,
    pub q: Series,
    pub slope: Series,
    /// `H = ∫q²`.
    pub hazard: Series,
    /// `−log F₂ = ∫H`.
    pub depth: Series,
    /// `Θ = ½∫q`.
    pub theta: Series,
    pub modes: Vec<Mode>,
    /// `g = (f − F)/(W′ − W)` and `k = (1 − fF)/(W + W′)`, each if its denominator is small.
    pub g: Option<Series>,
    pub k: Option<Series>,
}

/// `Wx − W³/3`, the logarithm of the factor `E` that leads from the parameter `W` to `−W`.
pub fn log_tilt(x: &Series, modulus: &Rational) -> Series {
    let third = Ball::from_rational(&(modulus.clone().square() / 3), x.precision());
    (x - Series::constant(&third)).scaled(modulus)
}

impl Piece {
    fn series(&self) -> impl Iterator<Item = &Series> {
        let of_modes = self.modes.iter().flat_map(|mode| [&mode.f, &mode.depth].into_iter().chain(&mode.shortfall));
        let shared = [&self.x, &self.q, &self.slope, &self.hazard, &self.depth, &self.theta];
        shared.into_iter().chain(of_modes).chain(&self.g).chain(&self.k)
    }

    pub fn terms(&self) -> usize {
        self.series().map(|series| series.terms().len()).sum()
    }

    /// The values at one point of [0, 1].
    pub fn at(&self, tau: &Ball) -> Piece {
        let len = self.series().map(|series| series.terms().len()).max().unwrap_or(0);
        let one = Ball::from_int(1, tau.precision());
        let powers: Vec<_> = std::iter::successors(Some(one), |power| Some(power.mul(tau))).take(len).collect();
        self.map(|series| Series::constant(&series.at(&powers)))
    }

    /// The functions along a line within [0, 1].
    pub fn on(&self, line: &Series) -> Piece {
        self.map(|series| series.composed(line))
    }

    fn map(&self, at: impl Fn(&Series) -> Series + Copy) -> Piece {
        let mode_at =
            |mode: &Mode| Mode { f: at(&mode.f), depth: at(&mode.depth), shortfall: mode.shortfall.as_ref().map(at) };
        Piece {
            x: at(&self.x),
            q: at(&self.q),
            slope: at(&self.slope),
            hazard: at(&self.hazard),
            depth: at(&self.depth),
            theta: at(&self.theta),
            modes: self.modes.iter().map(mode_at).collect(),
            g: self.g.as_ref().map(at),
            k: self.k.as_ref().map(at),
        }
    }

    pub fn ingredients(&self, law: &Law) -> Ingredients {
        let one = Series::integer(1, self.q.precision());
        let (root, root_excess) = (-self.depth.clone().halved()).exponentials();
        let (up, down) = (self.theta.exponentials().1, (-self.theta.clone()).exponentials().1);
        let (mut pairs, mut quotients) = (Vec::new(), self.quotients_over_v(law));
        for (mode, w) in self.modes.iter().zip(&law.parameters) {
            let (v, excess) = (-mode.depth.clone()).exponentials();
            if w.is_negative() {
                // Changing the sign of a parameter exchanges u with v and K with L, and multiplies each by E.
                let u = log_tilt(&self.x, &w.clone().abs()).exp() * v;
                let v = &u * &mode.f;
                quotients = quotients.map(|(k, l)| (l * &u, k * &u));
                pairs.push(Pair { shortfall: mode.shortfall.clone().unwrap_or_else(|| &one - &v), u, v });
            } else {
                quotients = quotients.map(|(k, l)| (k * &v, l * &v));
                pairs.push(Pair { u: &mode.f * &v, v, shortfall: -excess });
            }
        }
        Ingredients {
            gauge_squared: one,
            q: self.q.clone(),
            slope: self.slope.clone(),
            hazard: self.hazard.clone(),
            root,
            root_shortfall: -root_excess,
            sinh: (&up - &down).halved(),
            cosh_excess: -(up * down).halved(),
            pairs,
            quotients,
        }
    }

    /// `(k, g)`, if there are two parameters.
    fn quotients_over_v(&self, law: &Law) -> Option<(Series, Series)> {
        let ([first, second], [w, other]) = (&self.modes[..], &law.moduli()[..]) else { return None };
        let one = Series::integer(1, self.q.precision());
        let k =
            self.k.clone().unwrap_or_else(|| (one - &first.f * &second.f).scaled(&Rational::from(w + other).recip()));
        let g = self.g.clone().unwrap_or_else(|| (&first.f - &second.f).scaled(&Rational::from(other - w).recip()));
        Some((k, g))
    }
}
