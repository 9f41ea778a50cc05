//! The law of a random integer: a [`Window`] of probabilities that a method has found, and the [`Extent`] that bounds
//! the rest.

pub(crate) mod binomial;
mod cgf;
mod draft;
mod extent;
mod moments;
mod quantiles;
mod window;

pub use draft::Depths;
pub(crate) use draft::{Draft, refine_window};
pub use extent::Extent;
pub use window::{Event, Window};

use crate::ball::Ball;
use crate::{Job, Result};

/// The working precision of the weights of a window that was asked for to so many bits. The spare bits keep
/// arithmetic on them from wearing the others away.
pub(crate) fn stored_bits(bits: u32) -> u32 {
    bits + 64
}

/// A law on the integers. Every ball that it gives allows for the values outside its window.
#[derive(Clone, Debug)]
pub struct Law {
    /// The probabilities of the values that are not negligible.
    pub window: Window,
    /// What is known of the others.
    pub extent: Extent,
}

impl Law {
    /// The probability of a value. One that is tiny may have only an absolute error.
    pub fn probability(&self, value: i64) -> Ball {
        self.window.between(Some(value), Some(value))
    }

    /// The probability of this value or a smaller one.
    pub fn cdf(&self, value: i64) -> Ball {
        self.window.between(None, Some(value))
    }

    /// The probability of a larger value.
    pub fn sf(&self, value: i64) -> Ball {
        self.window.between(Some(value.saturating_add(1)), None)
    }

    /// The values of the window with their probabilities.
    pub fn iter(&self) -> impl Iterator<Item = (i64, &Ball)> {
        self.window.values().zip(&self.window.weights.0)
    }

    /// The cumulants of the orders 1 to `order`.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn cumulants(&self, order: usize, job: &Job) -> Result<Vec<Ball>> {
        self.window.cumulants(&self.extent, order, job)
    }

    /// The mean.
    pub fn mean(&self) -> Ball {
        self.low_cumulant(1)
    }

    /// The variance.
    pub fn variance(&self) -> Ball {
        self.low_cumulant(2)
    }

    fn low_cumulant(&self, order: usize) -> Ball {
        let cumulants = self.cumulants(order, &Job::default());
        cumulants.expect("a job with no limits that nobody can cancel refuses nothing").swap_remove(order - 1)
    }

    /// The law of the variable plus `shift`.
    pub fn shifted(mut self, shift: i64) -> Law {
        self.window.first += shift;
        Law { window: self.window, extent: self.extent.shifted(shift) }
    }
}
