//! From a matrix of fractions to one of integers, and the size of its Pfaffian.

use rug::integer::IntegerExt64;
use rug::{Integer, Rational};

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Gaussian;
use crate::job::{Job, Result};
use crate::modular::Whole;
use crate::sparse::Sparse;

/// What the entries were multiplied by.
pub(super) enum Scale {
    /// One number for all.
    Common(Integer),
    /// Entry `[i, j]` by the numbers of both `i` and `j`.
    ByRows(Vec<Integer>),
}

impl Scale {
    /// Whichever of the two makes the Pfaffian shorter.
    fn new(matrix: &Sparse<Gaussian>, job: &Job) -> Result<Scale> {
        let denominators = |i: usize| matrix.row(i).iter().flat_map(|(_, entry)| [entry.re.denom(), entry.im.denom()]);
        let rows = job.map(matrix.size(), 16, |i| {
            Ok(denominators(i).filter(|&next| *next != 1).fold(Integer::from(1), |lcm, next| lcm.lcm(next)))
        })?;
        let log2 = |value: &Integer| (value.significant_bits_64() - 1) as f64;
        let bits_by_rows: f64 = rows.iter().map(log2).sum();
        let mut common = Integer::from(1);
        for row in &rows {
            job.check()?;
            common.lcm_mut(row);
            if log2(&common) * (matrix.size() / 2) as f64 > bits_by_rows {
                job.admit(matrix.entries().map(|(i, j, _)| log2(&rows[i]) + log2(&rows[j])).sum::<f64>() / 4.0, 0.0)?;
                return Ok(Scale::ByRows(rows));
            }
        }
        job.admit(matrix.entries().count() as f64 * log2(&common) / 4.0, 0.0)?;
        Ok(Scale::Common(common))
    }

    /// What the Pfaffian was multiplied by.
    pub fn of_pfaffian(&self, size: usize) -> Integer {
        match self {
            Scale::Common(common) => rug::ops::Pow::pow(common.clone(), (size / 2) as u32),
            Scale::ByRows(rows) => product(rows),
        }
    }

    pub fn of_entry(&self, i: usize, j: usize) -> Integer {
        match self {
            Scale::Common(common) => common.clone(),
            Scale::ByRows(rows) => (&rows[i] * &rows[j]).into(),
        }
    }

    fn cleared(&self, i: usize, j: usize, part: &Rational) -> Whole {
        match (self, part.numer().to_i64()) {
            (_, Some(0)) => Whole::Word(0),
            (Scale::Common(common), Some(word)) if common == part.denom() => Whole::Word(word),
            _ => (self.of_entry(i, j).div_exact(part.denom()) * part.numer()).into(),
        }
    }
}

/// A matrix of Gaussian integers, as their real and imaginary parts, that is a scaled copy of the given one.
pub(super) struct Cleared {
    pub matrix: Sparse<[Whole; 2]>,
    pub is_complex: bool,
    /// The moduli of its Pfaffian and of all its principal minors' are below `2^bits`.
    pub bits: i64,
    pub scale: Scale,
}

impl Cleared {
    pub fn new(given: &Sparse<Gaussian>, job: &Job) -> Result<Self> {
        let scale = Scale::new(given, job)?;
        let matrix = given.map(job, |i, j, entry| [&entry.re, &entry.im].map(|part| scale.cleared(i, j, part)))?;
        let square = |part: &Whole| match part {
            // `times` allows for the rounding of the conversions.
            Whole::Word(word) => Mag::new(word.unsigned_abs() as f64, 0).pow(2),
            Whole::Long(long) => Ball::from_integer(long, 64).abs_upper().pow(2),
        };
        let mut row_squares = vec![Mag::ZERO; matrix.size()];
        for (i, j, [re, im]) in matrix.entries() {
            let square = square(re) + square(im);
            (row_squares[i], row_squares[j]) = (row_squares[i] + square, row_squares[j] + square);
        }
        // Hadamard: |Pf|⁴ = |det|² ≤ Π ‖row‖². With each factor at least 1, the product holds for every minor too.
        let fourth_power: Mag = row_squares.into_iter().map(|row| row.max(Mag::ONE)).product();
        let is_complex = given.entries().any(|(_, _, entry)| !entry.im.is_zero());
        Ok(Cleared { matrix, is_complex, bits: fourth_power.sqrt().sqrt().exponent(), scale })
    }
}

/// By halves, which takes nearly linear time.
fn product(factors: &[Integer]) -> Integer {
    let (first, second) = factors.split_at(factors.len() / 2);
    if first.is_empty() { second.iter().product() } else { product(first) * product(second) }
}
