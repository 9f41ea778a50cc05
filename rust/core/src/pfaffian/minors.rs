//! Many Pfaffian minors of one matrix, sharing the elimination of their common leading indices.
//!
//! The index lists form a tree. Its most travelled path is eliminated in one factor; each list that leaves
//! the path takes along the entries of the Schur complement that it needs, and is treated the same way.
//!
//! Each such entry is a sum over all that the factor has eliminated. So where long branches leave a long path, the path
//! itself becomes a branch: the later ones then need only short sums, at the precision that is left.

use std::collections::BTreeMap;

use super::Tuning;
use super::factor::{Factor, Setting, Upper};
use super::pivoted::pivoted;
use crate::ball::{Enclosure, Mag, ball_bytes};
use crate::job::{Job, Result, require};
use crate::matrix::Skew;

/// Branches wait, to run on threads together, until their entries take this many bytes.
const PENDING_BYTES: f64 = 16e6;

/// A branch rounds its entries this many bits below the radius of the most accurate one.
const GUARD_BITS: f64 = 64.0;

/// A result's place, and the indices that it has yet to eliminate.
type Selection<'a> = (usize, &'a [usize]);

/// Results, each with its place.
type Placed<T> = Vec<(usize, T)>;

/// The branches that leave the path at one point.
struct Fork<'a, T> {
    /// The product of the pivots so far.
    product: T,
    members: Vec<usize>,
    /// The needed entries above the diagonal of the Schur complement on `members`.
    entries: Vec<Vec<Option<T>>>,
    setting: Setting<'a>,
    branches: Vec<Vec<Selection<'a>>>,
}

/// The increasing list of the indices in use, and each index's place in it.
fn renumbered<'a>(selections: impl Iterator<Item = &'a [usize]>, size: usize) -> (Vec<usize>, Vec<usize>) {
    let mut places = vec![usize::MAX; size];
    selections.flatten().for_each(|&index| places[index] = 0);
    let members: Vec<_> = (0..size).filter(|&index| places[index] == 0).collect();
    members.iter().enumerate().for_each(|(place, &index)| places[index] = place);
    (members, places)
}

impl<'a, T: Enclosure> Fork<'a, T> {
    fn new(factor: &Factor<'a, '_, T>, product: T, branches: Vec<Vec<Selection<'a>>>) -> Result<Self> {
        let setting = Setting { reports: false, ..factor.setting };
        let lists = branches.iter().flatten().map(|&(_, indices)| indices);
        let (members, places) = renumbered(lists.clone(), factor.size());
        let mut needed = vec![vec![false; members.len()]; members.len()];
        let mut lists = lists.peekable();
        while let Some(indices) = lists.next() {
            setting.job.check()?;
            if lists.peek().is_some_and(|next| next.starts_with(indices)) {
                continue;
            }
            for (k, &i) in indices.iter().enumerate() {
                let row = &mut needed[places[i]];
                indices[k + 1..].iter().for_each(|&j| row[places[j]] = true);
            }
        }
        let entries = setting.job.map(members.len(), 8, |row| {
            let columns = (0..members.len()).filter(|&k| needed[row][k]).map(|k| members[k]).collect::<Vec<_>>();
            let mut values = factor.reduce(members[row], &columns)?.into_iter();
            Ok(needed[row][row + 1..].iter().map(|&needed| if needed { values.next() } else { None }).collect())
        })?;
        let fork = Fork { product, members, entries, setting, branches };
        Ok(if fork.members.len() < setting.tuning.residue_size { fork } else { fork.shortened() })
    }

    /// The same, without the bits that the radii have made meaningless.
    fn shortened(mut self) -> Self {
        let nonzero = self.entries.iter().flatten().flatten().filter(|entry| !entry.is_zero());
        let accuracy = nonzero.map(|entry| entry.abs_upper().log2() - entry.radius().log2()).fold(0.0, f64::max);
        if accuracy + 2.0 * GUARD_BITS < f64::from(self.setting.precision) {
            let (one, precision) = (T::one(), (accuracy + GUARD_BITS) as u32);
            for entry in self.entries.iter_mut().flatten().flatten() {
                *entry = T::dot([(&*entry, &one, false)].into_iter(), precision);
            }
            self.setting.precision = precision;
        }
        self
    }

    fn finish(&self, branch: &[Selection]) -> Result<Placed<T>> {
        let size = self.members.last().map_or(0, |last| last + 1);
        let (own, places) = renumbered(branch.iter().map(|&(_, indices)| indices), size);
        let in_fork: Vec<_> = own.iter().map(|index| self.members.partition_point(|other| other < index)).collect();
        let upper = |i: usize, j: usize| {
            self.entries[in_fork[i]][in_fork[j] - in_fork[i] - 1].as_ref().expect("only indices of one list meet")
        };
        let values = if let [(place, _)] = branch {
            vec![(*place, pivoted(&upper, own.len(), self.setting)?)]
        } else {
            let lists: Vec<Vec<_>> = branch.iter().map(|(_, list)| list.iter().map(|&i| places[i]).collect()).collect();
            let selections = branch.iter().zip(&lists).map(|(&(place, _), list)| (place, &list[..]));
            walk(&upper, own.len(), selections.collect(), self.setting)?
        };
        Ok(values.into_iter().map(|(place, value)| (place, value.mul(&self.product))).collect())
    }
}

fn finish_all<T: Enclosure>(forks: &[Fork<T>], job: &Job) -> Result<impl Iterator<Item = (usize, T)> + use<T>> {
    let tasks: Vec<_> = forks.iter().flat_map(|fork| fork.branches.iter().map(move |branch| (fork, branch))).collect();
    let work: usize = forks.iter().map(|fork| fork.members.len().pow(2)).sum();
    let grain = if work < 200 { usize::MAX } else { 1 };
    Ok(job.map(tasks.len(), grain, |k| tasks[k].0.finish(tasks[k].1))?.into_iter().flatten())
}

fn walk<T: Enclosure>(upper: Upper<T>, size: usize, mut path: Vec<Selection>, setting: Setting) -> Result<Placed<T>> {
    let longest = path.iter().map(|(_, indices)| indices.len()).max().unwrap_or(0);
    let mut factor = Factor::new(upper, size, longest, setting);
    // The number of lists on the path that have each index.
    let mut uses = vec![0usize; size];
    path.iter().flat_map(|&(_, indices)| indices).for_each(|&index| uses[index] += 1);
    let mut product = T::from_int(1, setting.precision);
    let (mut results, mut forks, mut pending) = (Vec::new(), Vec::new(), 0.0);
    for step in (0..=longest).step_by(2) {
        setting.report(longest - step, longest)?;
        let mut groups: BTreeMap<&[usize], Vec<Selection>> = BTreeMap::new();
        for (place, indices) in path {
            match indices.get(..2) {
                Some(pair) => groups.entry(pair).or_default().push((place, indices)),
                None => results.push((place, product.clone())),
            }
        }
        let shared = groups.iter().rev().filter(|(_, group)| group.len() > 1).max_by_key(|(_, group)| group.len());
        let shared = shared.map(|(&pair, _)| pair);
        let leaving = groups.iter().filter(|&(&pair, _)| Some(pair) != shared).flat_map(|(_, group)| group);
        let longest_branch = leaving.map(|(_, indices)| indices.len()).max().unwrap_or(0);
        let starts_afresh = (setting.tuning.residue_size.max(1)..=step).contains(&longest_branch);
        let next = shared.filter(|_| !starts_afresh).and_then(|pair| groups.remove_entry(pair));
        if !groups.is_empty() {
            groups.values().flatten().flat_map(|&(_, indices)| indices).for_each(|&index| uses[index] -= 1);
            let fork = Fork::new(&factor, product.clone(), groups.into_values().collect())?;
            pending += fork.members.len().pow(2) as f64 / 2.0 * ball_bytes(setting.precision);
            forks.push(fork);
        }
        if pending > PENDING_BYTES {
            results.extend(finish_all(&std::mem::take(&mut forks), setting.job)?);
            pending = 0.0;
        }
        let Some((pair, group)) = next else { break };
        let pivot = factor.reduce(pair[0], &pair[1..])?.remove(0);
        if pivot.abs_lower().is_zero() {
            results.extend(group.iter().map(|&(place, _)| (place, T::around_zero(Mag::INFINITY, setting.precision))));
            break;
        }
        path = group.into_iter().map(|(place, indices)| (place, &indices[2..])).collect();
        let live: Vec<_> = (pair[1] + 1..size).filter(|&index| uses[index] > 0).collect();
        factor.eliminate(&pivot, &live, &factor.reduce(pair[0], &live)?, &factor.reduce(pair[1], &live)?)?;
        product = product.mul(&pivot);
    }
    drop(factor);
    results.extend(finish_all(&forks, setting.job)?);
    Ok(results)
}

/// The Pfaffian of the submatrix on each increasing list of indices.
///
/// Leading indices that lists share are eliminated once and without pivoting: where their Pfaffian may be 0,
/// the radius is infinite. The lists `0..2`, `0..4`, … give all leading Pfaffians for the price of the last.
///
/// # Errors
///
/// If a list does not increase or leaves the matrix, the job is cancelled, or the work is past its limits.
pub fn minors<T: Enclosure>(matrix: &Skew<T>, lists: &[Vec<usize>], tuning: &Tuning, job: &Job) -> Result<Vec<T>> {
    let (size, longest) = (matrix.size(), lists.iter().map(Vec::len).max().unwrap_or(0));
    let valid = |list: &Vec<usize>| list.is_sorted_by(|a, b| a < b) && list.last().is_none_or(|&last| last < size);
    require(lists.iter().all(valid), || format!("a minor's indices must increase and stay below {size}"))?;
    let setting = Setting::admitted(size, longest, matrix.precision(), tuning, job)?;
    let even = lists.iter().map(Vec::as_slice).enumerate().filter(|(_, list)| list.len() % 2 == 0);
    let mut values = vec![T::zero(); lists.len()];
    for (place, value) in walk(&|i, j| matrix.upper(i, j), size, even.collect(), setting)? {
        values[place] = value;
    }
    Ok(values)
}
