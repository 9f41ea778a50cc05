//! The two halves of the integrand at every set `A` of nodes, eight sets at a time.
//!
//! ```text
//! G(A) = Σ_(k∈A) G(A∖k) ψ_(x_|A|)(w_k) / Π_(j∈A∖k) S(w_j, w_k)
//! F(A) = Σ_(k∈A) F(A∖k) Σ_± φ_(y_(N−|A|+1))(w_k^±) Π_(j∈A∖k) S(w_k^±, w_j)        F(A) = 1 if |A| ≤ N − M
//! ```
//!
//! A set is its lowest node, which runs along the lanes of a row of packs, and its *upper* nodes. The tables of pairs
//! are 0 in the lanes that are not below the upper node, and that makes `G` vanish in the lanes that are no sets.

use crate::ball::{Ball, ComplexBall};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::pack::{ComplexPack, LANES, Scratch};
use crate::subsets::{Subsets, without};

/// A number for each of the first nodes.
struct Row(Vec<ComplexPack>);

impl Row {
    fn new<'a>(len: usize, entry: impl Fn(usize) -> &'a ComplexBall, precision: u32) -> Row {
        let entries: Vec<_> = (0..len).map(entry).collect();
        Row(entries.chunks(LANES).map(|lanes| ComplexPack::new(lanes, precision)).collect())
    }

    /// The number of one node, in every lane.
    fn at(&self, node: usize) -> ComplexPack {
        self.0[node / LANES].broadcast(node % LANES)
    }
}

/// One kind of term of a recursion: a factor of the node `k` that leaves, times one for each node `j` that stays.
pub(super) struct Term {
    /// For each size of set, from the largest down.
    alone: Vec<Row>,
    /// `lower_leaves[j]` runs over `k < j`.
    lower_leaves: Vec<Row>,
    /// `lower_stays[k]` runs over `j < k`.
    lower_stays: Vec<Row>,
}

/// A table of finite factors, by two indices.
type Table<'a> = &'a (dyn Fn(usize, usize) -> &'a ComplexBall + Sync);

impl Term {
    /// From `alone(N − |A|, k)` for so many `sizes`, and `pair(k, j)`.
    pub fn new(nodes: usize, sizes: usize, alone: Table, pair: Table, precision: u32, job: &Job) -> Result<Term> {
        Ok(Term {
            alone: job.map(sizes, 4, |missing| Ok(Row::new(nodes, |k| alone(missing, k), precision)))?,
            lower_leaves: job.map(nodes, 4, |j| Ok(Row::new(j, |k| pair(k, j), precision)))?,
            lower_stays: job.map(nodes, 4, |k| Ok(Row::new(k, |j| pair(k, j), precision)))?,
        })
    }

    fn pair(&self, k: usize, j: usize) -> ComplexPack {
        if k < j { self.lower_leaves[j].at(k) } else { self.lower_stays[k].at(j) }
    }
}

/// `G` or `F` at the sets of one size, by the rank of their upper nodes. It is none while the half is 1.
type Level = Option<Vec<Row>>;

pub(super) struct Recursion {
    /// The terms of `G`, and those of `F`.
    halves: [Vec<Term>; 2],
    /// The halves at the sets of `N − 1` nodes.
    levels: [Level; 2],
    /// Those of the nodes.
    pub subsets: Subsets,
    nodes: usize,
    count: usize,
    one: ComplexPack,
    precision: u32,
}

impl Recursion {
    /// Runs the recursions up to the sets of `count − 1` nodes.
    pub fn new(halves: [Vec<Term>; 2], nodes: usize, count: usize, precision: u32, job: &Job) -> Result<Recursion> {
        let one = ComplexPack::new(&[&ComplexBall::from_int(1, precision); LANES], precision);
        let subsets = Subsets::new(nodes, count);
        let mut recursion = Recursion { halves, levels: [None, None], subsets, nodes, count, one, precision };
        for (size, half) in (1..count).flat_map(|size| [(size, 0), (size, 1)]) {
            if recursion.has_begun(half, size) {
                let row = |rank| recursion.row(half, &recursion.subsets.members(size - 1, rank), job);
                recursion.levels[half] = Some(job.map(recursion.subsets.count(size - 1), 4, row)?);
            }
        }
        Ok(recursion)
    }

    /// Whether this half differs from 1 at sets of this size.
    fn has_begun(&self, half: usize, size: usize) -> bool {
        self.halves[half].first().is_some_and(|term| self.count - size < term.alone.len())
    }

    /// One half at the sets with these upper nodes, from its level of one size less.
    fn row(&self, half: usize, upper: &[usize], job: &Job) -> Result<Row> {
        let (terms, missing, scratch) = (&self.halves[half], self.count - upper.len() - 1, &mut Scratch::default());
        let rows_without: Option<Vec<_>> = self.levels[half]
            .as_ref()
            .map(|level| upper.iter().map(|&k| &level[self.subsets.rank(without(upper, k))]).collect());
        let of_upper = rows_without.as_ref().map_or_else(|| self.one.clone(), |rows| rows[0].at(upper[0]));
        // What an upper node that leaves has from itself and the other upper nodes is the same in every lane.
        let mut among_upper = |term: &Term, k: usize| {
            without(upper, k).fold(term.alone[missing].at(k), |product, j| product.mul(&term.pair(k, j), scratch))
        };
        let shared: Vec<Vec<_>> = upper.iter().map(|&k| terms.iter().map(|x| among_upper(x, k)).collect()).collect();

        let pack = |place: usize| {
            job.check()?;
            let mut products = Vec::with_capacity(upper.len() + terms.len());
            for term in terms {
                let factors = upper.iter().map(|&j| &term.lower_leaves[j].0[place]);
                let first = term.alone[missing].0[place].clone();
                products.push((factors.fold(first, |product, factor| product.mul(factor, scratch)), &of_upper));
            }
            for (member, (&k, shared)) in upper.iter().zip(&shared).enumerate() {
                let pairs: Vec<_> = shared.iter().zip(terms.iter().map(|term| &term.lower_stays[k].0[place])).collect();
                let smaller = rows_without.as_ref().map_or(&self.one, |rows| &rows[member].0[place]);
                products.push((ComplexPack::dot(&pairs, scratch), smaller));
            }
            Ok(ComplexPack::dot(&products.iter().map(|(step, smaller)| (step, *smaller)).collect::<Vec<_>>(), scratch))
        };
        let lowest_nodes = upper.first().copied().unwrap_or(self.nodes);
        (0..lowest_nodes.div_ceil(LANES)).map(pack).collect::<Result<_>>().map(Row)
    }

    /// The real part of `Σ G(A)·F(A)` over the sets of `N` nodes with these upper ones.
    pub fn real_sum(&self, upper: &[usize], job: &Job) -> Result<Ball> {
        let g = self.row(0, upper, job)?;
        let f = self.has_begun(1, self.count).then(|| self.row(1, upper, job)).transpose()?;
        let f_at = |place: usize| f.as_ref().map_or(&self.one, |f| &f.0[place]);
        let products: Vec<_> = g.0.iter().enumerate().map(|(place, g)| (g, f_at(place))).collect();
        Ok(ComplexPack::real_dot(&products, &mut Scratch::default()).total(self.precision))
    }
}
