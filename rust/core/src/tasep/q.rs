//! Blocks of `q`. With `R(f, g) = p(wf)·p(g) − p(f)·p(wg)`, three recurrences hold:
//!
//! ```text
//! q_(i,j)(x,y) = q_(i−1,j−1)(x,y) − p_i(x) p_(j−1)(y) + p_(i−1)(x) p_j(y)      along indices
//! q_(i,j)(x,y) = q_(i,j)(x−1,y) + q_(i,j)(x,y−1) − R((i,x), (j,y))             along sites
//! q_(i,j)(x,y) = R((i+1,x+1), (j,y)) − q_(i+1,j)(x+1,y−1)                      from site to site
//! ```
//!
//! An entry whose neighbours allow it takes one of the first two, or one step of the third with
//! `q_(i+1,j)(x+1,·) = q_(i+1,j)(x,·) − q_(i,j)(x,·)`.
//!
//! Any other entry near the boundary walks the third until `y = 0` and the first until `j = 0`, where one residue is
//! left: `q_(i,0)(x,y) = a^(−y) e^(t(a−1)) p̄_i(x)` for `y ≤ 0`. That needs `y²` values of `p`. So an entry far from
//! the boundary walks the other way, until both indices are 0, and takes the rest from its antidiagonal.

use rustc_hash::FxHashSet;

use super::{Kernel, Row, check_rows};
use crate::ball::{Ball, Enclosure, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::{Matrix, Skew};

/// Up to this site an entry always walks to the boundary.
const NEAR_THE_BOUNDARY: i64 = 64;

/// `±p(first)·p(second)`, negative if the flag is set.
type Product = (Row, Row, bool);

fn r_products((i, x): Row, (j, y): Row, negated: bool) -> [Product; 2] {
    [((i, x - 1), (j, y), negated), ((i, x), (j, y - 1), !negated)]
}

fn index_products((i, x): Row, (j, y): Row, negated: bool) -> [Product; 2] {
    [((i, x), (j - 1, y), !negated), ((i - 1, x), (j, y), negated)]
}

/// The products by which an entry exceeds the one whose indices are both less by `steps`, which may be negative.
fn index_walk((i, x): Row, (j, y): Row, steps: i64, negated: bool) -> impl Iterator<Item = Product> + Clone {
    (steps.min(0)..steps.max(0)).flat_map(move |k| index_products((i - k, x), (j - k, y), negated ^ (steps < 0)))
}

/// The products of the `y` steps from site to site, which leave `(−1)^y q_(i+y,j)(x+y, 0)`.
fn boundary_walk((i, x): Row, (j, y): Row, negated: bool) -> impl Iterator<Item = Product> + Clone {
    (0..y).flat_map(move |k| r_products((i + k + 1, x + k + 1), (j, y - k), negated ^ (k % 2 == 1)))
}

/// What an entry has besides its own products.
#[derive(Clone, Copy)]
enum Rest {
    Nothing,
    /// The entry one row up and one column left.
    Diagonal,
    /// The entries one row up, and one column left.
    Neighbours,
    /// The entry one row up, less the next one in that row.
    Difference,
    /// `±a^power e^(t(a−1)) p̄(row)`.
    Residue {
        row: Row,
        power: i64,
        negated: bool,
    },
    /// `±q_(0,0)` on two sites, the larger first.
    Seed {
        sites: (i64, i64),
        negated: bool,
    },
}

fn to_the_boundary(f: Row, g: Row) -> (Vec<Product>, Rest) {
    let swapped = (f.1, f.0) < (g.1, g.0);
    let ((i, x), (j, y)) = if swapped { (g, f) } else { (f, g) };
    let mut products: Vec<_> = boundary_walk((i, x), (j, y), swapped).collect();
    let steps = y.max(0);
    let (i, x, y, negated) = (i + steps, x + steps, y - steps, swapped ^ (steps % 2 == 1));
    products.extend(index_walk((i, x), (j, y), j, negated));
    (products, Rest::Residue { row: (i - j, x), power: -y, negated })
}

fn to_the_antidiagonal(f: Row, g: Row) -> (Vec<Product>, Rest) {
    let swapped = f.0 < g.0;
    let ((i, x), (j, y)) = if swapped { (g, f) } else { (f, g) };
    let (mut products, steps) = (index_walk((i, x), (j, y), j, swapped).collect::<Vec<_>>(), i - j);
    products.extend((0..steps).flat_map(|k| r_products((steps - k, x - k), (0, y + k + 1), swapped ^ (k % 2 == 1))));
    let (x, y, negated) = (x - steps, y + steps, swapped ^ (steps % 2 == 1));
    let (larger, smaller, negated) = (x.max(y), x.min(y), negated ^ (x < y));
    let rest = match smaller {
        ..=0 => Rest::Residue { row: (0, larger), power: -smaller, negated },
        _ => Rest::Seed { sites: (larger, smaller), negated },
    };
    (products, rest)
}

/// The rows and columns of a block; a skew one has only the entries above its diagonal.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    rows: &'a [Row],
    columns: &'a [Row],
    is_skew: bool,
}

impl<'a> Block<'a> {
    pub fn skew(rows: &'a [Row]) -> Self {
        Block { rows, columns: rows, is_skew: true }
    }

    pub fn between(rows: &'a [Row], columns: &'a [Row]) -> Self {
        Block { rows, columns, is_skew: false }
    }

    fn first_column(&self, row: usize) -> usize {
        if self.is_skew { row + 1 } else { 0 }
    }

    fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows.len()).flat_map(move |r| (self.first_column(r)..self.columns.len()).map(move |c| (r, c)))
    }

    fn plan(&self, r: usize, c: usize) -> (Vec<Product>, Rest) {
        let (f, g) = (self.rows[r], self.columns[c]);
        let step = |rows: &[Row], k: usize| (k > 0).then(|| (rows[k].0 - rows[k - 1].0, rows[k].1 - rows[k - 1].1));
        // The other walk takes about half as many steps as the block is wide.
        let longest_walk = NEAR_THE_BOUNDARY.max(self.columns.len() as i64 / 2);
        match (step(self.rows, r), step(self.columns, c)) {
            _ if f == g => (Vec::new(), Rest::Nothing),
            (Some((1, 0)), Some((1, 0))) => (index_products(f, g, false).into(), Rest::Diagonal),
            (Some((0, 1)), Some((0, 1))) => (r_products(f, g, true).into(), Rest::Neighbours),
            (Some((1, 0)), _) if self.columns.get(c + 1) == Some(&(g.0, g.1 + 1)) => {
                (r_products((f.0, f.1 + 1), (g.0, g.1 + 1), false).into(), Rest::Difference)
            }
            _ if f.1.min(g.1) <= longest_walk => to_the_boundary(f, g),
            _ => to_the_antidiagonal(f, g),
        }
    }

    fn check(&self, precision: u32, job: &Job) -> Result<()> {
        check_rows(self.rows).and(check_rows(self.columns))?;
        let least_site = |rows: &[Row]| rows.iter().map(|row| row.1).min().unwrap_or(i64::MAX / 2);
        let is_skew_symmetric = self.is_skew && self.rows.iter().filter(|row| row.1 < 1).eq([&(0, 0)]);
        let are_sites_valid = is_skew_symmetric || least_site(self.rows) + least_site(self.columns) >= 1;
        require(are_sites_valid, || "Q needs sites that sum to at least 1".into())?;
        let entries = self.rows.len() as f64 * self.columns.len() as f64 / if self.is_skew { 2.0 } else { 1.0 };
        job.admit(entries * ball_bytes(precision), 2.0 * entries * product_cost(precision))
    }
}

impl Kernel {
    /// Computes all that the blocks need, and `p` on some `more` rows, in one sweep of each table.
    pub(super) fn prepare(&mut self, blocks: &[Block], more: impl Iterator<Item = Row>, job: &Job) -> Result<()> {
        let (mut wanted, mut residues, mut seeds) = (more.collect::<FxHashSet<_>>(), Vec::new(), Vec::new());
        let mut products = 0.0;
        for block in blocks {
            block.check(self.precision, job)?;
            for (r, c) in block.positions() {
                let (own, rest) = block.plan(r, c);
                match rest {
                    Rest::Residue { row, .. } => residues.push(row),
                    Rest::Seed { sites, .. } => seeds.push(sites),
                    _ => {}
                }
                products += own.len() as f64;
                wanted.extend(own.iter().flat_map(|&(first, second, _)| [first, second]));
                if own.len() > 2 {
                    let bytes = wanted.len() as f64 * ball_bytes(self.precision);
                    job.admit(bytes, products * product_cost(self.precision))?;
                }
            }
        }
        let (p, mirror) = (&mut self.p, &mut self.mirror);
        let (first, second) = job.join(|| p.fill(wanted.into_iter(), job), || mirror.fill(residues.into_iter(), job));
        first.and(second)?;
        self.fill_seeds(seeds.into_iter(), job)
    }

    /// An entry without its neighbours' share.
    fn own_part(&self, products: &[Product], rest: Rest) -> Ball {
        let factors: Vec<_> = products.iter().map(|&(f, g, negated)| (&self.p[f], &self.p[g], negated)).collect();
        let sum = Ball::dot(factors.iter().copied(), self.precision);
        match rest {
            Rest::Residue { row, power, negated } => {
                let factor = Ball::from_rational(&self.pole, self.precision + 32).pow(power);
                (sum + (self.mirror.get(row) * factor).negated_if(negated)).with_precision(self.precision)
            }
            Rest::Seed { sites, negated } => sum + self.seeds[&sites].clone().negated_if(negated),
            _ => sum,
        }
    }

    /// The rows of a block that has been prepared.
    pub(super) fn entries(&self, block: Block, job: &Job) -> Result<Vec<Vec<Ball>>> {
        let rows = job.map(block.rows.len(), 1, |r| {
            job.map(block.columns.len() - block.first_column(r), 16, |k| {
                let (products, rest) = block.plan(r, block.first_column(r) + k);
                Ok((self.own_part(&products, rest), rest))
            })
        })?;
        let mut done: Vec<Vec<Ball>> = Vec::with_capacity(rows.len());
        for (r, row) in rows.into_iter().enumerate() {
            job.check()?;
            let mut values: Vec<Ball> = Vec::with_capacity(row.len());
            for (k, (mut value, rest)) in row.into_iter().enumerate() {
                let column = k + usize::from(block.is_skew);
                match rest {
                    Rest::Diagonal => value.accumulate(&done[r - 1][column - 1]),
                    // Left of a skew row's first entry is the diagonal, which is 0.
                    Rest::Neighbours => {
                        values.last().into_iter().chain([&done[r - 1][column]]).for_each(|x| value.accumulate(x))
                    }
                    Rest::Difference => value.accumulate(&(&done[r - 1][column] - &done[r - 1][column + 1])),
                    _ => {}
                }
                values.push(value);
            }
            done.push(values);
        }
        Ok(done)
    }

    /// `q` between these rows. Their sites must be positive, but for one row `(0, 0)`.
    ///
    /// # Errors
    /// If an index or a site is past 2²⁷, the work is past the job's limits, or the job is cancelled.
    pub fn q(&mut self, rows: &[Row], job: &Job) -> Result<Skew<Ball>> {
        self.prepare(&[Block::skew(rows)], rows.iter().copied(), job)?;
        Skew::from_upper_rows(self.entries(Block::skew(rows), job)?)
    }

    /// `q` from each of `rows` to each of `columns`.
    ///
    /// # Errors
    /// If an index or a site is past 2²⁷, the work is past the job's limits, or the job is cancelled.
    pub fn q_block(&mut self, rows: &[Row], columns: &[Row], job: &Job) -> Result<Matrix<Ball>> {
        self.prepare(&[Block::between(rows, columns)], std::iter::empty(), job)?;
        Matrix::from_rows(columns.len(), self.entries(Block::between(rows, columns), job)?)
    }
}
