//! The distribution function and the density at exact points. Neighbours share their sizes and their tables.

use std::f64::consts::{LN_2, LOG2_E};

use rug::Rational;

use super::form::{Form, Sizes};
use super::sizes::{far_form, form_of, loss};
use super::{Parameters, interpolation};
use crate::ball::Ball;
use crate::kpz::Quantity;
use crate::precision::{Effort, GUARD_BITS, Goal, refine};
use crate::{Job, Result};

/// Points share their sizes within this distance. The leftmost decides them.
const GROUP_WIDTH: i32 = 2;
/// Tables cost as much as a few points, so more points than this gain little by sharing them.
const GROUP_SIZE: usize = 32;
/// Bits are dear here, so a second attempt has only so many more than the first one lacked.
const SPARE_BITS: u32 = 8;

/// Whether the form that serves this law divides by 0.
pub fn is_interpolated(law: &Parameters) -> bool {
    law.is_singular() && far_form(law).is_none()
}

/// Some quantities at increasing points that lie close together.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub quantities: &'a [Quantity],
    pub points: &'a [Rational],
    pub bits: u32,
}

impl Group<'_> {
    pub fn ends(&self) -> [f64; 2] {
        [&self.points[0], &self.points[self.points.len() - 1]].map(Rational::to_f64)
    }

    fn sizes(&self, law: &Parameters, form: &dyn Form, effort: Effort, job: &Job) -> Result<Sizes> {
        let [left, right] = self.ends().map(|x| loss(law, form, self.quantities, x));
        let aim = effort.bits.saturating_sub(GUARD_BITS - SPARE_BITS).max(self.bits);
        let bits = Effort { bits: aim, boost: 1, ..effort }.working(left.max(right) * LOG2_E, job)? - GUARD_BITS;
        // The cost grows like the fourth power of the accuracy, so a boost counts by its root.
        Sizes::new(form, &self.points[0], f64::from(bits) * LN_2 * f64::from(effort.boost).sqrt())
    }

    /// The estimated bytes and machine operations of the first attempt.
    pub fn cost(&self, law: &Parameters, job: &Job) -> Result<(f64, f64)> {
        if is_interpolated(law) {
            return interpolation::cost(law, self, job);
        }
        let form = form_of(law);
        Ok(form.cost(&self.sizes(law, &*form, Goal::relative(self.bits).first_effort(), job)?, self.points.len()))
    }

    /// For each point, each quantity to the group's bits.
    pub fn values(&self, law: &Parameters, job: &Job) -> Result<Vec<Vec<Ball>>> {
        if is_interpolated(law) {
            return interpolation::values(law, self, job);
        }
        let form = form_of(law);
        refine(Goal::relative(self.bits), job, |effort| {
            self.with_sizes(law, &*form, &self.sizes(law, &*form, effort, job)?, job)
        })
    }

    /// Enclosures, which are wide if the sizes are too small.
    pub fn with_sizes(&self, law: &Parameters, form: &dyn Form, sizes: &Sizes, job: &Job) -> Result<Vec<Vec<Ball>>> {
        let (bytes, operations) = form.cost(sizes, self.points.len());
        job.admit(bytes, operations)?;
        let assemble = form.assembler(sizes, job)?;
        Ok(job.map(self.points.len(), 1, |index| {
            let [series, slope, curvature] = assemble(&self.points[index], job)?.series(sizes.precision, job)?;
            let (cdf, pdf) = match law.sum() {
                None => (series, slope),
                // The stationary form has divided the series by w + w₂.
                Some(sum) if sum.is_zero() => (slope, curvature),
                Some(sum) => (series + &slope / &sum, slope + curvature / &sum),
            };
            let value = |quantity: &Quantity| match quantity {
                Quantity::Cdf => cdf.clone(),
                Quantity::Sf => 1 - &cdf,
                Quantity::Pdf => pdf.clone(),
            };
            Ok(self.quantities.iter().map(value).collect())
        })?)
    }
}

/// For each point, each quantity to the bits that `bits_at` asks for there or a little to the right.
pub fn evaluate(
    law: &Parameters,
    quantities: &[Quantity],
    points: &[Rational],
    bits_at: &dyn Fn(&Rational) -> u32,
    job: &Job,
) -> Result<Vec<Vec<Ball>>> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&index| &points[index]);
    let sorted: Vec<_> = order.iter().map(|&index| points[index].clone()).collect();
    let (mut groups, mut rest) = (Vec::new(), &sorted[..]);
    while let Some(first) = rest.first() {
        let (end, points) = (first.clone() + GROUP_WIDTH, rest);
        let len = points.partition_point(|x| *x <= end).min(GROUP_SIZE);
        groups.push(Group { quantities, points: &points[..len], bits: bits_at(&points[len - 1]) });
        rest = &points[len..];
    }
    if groups.len() > 1 {
        let costs = job.map_questions(groups.len(), |k| groups[k].cost(law, job))?;
        job.admit(costs.iter().map(|cost| cost.0).fold(0.0, f64::max), costs.iter().map(|cost| cost.1).sum())?;
    }
    let found = job.map_questions(groups.len(), |k| groups[k].values(law, job))?;
    let mut values = vec![Vec::new(); points.len()];
    order.into_iter().zip(found.into_iter().flatten()).for_each(|(index, row)| values[index] = row);
    Ok(values)
}
