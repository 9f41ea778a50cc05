//! The gradient of the Pfaffian, by differentiating the elimination from its last step back.
//!
//! A step with the pivot p and the rows l and v gives `Pf = p·Pf S`. If H is the gradient of `Pf S`, then that of the
//! whole has `p·H` on the indices of S, `−H·v` in row a, `p·H·l` in row b, and `Pf S + l·H·v` at `[a, b]`. Nothing is
//! divided by a pivot, so this is as accurate at a singular matrix as anywhere. The steps are taken in panels, whose
//! products with the finished part of H are one matrix product.

use std::ops::Range;

use super::elimination::Triangle;
use super::scaled::shifted;
use super::stack::largest_size;
use super::{Scalar, require_no_overflow};
use crate::job::Result;
use crate::sparse::{is_odd, places};
use crate::vectors::{Vectors, add_product};

/// The rows of H in one matrix product.
const STRIP_ROWS: usize = 192;

/// The gradient of the trailing block that has been reached, in the order of elimination and over `2^exponent`.
struct Backward<'a, T> {
    factor: &'a Triangle<'a, T>,
    size: usize,
    h: Vec<T>,
    /// The trailing block's Pfaffian, on the same scale.
    pfaffian: T,
    exponent: i64,
    /// The size of the largest entry of H, which each step brings back near 1.
    largest: f64,
}

/// `Σ x[k]·y[k]`, in several sums so that it runs on vectors.
#[inline(always)]
fn dot<T: Scalar>(x: &[T], y: &[T]) -> T {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<8>(), y.as_chunks::<8>());
    let mut sums = [T::ZERO; 8];
    for (x, y) in x.iter().zip(y) {
        (0..8).for_each(|k| sums[k] += x[k] * y[k]);
    }
    x_rest.iter().zip(y_rest).map(|(&x, &y)| x * y).chain(sums).fold(T::ZERO, |sum, term| sum + term)
}

impl<T: Scalar> Backward<'_, T> {
    /// The finished block of H times the panel's rows of the factor: one number for each of these, for each later index.
    fn finished_products(&self, panel: Range<usize>) -> Result<Vec<T>> {
        let (size, width, later) = (self.size, panel.len(), self.size - panel.end);
        let mut products = vec![T::ZERO; later * width];
        self.factor.job.for_chunks(&mut products, STRIP_ROWS * width, |strip, products| {
            let h = &self.h[(panel.end + strip * STRIP_ROWS) * size + panel.end..];
            let rows = &self.factor.data[panel.start * self.factor.stride + panel.end..];
            let shape = [products.len() / width, later, width];
            add_product((products, width), (h, [size, 1]), (rows, [1, self.factor.stride]), shape);
            Ok(())
        })?;
        Ok(products)
    }

    /// Adds to `product` what these rows of H, above the diagonal and mirrored, give in `H·x`.
    #[inline(always)]
    fn add_panel_product(&self, rows: Range<usize>, x: &[T], product: &mut [T]) {
        for i in rows {
            let row = &self.h[i * self.size..][i + 1..self.size];
            product[i] += dot(row, &x[i + 1..]);
            product[i + 1..].iter_mut().zip(row).for_each(|(sum, &entry)| *sum -= entry * x[i]);
        }
    }

    /// Takes the panel's steps, above the diagonal. Gives the factor that the finished block is owed.
    #[inline(always)]
    fn take_steps(&mut self, panel: Range<usize>, finished_products: &[T]) -> T {
        let (size, mut owed) = (self.size, T::ONE);
        let (mut hl, mut hv) = (vec![T::ZERO; size], vec![T::ZERO; size]);
        for a in panel.clone().step_by(2).rev() {
            let (l, v, rest) = (self.factor.row(a), self.factor.row(a + 1), a + 2);
            for (row, x, product) in [(a, l, &mut hl), (a + 1, v, &mut hv)] {
                product[rest..panel.end].fill(T::ZERO);
                let finished = finished_products.iter().skip(row - panel.start).step_by(panel.len());
                product[panel.end..].iter_mut().zip(finished).for_each(|(sum, &part)| *sum = owed * part);
                self.add_panel_product(rest..panel.end, x, product);
            }
            let (pivot, corner) = (l[a + 1], self.pfaffian + dot(&l[rest..], &hv[rest..]));
            let times_pivot = pivot.size() * self.largest.max(largest_size(&hl[rest..]));
            let largest = times_pivot.max(largest_size(&hv[rest..])).max(corner.size());
            // The bounds keep the power of two within the range of every type.
            let shift = if largest == 0.0 { 0 } else { largest.clamp(T::SMALLEST, 1.0 / T::SMALLEST).log2() as i64 };
            let unit = T::narrow(shifted(1.0.into(), -shift));
            let factor = pivot * unit;
            for i in rest..panel.end {
                self.h[i * size..][i + 1..size].iter_mut().for_each(|entry| *entry *= factor);
            }
            let (row_a, row_b) = self.h[a * size..][..2 * size].split_at_mut(size);
            row_a[a + 1] = corner * unit;
            row_a[rest..].iter_mut().zip(&hv[rest..]).for_each(|(entry, &hv)| *entry = -hv * unit);
            row_b[rest..].iter_mut().zip(&hl[rest..]).for_each(|(entry, &hl)| *entry = hl * factor);
            (owed, self.pfaffian) = (owed * factor, self.pfaffian * factor);
            (self.exponent, self.largest) = (self.exponent + shift, largest * unit.size());
        }
        owed
    }

    /// Pays the finished block its factor, and mirrors the panel's rows below the diagonal.
    fn finish_panel(&mut self, panel: Range<usize>, owed: T) -> Result<()> {
        let size = self.size;
        let (earlier, later) = self.h.split_at_mut(panel.end * size);
        for i in panel.clone() {
            (i + 1..panel.end).for_each(|j| earlier[j * size + i] = -earlier[i * size + j]);
        }
        self.factor.job.for_chunks(later, STRIP_ROWS * size, |strip, rows| {
            for (row, j) in rows.chunks_exact_mut(size).zip(panel.end + strip * STRIP_ROWS..) {
                panel.clone().for_each(|i| row[i] = -earlier[i * size + j]);
                row[panel.end..].iter_mut().for_each(|entry| *entry *= owed);
            }
            Ok(())
        })
    }
}

/// Writes the gradient of a matrix that was eliminated to its end, with row and column `i` divided by `2^scales[i]`.
/// Tells whether its largest entry is outside the range of its type.
pub(super) fn write<T: Scalar>(factor: &mut Triangle<T>, scales: &[i64], target: &mut [T]) -> Result<bool> {
    let (tuning, job) = (factor.tuning, factor.job);
    let order = factor.settle_order();
    let (size, vectors) = (order.len(), Vectors::new(tuning.vectors));
    let sign = if is_odd(&order) { -T::ONE } else { T::ONE };
    let exponent = scales.iter().sum();
    let mut state = Backward { factor, size, h: vec![T::ZERO; size * size], pfaffian: sign, exponent, largest: 0.0 };
    let width = tuning.panel_rows.next_multiple_of(2).max(2);
    for start in (0..size).step_by(width).rev() {
        job.report((size - start).pow(3), size.pow(3))?;
        let panel = start..size.min(start + width);
        let products = state.finished_products(panel.clone())?;
        let owed = vectors.run(
            #[inline(always)]
            || state.take_steps(panel.clone(), &products),
        );
        state.finish_panel(panel, owed)?;
    }
    let largest = largest_size(&state.h);
    require_no_overflow(largest)?;
    let places = places(&order);
    job.for_chunks(target, STRIP_ROWS * size, |strip, rows| {
        for (row, i) in rows.chunks_exact_mut(size).zip(strip * STRIP_ROWS..) {
            let (h, exponent) = (&state.h[places[i] * size..][..size], state.exponent - scales[i]);
            for (j, entry) in row.iter_mut().enumerate() {
                // Adding 0 turns −0 into 0.
                *entry = T::narrow(shifted(h[places[j]].widen(), exponent - scales[j])) + T::ZERO;
            }
        }
        Ok(())
    })?;
    Ok(largest != 0.0 && !(T::SMALLEST..f64::INFINITY).contains(&largest_size(target)))
}
