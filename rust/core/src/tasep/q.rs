//! Blocks of `q`. With `R(f, g) = p(wf)·p(g) − p(f)·p(wg)`, three recurrences hold:
//!
//! ```text
//! q_(i,j)(x,y) = q_(i−1,j−1)(x,y) − p_i(x) p_(j−1)(y) + p_(i−1)(x) p_j(y)      along indices
//! q_(i,j)(x,y) = q_(i,j)(x−1,y) + q_(i,j)(x,y−1) − R((i,x), (j,y))             along sites
//! q_(i,j)(x,y) = R((i+1,x+1), (j,y)) − q_(i+1,j)(x+1,y−1)                      from site to site
//! ```
//!
//! An entry whose neighbours allow it takes one of the first two, or one step of the third with
//! `q_(i+1,j)(x+1,·) = q_(i+1,j)(x,·) − q_(i,j)(x,·)`. Any other walks the third until `y = 0` and
//! the first until `j = 0`, where one residue is left: `q_(i,0)(x,y) = α^(−y) e^(t(α−1)) p̄_i(x)` for `y ≤ 0`.
//!
//! Far out, the walk stops early. From `dq/dt = R − q`, `q = 0` at `t = 0`, and the growth of `e^t·p` in `t`,
//! what is left is at most `e^t` times the two products of its `R`.

use std::ops::RangeInclusive;

use super::{Kernel, Row, check_rows};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::{Matrix, Skew};

/// `±p(first)·p(second)`, negative if the flag is set.
type Product = (Row, Row, bool);

fn r_products((i, x): Row, (j, y): Row, negated: bool) -> [Product; 2] {
    [((i, x - 1), (j, y), negated), ((i, x), (j, y - 1), !negated)]
}

fn index_products((i, x): Row, (j, y): Row, negated: bool) -> [Product; 2] {
    [((i, x), (j - 1, y), !negated), ((i - 1, x), (j, y), negated)]
}

/// What an entry has besides its own products.
#[derive(Clone, Copy)]
enum Rest {
    Nothing,
    /// Anything: the entry is outside the band.
    Unknown,
    /// The entry one row up and one column left.
    Diagonal,
    /// The entries one row up, and one column left.
    Neighbours,
    /// The entry one row up, less the next one in that row.
    Difference,
    /// `±α^power e^(t(α−1)) p̄(row)`.
    Residue {
        row: Row,
        power: i64,
        negated: bool,
    },
    /// At most `e^t` times the sum of these products.
    Bounded([Product; 2]),
}

/// The rows and columns of a block; a skew one has only the entries above its diagonal.
#[derive(Clone, Copy)]
struct Block<'a> {
    rows: &'a [Row],
    columns: &'a [Row],
    skew: bool,
}

impl Block<'_> {
    fn first_column(&self, row: usize) -> usize {
        if self.skew { row + 1 } else { 0 }
    }

    fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows.len()).flat_map(move |r| (self.first_column(r)..self.columns.len()).map(move |c| (r, c)))
    }
}

impl Kernel {
    /// The steps from site to site after which the rest is likely below the precision, or else all `y` of them.
    fn steps(&self, x: i64, (j, y): Row) -> i64 {
        if y <= 64 || y as f64 <= 2.0 * self.t.to_f64() {
            return y.max(0);
        }
        let t = self.t.to_f64();
        let lag = t.max((self.alpha.clone() * &self.t).to_f64()) + (j as f64 * t).sqrt() + 1.0;
        let mut bits = f64::from(self.precision) + 1.5 * t + 16.0;
        let negligible = |&k: &i64| {
            bits += (((y - k) as f64 + lag) / ((x + k) as f64 - t)).log2();
            bits < 0.0
        };
        (0..y).find(negligible).unwrap_or(y)
    }

    fn plan(&self, block: Block, r: usize, c: usize) -> (Vec<Product>, Rest) {
        let (f, g) = (block.rows[r], block.columns[c]);
        let step = |rows: &[Row], k: usize| (k > 0).then(|| (rows[k].0 - rows[k - 1].0, rows[k].1 - rows[k - 1].1));
        match (step(block.rows, r), step(block.columns, c)) {
            _ if f == g => return (Vec::new(), Rest::Nothing),
            _ if !self.band.contains(&(g.0 - f.0)) => return (Vec::new(), Rest::Unknown),
            (Some((1, 0)), Some((1, 0))) => return (index_products(f, g, false).into(), Rest::Diagonal),
            (Some((0, 1)), Some((0, 1))) => return (r_products(f, g, true).into(), Rest::Neighbours),
            (Some((1, 0)), _) if block.columns.get(c + 1) == Some(&(g.0, g.1 + 1)) => {
                return (r_products((f.0, f.1 + 1), (g.0, g.1 + 1), false).into(), Rest::Difference);
            }
            _ => {}
        }
        let swapped = (f.1, f.0) < (g.1, g.0);
        let ((i, x), (j, y)) = if swapped { (g, f) } else { (f, g) };
        let (steps, negated) = (self.steps(x, (j, y)), |k: i64| swapped ^ (k % 2 == 1));
        let mut products: Vec<_> =
            (0..steps).flat_map(|k| r_products((i + k + 1, x + k + 1), (j, y - k), negated(k))).collect();
        let (i, x, y, negated) = (i + steps, x + steps, y - steps, negated(steps));
        if y > 0 {
            return (products, Rest::Bounded(r_products((i, x), (j, y), false)));
        }
        products.extend((0..j).flat_map(|k| index_products((i - k, x), (j - k, y), negated)));
        (products, Rest::Residue { row: (i - j, x), power: -y, negated })
    }

    /// Computes every value of `p` and `p̄` that the blocks need, in one sweep each.
    fn prepare(&mut self, blocks: &[Block], job: &Job) -> Result<()> {
        let (mut wanted, mut mirrored, mut products) = (rustc_hash::FxHashSet::default(), Vec::new(), 0.0);
        for &block in blocks {
            let least = |rows: &[Row]| rows.iter().fold((0, i64::MAX / 2), |(i, x), row| (i.min(row.0), x.min(row.1)));
            let (f, g) = (least(block.rows), least(block.columns));
            check_rows(block.rows).and(check_rows(block.columns))?;
            require(f.0.min(g.0) >= 0 && f.1 + g.1 >= 1, || "Q needs indices ≥ 0, and sites that sum to ≥ 1".into())?;
            let entries = block.rows.len() as f64 * block.columns.len() as f64 / if block.skew { 2.0 } else { 1.0 };
            job.admit(entries * ball_bytes(self.precision), 2.0 * entries * product_cost(self.precision))?;
            for (r, c) in block.positions() {
                let (mut own, rest) = self.plan(block, r, c);
                match rest {
                    Rest::Residue { row, .. } => mirrored.push(row),
                    Rest::Bounded(bounds) => own.extend(bounds),
                    _ => {}
                }
                products += own.len() as f64;
                wanted.extend(own.iter().flat_map(|&(first, second, _)| [first, second]));
                if own.len() > 2 {
                    job.admit(
                        wanted.len() as f64 * ball_bytes(self.precision),
                        products * product_cost(self.precision),
                    )?;
                }
            }
        }
        let (p, bar) = (&mut self.p, &mut self.mirrored);
        let (first, second) = rayon::join(|| p.fill(wanted.into_iter(), job), || bar.fill(mirrored.into_iter(), job));
        first.and(second)
    }

    fn entries(&mut self, block: Block, job: &Job) -> Result<Vec<Vec<Ball>>> {
        self.prepare(&[block], job)?;
        let ball = |value| Ball::from_rational(&value, self.precision + 32);
        let (alpha, growth) = (ball(self.alpha.clone()), ball((self.alpha.clone() - 1u32) * &self.t).exp());
        let spread = Ball::from_rational(&self.t, 64).exp().abs_upper();
        let sum = |products: &[Product]| {
            let factors: Vec<_> = products.iter().map(|&(f, g, negated)| (&self.p[f], &self.p[g], negated)).collect();
            Ball::dot(factors.iter().copied(), self.precision)
        };
        let own = |r: usize, c: usize| {
            let (products, rest) = self.plan(block, r, c);
            let value = match rest {
                Rest::Residue { row, power, negated } => {
                    let residue = self.mirrored[row].mul(&growth).mul(&alpha.pow(power)).negated_if(negated);
                    sum(&products).add(&residue).with_precision(self.precision)
                }
                Rest::Bounded(bounds) => {
                    sum(&products).widened(sum(&bounds.map(|(f, g, _)| (f, g, false))).abs_upper().times(spread))
                }
                Rest::Unknown => Ball::around_zero(Mag::INFINITY, self.precision),
                _ => sum(&products),
            };
            Ok((value, rest))
        };
        let rows = job.map(block.rows.len(), 1, |r| {
            job.map(block.columns.len() - block.first_column(r), 16, |k| own(r, block.first_column(r) + k))
        })?;
        let mut done: Vec<Vec<Ball>> = Vec::with_capacity(rows.len());
        for (r, row) in rows.into_iter().enumerate() {
            job.check()?;
            let mut values: Vec<Ball> = Vec::with_capacity(row.len());
            for (k, (mut value, rest)) in row.into_iter().enumerate() {
                let column = k + usize::from(block.skew);
                match rest {
                    Rest::Diagonal => value.accumulate(&done[r - 1][column - 1]),
                    // Left of a skew row's first entry is the diagonal, which is 0.
                    Rest::Neighbours => {
                        values.last().into_iter().chain([&done[r - 1][column]]).for_each(|x| value.accumulate(x))
                    }
                    Rest::Difference => value.accumulate(&done[r - 1][column].sub(&done[r - 1][column + 1])),
                    _ => {}
                }
                values.push(value);
            }
            done.push(values);
        }
        Ok(done)
    }

    /// From now on computes `q_(i,j)` only where `j − i` is in the band. Other entries get an infinite radius.
    pub fn set_band(&mut self, band: RangeInclusive<i64>) {
        self.band = band;
    }

    /// `q` between these rows.
    pub fn q(&mut self, rows: &[Row], job: &Job) -> Result<Skew<Ball>> {
        Skew::from_upper_rows(self.entries(Block { rows, columns: rows, skew: true }, job)?)
    }

    /// `q` from each of `rows` to each of `columns`.
    pub fn q_block(&mut self, rows: &[Row], columns: &[Row], job: &Job) -> Result<Matrix<Ball>> {
        Matrix::from_rows(columns.len(), self.entries(Block { rows, columns, skew: false }, job)?)
    }

    /// Does at once the sweeps that [`Kernel::q`] would do for each of these lists of rows.
    pub fn prefetch(&mut self, lists: &[Vec<Row>], job: &Job) -> Result<()> {
        self.prepare(&lists.iter().map(|rows| Block { rows, columns: rows, skew: true }).collect::<Vec<_>>(), job)
    }
}
