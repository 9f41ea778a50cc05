//! The Bethe ansatz of the half-space ASEP: the eigenfunction `F_y`, a sum over signed permutations, and the
//! contour integral of Theorem 2.2.
//!
//! With `S(a,b) = (a−qb)(1−ab) / ((a−b)(1−qab))` and `w_(−k) = 1/(q·w_k)`,
//! `F_y(w) = V_(N−M) α^(N−M) Σ_(σ∈B_N) σ( Π_(i<j) S(w_i,w_j) Π_(i≤M) φ_(y_i)(w_i) )`.

mod circle;
mod contour;
mod eigenfunction;
mod factors;
mod literal;
mod majorant;
mod method;
mod quadrature;
mod recursion;

pub use circle::Circle;
pub use contour::Contour;
pub use eigenfunction::Eigenfunction;
pub use literal::{signed_permutation, signed_permutations};
pub use method::{METHOD, transition};
