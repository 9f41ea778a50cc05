//! Skew-symmetric matrices of which only some entries are stored.

use crate::job::{Job, Result, require};

/// A skew-symmetric matrix, by the entries above its diagonal that may differ from 0.
#[derive(Clone, Debug)]
pub struct Sparse<T> {
    /// The columns and values of each row, by increasing column.
    rows: Vec<Vec<(usize, T)>>,
}

/// Whether a list of the numbers below its length is an odd permutation.
pub(crate) fn is_odd(order: &[usize]) -> bool {
    let (mut is_seen, mut cycles) = (vec![false; order.len()], 0);
    for mut index in 0..order.len() {
        cycles += usize::from(!is_seen[index]);
        while !std::mem::replace(&mut is_seen[index], true) {
            index = order[index];
        }
    }
    (order.len() - cycles) % 2 == 1
}

/// The place of each index in a permutation.
pub(crate) fn places(order: &[usize]) -> Vec<usize> {
    let mut places = vec![usize::MAX; order.len()];
    order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
    places
}

impl<T> Sparse<T> {
    /// The matrix with these entries `(i, j, value)`, in any order. Each has `i < j`, and its place to itself.
    ///
    /// # Errors
    ///
    /// If an entry is not above the diagonal, or two have one place.
    pub fn from_entries(size: usize, entries: impl IntoIterator<Item = (usize, usize, T)>) -> Result<Self> {
        let mut rows: Vec<Vec<_>> = (0..size).map(|_| Vec::new()).collect();
        for (i, j, value) in entries {
            require(i < j && j < size, || format!("[{i}, {j}] is not above the diagonal of {size} rows"))?;
            rows[i].push((j, value));
        }
        Sparse::from_rows(rows)
    }

    /// The matrix whose row `i` has these columns and values, in any order. The columns are above `i`.
    ///
    /// # Errors
    ///
    /// If a row has a column twice, or one that is not between its diagonal and its end.
    pub fn from_rows(mut rows: Vec<Vec<(usize, T)>>) -> Result<Self> {
        rows.iter_mut().for_each(|row| row.sort_by_key(|&(j, _)| j));
        for (i, row) in rows.iter().enumerate() {
            let columns = [i].into_iter().chain(row.iter().map(|&(j, _)| j)).chain([rows.len()]);
            require(columns.is_sorted_by(|a, b| a < b), || format!("row {i} has an entry twice, or out of place"))?;
        }
        Ok(Sparse { rows })
    }

    /// The number of rows, which is that of columns.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The columns and values to the right of the diagonal, by increasing column.
    pub fn row(&self, i: usize) -> &[(usize, T)] {
        &self.rows[i]
    }

    /// The stored entries `(i, j, value)`, by rows.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &T)> + Clone {
        self.rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |(j, value)| (i, *j, value)))
    }

    /// The matrix with `entry(i, j, value)` in the place of each stored value, computed on threads.
    ///
    /// # Errors
    ///
    /// If the job is cancelled.
    pub fn map<U: Send>(&self, job: &Job, entry: impl Fn(usize, usize, &T) -> U + Sync) -> Result<Sparse<U>>
    where
        T: Sync,
    {
        let row = |i: usize| Ok(self.rows[i].iter().map(|(j, value)| (*j, entry(i, *j, value))).collect());
        Ok(Sparse { rows: job.map(self.size(), 16, row)? })
    }

    /// A matrix with the same Pfaffian whose index `k` is the present `order[k]`.
    ///
    /// An odd permutation would change the sign, so the first row and column are then negated.
    ///
    /// # Errors
    ///
    /// If `order` is no permutation of the indices.
    pub fn reordered(self, order: &[usize], negate: impl Fn(T) -> T) -> Result<Self> {
        let size = self.size();
        let no_permutation = || format!("the order must have each of {size} indices once");
        require(order.len() == size && order.iter().all(|&index| index < size), no_permutation)?;
        let places = places(order);
        require(!places.contains(&usize::MAX), no_permutation)?;
        let negates_first = is_odd(order);
        let moved = |i: usize, j: usize, value: T| {
            let (row, column) = (places[i].min(places[j]), places[i].max(places[j]));
            let is_negated = (places[i] > places[j]) != (negates_first && row == 0);
            (row, column, if is_negated { negate(value) } else { value })
        };
        let rows = self.rows.into_iter().enumerate();
        Sparse::from_entries(size, rows.flat_map(|(i, row)| row.into_iter().map(move |(j, x)| moved(i, j, x))))
    }
}
