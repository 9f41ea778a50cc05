//! Pfaffians and gradients of matrices of Gaussian integers, from their values modulo enough primes.
//!
//! Modulo a prime that has a square root of −1, the two roots give the real and the imaginary part.

use rug::Integer;

use super::cleared::Cleared;
use super::elimination::{Elimination, Graph};
use super::gradient::gradient;
use crate::job::{Job, Result, require};
use crate::modular::{EightPrimes, Prime, Ring, Whole, from_remainders, primes};
use crate::pfaffian::Wanted;
use crate::vectors::{Group, Vectors};

/// There are some seven million primes of 28 bits, half of them with a root of −1.
const MAX_BITS: i64 = 80_000_000;

pub(super) struct Multimodular<'a> {
    cleared: &'a Cleared,
    graph: Graph<'a, [Whole; 2]>,
    /// A gradient is the entries above its diagonal, by rows.
    wanted: Wanted,
    vectors: Vectors,
    job: &'a Job,
}

impl<'a> Multimodular<'a> {
    pub fn new(cleared: &'a Cleared, wanted: Wanted, vectors: Vectors, job: &'a Job) -> Self {
        Multimodular { cleared, graph: Graph::new(&cleared.matrix), wanted, vectors, job }
    }

    /// The number of integers in the answer, counting real and imaginary parts.
    fn count(&self) -> usize {
        let size = self.graph.size();
        let values = if self.wanted == Wanted::Value { 1 } else { size * size.saturating_sub(1) / 2 };
        values * (1 + usize::from(self.cleared.is_complex))
    }

    /// The primes that suit the matrix, eight at a time.
    fn groups(&self) -> impl Iterator<Item = [Prime; 8]> {
        let mut suitable = primes().filter(|p| !self.cleared.is_complex || p.value % 4 == 1);
        std::iter::from_fn(move || suitable.by_ref().take(8).collect::<Vec<_>>().try_into().ok())
    }

    /// The answer with `root` for the imaginary unit, and the product of the pivots.
    fn eliminate(&self, ring: &EightPrimes, root: Option<Group>) -> Result<(Vec<Group>, Group)> {
        let element = |[re, im]: &[Whole; 2]| match root {
            Some(root) => ring.add_dot(&ring.reduce(re), &[root], &[ring.reduce(im)]),
            None => ring.reduce(re),
        };
        let mut elimination = Elimination::new(&self.graph, ring, &element, self.vectors, self.job);
        let pfaffian = elimination.run(self.wanted, |_| Ok(()))?.expect("this ring takes every pivot");
        let values = match self.wanted {
            Wanted::Value => vec![pfaffian],
            Wanted::Gradient => gradient(&elimination.pairs, &elimination.order, ring, self.job)?,
        };
        Ok((values, elimination.product))
    }

    /// The answer's real parts and then any imaginary ones, and the product of all pivots.
    fn parts(&self, ring: &EightPrimes) -> Result<(Vec<Group>, Group)> {
        if !self.cleared.is_complex {
            return self.eliminate(ring, None);
        }
        let root = ring.element(ring.primes.map(|p| p.root_of_unity(4)));
        let (plus, plus_pivots) = self.eliminate(ring, Some(root))?;
        let (minus, minus_pivots) = self.eliminate(ring, Some(ring.neg(&root)))?;
        let half = ring.inverse(&ring.reduce(&Whole::Word(2)));
        let half_root = ring.mul(&half, &root);
        // x ± i·y are known: x is half their sum, and y is i/2 times the second less the first.
        let weights = [[half, half], [ring.neg(&half_root), half_root]];
        let part = |weights: [Group; 2]| {
            let both = plus.iter().zip(&minus);
            both.map(move |(&plus, &minus)| ring.add_dot(&Group::default(), &[plus, minus], &weights))
        };
        Ok((weights.into_iter().flat_map(part).collect(), ring.mul(&plus_pivots, &minus_pivots)))
    }

    /// Each integer of the answer modulo these primes.
    fn residues(&self, primes: [Prime; 8]) -> Result<Vec<[u32; 8]>> {
        let modulo = |primes: [Prime; 8]| -> Result<(Vec<[u32; 8]>, Group)> {
            let ring = EightPrimes::new(primes, self.vectors);
            self.parts(&ring).map(|(parts, pivots)| (parts.iter().map(|part| ring.residues(part)).collect(), pivots))
        };
        let (mut residues, pivots) = modulo(primes)?;
        // The primes share their pivots. One that divides a pivot is done again alone, and so finds pivots of its own.
        for lane in (0..8).filter(|&lane| pivots.0[lane] == 0) {
            let (alone, _) = modulo([primes[lane]; 8])?;
            residues.iter_mut().zip(alone).for_each(|(shared, alone)| shared[lane] = alone[0]);
        }
        Ok(residues)
    }

    /// Refuses the work for this many groups of primes if it is past the job's limits.
    fn admit(&self, groups: f64) -> Result<()> {
        let (size, count) = (self.graph.size() as f64, self.count() as f64);
        let backward = if self.wanted == Wanted::Gradient { size.powi(3) } else { 0.0 };
        let eliminations = if self.cleared.is_complex { 2.0 } else { 1.0 };
        // A product modulo eight primes is about two operations. A group adds 28 bytes, or 3.5 limbs, to each integer.
        let each = 2.0 * eliminations * (self.graph.products() + backward) + count * groups * 3.5 * 3.5;
        let threads = groups.min(self.job.threads() as f64);
        let working = if self.wanted == Wanted::Gradient { 96.0 * size * size } else { 100.0 * size };
        self.job.admit(count * groups * (28.0 + 32.0) + threads * working, groups * each)
    }

    /// Whether the first primes already show that the answer is not 0.
    pub fn is_surely_nonzero(&self) -> Result<bool> {
        self.admit(1.0)?;
        let first = self.groups().next().expect("there are eight primes");
        Ok(self.residues(first)?.iter().any(|residues| *residues != [0; 8]))
    }

    /// The real parts of the answer, and its imaginary parts if the matrix is complex.
    pub fn solve(&self) -> Result<(Vec<Integer>, Vec<Integer>)> {
        let bits = self.cleared.bits;
        require(bits < MAX_BITS, || format!("the exact Pfaffian may have {bits} bits, past {MAX_BITS}"))?;
        self.admit((bits as f64 / (8.0 * 28.0)).ceil())?;
        // One bit more is for the sign, and one for the rounding of the logarithms.
        let (mut missing_bits, mut groups) = (bits as f64 + 2.0, Vec::new());
        for group in self.groups() {
            self.job.check()?;
            groups.push(group);
            missing_bits -= group.iter().map(|p| f64::from(p.value).log2()).sum::<f64>();
            if missing_bits < 0.0 {
                break;
            }
        }
        let mut real = from_remainders(self.count(), &groups, self.job, |primes| self.residues(primes))?;
        let imaginary = if self.cleared.is_complex { real.split_off(real.len() / 2) } else { Vec::new() };
        Ok((real, imaginary))
    }
}
