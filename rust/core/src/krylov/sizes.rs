//! The sizes of one evaluation, and what it costs. Any sizes give true balls.

use std::f64::consts::LOG2_E;

use rug::Rational;

use super::bounds::Bounds;
use super::convolution::Format;
use super::model::Model;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::newton::BITS_LOST_A_STEP;
use crate::rough::log2;

/// What even the smallest evaluation costs, in its bounds and its small tables.
const OPERATIONS_OF_PLANS: f64 = 3e6;

#[derive(Clone, Debug)]
pub(super) struct Sizes {
    /// `J`: the series is cut after `2J` terms, and each orbit takes `J` steps.
    pub pairs: usize,
    /// `p`, with `0 < p < min(1, q)`.
    pub pole: Rational,
    /// `L`: the dominoes `{m, m+1}` with `m < L` are kept.
    pub dominoes: usize,
    /// That of the orbits.
    pub precision: u32,
    /// `τ`, by whose powers the factorials are divided.
    pub scale: Mag,
    /// The further bits of a change of basis.
    guard: u32,
    /// The precisions of the three stages of the sequences, each of whose recurrences loses bits at every step.
    pub laguerre_precision: u32,
    pub row_precision: u32,
    pub form_precision: u32,
}

impl Sizes {
    pub fn new(model: &Model, pairs: usize, pole: Rational, dominoes: usize, precision: u32) -> Sizes {
        // An error in the m-th coefficient of a change of basis counts with m!/τ^m·q^m·N_m. At m = L that is made 1.
        let (log2_q, steps, mut log2_factorial) = (log2(&model.rates.q), dominoes as f64, 0.0);
        let log2_weight = |(m, norm): (usize, &Mag)| {
            log2_factorial += (m.max(1) as f64).log2();
            log2_factorial + m as f64 * log2_q + norm.log2()
        };
        let weights: Vec<_> =
            Bounds::new(model, pairs, &pole, dominoes).norms.iter().enumerate().map(log2_weight).collect();
        let log2_scale = weights[dominoes] / steps;
        let heaviest = weights.iter().enumerate().map(|(m, weight)| weight - m as f64 * log2_scale).fold(0.0, f64::max);
        let (y0, y1) = model.line(&pole);
        let guard = LOG2_E * (log2_scale + log2(&(y1 - y0))).exp2() + heaviest + steps.log2();

        let kappa = model.kappa(&pole);
        let log2_ratio = |z: Ball| ((&kappa - &z) / (&kappa + z)).abs_upper().log2();
        let ratios = model.poles(model.rough_precision()).map(log2_ratio);
        let of_forms = ratios.iter().fold(0.0, |most, ratio| f64::max(most, -ratio));
        let of_rows = ratios.iter().fold(of_forms, |most, ratio| ratio.max(most));
        let least = f64::from(precision) + 32.0 + 4.0 * (model.scale_bits() + (steps.log2() - log2(&kappa)).max(0.0));
        let half_argument = (kappa * &model.t).to_f64();
        let of_laguerre =
            (BITS_LOST_A_STEP * steps + 3.0 * half_argument).min(steps * (3.0 + 2.0 * half_argument).log2());
        Sizes {
            pairs,
            pole,
            dominoes,
            precision,
            scale: Mag::new(log2_scale.fract().exp2(), log2_scale.trunc() as i64),
            guard: guard as u32,
            laguerre_precision: (least + steps * of_rows + of_laguerre) as u32,
            row_precision: (least + steps * of_rows) as u32,
            form_precision: (least + steps * of_forms) as u32,
        }
    }

    /// The format of the three products of the form.
    pub fn narrow(&self) -> Format {
        Format { terms: self.dominoes + 1, bits: self.precision }
    }

    /// That of the two changes of basis.
    pub fn wide(&self) -> Format {
        Format { bits: self.precision.saturating_add(self.guard), ..self.narrow() }
    }

    /// An estimate of the bytes of an evaluation.
    pub fn bytes(&self, model: &Model) -> f64 {
        let (orbits, terms) = (model.orbits() as f64, self.dominoes as f64);
        let of_balls = 5.0 * ball_bytes(self.row_precision)
            + 8.0 * ball_bytes(self.form_precision)
            + (4.0 + 9.0 * orbits) * ball_bytes(self.precision);
        terms * of_balls + self.narrow().bytes(orbits, orbits) + self.wide().bytes(1.0, orbits)
    }

    /// An estimate of the machine operations of an evaluation.
    pub fn operations(&self, model: &Model) -> f64 {
        let (orbits, pairs, terms) = (model.orbits() as f64, self.pairs as f64, self.dominoes as f64);
        let exponential = |products: f64, precision: u32| {
            products * (2.0 * f64::from(precision).sqrt() + model.scale_bits()) * product_cost(precision)
        };
        let of_sequences = exponential(20.0, self.row_precision)
            + exponential(200.0, self.form_precision)
            + terms * (6.0 * product_cost(self.row_precision) + 10.0 * orbits * product_cost(self.form_precision))
            + terms * (2000.0 + f64::from(self.laguerre_precision) / 2.0);
        let steps = orbits * pairs;
        let of_balls = (6.0 * steps * terms + 5.0 * steps * pairs) * product_cost(self.precision);
        OPERATIONS_OF_PLANS
            + of_sequences
            + of_balls
            + self.narrow().operations(3.0 * steps)
            + self.wide().operations(2.0 * steps + 1.0)
    }
}
