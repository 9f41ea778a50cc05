//! Dense and skew-symmetric matrices.

use std::ops::Index;

use crate::ball::{Enclosure, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};

/// A dense matrix, stored by rows.
#[derive(Clone, Debug)]
pub struct Matrix<T> {
    columns: usize,
    rows: Vec<Vec<T>>,
}

impl<T> Matrix<T> {
    /// The matrix with these rows.
    ///
    /// # Errors
    ///
    /// If a row does not have `columns` entries.
    pub fn from_rows(columns: usize, rows: Vec<Vec<T>>) -> Result<Self> {
        require(rows.iter().all(|row| row.len() == columns), || format!("every row must have {columns} entries"))?;
        Ok(Matrix { columns, rows })
    }

    /// The matrix with `entry(i, j)` in row `i` and column `j`.
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        Matrix { columns, rows: (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect() }
    }

    /// As [`Matrix::from_fn`], on threads.
    ///
    /// # Errors
    ///
    /// If the job is cancelled.
    pub fn compute(rows: usize, columns: usize, job: &Job, entry: impl Fn(usize, usize) -> T + Sync) -> Result<Self>
    where
        T: Send,
    {
        let rows = job.map(rows, 1, |i| job.map(columns, 64, |j| Ok(entry(i, j))))?;
        Ok(Matrix { columns, rows })
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.columns)
    }

    /// The rows, from the first.
    pub fn rows(&self) -> &[Vec<T>] {
        &self.rows
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.rows[i][j]
    }
}

impl<T: Enclosure> Matrix<T> {
    /// The largest working precision of an entry.
    pub fn precision(&self) -> u32 {
        self.rows.iter().flatten().map(T::precision).max().unwrap_or(0)
    }

    /// `self · other`, with each entry rounded once.
    ///
    /// # Errors
    ///
    /// If the shapes do not match, the job is cancelled, or the work is past its limits.
    pub fn product(&self, other: &Self, job: &Job) -> Result<Self> {
        let ((rows, inner), (other_rows, columns)) = (self.shape(), other.shape());
        require(inner == other_rows, || format!("cannot multiply {rows}×{inner} by {other_rows}×{columns}"))?;
        let (precision, entries) = (self.precision().max(other.precision()), rows as f64 * columns as f64);
        job.admit(entries * ball_bytes(precision), entries * inner as f64 * product_cost(precision))?;
        Matrix::compute(rows, columns, job, |i, j| {
            T::dot((0..inner).map(|k| (&self[(i, k)], &other[(k, j)], false)), precision)
        })
    }
}

/// A skew-symmetric matrix. Only the entries above the diagonal exist, so it cannot fail to be skew.
#[derive(Clone, Debug)]
pub struct Skew<T> {
    upper: Vec<Vec<T>>,
}

impl<T> Skew<T> {
    /// The matrix whose row `i` has `upper[i]` to the right of the diagonal.
    ///
    /// # Errors
    ///
    /// If the rows do not have n − 1, n − 2, …, 0 entries.
    pub fn from_upper_rows(upper: Vec<Vec<T>>) -> Result<Self> {
        let triangular = upper.iter().rev().enumerate().all(|(len, row)| row.len() == len);
        require(triangular, || "the rows above the diagonal must form a triangle".into())?;
        Ok(Skew { upper })
    }

    /// The matrix with `entry(i, j)` at `i < j`.
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        Skew { upper: (0..size).map(|i| (i + 1..size).map(|j| entry(i, j)).collect()).collect() }
    }

    /// As [`Skew::from_fn`], on threads.
    ///
    /// # Errors
    ///
    /// If the job is cancelled.
    pub fn compute(size: usize, job: &Job, entry: impl Fn(usize, usize) -> T + Sync) -> Result<Self>
    where
        T: Send,
    {
        Ok(Skew { upper: job.map(size, 1, |i| job.map(size - i - 1, 256, |k| Ok(entry(i, i + 1 + k))))? })
    }

    /// The number of rows, which is that of columns.
    pub fn size(&self) -> usize {
        self.upper.len()
    }

    /// The entry at `i < j`.
    #[inline]
    pub fn upper(&self, i: usize, j: usize) -> &T {
        &self.upper[i][j - i - 1]
    }

    /// The places `(i, j)` above the diagonal, by rows.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let size = self.size();
        (0..size).flat_map(move |i| (i + 1..size).map(move |j| (i, j)))
    }

    /// The entries above the diagonal, by rows.
    pub fn entries(&self) -> impl Iterator<Item = &T> + Clone {
        self.upper.iter().flatten()
    }
}

impl<T: Field> Skew<T> {
    /// The entry at any position.
    pub fn get(&self, i: usize, j: usize) -> T {
        if i == j { T::zero() } else { self.upper(i.min(j), i.max(j)).clone().negated_if(i > j) }
    }

    /// `[[self, columns], [−columnsᵀ, corner]]`.
    ///
    /// # Errors
    ///
    /// If `columns` does not fit between the two blocks, or the job is cancelled.
    pub fn bordered(&self, columns: &Matrix<T>, corner: &Skew<T>, job: &Job) -> Result<Self> {
        let (n, m) = (self.size(), corner.size());
        require(columns.shape() == (n, m), || format!("the border must be {n}×{m}"))?;
        Skew::compute(n + m, job, |i, j| match (i < n, j < n) {
            (_, true) => self.upper(i, j).clone(),
            (true, false) => columns[(i, j - n)].clone(),
            (false, false) => corner.upper(i - n, j - n).clone(),
        })
    }
}

impl<T: Enclosure> Skew<T> {
    /// The largest working precision of an entry.
    pub fn precision(&self) -> u32 {
        self.entries().map(T::precision).max().unwrap_or(0)
    }
}
