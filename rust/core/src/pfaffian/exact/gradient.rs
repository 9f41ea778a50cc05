//! The gradient of the Pfaffian modulo primes, by differentiating the elimination from its last step back.
//!
//! A step gives `Pf = p·Pf S`. If H is the gradient of `Pf S`, then that of the whole has `p·H` on the indices of S,
//! `−H·v` in row a, `p·H·l` in row b, and `Pf S + l·H·v` at `[a, b]`. Nothing is divided, so singular matrices are no
//! special case.

use super::elimination::Pair;
use crate::job::{Job, Result};
use crate::modular::{EightPrimes, Ring, SparseRow, Whole};
use crate::sparse::{is_odd, places};
use crate::vectors::Group;

/// The entries of the gradient above the diagonal, by rows, from the whole elimination of a matrix of even size.
pub(super) fn gradient(pairs: &[Pair<Group>], order: &[usize], ring: &EightPrimes, job: &Job) -> Result<Vec<Group>> {
    let (size, places) = (order.len(), places(order));
    let (zero, one) = (Group::default(), ring.reduce(&Whole::Word(1)));
    let zero_rows = size - 2 * pairs.len();

    // The gradient in the order of elimination. The zero rows are a last block, whose own gradient is 0 unless it is 2×2.
    let mut h = vec![vec![zero; size]; size];
    let mut pfaffian = if zero_rows == 0 { one } else { zero };
    if zero_rows == 2 {
        (h[size - 2][size - 1], h[size - 1][size - 2]) = (one, ring.neg(&one));
    }
    for (step, Pair { pivot, l, v }) in pairs.iter().enumerate().rev() {
        let (a, b, rest) = (2 * step, 2 * step + 1, 2 * step + 2);
        let dense = |row: &SparseRow<Group>| {
            let mut dense = vec![zero; size - rest];
            row.iter().for_each(|&(i, value)| dense[places[i] - rest] = value);
            dense
        };
        let (l, v, mut corner) = (dense(l), dense(v), pfaffian);
        for i in rest..size {
            job.check()?;
            let hv = ring.add_dot(&zero, &h[i][rest..], &v);
            ring.scale(h[i][rest..].iter_mut(), *pivot);
            let phl = ring.add_dot(&zero, &h[i][rest..], &l);
            (h[a][i], h[i][a], h[b][i], h[i][b]) = (ring.neg(&hv), hv, phl, ring.neg(&phl));
            corner = ring.add_dot(&corner, &[l[i - rest]], &[hv]);
        }
        (h[a][b], h[b][a], pfaffian) = (corner, ring.neg(&corner), ring.mul(&pfaffian, pivot));
    }
    let is_odd = is_odd(order);
    let entry = |i: usize, j: usize| if is_odd { h[places[j]][places[i]] } else { h[places[i]][places[j]] };
    Ok((0..size).flat_map(|i| (i + 1..size).map(move |j| entry(i, j))).collect())
}
