//! `B(r)`, a bound of the integrand of Theorem 2.2 on a torus `|v_k| = r_k`, apart from its poles at `v_i = −v_j`.
//!
//! It follows the recursion of `F_y` with each factor replaced by its largest modulus.
//! docs/theory/asep-contour.md has the formula and its proof, with `η` for the `β` here.

use rug::Rational;

use super::contour::Contour;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::poisson;

/// The precision of the bounds.
pub(super) const ROUGH: u32 = 128;

pub(super) fn rough(value: &Rational) -> Ball {
    Ball::from_rational(value, ROUGH)
}

pub(super) struct Majorant<'a> {
    contour: &'a Contour,
    /// `R`: the integrand has no singularity with `0 < |v| < R`.
    pub reach: Ball,
    t: Ball,
    q: Ball,
    /// `C = |1−q|/(1+q)`.
    c: Ball,
    /// `|β| = |2α+q−1|/(1+q)`.
    beta: Ball,
    /// `C·(q+α)` and `|α − q·(1−q)/(1+q)|`, the coefficients of the numerator of a reflected `φ`.
    reflection: [Ball; 2],
    /// `1 − C²`, without cancellation.
    one_less_c_squared: Ball,
}

/// The bounds of the factors of one variable.
struct Variable {
    /// If the variable takes no label of the start.
    unlabelled: Mag,
    /// For each label of the start: if it is taken by `w`, and if by `1/(q·w)`.
    labelled: Vec<[Mag; 2]>,
}

/// At least `1/x`; infinite unless `x` is surely positive.
pub(super) fn inverse_of_positive(x: &Ball) -> Mag {
    if x.mid().is_sign_negative() { Mag::INFINITY } else { Mag::ONE / x.abs_lower() }
}

/// At least `x^power` for a positive `x`, however far that is outside MPFR's range.
fn power_of(x: &Ball, power: i64) -> Mag {
    if power < 0 { inverse_of_positive(x) } else { x.abs_upper() }.pow(power.unsigned_abs())
}

impl<'a> Majorant<'a> {
    pub fn new(contour: &'a Contour) -> Self {
        let Contour { t, alpha, q, .. } = contour;
        let (drift, total_rate) = (1u32 - q.clone(), 1u32 + q.clone());
        let (c, beta) = (drift.clone() / &total_rate, (alpha.clone() * 2u32 - &drift) / &total_rate);
        let reflection = [c.clone() * (q.clone() + alpha), alpha - c.clone() * q].map(|x| rough(&x.abs()));
        let of_scattering = rough(&drift.abs()) / (rough(q).sqrt() + 1).pow(2);
        let (one_less_c_squared, c, beta) = (rough(&(1u32 - c.clone().square())), rough(&c.abs()), rough(&beta.abs()));
        let of_boundary = &c / &beta;
        let is_boundary_nearer = !beta.is_zero() && of_boundary.mid() < of_scattering.mid();
        let reach = if is_boundary_nearer { of_boundary } else { of_scattering };
        Majorant { contour, reach, t: rough(t), q: rough(q), c, beta, reflection, one_less_c_squared }
    }

    /// Whether `0 < r < R` for certain. Below `C`, the condition `C·(1+r²) > 2r` says that `r < |1−q|/(1+√q)²`.
    pub fn is_within_reach(&self, r: &Ball) -> bool {
        let scattering = &self.c * (1 + r * r) - 2 * r;
        let conditions = [r, &(&self.c - r), &scattering, &(&self.c - &self.beta * r)];
        conditions.into_iter().all(Ball::is_positive)
    }

    fn variable(&self, r: &Ball, site: i64) -> Variable {
        let Majorant { t, q, c, .. } = self;
        // ξ runs over the circle with the diameter from −left to right.
        let (total_rate, ratio) = (1 + q, c / r);
        let [right, left] = [&ratio + 1, &ratio - 1].map(|x| x * &total_rate / 2);
        let common = q / &right - &total_rate;
        let [at_right, at_left] = [&common + &right, &common - &left].map(|x| (x * t).exp().abs_upper());
        let peak = |power: i64| (power_of(&right, power) * at_right).max(power_of(&left, power) * at_left);

        let (square, boundary) = (r * r, c - &self.beta * r);
        let front = (c * (1 + &square) + 2 * r) / ((1 - square) * &boundary);
        let pole = (ratio * total_rate / 2).abs_upper();
        let reflection = ((&self.reflection[0] + &self.reflection[1] * r) / boundary).abs_upper();
        let labelled = |&start: &i64| {
            let reflected = reflection * power_of(q, start - 1) * peak(-start - site);
            [peak(start - 1 - site), reflected].map(|x| x * pole)
        };
        let unlabelled = front.abs_upper() * peak(-site);
        Variable { unlabelled, labelled: self.contour.y.iter().map(labelled).collect() }
    }

    /// What a variable that takes a label leaves of `S` with a later one: as `w`, and as `1/(q·w)`.
    fn pair(&self, r: &Ball, s: &Ball) -> [Mag; 2] {
        let (c, sum) = (&self.c, r + s);
        let reflected = 2 * c * (1 + r * s) + (1 + c * c) * &sum;
        [sum, reflected / &self.one_less_c_squared].map(|x| x.abs_upper() / (r - s).abs_lower())
    }

    /// `U`, which bounds the rest of the factors of two variables.
    fn scattering(&self, r: &Ball, s: &Ball) -> Mag {
        let (even, odd) = (&self.c * (1 + r * s), r + s);
        (&even + &odd).abs_upper() * inverse_of_positive(&(even - odd))
    }

    /// `B(r)`; infinite unless the radii are within reach, and distinct wherever that matters.
    pub fn on_torus(&self, radii: &[Ball]) -> Mag {
        if !radii.iter().all(|r| self.is_within_reach(r)) {
            return Mag::INFINITY;
        }
        let Contour { x, y, t, alpha, .. } = self.contour;
        let (count, entered) = (x.len(), x.len() - y.len());
        let variables: Vec<_> = radii.iter().zip(x).map(|(r, &site)| self.variable(r, site)).collect();
        let of_row = |r| radii.iter().map(|s| self.pair(r, s)).collect::<Vec<_>>();
        let pairs: Vec<_> = if y.is_empty() { Vec::new() } else { radii.iter().map(of_row).collect() };

        // `weights[set]` is W(A)/α^(N−M), for the set with these bits. Smaller sets than N − M do not occur.
        let mut weights = vec![Mag::ZERO; 1 << count];
        for set in (0..weights.len()).filter(|set| set.count_ones() as usize >= entered) {
            let (members, size) = ((0..count).filter(|k| set >> k & 1 == 1), set.count_ones() as usize);
            let term = |k: usize| {
                let of_sign = |sign: usize| {
                    let others = members.clone().filter(|&j| j != k).map(|j| pairs[k][j][sign]);
                    others.fold(variables[k].labelled[count - size][sign], Mag::times)
                };
                (of_sign(0) + of_sign(1)) * weights[set ^ 1 << k]
            };
            let unlabelled = members.clone().map(|k| variables[k].unlabelled);
            weights[set] = if size == entered { unlabelled.product() } else { members.clone().map(term).sum() };
        }
        let no_entry = poisson::decay(&Rational::from(alpha * t), ROUGH).abs_upper();
        let scatterings = (0..count).flat_map(|k| (0..k).map(move |j| self.scattering(&radii[j], &radii[k])));
        no_entry * power_of(&rough(alpha), entered as i64) * scatterings.product::<Mag>() * weights[weights.len() - 1]
    }
}
