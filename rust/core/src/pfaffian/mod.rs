//! Pfaffians: certified on balls here, [`exact`] on rationals and [`float`] on machine numbers.
//!
//! Eliminating a pair of indices `(a, b)` multiplies the Pfaffian by the pivot `S[a,b]` and leaves the Schur
//! complement `S[i,j] + (S[b,i]·S[a,j] − S[a,i]·S[b,j]) / S[a,b]`.

mod balance;
mod borel;
mod bounds;
pub mod exact;
mod factor;
mod fixed;
pub mod float;
mod gradient;
mod minors;
mod pivoted;
mod sensitivity;
pub mod symmetry;

pub use borel::skew_borel;
pub use gradient::{gradient, gradient_of_measured};
pub use minors::minors;
pub use pivoted::{admit, inverse, pfaffian, pfaffian_of_measured, schur_complement};
pub use sensitivity::relative_change;

/// What an elimination is for. That decides about a row that has no pivot.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// A Pfaffian or a Schur complement, which is settled by such a row. The elimination stops there.
    Value,
    /// It needs the later rows too.
    Gradient,
}

/// Where one algorithm gives way to another. Tests lower these so that small cases take the fast paths.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// From this size on, ball elimination takes its dot products modulo primes, and follows given radii in doubles.
    pub residue_size: usize,
    /// Once its factor has more bytes than this, it finds two rows in each pass over it.
    pub cached_bytes: usize,
    /// From this size on, exact elimination runs modulo primes.
    pub modular_size: usize,
    /// Floating-point elimination takes so many rows at its end in its own loops, with no matrix products.
    pub blocked_size: usize,
    /// The rows of a panel before those, or of a 16th of the matrix up to twice as many.
    pub panel_rows: usize,
    /// Whether our own loops may use AVX2 and AVX-512 where the CPU has them.
    pub vectors: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            residue_size: 24,
            cached_bytes: 8 << 20,
            modular_size: 8,
            blocked_size: 192,
            panel_rows: 48,
            vectors: true,
        }
    }
}
