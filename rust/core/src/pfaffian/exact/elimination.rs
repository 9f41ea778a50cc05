//! Left-looking elimination in a ring of residues, for dense and sparse matrices alike.
//!
//! Eliminating `(a, b)` gives each index `i` the numbers `l = S[a,i]/S[a,b]` and `v = S[b,i]`, and then
//! `S[i,j] = A[i,j] + Σ (v_i·l_j − l_i·v_j)` over all steps so far. Only the *front* is worked on: the indices left
//! that have a neighbour among those eliminated. A pivot that is the first entry of its row keeps a band as it is,
//! so a matrix with `b` diagonals takes O(n·b²).

use crate::job::{Job, Result};
use crate::modular::{OrSplit, Ring, SparseRow, Whole};
use crate::pfaffian::Wanted;
use crate::sparse::{Sparse, is_odd};
use crate::vectors::{Lanes, Vectors, dispatch};

/// Products that make handing work to another thread worth while.
const GRAIN: usize = 200_000;
/// What an entry of the Schur complement costs beside its dot products, in products.
const ENTRY_COST: usize = 30;
/// The room that a strand gets at once. Past that it grows under the watch of the limit on memory.
const MOST_RESERVED: usize = 64;

/// A matrix as a graph, which is made once for all rings.
pub(super) struct Graph<'a, T> {
    /// The neighbours of each index in increasing order, each with the entry above the diagonal.
    neighbours: Vec<Vec<(usize, &'a T)>>,
    /// The two sides of the graph, if it is bipartite.
    sides: Vec<bool>,
}

impl<'a, T> Graph<'a, T> {
    pub fn new(matrix: &'a Sparse<T>) -> Self {
        let mut degrees = vec![0; matrix.size()];
        matrix.entries().flat_map(|(i, j, _)| [i, j]).for_each(|index| degrees[index] += 1);
        let mut neighbours: Vec<_> = degrees.into_iter().map(Vec::with_capacity).collect();
        for (i, j, value) in matrix.entries() {
            neighbours[i].push((j, value));
            neighbours[j].push((i, value));
        }
        // Every index waits below the search, to start a new one if none has reached it.
        let mut waiting: Vec<_> = (0..matrix.size()).rev().collect();
        let mut sides = vec![None; matrix.size()];
        while let Some(i) = waiting.pop() {
            let side = *sides[i].get_or_insert(false);
            for &(j, _) in &neighbours[i] {
                if sides[j].is_none() {
                    sides[j] = Some(!side);
                    waiting.push(j);
                }
            }
        }
        Graph { neighbours, sides: sides.into_iter().flatten().collect() }
    }

    pub fn size(&self) -> usize {
        self.neighbours.len()
    }

    /// An estimate of the products in one elimination.
    pub fn products(&self) -> f64 {
        let mut entering = vec![0i64; self.size()];
        for (j, neighbours) in self.neighbours.iter().enumerate() {
            entering[neighbours.first().map_or(j, |&(i, _)| i.min(j))] += 1;
        }
        let fronts = entering.iter().scan(0, |front, entering| {
            *front += entering - 1;
            Some(*front as f64)
        });
        fronts.map(|front| front * front / 2.0 + (front + 1.0) * ENTRY_COST as f64).sum()
    }
}

/// The `l` or the `v` of one index, from the first step at which it was not 0 to the last.
#[derive(Clone, Default)]
struct Strand<E> {
    start: usize,
    values: Vec<E>,
}

impl<E> Strand<E> {
    /// The parts of two strands that belong to the same steps.
    #[inline]
    fn overlap<'a>(&'a self, other: &'a Self) -> (&'a [E], &'a [E]) {
        let start = self.start.max(other.start);
        let end = (self.start + self.values.len()).min(other.start + other.values.len());
        let part = |strand: &'a Self| &strand.values[start - strand.start..end - strand.start];
        if start < end { (part(self), part(other)) } else { (&[], &[]) }
    }
}

/// The `l` and the `v` of one index.
type Strands<R> = [Strand<<R as Ring>::Element>; 2];

/// One eliminated pair `(a, b)`.
pub(super) struct Pair<E> {
    pub pivot: E,
    pub l: SparseRow<E>,
    pub v: SparseRow<E>,
}

/// The way from a matrix's entries into a ring.
type Reduction<'a, R, T> = &'a (dyn Fn(&T) -> <R as Ring>::Element + Sync);

pub(super) struct Elimination<'a, R: Ring, T> {
    graph: &'a Graph<'a, T>,
    ring: &'a R,
    element: Reduction<'a, R, T>,
    vectors: Vectors,
    job: &'a Job,
    /// Whether each index has been in the front, or is gone.
    is_met: Vec<bool>,
    /// In increasing order.
    front: Vec<usize>,
    strands: Vec<Strands<R>>,
    stored: usize,
    /// The eliminated pairs, one after another, and in the end the rows of zeros.
    pub order: Vec<usize>,
    /// Kept only for the gradient.
    pub pairs: Vec<Pair<R::Element>>,
    /// The product of the pivots so far.
    pub product: R::Element,
}

impl<'a, R: Ring, T: Sync> Elimination<'a, R, T> {
    pub fn new(graph: &'a Graph<T>, ring: &'a R, element: Reduction<'a, R, T>, vectors: Vectors, job: &'a Job) -> Self {
        Elimination {
            graph,
            ring,
            element,
            vectors,
            job,
            is_met: vec![false; graph.size()],
            front: Vec::new(),
            strands: vec![Default::default(); graph.size()],
            stored: 0,
            order: Vec::new(),
            pairs: Vec::new(),
            product: ring.reduce(&Whole::Word(1)),
        }
    }

    /// Takes `i` out of the front, and its neighbours in.
    fn advance_front(&mut self, i: usize) {
        if let Ok(position) = self.front.binary_search(&i) {
            self.front.remove(position);
        }
        self.is_met[i] = true;
        let known = self.front.len();
        for &(j, _) in &self.graph.neighbours[i] {
            if !self.is_met[j] {
                self.is_met[j] = true;
                self.front.push(j);
            }
        }
        if !self.front[known.saturating_sub(1)..].is_sorted() {
            self.front.sort();
        }
    }

    /// Fills in some entries of row `i` of the Schur complement, from that row's strands.
    #[inline(always)]
    fn reduce_entries<L: Lanes>(&self, i: usize, [minus_l, v]: &Strands<R>, entries: &mut [(usize, R::Element)]) {
        let (ring, element, neighbours) = (self.ring, self.element, &self.graph.neighbours[i]);
        let mut next = neighbours.partition_point(|&(j, _)| j < entries[0].0);
        for (j, entry) in entries {
            while neighbours.get(next).is_some_and(|(neighbour, _)| neighbour < j) {
                next += 1;
            }
            if let Some((_, given)) = neighbours.get(next).filter(|(neighbour, _)| neighbour == j) {
                *entry = if i < *j { element(given) } else { ring.neg(&element(given)) };
            }
            let dots = [v.overlap(&self.strands[*j][0]), minus_l.overlap(&self.strands[*j][1])];
            if dots.iter().any(|(x, _)| !x.is_empty()) {
                *entry = ring.add_dots::<L>(entry, dots);
            }
        }
    }

    /// Removes the index `i`, and gives its row of the Schur complement.
    fn take_row(&mut self, i: usize) -> Result<SparseRow<R::Element>> {
        self.advance_front(i);
        let [mut minus_l, v] = std::mem::take(&mut self.strands[i]);
        minus_l.values.iter_mut().for_each(|value| *value = self.ring.neg(value));
        let products = minus_l.values.len() + v.values.len();
        self.stored -= products;
        let twisted = [minus_l, v];

        let mut row: SparseRow<_> = self.front.iter().map(|&j| (j, Default::default())).collect();
        let run = GRAIN / (products + ENTRY_COST) + 1;
        self.job.for_chunks(&mut row, run, |_, entries| {
            dispatch!(self.vectors, L => self.reduce_entries::<L>(i, &twisted, entries));
            Ok(())
        })?;
        row.retain(|(_, entry)| *entry != Default::default());
        Ok(row)
    }

    /// Appends the numbers of the step on row `a` to the first or the second strand of their indices.
    fn store(&mut self, a: usize, which: usize, row: impl Iterator<Item = (usize, R::Element)>) {
        let step = self.order.len() / 2;
        for (i, value) in row {
            let strand = &mut self.strands[i][which];
            if strand.values.is_empty() {
                strand.start = step;
                // An index waits for about half as many steps as there are indices before it.
                strand.values.reserve(((i - a) / 2 + 1).min(MOST_RESERVED));
            }
            self.stored += step + 1 - strand.start - strand.values.len();
            strand.values.resize_with(step - strand.start, Default::default);
            strand.values.push(value);
        }
    }

    /// Eliminates as far as is needed, and gives the Pfaffian, unless a row splits the modulus.
    /// `progress` hears the number of rows done.
    pub fn run(&mut self, wanted: Wanted, progress: impl Fn(usize) -> Result<()>) -> Result<OrSplit<R::Element>> {
        let (ring, mut zero_rows) = (self.ring, Vec::new());
        for a in 0..self.graph.size() {
            // All lower indices are gone, so if `a` is in the front, it is the first there.
            let is_gone = self.is_met[a] && self.front.first() != Some(&a);
            if is_gone {
                continue;
            }
            let mut l = self.take_row(a)?;
            if l.is_empty() {
                zero_rows.push(a);
                match wanted {
                    Wanted::Value => break,
                    Wanted::Gradient => continue,
                }
            }
            let (b, pivot) = match ring.take_pivot(&mut l) {
                Ok(found) => found,
                Err(factor) => return Ok(Err(factor)),
            };
            let v = self.take_row(b)?;
            // `(v, −l)` serves as well as `(l, v)`. In a bipartite graph this choice leaves each index one empty
            // strand, which saves three quarters of the products.
            if self.graph.sides[a] {
                self.store(a, 0, v.iter().cloned());
                self.store(a, 1, l.iter().map(|(i, value)| (*i, ring.neg(value))));
            } else {
                self.store(a, 0, l.iter().cloned());
                self.store(a, 1, v.iter().cloned());
            }
            // Pivots decide how the front grows, so its memory is watched here. A growing vector reserves up to double.
            self.job.admit(2.0 * self.stored as f64 * ring.element_bytes() as f64, 0.0)?;
            self.order.extend([a, b]);
            self.product = ring.mul(&self.product, &pivot);
            if wanted == Wanted::Gradient {
                self.pairs.push(Pair { pivot, l, v });
            }
            progress(self.order.len())?;
        }
        if !zero_rows.is_empty() {
            self.order.extend(zero_rows);
            return Ok(Ok(Default::default()));
        }
        Ok(Ok(if is_odd(&self.order) { ring.neg(&self.product) } else { self.product.clone() }))
    }
}
