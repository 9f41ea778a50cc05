//! Row scales under which a matrix's Pfaffian is about as large as its entries.

use crate::job::{Job, Result};

/// The weight of an entry that is exactly 0.
pub(super) const ABSENT: i64 = i64::MIN / 8;

/// Scales `s` with `weight(i, j) ≤ s[i] + s[j]`, with equality up to rounding along one permutation, where a
/// weight is the logarithm of an entry's size. `None` says that every permutation meets a zero, so Pf = 0.
///
/// These are the dual variables of the assignment problem, by shortest augmenting paths.
pub(super) fn balance(size: usize, job: &Job, weight: impl Fn(usize, usize) -> i64 + Sync) -> Result<Option<Vec<i64>>> {
    let entry = |i: usize, j: usize| if i == j { ABSENT } else { weight(i.min(j), i.max(j)) };
    let weights = job.map(size, 32, |i| Ok((0..size).map(|j| entry(i, j)).collect::<Vec<_>>()))?;
    let present = |w: &i64| *w > ABSENT;
    let row_maxima = weights.iter().map(|row| row.iter().copied().filter(present).max());
    let Some(mut rows) = row_maxima.collect::<Option<Vec<_>>>() else { return Ok(None) };
    let excess = |line: &Vec<i64>| line.iter().zip(&rows).filter(|(w, _)| present(w)).map(|(w, r)| w - r).max();
    let mut columns: Vec<i64> = weights.iter().map(|line| excess(line).unwrap_or(0)).collect();

    let mut owner: Vec<Option<usize>> = vec![None; size];
    let (mut distance, mut previous, mut waiting) = (vec![0; size], vec![None; size], Vec::new());
    for start in 0..size {
        job.check()?;
        distance.fill(i64::MAX);
        waiting.clear();
        waiting.extend(0..size);
        let (mut row, mut reached, mut via, mut visited) = (start, 0, None, Vec::new());
        loop {
            let mut nearest = (i64::MAX, true, 0);
            for (position, &j) in waiting.iter().enumerate() {
                let through = reached + rows[row] + columns[j] - weights[row][j];
                if present(&weights[row][j]) && through < distance[j] {
                    (distance[j], previous[j]) = (through, via);
                }
                nearest = nearest.min((distance[j], owner[j].is_some(), position));
            }
            if nearest.0 == i64::MAX {
                return Ok(None);
            }
            let column = waiting.swap_remove(nearest.2);
            (reached, via) = (nearest.0, Some(column));
            let Some(next) = owner[column] else { break };
            visited.push((next, column));
            row = next;
        }
        rows[start] -= reached;
        for (row, column) in visited {
            rows[row] -= reached - distance[column];
            columns[column] += reached - distance[column];
        }
        while let Some(column) = via {
            via = previous[column];
            owner[column] = via.map_or(Some(start), |earlier| owner[earlier]);
        }
    }
    Ok(Some(rows.iter().zip(&columns).map(|(row, column)| (row + column + 1).div_euclid(2)).collect()))
}
