//! The vector loops. All inputs are below 2²⁸, so a 64-bit lane holds 256 products.

use super::BATCH;
use super::lanes::{Group, Lanes};

/// Entries of a row that lie together for each group of primes.
pub(crate) const CHUNK: usize = 16;
/// Products added between two folds; a folded lane is below 2⁵⁹.
const RUN: usize = 240;

/// Eight primes `p` with `2³² mod p < 2²⁶`, and their constants.
#[derive(Clone, Default)]
pub(super) struct Moduli {
    pub primes: Group,
    /// 2³² mod p.
    pub radix: Group,
    /// −1/p mod 2³².
    pub montgomery: Group,
    /// 2⁶⁴·(M/p)⁻¹ mod p, for the product M of all primes.
    pub cofactor: Group,
    /// ⌊2⁵²/p⌋.
    pub reciprocal: Group,
}

/// Eight 64-bit sums: those of a group's even members, and those of its odd ones.
#[derive(Clone, Copy)]
struct Sums<L>(L, L);

impl<L: Lanes> Sums<L> {
    #[inline(always)]
    fn zero() -> Self {
        Sums(L::splat(0), L::splat(0))
    }

    #[inline(always)]
    fn spread(group: &Group) -> Self {
        Sums(L::load(group), L::load(group).high())
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        Sums(self.0.add(a.0.mul(b.0)), self.1.add(a.1.mul(b.1)))
    }

    /// The same residues, below 2⁵⁹.
    #[inline(always)]
    fn fold(self, moduli: &Moduli) -> Self {
        Sums(self.0.low(), self.1.low()).add_product(Sums(self.0.high(), self.1.high()), Sums::spread(&moduli.radix))
    }

    /// Montgomery's reduction: the residues times 2⁻³², below 2p for sums below 2⁵⁹.
    #[inline(always)]
    fn divide(self, moduli: &Moduli) -> Self {
        let multiples = Sums::zero().add_product(self, Sums::spread(&moduli.montgomery));
        let exact = self.add_product(multiples, Sums::spread(&moduli.primes));
        Sums(exact.0.high(), exact.1.high())
    }

    #[inline(always)]
    fn residues(self, moduli: &Moduli) -> Group {
        let divided = self.divide(moduli);
        L::interleave_reduced(divided.0, divided.1, &moduli.primes)
    }

    #[inline(always)]
    fn total(self) -> u64 {
        self.0.add(self.1).to_array().iter().sum()
    }
}

/// `sums[b] += Σ_k table[k]·scalars[k][b]`, for at most `RUN` terms.
#[inline(always)]
fn combine<L: Lanes>(mut sums: [Sums<L>; BATCH], table: &[Group], scalars: &[[u32; BATCH]]) -> [Sums<L>; BATCH] {
    for (group, scalars) in table.iter().zip(scalars) {
        let group = Sums::spread(group);
        for b in 0..BATCH {
            let scalar = L::splat(scalars[b]);
            sums[b] = sums[b].add_product(group, Sums(scalar, scalar));
        }
    }
    sums
}

#[inline(always)]
fn encode<L: Lanes>(moduli: &Moduli, powers: &[Group], digits: &[[u32; BATCH]]) -> [Group; BATCH] {
    let mut sums = [Sums::<L>::zero(); BATCH];
    for (powers, digits) in powers.chunks(RUN).zip(digits.chunks(RUN)) {
        sums = combine(sums, powers, digits);
        for sum in &mut sums {
            *sum = sum.fold(moduli);
        }
    }
    let mut residues = [Group::default(); BATCH];
    for b in 0..BATCH {
        residues[b] = sums[b].residues(moduli);
    }
    residues
}

#[inline(always)]
fn decode<L: Lanes>(digits: &[Group], weights: &[[u32; BATCH]]) -> [[u128; 8]; BATCH] {
    let mut columns = [[0; 8]; BATCH];
    for (digits, weights) in digits.chunks(RUN).zip(weights.chunks(RUN)) {
        let sums = combine([Sums::<L>::zero(); BATCH], digits, weights);
        for b in 0..BATCH {
            let (even, odd) = (sums[b].0.to_array(), sums[b].1.to_array());
            for k in 0..4 {
                columns[b][2 * k] += u128::from(even[k]);
                columns[b][2 * k + 1] += u128::from(odd[k]);
            }
        }
    }
    columns
}

/// A row of residues: chunk `c` holds entry `CHUNK·c + k` modulo group `g` at `CHUNK·g + k`.
pub(super) type Row = [Vec<Group>];

#[inline(always)]
fn row_products<L: Lanes>(moduli: &[Moduli], pairs: &[(&Row, &Row)], len: usize, weights: &mut [[u32; BATCH]]) {
    let mut sums = vec![Sums::<L>::zero(); moduli.len() * BATCH];
    for chunk in 0..len.div_ceil(CHUNK) {
        let used = (len - chunk * CHUNK).min(CHUNK);
        for (b, (x, y)) in pairs.iter().enumerate() {
            let groups = x[chunk].chunks_exact(CHUNK).zip(y[chunk].chunks_exact(CHUNK));
            for (((x, y), moduli), stored) in groups.zip(moduli).zip(&mut sums[b * moduli.len()..]) {
                let mut sum = *stored;
                for (x, y) in x[..used].iter().zip(y) {
                    sum = sum.add_product(Sums::spread(x), Sums::spread(y));
                }
                *stored = sum.fold(moduli);
            }
        }
    }
    for b in 0..pairs.len() {
        let mut fraction = Sums::<L>::zero();
        for (g, (sum, moduli)) in sums[b * moduli.len()..].iter().zip(moduli).enumerate() {
            let group = Sums::zero().add_product(sum.divide(moduli), Sums::spread(&moduli.cofactor)).residues(moduli);
            fraction = fraction.add_product(Sums::spread(&group), Sums::spread(&moduli.reciprocal));
            for k in 0..8 {
                weights[8 * g + k][b] = group.0[k];
            }
        }
        weights[8 * moduli.len()][b] = ((fraction.total() + (1 << 51)) >> 52) as u32;
    }
}

#[inline(always)]
fn dots<L: Lanes>(x: &[Group], rows: &[&[Group]], totals: &mut [u64], radix: u64) {
    for (y, total) in rows.iter().zip(totals) {
        *total = 0;
        for (x, y) in x.chunks(RUN / 8).zip(y.chunks(RUN / 8)) {
            let mut sum = Sums::<L>::zero();
            for (x, y) in x.iter().zip(y) {
                sum = sum.add_product(Sums::spread(x), Sums::spread(y));
            }
            let sum = *total + sum.total();
            *total = (sum >> 32) * radix + u64::from(sum as u32);
        }
    }
}

/// The instruction set that the kernels run on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vectors {
    avx2: bool,
}

macro_rules! dispatch {
    ($(#[$doc:meta])* $visibility:vis fn $name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)?) => {
        $(#[$doc])*
        $visibility fn $name(self, $($argument: $kind),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if self.avx2 {
                #[target_feature(enable = "avx2")]
                fn on_avx2($($argument: $kind),*) $(-> $result)? {
                    $name::<std::arch::x86_64::__m256i>($($argument),*)
                }
                // SAFETY: `avx2` is set only where the CPU has it.
                return unsafe { on_avx2($($argument),*) };
            }
            $name::<[u64; 4]>($($argument),*)
        }
    };
}

impl Vectors {
    pub fn new(allowed: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        let available = is_x86_feature_detected!("avx2");
        #[cfg(not(target_arch = "x86_64"))]
        let available = false;
        Vectors { avx2: allowed && available }
    }

    /// Runs `work`, and all that is inlined into it, as compiled for this instruction set.
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2")]
            fn on_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `avx2` is set only where the CPU has it.
            return unsafe { on_avx2(work) };
        }
        work()
    }

    dispatch! {
        /// For each of a batch, `2⁻³²·Σ_d powers[d]·digits[d]` modulo eight primes.
        pub(super) fn encode(moduli: &Moduli, powers: &[Group], digits: &[[u32; BATCH]]) -> [Group; BATCH]
    }

    dispatch! {
        /// For each of a batch, the eight sums `Σ_k digits[k]·weights[k]`.
        pub(super) fn decode(digits: &[Group], weights: &[[u32; BATCH]]) -> [[u128; 8]; BATCH]
    }

    dispatch! {
        /// The dot product X of each pair as the weights of `X = Σ y_p·M/p − y·M`, valid for `|X| < M/4`.
        pub(super) fn row_products(moduli: &[Moduli], pairs: &[(&Row, &Row)], len: usize, weights: &mut [[u32; BATCH]])
    }

    dispatch! {
        /// Numbers below 2⁶⁰ + 2³² that equal `x·row` modulo one prime, given `radix = 2³²` modulo that prime.
        pub(crate) fn dots(x: &[Group], rows: &[&[Group]], totals: &mut [u64], radix: u64)
    }
}
