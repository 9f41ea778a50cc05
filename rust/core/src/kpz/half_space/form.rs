//! What the near and the far form have in common: the series is `Pf(J + X)`, and its derivatives are that with borders.

use rug::Rational;

use super::contour::Rule;
use super::part::{Part, Weight};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::matrix::Skew;
use crate::pfaffian::{Tuning, minors};

/// The number of borders.
pub const BORDERS: usize = 4;

/// The truncations of one evaluation. Any will do: poor ones only give wide balls.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// The pairs of Laguerre functions that are kept, and the scale of those functions.
    pub pairs: usize,
    pub p: i64,
    /// One in the near form, and one for each side in the far form.
    pub rules: Vec<Rule>,
    pub precision: u32,
}

/// The number `τ` of a row, such that `|X[i, j]| ≤ τ[i]·τ[j]`.
#[derive(Clone, Copy)]
pub struct RowBound {
    /// The share of the lines and the atoms.
    pub lines: Mag,
    pub rest: Mag,
}

impl RowBound {
    pub fn of_lines(lines: Mag) -> RowBound {
        RowBound { lines, rest: Mag::ZERO }
    }

    pub fn of_node(rest: Mag) -> RowBound {
        RowBound { lines: Mag::ZERO, rest }
    }
}

/// The values of `x` for which a bound must hold: `left ≤ Re x ≤ left + length` and `|Im x| ≤ height`.
pub struct Rectangle {
    pub left: Rational,
    pub length: Rational,
    pub height: f64,
}

impl Rectangle {
    /// The real part of `x` at which the mass of a pole at `q`, which has the factor `e^(−xq)`, is largest.
    pub fn heaviest(&self, q: &Rational) -> Rational {
        if q.is_negative() { self.left.clone() + &self.length } else { self.left.clone() }
    }

    /// The weight 1.
    pub fn weight(&self, p: i64) -> Weight {
        Weight { p, degree: 0, power: 0, height: self.height }
    }
}

/// The bounds of a form's matrix.
pub trait Bounds: Sync {
    fn parts(&self, x: &Rational) -> [Part<'_>; 2];

    /// `ε`, which bounds the rows after so many pairs. Only the scale and the height of the weight count.
    fn omitted(&self, parts: &[Part; 2], pairs: usize, weight: Weight) -> Mag;

    /// The bounds of the nodes' rows and of so many pairs, on the rectangle at whose left end the parts are.
    fn row_bounds(&self, parts: &[Part; 2], pairs: usize, p: i64, rectangle: &Rectangle) -> Vec<[RowBound; 2]>;
}

/// Makes the matrix at any `x`. It holds all that does not depend on `x`.
pub type Assembler<'a> = Box<dyn Fn(&Rational, &Job) -> Result<Bordered> + Sync + 'a>;

/// One of the two ways to write the series.
pub trait Form: Bounds {
    /// About how many nats of an entry's accuracy the elimination loses at `x`.
    fn loss(&self, x: f64) -> f64;

    /// Rules under which an entry errs by about `e^(−wanted)`, each with the logarithm of what its sums cancel.
    fn rules(&self, x: &Rational, p: i64, wanted: f64) -> Option<Vec<(Rule, f64)>>;

    /// The estimated bytes and machine operations for so many values of `x`.
    fn cost(&self, sizes: &Sizes, values: usize) -> (f64, f64);

    fn assembler(&self, sizes: &Sizes, job: &Job) -> Result<Assembler<'_>>;
}

/// The rows that are kept, and then the borders.
pub struct Bordered {
    /// `J + X`.
    pub entries: Skew<Ball>,
    /// `ℓ`, which bounds how each row meets those that are left out.
    pub reaches: Vec<Mag>,
    /// `ε`.
    pub omitted: Mag,
}

/// The entry of `J` at `i < j`.
pub fn pairing(i: usize, j: usize) -> i64 {
    (i.is_multiple_of(2) && j == i + 1).into()
}

impl Bordered {
    /// `P`, `P′` and `P″`, by the truncation lemma of docs/theory/limit-half-space.md.
    pub fn series(&self, precision: u32, job: &Job) -> Result<[Ball; 3]> {
        // Two further columns stand for any two of the rows that are left out.
        let (size, kept) = (self.entries.size(), self.entries.size() - BORDERS);
        let matrix = Skew::from_fn(size + 2, |i, j| match j < size {
            true => self.entries.upper(i, j).with_precision(precision),
            false => Ball::around_zero(self.reaches.get(i).copied().unwrap_or(Mag::ONE), precision),
        });
        let corners = [[0, 1], [0, 3], [1, 2], [4, 5], [0, 4], [1, 4], [2, 4], [3, 4]];
        let with_corner = corners.map(|corner| (0..kept).chain(corner.map(|border| kept + border)).collect());
        let lists: Vec<Vec<usize>> = with_corner.into_iter().chain([(0..kept).collect()]).collect();
        let mut found = minors(&matrix, &lists, &Tuning::default(), job)?;
        let block = found.pop().expect("each list has its minor");

        // Over the Pfaffian of the block, these minors are the entries of its Schur complement.
        let coupling = |place: usize| found[place].abs_upper() / block.abs_lower();
        let theta = self.omitted * coupling(3);
        if theta >= Mag::pow2(-2) {
            return Ok(std::array::from_fn(|_| Ball::around_zero(Mag::INFINITY, precision)));
        }
        let factor = Ball::from_int(1, precision).widened(theta.shifted(1));
        let bordered = |place: usize| {
            let [i, j] = corners[place];
            let error = self.omitted.shifted(4) * coupling(4 + i) * coupling(4 + j);
            found[place].clone().widened(error * block.abs_upper()) * &factor
        };
        Ok([&block * &factor, -bordered(0), bordered(1) - bordered(2)])
    }
}
