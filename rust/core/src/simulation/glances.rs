//! Looking at a history on its way, without changing it.

use rand::{RngExt, SeedableRng};
use rand_distr::Binomial;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The moments at which one history is still to be looked at, as increasing shares of the whole time.
pub(super) struct Glances<'a> {
    moments: &'a [f64],
    /// Apart from the history's own, so that a seed gives the same history whatever the moments.
    random: Xoshiro256PlusPlus,
}

impl<'a> Glances<'a> {
    pub fn new(moments: &'a [f64], history: &Xoshiro256PlusPlus) -> Self {
        // Seeding scrambles the word, and leads to a distant part of the generator's period.
        Glances { moments, random: Xoshiro256PlusPlus::seed_from_u64(history.clone().random()) }
    }

    pub fn is_due_before(&self, end: f64) -> bool {
        self.moments.first().is_some_and(|&moment| moment < end)
    }

    /// Takes the next moment, if it comes before `end`.
    pub fn next_before(&mut self, end: f64) -> Option<f64> {
        if self.is_due_before(end) { self.moments.split_off_first().copied() } else { None }
    }

    /// How many of so many ticks, which are uniform on `start..end`, come before a moment.
    pub fn ticks_before(&mut self, moment: f64, ticks: u64, start: f64, end: f64) -> u64 {
        let share = if moment > start { (moment - start) / (end - start) } else { 0.0 };
        self.random.sample(Binomial::new(ticks, share).expect("the moment is before the end"))
    }
}
