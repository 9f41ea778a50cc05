//! A sequence that is made term by term, of which only the end is kept.

use std::ops::{Index, RangeInclusive};

use crate::ball::Ball;

/// The terms of a sequence from some index on, under their own indices.
pub(super) struct Tape<T = Ball> {
    first: i64,
    kept_from: i64,
    terms: Vec<T>,
}

impl<T> Tape<T> {
    /// The sequence that begins with this term at this index. It forgets each term before `kept_from` at the next.
    pub fn new(index: i64, term: T, kept_from: i64) -> Self {
        Tape { first: index, kept_from, terms: vec![term] }
    }

    pub fn push(&mut self, term: T) {
        if self.first < self.kept_from {
            self.first += 1;
            self.terms.clear();
        }
        self.terms.push(term);
    }

    pub fn run(&self, indices: RangeInclusive<i64>) -> &[T] {
        &self.terms[(indices.start() - self.first) as usize..(indices.end() + 1 - self.first) as usize]
    }
}

impl<T> Index<i64> for Tape<T> {
    type Output = T;

    fn index(&self, index: i64) -> &T {
        &self.terms[(index - self.first) as usize]
    }
}
