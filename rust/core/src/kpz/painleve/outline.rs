//! A law's distribution function across its bulk, from which its moments come.

use rug::Rational;

use super::plan::Window;
use super::{Law, Store, drift};
use crate::ball::{Ball, Mag, product_cost};
use crate::job::{Job, Result};
use crate::kpz::Quantity;
use crate::kpz::moments::{Outline, Stretch};
use crate::kpz::point::{middle, rational};
use crate::kpz::series::Series;

impl Law {
    /// The mean and the central moments of the orders 2, 3 and 4, each to about `bits` of that power of the
    /// standard deviation.
    ///
    /// This is one attempt, with a store of the caller's own. [`LimitLaw::statistic`](crate::kpz::LimitLaw::statistic)
    /// makes sure of the bits.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn moments(&self, bits: u32, store: &mut Store, job: &Job) -> Result<[Ball; 4]> {
        self.outline_from(bits, store, job)?.moments(job)
    }

    pub(super) fn outline_from(&self, bits: u32, store: &mut Store, job: &Job) -> Result<Outline> {
        let (w, centre) = (self.drift().to_f64(), self.drift().square());
        // The weight (x − centre)³ is largest at the edges.
        let bits = bits + 2 * bits.ilog2();
        let (left, right) = (self.left_tail(bits), self.right_tail(bits));
        let ball = |x: &Rational| Ball::from_rational(x, 4 * bits + 4 * centre.numer().significant_bits());
        let mut stretches = if drift::applies(self, left.edge.to_f64(), bits) {
            let width = rational((2.0 * w.sqrt()).ceil());
            let count = (Rational::from(&right.edge - &left.edge) / &width).to_f64() as usize + 2;
            job.admit(0.0, 30.0 * count as f64 * f64::from(bits).powi(2) * product_cost(2 * bits))?;
            job.map(count, 1, |index| {
                let left = Rational::from(index) * &width + &left.edge;
                let cdf = drift::value(self, Quantity::Cdf, &ball(&left), &ball(&width), bits, job)?;
                Ok(Stretch { left, width: width.clone(), cdf })
            })?
        } else {
            let (from, reach) = (left.edge.to_f64() - 0.01, right.edge.to_f64() + 0.01);
            let window = Window { from, to: from, reach, bits };
            let trajectory = store.solved(self, window, window, job)?;
            let grid = &trajectory.grid;
            let steps = trajectory.steps_under(&ball(&left.edge).union(&ball(&right.edge)));
            job.map(steps.len(), 1, |index| {
                let step = steps.end - 1 - index;
                let ingredients = trajectory.ingredients(self, step, Series::clone);
                job.check()?;
                let cdf = ingredients.value(self, Quantity::Cdf);
                Ok(Stretch { left: middle(&grid.left(step)), width: middle(&grid.width(step)), cdf })
            })?
        };
        if stretches.is_empty() {
            // The trajectory broke off.
            let cdf = Series::integer(0, bits).widened(Mag::INFINITY);
            stretches.push(Stretch { left: left.edge.clone(), width: right.edge.clone() - &left.edge, cdf });
        }
        Ok(Outline { stretches, left, right, centre })
    }
}
