//! The elimination itself: in panels of rows, each of which updates the later rows at once.

use super::panel::{GROUP, Panel, copies};
use super::room::{Upcoming, room};
use super::stack::largest_size;
use super::{Scalar, Scaled};
use crate::job::{Job, Result};
use crate::pfaffian::{Tuning, Wanted};
use crate::vectors::Vectors;

/// The entries above the diagonal, row `i` starting at `i · stride`.
///
/// Eliminating `(a, b)` leaves the pivot and the multipliers `l` in row a, and `v` in row b.
pub(super) struct Triangle<'a, T> {
    pub data: &'a mut [T],
    size: usize,
    pub stride: usize,
    /// For each step, the index that was exchanged with b.
    partners: Vec<usize>,
    panel: Panel<'a, T>,
    /// The signed product of the pivots so far.
    pub product: Scaled,
    pub smallest_pivot: f64,
    pub upcoming: Upcoming,
    pub tuning: &'a Tuning,
    pub job: &'a Job,
}

/// The entries that one thread fills at a time. Fresh memory is slow to touch, so a large matrix shares that work.
const FILLED_AT_ONCE: usize = 1 << 18;
/// The rows of a panel whose updates are made in our own loops. It stays in the first cache.
const NARROW_PANEL: usize = 16;

#[inline(always)]
fn position_of_largest<T: Scalar>(row: &[T]) -> usize {
    let largest = largest_size(row).to_bits();
    row.iter().position(|entry| entry.size().to_bits() == largest).unwrap_or(0)
}

/// The most rows of a panel whose updates are matrix products.
fn widest_panel(size: usize, tuning: &Tuning) -> usize {
    (size / 16).clamp(tuning.panel_rows, 2 * tuning.panel_rows).next_multiple_of(2).max(2)
}

impl<'a, T: Scalar> Triangle<'a, T> {
    /// The bytes of the next matrix that are fetched for each pair of rows that is updated: n² entries in all.
    const FETCHED: usize = 4 * NARROW_PANEL * size_of::<T>();

    /// Room for one matrix of this size after another, which is kept in `memory`.
    pub fn new(memory: &'a mut Vec<T>, size: usize, tuning: &'a Tuning, job: &'a Job) -> Self {
        // A stride of a power of two would put a whole column in one cache set.
        let stride = if size < 64 { size.next_multiple_of(GROUP) } else { size.next_multiple_of(2 * GROUP) + GROUP };
        let columns = widest_panel(size, tuning).max(NARROW_PANEL).min(size) * copies::<T>();
        let (data, columns) = room(memory, (size + columns) * stride).split_at_mut(size * stride);
        Triangle {
            data,
            size,
            stride,
            partners: Vec::with_capacity(size / 2),
            panel: Panel::new(columns, size, stride),
            product: Scaled::ONE,
            smallest_pivot: f64::INFINITY,
            upcoming: Upcoming::default(),
            tuning,
            job,
        }
    }

    /// Starts on a new matrix; `write(i, row)` sets the entries to the right of the diagonal.
    pub fn fill(&mut self, write: impl Fn(usize, &mut [T]) + Sync) -> Result<()> {
        let (size, stride) = (self.size, self.stride);
        (self.product, self.smallest_pivot) = (Scaled::ONE, f64::INFINITY);
        self.partners.clear();
        let height = FILLED_AT_ONCE / stride.max(1) + 1;
        self.job.for_chunks(self.data, height * stride.max(1), |k, rows| {
            rows.chunks_exact_mut(stride).zip(k * height..).for_each(|(row, i)| write(i, &mut row[i + 1..size]));
            Ok(())
        })
    }

    /// Exchanges the indices `b < p` in the rows from `b` on.
    #[inline(always)]
    fn exchange(&mut self, b: usize, p: usize) {
        let (size, stride) = (self.size, self.stride);
        let (row, later) = self.data[b * stride..].split_at_mut(stride);
        for (entry, other) in row[b + 1..p].iter_mut().zip(later[p..].iter_mut().step_by(stride)) {
            (*entry, *other) = (-*other, -*entry);
        }
        row[p] = -row[p];
        // Unlike `swap_with_slice`, this loop is compiled for the caller's vectors.
        for (entry, other) in row[p + 1..size].iter_mut().zip(&mut later[(p - b - 1) * stride..][p + 1..size]) {
            (*entry, *other) = (*other, *entry);
        }
    }

    /// Brings the largest entry of row `a` next to the diagonal and divides the rest of the row by it.
    /// Gives the index that was exchanged with `a + 1`.
    #[inline(always)]
    fn pivot(&mut self, a: usize) -> usize {
        let row = &mut self.data[a * self.stride..][a + 1..self.size];
        let offset = position_of_largest(row);
        row.swap(0, offset);
        let (pivot, partner) = (row[0], a + 1 + offset);
        self.smallest_pivot = self.smallest_pivot.min(pivot.size());
        self.product = self.product * if offset == 0 { pivot } else { -pivot }.widen().into();
        if pivot.size() >= T::SMALLEST {
            let inverse = pivot.inverse();
            for entry in &mut row[1..] {
                *entry = inverse * *entry;
            }
        } else if pivot.size() > 0.0 {
            // The inverse of a subnormal number would overflow.
            let lift = T::narrow((1.0 / T::EPSILON).into());
            row[1..].iter_mut().for_each(|entry| *entry = *entry * lift * (pivot * lift).inverse());
        }
        if offset > 0 {
            self.exchange(a + 1, partner);
        }
        self.partners.push(partner);
        partner
    }

    /// Eliminates the rows `start..end`, and leaves in the panel what the later rows are owed.
    #[inline(always)]
    fn gather(&mut self, start: usize, end: usize, register_bytes: usize) {
        let stride = self.stride;
        self.panel.clear();
        for a in (start..end).step_by(2) {
            self.panel.update_rows::<1>(&mut self.data[a * stride..], a, register_bytes);
            let partner = self.pivot(a);
            self.panel.exchange(a + 1, partner);
            self.panel.update_rows::<1>(&mut self.data[(a + 1) * stride..], a + 1, register_bytes);
            self.upcoming.fetch(Self::FETCHED);
            self.panel.push(&self.data[a * stride..], a + 2);
            self.panel.push(&self.data[(a + 1) * stride..], a + 2);
        }
    }

    /// Eliminates the matrix, of even size. Its Pfaffian is then `product`.
    pub fn eliminate(&mut self, wanted: Wanted) -> Result<()> {
        let (size, stride, mut start) = (self.size, self.stride, 0);
        while start < size {
            self.job.report(size.pow(3) - (size - start).pow(3), size.pow(3))?;
            let left = size - start;
            let is_small = left <= self.tuning.blocked_size;
            let wide = widest_panel(size, self.tuning).min((left / 4).next_multiple_of(2).max(2));
            let end = start + if is_small { NARROW_PANEL.min(left) } else { wide };
            Vectors::new(self.tuning.vectors).run_widest(
                #[inline(always)]
                |register_bytes| {
                    self.gather(start, end, register_bytes);
                    if is_small {
                        for i in (end..size).step_by(2) {
                            self.panel.update_rows::<2>(&mut self.data[i * stride..], i, register_bytes);
                            self.upcoming.fetch(Self::FETCHED);
                        }
                    }
                },
            );
            if wanted == Wanted::Value && self.product.is_zero() {
                break;
            }
            if !is_small && end < size {
                self.panel.update(&mut self.data[end * stride..], end, self.job)?;
            }
            start = end;
        }
        Ok(())
    }

    /// After the whole elimination, makes each exchange in the rows before it too. Gives the order of the indices.
    pub fn settle_order(&mut self) -> Vec<usize> {
        let exchanges = |from: usize| self.partners.iter().enumerate().skip(from).map(|(step, &p)| (2 * step + 1, p));
        for (i, row) in self.data.chunks_exact_mut(self.stride).enumerate() {
            exchanges(i / 2 + 1).for_each(|(b, partner)| row.swap(b, partner));
        }
        let mut order: Vec<_> = (0..self.size).collect();
        exchanges(0).for_each(|(b, partner)| order.swap(b, partner));
        order
    }

    /// Row `i`, whose entries up to the diagonal mean nothing.
    pub fn row(&self, i: usize) -> &[T] {
        &self.data[i * self.stride..][..self.size]
    }
}
