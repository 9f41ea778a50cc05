//! Cumulants, with a bound of what the values outside a window add to them.

use rug::Integer;

use super::{Extent, Window};
use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::{Job, Result};

/// At least the sum of `p_k·|k − centre|^order` over the values on one side of a window, which have this mass.
/// `distance(bits)` is that from the centre to the extent's horizon on this side.
fn outside_moment(mass: Mag, order: usize, distance: impl Fn(f64) -> i64) -> Mag {
    if mass.is_zero() {
        return mass;
    }
    let distance = (distance((-mass.log2()).max(0.0)) + 1).max(3 * order as i64);
    // Up to the horizon the sum is at most mass·distance^order. The i-th value past it has a probability of at most
    // 2^−i·mass/4. Its distance is at most distance·e^((i−1)/distance), whose power is at most
    // distance^order·e^((i−1)/3). So those values add less than mass·distance^order/2, which leaves room for floats.
    mass.times(Mag::new(distance as f64, 0).pow(order as u64)).shifted(1)
}

impl Window {
    /// The cumulants of the orders 1 to `order`, of the whole law that has this window and this extent.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn cumulants(&self, extent: &Extent, order: usize, job: &Job) -> Result<Vec<Ball>> {
        // Little cancels in moments about the mode.
        let row = self.weights.mode().unwrap_or(0);
        let centre = self.first + row as i64;
        let precision = self.weights.0.first().map_or(0, Ball::precision);
        job.admit(0.0, (order as f64).powi(2) * 4.0 * product_cost(precision.max(order as u32)))?;
        let whole = |(inside, power): (Ball, usize)| {
            let below = outside_moment(self.below, power, |bits| centre - extent.lowest(bits));
            let above = outside_moment(self.above, power, |bits| extent.highest(bits) - centre);
            inside.widened(below.plus(above))
        };
        let moments: Vec<_> = self.weights.power_sums(row, order, job)?.into_iter().zip(1..).map(whole).collect();
        let mut cumulants = cumulants_of(&moments, job)?;
        if let Some(mean) = cumulants.first_mut() {
            *mean += centre;
        }
        Ok(cumulants)
    }
}

/// `κ_(n+1) = m_(n+1) − Σ_(k<n) C(n, k)·κ_(k+1)·m_(n−k)`, from the moments `m_1, m_2, …`
pub(crate) fn cumulants_of(moments: &[Ball], job: &Job) -> Result<Vec<Ball>> {
    let mut cumulants: Vec<Ball> = Vec::with_capacity(moments.len());
    for (n, moment) in moments.iter().enumerate() {
        job.report(n, moments.len())?;
        let (mut cumulant, mut binomial) = (moment.clone(), Integer::from(1));
        for k in 0..n {
            cumulant -= &cumulants[k] * &moments[n - 1 - k] * Ball::from_integer(&binomial, moment.precision());
            binomial = binomial * (n - k) / (k + 1);
        }
        cumulants.push(cumulant);
    }
    Ok(cumulants)
}
