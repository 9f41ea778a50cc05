//! The elimination itself: in panels of rows, whose updates of the later rows are matrix products.

use super::panel::{GROUP, Panel};
use super::stack::largest_size;
use super::{Scalar, Scaled};
use crate::job::{Job, Result};
use crate::modular::Vectors;
use crate::pfaffian::Tuning;

/// What the elimination does at a pivot of 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AtZero {
    /// The Pfaffian is then known.
    Stop,
    /// The gradient needs every step.
    Continue,
}

/// The entries above the diagonal, row `i` starting at `i · stride`.
///
/// Eliminating `(a, b)` leaves the pivot and the multipliers `l` in row a, and `v` in row b.
pub(super) struct Triangle<T> {
    data: Vec<T>,
    size: usize,
    stride: usize,
    /// For each step, the index that was exchanged with b.
    partners: Vec<usize>,
    /// Kept for its memory, which the next matrix of a stack uses again.
    panel: Panel<T>,
    /// The signed product of the pivots so far.
    pub product: Scaled,
    pub smallest_pivot: f64,
}

impl<T> Default for Triangle<T> {
    fn default() -> Self {
        Triangle {
            data: Vec::new(),
            size: 0,
            stride: 0,
            partners: Vec::new(),
            panel: Panel::default(),
            product: Scaled::ONE,
            smallest_pivot: f64::INFINITY,
        }
    }
}

/// The entries that one thread fills at a time. Fresh memory is slow to touch, so a large matrix shares that work.
const FILLED_AT_ONCE: usize = 1 << 18;

/// Zeros, on huge pages where Linux has them: exchanging two indices touches a word of every row.
fn room<T: Scalar>(len: usize) -> Vec<T> {
    #[cfg_attr(not(target_os = "linux"), expect(unused_mut))]
    let mut data = bytemuck::zeroed_vec::<T>(len);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let skipped = data.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        if let Some(bytes @ HUGE_PAGE..) = (len * size_of::<T>()).checked_sub(skipped) {
            // SAFETY: the range lies in the allocation, and this advice changes no content.
            unsafe { libc::madvise(data.as_mut_ptr().byte_add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    data
}

#[inline(always)]
fn position_of_largest<T: Scalar>(row: &[T]) -> usize {
    let largest = largest_size(row).to_bits();
    row.iter().position(|entry| entry.size().to_bits() == largest).unwrap_or(0)
}

impl<T: Scalar> Triangle<T> {
    /// Starts on a new matrix; `write(i, row)` sets the entries to the right of the diagonal.
    pub fn fill(&mut self, size: usize, job: &Job, write: impl Fn(usize, &mut [T]) + Sync) -> Result<()> {
        // A stride of a power of two would put a whole column in one cache set.
        let stride = if size < 64 { size.next_multiple_of(GROUP) } else { size.next_multiple_of(2 * GROUP) + GROUP };
        if self.data.len() != size * stride {
            self.data = room(size * stride);
        }
        (self.size, self.stride, self.product, self.smallest_pivot) = (size, stride, Scaled::ONE, f64::INFINITY);
        self.partners.clear();
        self.partners.reserve(size / 2);
        let height = FILLED_AT_ONCE / stride.max(1) + 1;
        job.for_chunks(&mut self.data, height * stride.max(1), |k, rows| {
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
        row[p + 1..size].swap_with_slice(&mut later[(p - b - 1) * stride..][p + 1..size]);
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
            row[1..].iter_mut().for_each(|entry| *entry *= inverse);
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

    /// Eliminates the rows `start..end`, and leaves in `panel` what the later rows are owed.
    #[inline(always)]
    fn gather(&mut self, start: usize, end: usize, panel: &mut Panel<T>) {
        let stride = self.stride;
        panel.clear();
        for a in (start..end).step_by(2) {
            panel.update_row(&mut self.data[a * stride..][..stride], a);
            panel.exchange(a + 1, self.pivot(a));
            panel.update_row(&mut self.data[(a + 1) * stride..][..stride], a + 1);
            panel.push(&self.data[a * stride..][..2 * stride]);
        }
    }

    /// Eliminates the matrix, of even size. Its Pfaffian is then `product`.
    pub fn eliminate(&mut self, at_zero: AtZero, tuning: &Tuning, job: &Job) -> Result<()> {
        let (size, stride, mut start) = (self.size, self.stride, 0);
        let widest = (size / 16).clamp(tuning.panel_rows, 2 * tuning.panel_rows).next_multiple_of(2).max(2);
        let (mut panel, vectors) = (std::mem::take(&mut self.panel), Vectors::new(tuning.vectors));
        panel.prepare(size, stride, widest.max(tuning.blocked_size).min(size));
        while start < size {
            job.report(size.pow(3) - (size - start).pow(3), size.pow(3))?;
            let left = size - start;
            let width =
                if left <= tuning.blocked_size { left } else { widest.min((left / 4).next_multiple_of(2).max(2)) };
            vectors.run(
                #[inline(always)]
                || self.gather(start, start + width, &mut panel),
            );
            start += width;
            if start == size || (at_zero == AtZero::Stop && self.product.is_zero()) {
                break;
            }
            panel.update(&mut self.data[start * stride..], start, job)?;
        }
        self.panel = panel;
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

    /// The rows from `i` on, and the distance between them.
    pub fn rows_from(&self, i: usize) -> (&[T], usize) {
        (&self.data[i * self.stride..], self.stride)
    }
}
