//! Subsets of one size, as increasing lists, numbered in colexicographic order.

pub(crate) struct Subsets {
    /// `binomials[k][n]` is `binom(n, k)`.
    pub binomials: Vec<Vec<usize>>,
}

/// `binom(n, k)` as a float, for estimates made before any table exists.
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n.saturating_sub(k))).map(|i| (n - i) as f64 / (i + 1) as f64).product()
}

impl Subsets {
    /// The subsets of `0..n` with at most `largest` members.
    pub fn new(n: usize, largest: usize) -> Self {
        let mut binomials = vec![vec![1usize; n + 1]];
        for k in 0..largest {
            let sums = binomials[k][..n].iter().scan(0usize, |sum, &term| {
                *sum = sum.saturating_add(term);
                Some(*sum)
            });
            binomials.push([0].into_iter().chain(sums).collect());
        }
        Subsets { binomials }
    }

    /// The number of subsets of this size.
    pub fn count(&self, size: usize) -> usize {
        self.binomials[size].last().copied().unwrap_or(0)
    }

    /// The number of a subset among those of its size: `Σ_k binom(members[k], k+1)`.
    pub fn rank(&self, members: impl Iterator<Item = usize>) -> usize {
        members.zip(&self.binomials[1..]).map(|(member, binomials)| binomials[member]).sum()
    }

    /// The subset of this size that has this rank.
    pub fn members(&self, size: usize, mut rank: usize) -> Vec<usize> {
        let mut members = vec![0; size];
        for k in (0..size).rev() {
            members[k] = self.binomials[k + 1].partition_point(|&count| count <= rank) - 1;
            rank -= self.binomials[k + 1][members[k]];
        }
        members
    }
}

/// Turns a subset that is not empty into that of the next rank, far more quickly than [`Subsets::members`] finds it.
pub(crate) fn advance(members: &mut [usize]) {
    let moving = (0..members.len() - 1).find(|&k| members[k] + 1 < members[k + 1]).unwrap_or(members.len() - 1);
    members[moving] += 1;
    (0..moving).for_each(|k| members[k] = k);
}

/// The members other than `left_out`.
pub(crate) fn without(members: &[usize], left_out: usize) -> impl Iterator<Item = usize> {
    members.iter().copied().filter(move |&member| member != left_out)
}
