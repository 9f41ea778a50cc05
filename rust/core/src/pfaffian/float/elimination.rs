//! The elimination itself: in panels whose updates are matrix products, then plainly on the last rows.
//!
//! Within a panel the stored entries are stale: `S[i,j] = A[i,j] + Σ_c X[i,c]·Y[j,c]`, where each
//! eliminated pair adds the columns `(v, −l)` to X and `(l, v)` to Y.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::{Scalar, Scaled};
use crate::job::{Job, Result};
use crate::pfaffian::Tuning;

/// A trailing block smaller than this is updated on one thread.
const PARALLEL_SIZE: usize = 256;

/// The entries above the diagonal, row `i` starting at `i · stride`.
pub(super) struct Triangle<T> {
    data: Vec<T>,
    size: usize,
    stride: usize,
    product: Scaled,
    smallest_pivot: f64,
}

impl<T> Default for Triangle<T> {
    fn default() -> Self {
        Triangle { data: Vec::new(), size: 0, stride: 0, product: Scaled::ONE, smallest_pivot: f64::INFINITY }
    }
}

#[inline]
fn position_of_largest<T: Scalar>(row: &[T]) -> usize {
    let (mut position, mut largest) = (0, 0.0);
    for (k, entry) in row.iter().enumerate() {
        if entry.size() > largest {
            (position, largest) = (k, entry.size());
        }
    }
    position
}

/// Adds `y·xᵀ` to the part of the square `block` that lies below its diagonal.
fn update<T: Scalar>(block: MatMut<T>, y: MatRef<T>, x: MatRef<T>, threads: usize) {
    let (size, whole) = (block.nrows(), BlockStructure::Rectangular);
    if threads == 1 || size < PARALLEL_SIZE {
        let lower = BlockStructure::StrictTriangularLower;
        return triangular::matmul(block, lower, Accum::Add, y, whole, x.transpose(), whole, T::ONE, Par::Seq);
    }
    // The last columns form a triangle that holds all threads' shares but one.
    let cut = size - (size as f64 * (1.0 - 1.0 / threads as f64).sqrt()) as usize;
    let (head, _, below, tail) = block.split_at_mut(cut, cut);
    let ((y_head, y_tail), (x_head, x_tail)) = (y.split_at_row(cut), x.split_at_row(cut));
    let first_columns = || {
        update(head, y_head, x_head, 1);
        matmul(below, Accum::Add, y_tail, x_head.transpose(), T::ONE, Par::Seq);
    };
    rayon::join(first_columns, || update(tail, y_tail, x_tail, threads - 1));
}

impl<T: Scalar> Triangle<T> {
    /// Starts on a new matrix; `write(i, row)` sets the entries to the right of the diagonal.
    pub fn fill(&mut self, size: usize, write: impl Fn(usize, &mut [T])) {
        // A stride of a power of two would put a whole column in one cache set.
        let stride = if size < 64 { size } else { size.next_multiple_of(16) + 8 };
        if self.data.len() != size * stride {
            self.data = vec![T::ZERO; size * stride];
        }
        *self = Triangle { data: std::mem::take(&mut self.data), size, stride, ..Triangle::default() };
        for i in 0..size {
            write(i, &mut self.data[i * stride + i + 1..i * stride + size]);
        }
    }

    /// Exchanges the indices `b < p` in the rows from `b` on.
    #[inline]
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
    /// Gives the index that was exchanged with `a + 1`, or `None` if the row is 0.
    #[inline]
    fn pivot(&mut self, a: usize) -> Option<usize> {
        let row = &mut self.data[a * self.stride..][a + 1..self.size];
        let offset = position_of_largest(row);
        row.swap(0, offset);
        let (pivot, inverse) = (row[0], row[0].inverse());
        self.smallest_pivot = self.smallest_pivot.min(pivot.size());
        self.product = self.product.times(if offset == 0 { pivot } else { -pivot }.widen());
        if pivot.size() == 0.0 {
            self.product = Scaled::ZERO;
            return None;
        }
        row[1..].iter_mut().for_each(|entry| *entry *= inverse);
        if offset > 0 {
            self.exchange(a + 1, a + 1 + offset);
        }
        Some(a + 1 + offset)
    }

    /// Eliminates the rows `start..start + x.ncols()`, filling the rows of `x` and `y` below them.
    fn panel(&mut self, start: usize, mut x: MatMut<T>, mut y: MatMut<T>) -> Option<()> {
        let (size, stride) = (self.size, self.stride);
        for c in (0..x.ncols()).step_by(2) {
            let refresh = |data: &mut [T], i: usize, x: MatRef<T>, y: MatRef<T>| {
                let row = MatMut::from_column_major_slice_mut(&mut data[i * stride..][i + 1..size], size - i - 1, 1);
                matmul(row, Accum::Add, y.get(i + 1.., ..c), x.get(i..i + 1, ..c).transpose(), T::ONE, Par::Seq);
            };
            let (a, b) = (start + c, start + c + 1);
            refresh(&mut self.data, a, x.rb(), y.rb());
            let p = self.pivot(a)?;
            faer::perm::swap_rows_idx(x.rb_mut().get_mut(.., ..c), b, p);
            faer::perm::swap_rows_idx(y.rb_mut().get_mut(.., ..c), b, p);
            refresh(&mut self.data, b, x.rb(), y.rb());
            let [l, v] = [a, b].map(|i| &self.data[i * stride..][b + 1..size]);
            column(&mut y, c, b + 1).copy_from_slice(l);
            column(&mut y, c + 1, b + 1).copy_from_slice(v);
            column(&mut x, c, b + 1).copy_from_slice(v);
            column(&mut x, c + 1, b + 1).iter_mut().zip(l).for_each(|(entry, &l)| *entry = -l);
        }
        Some(())
    }

    /// Eliminates the rows from `start` on, updating the whole rest after each pair.
    fn finish(&mut self, start: usize) -> Option<()> {
        let (size, stride) = (self.size, self.stride);
        for a in (start..size).step_by(2) {
            self.pivot(a)?;
            let (pair, rest) = self.data[a * stride..].split_at_mut(2 * stride);
            let (l, v) = (&pair[..size], &pair[stride..][..size]);
            for (i, row) in (a + 2..size).zip(rest.chunks_exact_mut(stride)) {
                for (entry, (&l_j, &v_j)) in row[i + 1..size].iter_mut().zip(l[i + 1..].iter().zip(&v[i + 1..])) {
                    *entry += v[i] * l_j - l[i] * v_j;
                }
            }
        }
        Some(())
    }

    /// The Pfaffian of the matrix, of even size, and the size of its smallest pivot.
    pub fn eliminate(&mut self, tuning: &Tuning, job: &Job) -> Result<(Scaled, f64)> {
        let (size, stride, mut start) = (self.size, self.stride, 0);
        if size > tuning.blocked_size {
            let widest = (size / 16).clamp(tuning.panel_rows, 2 * tuning.panel_rows).next_multiple_of(2).max(2);
            let [mut x, mut y] = [(); 2].map(|()| Mat::<T>::zeros(stride, widest.min(size)));
            while size - start > tuning.blocked_size {
                job.report(size.pow(3) - (size - start).pow(3), size.pow(3))?;
                let width = widest.min(((size - start) / 4).next_multiple_of(2).max(2));
                if self.panel(start, x.get_mut(..size, ..width), y.get_mut(..size, ..width)).is_none() {
                    return Ok((Scaled::ZERO, 0.0));
                }
                start += width;
                let threads = if size - start < PARALLEL_SIZE { 1 } else { rayon::current_num_threads() };
                let all = MatMut::from_column_major_slice_mut(&mut self.data, stride, size);
                let block = all.get_mut(start..size, start..size);
                update(block, y.get(start..size, ..width), x.get(start..size, ..width), threads);
            }
        }
        self.finish(start);
        Ok((self.product, self.smallest_pivot))
    }
}

fn column<'a, T>(matrix: &'a mut MatMut<T>, index: usize, from: usize) -> &'a mut [T] {
    let column = matrix.rb_mut().col_mut(index).try_as_col_major_mut();
    &mut column.expect("panels are stored by columns").as_slice_mut()[from..]
}
