//! The updates that a panel of eliminated rows owes to the later rows.
//!
//! The true entries are `S[i,j] = A[i,j] + Σ_c X[i,c]·Y[j,c]`, where A is what is stored and each
//! eliminated pair of rows `(l, v)` adds the columns `(v, −l)` to X and `(l, v)` to Y.

use num_complex::Complex64 as c64;

use super::Scalar;
use super::scalar::is_complex;
use crate::job::{Job, Result};
use crate::vectors::add_product;

/// Rows are updated in groups of this many entries, which leaves the vector loops no remainder.
pub(super) const GROUP: usize = 8;
/// A trailing block smaller than this is updated on one thread.
const PARALLEL_SIZE: usize = 256;
/// The rows of one product. Its corner below the diagonal is wasted work.
const STRIP_ROWS: usize = 96;

/// The copies that are kept of a column of Y. A complex one is followed by i times itself, so that a product with it is
/// two real multiples, and no part of a number changes its place in a vector.
#[inline(always)]
pub(super) const fn copies<T: Scalar>() -> usize {
    if is_complex::<T>() { 2 } else { 1 }
}

/// X and Y by columns, each as long as the matrix's stride. X is made from Y when a product needs it.
pub(super) struct Panel<'a, T> {
    x: Vec<T>,
    y: &'a mut [T],
    /// The part of `y` that is in use.
    used: usize,
    size: usize,
    stride: usize,
}

impl<'a, T: Scalar> Panel<'a, T> {
    /// For a matrix whose stride is a multiple of [`GROUP`], with room in `y` for the widest panel's columns.
    pub fn new(y: &'a mut [T], size: usize, stride: usize) -> Self {
        Panel { x: Vec::new(), y, used: 0, size, stride }
    }

    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// Takes in a whole row, of which the entries from `first` on matter.
    #[inline(always)]
    pub fn push(&mut self, row: &[T], first: usize) {
        let live = first / GROUP * GROUP..self.size.next_multiple_of(GROUP);
        let (column, turned) = self.y[self.used..].split_at_mut(self.stride);
        column[live.clone()].copy_from_slice(&row[live.clone()]);
        if is_complex::<T>() {
            for (turned, entry) in turned[live.clone()].iter_mut().zip(&row[live]) {
                *turned = T::narrow(c64::new(-entry.widen().im, entry.widen().re));
            }
        }
        self.used += self.stride * copies::<T>();
    }

    #[inline(always)]
    pub fn exchange(&mut self, i: usize, j: usize) {
        let mut columns = &mut self.y[..self.used];
        while let Some((column, later)) = columns.split_at_mut_checked(self.stride) {
            column.swap(i, j);
            columns = later;
        }
    }

    /// Updates `N` entries in each of the `ROWS` rows from `i` on. They stay in registers while all the columns pass.
    #[inline(always)]
    fn update_tile<const ROWS: usize, const N: usize>(&self, rows: &mut [T], i: usize, first: usize) {
        let (stride, pitch) = (self.stride, self.stride * copies::<T>());
        let (mut sums, mut columns) = ([[T::ZERO; N]; ROWS], &self.y[..self.used]);
        for (r, sums) in sums.iter_mut().enumerate() {
            *sums = *rows[r * stride + first..].first_chunk().expect("the stride is a multiple of GROUP");
        }
        while let Some((pair, later)) = columns.split_at_checked(2 * pitch) {
            let (l, v) = (&pair[first..], &pair[pitch + first..]);
            let (l, v) = ([&l[..N], &l[pitch - stride..][..N]], [&v[..N], &v[pitch - stride..][..N]]);
            let (l_i, v_i) = (&pair[i..][..ROWS], &pair[pitch + i..][..ROWS]);
            for r in 0..ROWS {
                T::add_pair(&mut sums[r], (l_i[r], l), (v_i[r], v));
            }
            columns = later;
        }
        for (r, sums) in sums.iter().enumerate() {
            *rows[r * stride + first..].first_chunk_mut().expect("they were read from here") = *sums;
        }
    }

    /// Updates the `ROWS` rows from `i` on to the right of the diagonal, and up to a group's worth of their unused
    /// entries. The sums may take `register_bytes`.
    #[inline(always)]
    pub fn update_rows<const ROWS: usize>(&self, rows: &mut [T], i: usize, register_bytes: usize) {
        let (mut first, end) = ((i + 1) / GROUP * GROUP, self.size.next_multiple_of(GROUP));
        let groups = register_bytes / (ROWS * GROUP * size_of::<T>());
        while groups >= 4 && first + 4 * GROUP <= end {
            self.update_tile::<ROWS, { 4 * GROUP }>(rows, i, first);
            first += 4 * GROUP;
        }
        while groups >= 2 && first + 2 * GROUP <= end {
            self.update_tile::<ROWS, { 2 * GROUP }>(rows, i, first);
            first += 2 * GROUP;
        }
        while first < end {
            self.update_tile::<ROWS, GROUP>(rows, i, first);
            first += GROUP;
        }
    }

    /// Updates the rows from `first` to the last, by matrix products.
    pub fn update(&mut self, rows: &mut [T], first: usize, job: &Job) -> Result<()> {
        self.x.clear();
        for pair in self.y[..self.used].chunks_exact(2 * self.stride * copies::<T>()) {
            let (l, v) = (&pair[..self.stride], &pair[pair.len() / 2..][..self.stride]);
            self.x.extend_from_slice(v);
            self.x.extend(l.iter().map(|&entry| -entry));
        }
        let height = ((self.size - first) / 48 * 6).clamp(12, STRIP_ROWS);
        let (stride, depth) = (self.stride, self.x.len() / self.stride);
        // The rows that one thread takes, in strips of that height.
        let share = if self.size - first < PARALLEL_SIZE { self.size } else { height };
        job.for_chunks(rows, share * stride, |k, rows| {
            for (strip, top) in rows.chunks_mut(height * stride).zip((first + k * share..).step_by(height)) {
                let shape = [strip.len() / stride, depth, self.size - top - 1];
                let (x, y) = ((&self.x[top..], [1, stride]), (&self.y[top + 1..], [stride * copies::<T>(), 1]));
                add_product((&mut strip[top + 1..], stride), x, y, shape);
            }
            Ok(())
        })
    }
}
