//! Small matrices eliminated eight abreast, one in each lane of a vector.
//!
//! Each lane has its own pivots, and makes the very roundings that `Triangle` makes. So a result is the same whether a
//! matrix goes this way or alone. One that needs any care (it is not finite, not plainly skew, singular, or near the
//! ends of the range of floats) gets no result here.

#![allow(clippy::needless_range_loop, reason = "loops over plain indices are the ones that become vectors")]

use std::hint::{black_box, select_unpredictable};

use num_complex::Complex64 as c64;

use super::room::{Upcoming, room};
use super::scalar::is_complex;
use super::stack::larger;
use super::{Scalar, Scaled, Stack, average};
use crate::pfaffian::Tuning;
use crate::pfaffian::symmetry::Symmetry;
use crate::vectors::{Vectors, eight};

/// The matrices that go together.
pub(super) const LANES: usize = 8;
/// Larger matrices are quicker alone: eight of them overflow the first cache.
const LARGEST_SIZE: usize = 48;

/// One entry of each matrix: the real parts, and if `PARTS` is 2, the imaginary ones.
type Entries<R, const PARTS: usize> = [[R; LANES]; PARTS];

#[inline(always)]
fn from_parts<R: Scalar, const PARTS: usize>(re: [R; LANES], im: [R; LANES]) -> Entries<R, PARTS> {
    let mut entries = [im; PARTS];
    entries[0] = re;
    entries
}

#[inline(always)]
fn product<R: Scalar, const PARTS: usize>(x: &Entries<R, PARTS>, y: &Entries<R, PARTS>) -> Entries<R, PARTS> {
    match (&x[..], &y[..]) {
        ([a, b], [c, d]) => from_parts(eight!(k => a[k] * c[k] - b[k] * d[k]), eight!(k => a[k] * d[k] + b[k] * c[k])),
        _ => [eight!(k => x[0][k] * y[0][k]); PARTS],
    }
}

/// For numbers whose squares are in range.
#[inline(always)]
fn inverse<R: Scalar, const PARTS: usize>(x: &Entries<R, PARTS>) -> Entries<R, PARTS> {
    let [re, im] = &x[..] else { return [eight!(k => R::ONE / x[0][k]); PARTS] };
    let factor: [R; LANES] = eight!(k => R::ONE / (re[k] * re[k] + im[k] * im[k]));
    from_parts(eight!(k => re[k] * factor[k]), eight!(k => -im[k] * factor[k]))
}

#[inline(always)]
fn sizes<R: Scalar, const PARTS: usize>(x: &Entries<R, PARTS>) -> [f64; LANES] {
    eight!(k => larger(x[0][k].size(), x[PARTS - 1][k].size()))
}

/// The entries above the diagonals, row `i` starting at `i · stride`. The diagonals are spare room.
struct Abreast<'a, R, const PARTS: usize> {
    data: &'a mut [Entries<R, PARTS>],
    size: usize,
    stride: usize,
    upcoming: Upcoming,
}

impl<R: Scalar, const PARTS: usize> Abreast<'_, R, PARTS> {
    /// The entries `[i, j]` of matrices that lie one after another.
    #[inline(always)]
    fn read<T: Scalar>(&self, matrices: &[T], i: usize, j: usize) -> Entries<R, PARTS> {
        let (n, part) = (self.size, |value: f64| R::narrow(value.into()));
        assert!(i < n && j < n && matrices.len() == LANES * n * n);
        // SAFETY: by the assertion, which unlike eight checks of bounds is taken out of the loops.
        let entry = |k: usize| unsafe { matrices.get_unchecked(k * n * n + i * n + j) }.widen();
        from_parts(eight!(k => part(entry(k).re)), eight!(k => part(entry(k).im)))
    }

    /// Reads the matrices from `first` on. Tells of each whether it is plainly in range, and as skew as was asked.
    #[inline(always)]
    fn fill<T: Scalar>(&mut self, stack: &Stack<T>, first: usize) -> [bool; LANES] {
        let (n, symmetry, matrices) = (self.size, stack.symmetry, stack.matrices(first, LANES));
        self.upcoming = Upcoming::new(stack.matrices(first + LANES, LANES));
        // A NaN survives in the total.
        let (mut largest, mut asymmetry, mut total) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for i in 0..n {
            for j in i + usize::from(symmetry == Symmetry::Upper)..n {
                let mut above = self.read(matrices, i, j);
                let size = sizes(&above);
                largest = eight!(k => larger(size[k], largest[k]));
                if symmetry != Symmetry::Upper {
                    for (above, below) in above.iter_mut().zip(self.read(matrices, j, i)) {
                        let sum: [f64; LANES] = eight!(k => (above[k] + below[k]).size());
                        (asymmetry, total) =
                            (eight!(k => larger(sum[k], asymmetry[k])), eight!(k => total[k] + sum[k]));
                        if symmetry == Symmetry::Average {
                            *above = eight!(k => average(above[k], below[k]));
                        }
                    }
                }
                self.data[i * self.stride + j] = above;
                self.upcoming.fetch(size_of::<Entries<R, PARTS>>());
            }
        }
        // Passing through memory keeps the compiler from splitting these vectors for the lanes' separate uses below.
        let [largest, asymmetry, total] = black_box([largest, asymmetry, total]);
        // Both tests leave a factor of 2, so that whatever passes them would pass those of a matrix alone.
        let negligible = stack.epsilon.sqrt() * stack.epsilon.sqrt().sqrt() / 2.0;
        let is_skew = |k: usize| symmetry != Symmetry::Check || asymmetry[k] <= negligible * largest[k];
        eight!(k => is_skew(k) && largest[k] + total[k] < T::SAFE / 2.0)
    }

    /// The first of the largest entries of row `a`, for each matrix.
    #[inline(always)]
    fn partners(&self, a: usize) -> [usize; LANES] {
        let (mut largest, mut partners) = ([0.0; LANES], [a + 1; LANES]);
        for j in a + 1..self.size {
            let size = sizes(&self.data[a * self.stride + j]);
            partners = eight!(k => select_unpredictable(size[k] > largest[k], j, partners[k]));
            largest = eight!(k => larger(size[k], largest[k]));
        }
        black_box(partners)
    }

    /// Exchanges the indices `a + 1` and `p` of one matrix, which may be the same. No branch depends on `p`.
    #[inline(always)]
    fn exchange(&mut self, lane: usize, a: usize, p: usize) {
        let (b, stride, data) = (a + 1, self.stride, &mut *self.data);
        let mut swap = |first: usize, second: usize, sign: R| {
            for part in 0..PARTS {
                (data[first][part][lane], data[second][part][lane]) =
                    (sign * data[second][part][lane], sign * data[first][part][lane]);
            }
        };
        swap(a * stride + b, a * stride + p, R::ONE);
        for j in b + 1..self.size {
            let other = select_unpredictable(j < p, j * stride + p, p * stride + j);
            // The entry `[b, p]` only changes its sign.
            let other = select_unpredictable(j == p, b * stride + p, other);
            swap(b * stride + j, other, [R::ONE, -R::ONE][usize::from(j <= p)]);
        }
    }

    /// Eliminates the rows `a` and `a + 1`, whose pivots are in place.
    #[inline(always)]
    fn step(&mut self, a: usize) {
        let (size, stride) = (self.size, self.stride);
        let (pair, later) = self.data[a * stride..].split_at_mut(2 * stride);
        let (l, v) = pair.split_at_mut(stride);
        let (l, v) = (&mut l[..size], &v[..size]);
        let inverse = inverse(&l[a + 1]);
        for entries in &mut l[a + 2..] {
            *entries = product(entries, &inverse);
            keep_lanes();
        }
        for i in a + 2..size {
            // Half was fetched while filling, and about n²/4 rows are updated in all.
            self.upcoming.fetch(2 * size_of::<Entries<R, PARTS>>());
            let (row, l_i, v_i) = (&mut later[(i - a - 2) * stride..][..size], l[i], v[i]);
            for j in i + 1..size {
                let (plus, minus, mut entries) = (product(&v_i, &l[j]), product(&l_i, &v[j]), row[j]);
                for part in 0..PARTS {
                    entries[part] = eight!(k => entries[part][k] + (plus[part][k] - minus[part][k]));
                }
                row[j] = entries;
                keep_lanes();
            }
        }
    }

    #[inline(always)]
    fn pfaffians<T: Scalar>(&mut self, stack: &Stack<T>, first: usize) -> [Option<Scaled>; LANES] {
        let (mut is_plain, mut is_odd) = (self.fill(stack, first), [false; LANES]);
        for a in (0..self.size - 2).step_by(2) {
            for (lane, p) in self.partners(a).into_iter().enumerate() {
                self.exchange(lane, a, p);
                is_odd[lane] ^= p != a + 1;
            }
            self.step(a);
        }
        let mut values = [Scaled::ONE; LANES];
        for a in (0..self.size).step_by(2) {
            let pivots = &self.data[a * self.stride + a + 1];
            for (lane, value) in values.iter_mut().enumerate() {
                let part = |index: usize| pivots.get(index).map_or(0.0, |part| part[lane].widen().re);
                let pivot = c64::new(part(0), part(1));
                is_plain[lane] &= 1.0 / T::SAFE < pivot.size() && pivot.size() < T::SAFE;
                *value = *value * Scaled { mantissa: pivot, exponent: 0 };
            }
        }
        let signed = |k: usize| select_unpredictable(is_odd[k], -values[k], values[k]);
        std::array::from_fn(|k| is_plain[k].then(|| signed(k)))
    }
}

/// Ends the body of a loop that is on vectors already, which the compiler would else try to spread across its turns.
#[inline(always)]
fn keep_lanes() {
    black_box(());
}

/// For numbers `T` that are made of `PARTS` numbers `R`.
fn in_parts<T: Scalar, R: Scalar, const PARTS: usize>(
    stack: &Stack<T>,
    first: usize,
    values: &mut [[Option<Scaled>; LANES]],
    vectors: Vectors,
) {
    // An odd stride spreads a column over the sets of the cache.
    let (size, stride, mut memory) = (stack.size, stack.size + 1, Vec::<R>::new());
    let data = room(&mut memory, size * stride * PARTS * LANES).as_chunks_mut().0.as_chunks_mut::<PARTS>().0;
    vectors.run_widest(
        #[inline(always)]
        |_| {
            let mut matrices = Abreast { data, size, stride, upcoming: Upcoming::default() };
            for (values, first) in values.iter_mut().zip((first..).step_by(LANES)) {
                *values = matrices.pfaffians(stack, first);
            }
        },
    );
}

/// The Pfaffians of `count` matrices from `first` on, as far as they were found.
pub(super) fn pfaffians<T: Scalar>(
    stack: &Stack<T>,
    first: usize,
    count: usize,
    tuning: &Tuning,
) -> Vec<Option<Scaled>> {
    let is_suited = stack.size.is_multiple_of(2) && (2..=LARGEST_SIZE.min(tuning.blocked_size)).contains(&stack.size);
    if !is_suited || count < LANES {
        return Vec::new();
    }
    let (mut values, vectors) = (vec![[None; LANES]; count / LANES], Vectors::new(tuning.vectors));
    let eliminate = const {
        match (T::EPSILON > f64::EPSILON, is_complex::<T>()) {
            (true, false) => in_parts::<T, f32, 1>,
            (true, true) => in_parts::<T, f32, 2>,
            (false, false) => in_parts::<T, f64, 1>,
            (false, true) => in_parts::<T, f64, 2>,
        }
    };
    eliminate(stack, first, &mut values, vectors);
    values.into_flattened()
}
