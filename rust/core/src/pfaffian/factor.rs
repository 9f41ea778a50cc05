//! Left-looking skew elimination: the Schur complement is never stored, each of its entries is one dot product.
//!
//! Eliminating `(a, b)` appends `l = S[a,i]/S[a,b]` and `v = S[b,i]` to the factor's row `i`. Then
//! `S[i,j] = A[i,j] + Σ (v_i·l_j − l_i·v_j)` over all pairs eliminated so far.

use super::Tuning;
use super::fixed::{FixedPoint, FixedRow, RowView};
use crate::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use crate::job::{Job, Result};
use crate::matrix::Skew;
use crate::modular::BATCH;

/// A matrix as the function that gives its entry at `i < j`.
pub(super) type Upper<'a, 'b, T> = &'a (dyn Fn(usize, usize) -> &'b T + Sync);

/// Machine operations that make handing work to another thread worth while.
const GRAIN: f64 = 6e4;

/// The columns whose products go to fixed point together. Products in one batch share a rounding, so the batches must
/// not depend on how the columns are shared among threads: every share is a multiple of this.
const TURN: usize = 4 * BATCH;

/// What stays fixed through one computation.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub precision: u32,
    pub tuning: &'a Tuning,
    pub job: &'a Job,
    /// Whether the elimination is the job's whole stage, and so tells its progress.
    pub reports: bool,
}

impl<'a> Setting<'a> {
    /// For an elimination of `block` of the `size` indices, which is refused if it is past the job's limits.
    pub fn admitted(size: usize, block: usize, precision: u32, tuning: &'a Tuning, job: &'a Job) -> Result<Self> {
        let fixed = FixedPoint::entry_bytes(block, precision, tuning);
        let (n, k) = (size as f64, block as f64);
        let live = if 2.0 * k < n { k * (n - k) } else { n * n / 4.0 };
        let balls = (n * n + (n - k).powi(2)) / 2.0 + live;
        let bytes = balls * ball_bytes(precision) + live * fixed.unwrap_or(0.0) + 8.0 * k * k;
        let product = fixed.map_or(product_cost(precision), |bytes| bytes / 16.0);
        job.admit(bytes, (n.powi(3) - (n - k).powi(3)) / 6.0 * product + n * n * product_cost(precision))?;
        Ok(Setting { precision, tuning, job, reports: true })
    }

    /// Tells the progress of an elimination that has `left` of its `size` rows still to do.
    pub fn report(&self, left: usize, size: usize) -> Result<()> {
        if self.reports { self.job.report(size.pow(2) - left.pow(2), size.pow(2)) } else { Ok(()) }
    }
}

/// The real balls that a number is made of: one, or two if it is complex.
pub(super) fn real_parts<T: Enclosure>(number: &T) -> impl Iterator<Item = &Ball> {
    number.as_real().into_iter().chain(number.as_complex().into_iter().flat_map(|z| [&z.re, &z.im]))
}

struct Row<T> {
    entries: Vec<T>,
    /// The real and the imaginary parts of complex entries that go into fixed point.
    parts: [Vec<Ball>; 2],
    /// The real and the imaginary parts in fixed point.
    fixed: [FixedRow; 2],
}

impl<T: Enclosure> Row<T> {
    fn empty() -> Self {
        Row { entries: Vec::new(), parts: Default::default(), fixed: Default::default() }
    }

    /// The real part for 0, and the imaginary part for 1.
    fn view(&self, part: usize) -> RowView<'_> {
        RowView { balls: T::as_reals(&self.entries).unwrap_or(&self.parts[part]), fixed: &self.fixed[part] }
    }

    /// Brings the parts up to date with the last two entries, and gives each beside its row in fixed point.
    fn parts_to_convert(&mut self) -> impl Iterator<Item = (&mut FixedRow, &[Ball])> {
        for entry in self.entries[self.entries.len() - 2..].iter().filter_map(T::as_complex) {
            self.parts[0].push(entry.re.clone());
            self.parts[1].push(entry.im.clone());
        }
        let parts = [T::as_reals(&self.entries).unwrap_or(&self.parts[0]), &self.parts[1]];
        self.fixed.iter_mut().zip(parts).filter(|(_, balls)| !balls.is_empty())
    }

    /// At least the sum of the entries' moduli, if they are in fixed point.
    fn norm(&self) -> Mag {
        self.fixed[0].bounds.norm + self.fixed[1].bounds.norm
    }
}

/// A row of the Schur complement as it was after so many indices had been eliminated.
struct EarlyRow<T> {
    index: usize,
    columns: Vec<usize>,
    values: Vec<T>,
    eliminated: usize,
}

pub(super) struct Factor<'a, 'b, T> {
    upper: Upper<'a, 'b, T>,
    pub setting: Setting<'a>,
    rows: Vec<Row<T>>,
    eliminated: usize,
    fixed: Option<FixedPoint>,
    early: Option<EarlyRow<T>>,
}

impl<'a, 'b, T: Enclosure> Factor<'a, 'b, T> {
    /// A factor with nothing eliminated yet, of which about `block` indices will be.
    pub fn new(upper: Upper<'a, 'b, T>, size: usize, block: usize, setting: Setting<'a>) -> Self {
        let Setting { precision, tuning, .. } = setting;
        let has_parts = real_parts(&T::zero()).next().is_some();
        let suits = has_parts && FixedPoint::entry_bytes(block, precision, tuning).is_some();
        let fixed = suits.then(|| FixedPoint::new(precision, tuning));
        Factor { upper, setting, rows: (0..size).map(|_| Row::empty()).collect(), eliminated: 0, fixed, early: None }
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// How many of `count` items, which cost this many products each, to hand to a thread at a time.
    fn run_length(&self, count: usize, products: usize) -> usize {
        let least = (GRAIN / (products as f64 * product_cost(self.setting.precision))).ceil() as usize;
        least.max(count / (4 * self.setting.job.threads())).min(least * 256).next_multiple_of(BATCH)
    }

    /// What the pairs from the `first`-th eliminated index on add to `S[i,j]`.
    fn direct_dot(&self, i: usize, j: usize, first: usize) -> T {
        let (x, y) = (&self.rows[i].entries, &self.rows[j].entries);
        T::dot((first..self.eliminated).map(|k| (&x[k ^ 1], &y[k], k % 2 == 1)), self.setting.precision)
    }

    /// What all pairs add to `S[i,j]` for each `j` of `columns`, or `None` where fixed point would lose accuracy.
    /// `twisted` are the parts of row `i`.
    fn fixed_dots(&self, fixed: &FixedPoint, i: usize, twisted: &[FixedRow; 2], columns: &[usize]) -> Vec<Option<T>> {
        let given_radius = |j: usize| (self.upper)(i.min(j), i.max(j)).radius();
        let of_parts = |own: usize, other: usize| {
            let x = RowView { fixed: &twisted[own], ..self.rows[i].view(own) };
            fixed.dots(x, columns.iter().map(|&j| (self.rows[j].view(other), given_radius(j))))
        };
        if T::as_reals(&[]).is_some() {
            return of_parts(0, 0).into_iter().map(|sum| sum.map(T::from_real)).collect();
        }
        let (re_re, im_im, re_im, im_re) = (of_parts(0, 0), of_parts(1, 1), of_parts(0, 1), of_parts(1, 0));
        let re = |k: usize| Some(re_re[k].as_ref()? - im_im[k].as_ref()?);
        let im = |k: usize| Some(re_im[k].as_ref()? + im_re[k].as_ref()?);
        (0..columns.len()).map(|k| T::from_complex(ComplexBall { re: re(k)?, im: im(k)? })).collect()
    }

    /// `S[i,j]` for each `j` of `columns` and each `i` of `rows`, which must differ from those.
    fn reduce_rows<const N: usize>(&self, rows: [usize; N], columns: &[usize]) -> Result<Vec<[T; N]>> {
        let given = |i: usize, j: usize| (self.upper)(i.min(j), i.max(j));
        let entry = |i, j, sum: Option<T>| {
            let sum = sum.unwrap_or_else(|| self.direct_dot(i, j, 0));
            if i < j { sum.add(given(i, j)) } else { sum.sub(given(i, j)) }
        };
        let Some(fixed) = self.fixed.as_ref().filter(|_| self.eliminated > 0 && !columns.is_empty()) else {
            let entries = |k: usize| Ok(rows.map(|i| entry(i, columns[k], None)));
            return self.setting.job.map(columns.len(), self.run_length(0, 1 + self.eliminated), entries);
        };
        let twisted = rows.map(|i| self.rows[i].fixed.each_ref().map(|part| fixed.twisted(part)));
        let mut reduced = vec![rows.map(|_| T::zero()); columns.len()];
        let run = self.run_length(columns.len(), 3 + self.eliminated / 16).next_multiple_of(TURN);
        // Several rows take turns on a few columns, which then come from memory only once.
        let turn = if N > 1 { BATCH } else { TURN };
        self.setting.job.for_chunks(&mut reduced, run, |index, reduced| {
            for (reduced, columns) in reduced.chunks_mut(turn).zip(columns[index * run..].chunks(turn)) {
                for (place, (i, twisted)) in rows.into_iter().zip(&twisted).enumerate() {
                    for (k, sum) in self.fixed_dots(fixed, i, twisted, columns).into_iter().enumerate() {
                        reduced[k][place] = entry(i, columns[k], sum);
                    }
                }
            }
            Ok(())
        })?;
        Ok(reduced)
    }

    /// `S[i,j]` for each `j` of `columns`, which must not hold `i`.
    pub fn reduce(&self, i: usize, columns: &[usize]) -> Result<Vec<T>> {
        let Some(early) = self.early.as_ref().filter(|early| early.index == i && early.columns == columns) else {
            return Ok(self.reduce_rows([i], columns)?.into_flattened());
        };
        let entry = |k: usize| Ok(early.values[k].add(&self.direct_dot(i, columns[k], early.eliminated)));
        self.setting.job.map(columns.len(), self.run_length(columns.len(), 3), entry)
    }

    /// The same, for a caller that will want the row of the first column after one more pair is eliminated.
    ///
    /// A large factor does not fit the cache, and reading it costs more than the products. So most of that row is
    /// found now, in the same pass.
    pub fn reduce_and_look_ahead(&mut self, i: usize, columns: &[usize]) -> Result<Vec<T>> {
        let entry_bytes = FixedPoint::entry_bytes(self.rows.len(), self.setting.precision, self.setting.tuning);
        let bytes = (self.eliminated * columns.len()) as f64 * entry_bytes.unwrap_or(0.0);
        if self.fixed.is_none() || bytes <= self.setting.tuning.cached_bytes as f64 {
            return self.reduce(i, columns);
        }
        let (index, later) = (columns[0], &columns[1..]);
        let (mut row, mut values) = (self.reduce(i, &[index])?, Vec::with_capacity(later.len()));
        for [own, early] in self.reduce_rows([i, index], later)? {
            row.push(own);
            values.push(early);
        }
        self.early = Some(EarlyRow { index, columns: later.to_vec(), values, eliminated: self.eliminated });
        Ok(row)
    }

    /// The power of two to move from `v` to `l` so that both are alike against their rows' scales.
    fn evening_shift(&self, live: &[usize], rows: [&[T]; 2], inverse: &T) -> i64 {
        let scale = |i: usize| Some(self.rows[i].norm()).filter(|norm| !norm.is_zero()).map(Mag::exponent);
        let are_all_empty = live.iter().all(|&i| scale(i).is_none());
        let [l, v] = rows.map(|row| {
            let balls = live.iter().zip(row).flat_map(|(&i, entry)| real_parts(entry).map(move |ball| (i, ball)));
            let nonzero = balls.filter(|(_, ball)| !ball.limbs().is_empty());
            nonzero.filter_map(|(i, ball)| Some(ball.exponent() - scale(i).or(are_all_empty.then_some(0))?)).max()
        });
        let inverse = inverse.abs_upper();
        match l.zip(v) {
            Some((l, v)) if inverse.is_finite() => (v - l - inverse.exponent()) / 2,
            _ => 0,
        }
    }

    /// Eliminates a pair `(a, b)`, given `S[a,b]`, and `S[a,i]` and `S[b,i]` for each `i` of the increasing `live`.
    /// The rows of all other indices are dropped.
    pub fn eliminate(&mut self, pivot: &T, live: &[usize], first: &[T], second: &[T]) -> Result<()> {
        let inverse = pivot.recip();
        let shift = if self.fixed.is_some() { self.evening_shift(live, [first, second], &inverse) } else { 0 };
        let (inverse, run) = (inverse.shifted(shift), self.run_length(live.len(), 4));
        let mut kept = Vec::with_capacity(live.len());
        for (i, row) in self.rows.iter_mut().enumerate() {
            if live.get(kept.len()) == Some(&i) {
                kept.push(row);
            } else if !row.entries.is_empty() {
                *row = Row::empty();
            }
        }
        self.eliminated += 2;
        self.setting.job.for_chunks(&mut kept, run, |index, rows| {
            for (row, k) in rows.iter_mut().zip(index * run..) {
                row.entries.push(first[k].mul(&inverse));
                row.entries.push(second[k].clone().shifted(-shift));
            }
            if let Some(fixed) = &self.fixed {
                fixed.extend(&mut rows.iter_mut().flat_map(|row| row.parts_to_convert()).collect::<Vec<_>>());
            }
            Ok(())
        })
    }

    /// The Schur complement on `indices`.
    pub fn complement(&self, indices: &[usize]) -> Result<Skew<T>> {
        Skew::from_upper_rows(self.setting.job.map(indices.len(), 4, |k| self.reduce(indices[k], &indices[k + 1..]))?)
    }
}
