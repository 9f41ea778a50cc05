//! The linear functionals `Φ_ℓ` and `Ψ_ℓ`, which hold all that the Pfaffian knows of the start `y₁ > … > y_M`.
//!
//! With `F[k]` for the coefficient of `(1 + z)^k`,
//!
//! ```text
//! φ_ℓ(F) = (1 − c) 2^(−y_ℓ−1) F(1) − ((1 − cz) F/(z^ℓ (1 − z)))[y_ℓ]
//! ψ_ℓ(F) = (c − 1) 2^(−y_ℓ−1) F(1) − ((c − z) F/(z^ℓ (1 − z)))[y_ℓ]
//! ```
//!
//! `Φ = G⁻¹φ` and `Ψ = G⁻¹ψ`, where `G_ℓk = φ_ℓ(z^(k−1))` is the coefficient of `z^(ℓ−k)` in
//! `(1 − cz)/((1 + z)^(y_ℓ+1) (1 − z))`. Solving for them cancels many digits, so it is done in integers.

use rug::{Integer, Rational};

use crate::ball::number::Number;
use crate::ball::{Ball, Enclosure};
use crate::job::{Job, Result};

/// For each particle, the weights of `F[0], …, F[y₁]` and `F(1)`.
pub(super) struct Functionals {
    pub phi: Vec<Vec<Number<Ball>>>,
    pub psi: Vec<Vec<Number<Ball>>>,
}

/// `below·G_ℓk` for `k = 1, …, ℓ − 1`, where `c = above/below` and the particle `ℓ = label` is at `site`.
fn row_of_g(label: usize, site: usize, above: &Integer, below: &Integer) -> Vec<Integer> {
    // The coefficients of (1 + z)^−(site+1), and their partial sums.
    let (mut term, mut sum, mut row) = (Integer::from(1), Integer::from(1), Vec::with_capacity(label));
    for power in 1..label as u64 {
        term = -term * (site as u64 + power) / power;
        let earlier = Integer::from(above * &sum);
        sum += &term;
        row.push(below * sum.clone() - earlier);
    }
    row.reverse();
    row
}

impl Functionals {
    /// Those of a decreasing start that is not empty.
    pub fn new(sites: &[u32], alpha: &Rational, precision: u32, job: &Job) -> Result<Self> {
        let (above, below) = ((1u32 - alpha.clone()) / alpha).into_numer_denom();
        let (order, constant) = (sites[0] as usize, Integer::from(&above + &below));
        // The coefficients of 2^(order+1)/(z^ℓ (1 − z)).
        let mut series: Vec<_> = (0..=order).map(|k| Integer::from(1) << (order - k)).collect();
        // Row ℓ has those of Φ_ℓ and then those of Ψ_ℓ, times 2^(order+1)·below^ℓ.
        let mut rows: Vec<Vec<Integer>> = Vec::with_capacity(sites.len());
        for (label, site) in (1..).zip(sites.iter().map(|&site| site as usize)) {
            let mut sum = Integer::new();
            for coefficient in &mut series {
                sum -= &*coefficient;
                coefficient.clone_from(&sum);
            }
            // 1 − cz and c − z are (constant − slope·(1 + z))/below.
            let weight = |slope: &Integer, k: usize| match site.checked_sub(k) {
                _ if k > order => (&constant - slope.clone() * 2u32) << (order - site),
                None => Integer::new(),
                Some(0) => -series[0].clone() * &constant,
                Some(power) => slope.clone() * &series[power - 1] - &constant * &series[power],
            };
            let (g, lift) =
                (row_of_g(label, site, &above, &below), rug::ops::Pow::pow(below.clone(), label as u32 - 1));
            let row = job.map(2 * (order + 2), 64, |column| {
                let earlier = g.iter().zip(&rows).fold(Integer::new(), |sum, (g, row)| sum * &below + g * &row[column]);
                Ok(weight([&above, &below][column / (order + 2)], column % (order + 2)) * &lift - earlier)
            })?;
            rows.push(row);
        }
        let (mut phi, mut psi, mut denominator) = (Vec::new(), Vec::new(), Integer::from(1));
        for row in rows {
            job.check()?;
            denominator *= &below;
            let unit = Ball::from_rational(&Rational::from((1, &denominator)), precision).shifted(-1 - order as i64);
            let ball = |weight| Number(Ball::from_integer(weight, precision) * &unit);
            phi.push(row[..order + 2].iter().map(ball).collect());
            psi.push(row[order + 2..].iter().map(ball).collect());
        }
        Ok(Functionals { phi, psi })
    }

    /// `y₁`, the highest order of a coefficient that they read.
    pub fn order(&self) -> usize {
        self.phi[0].len() - 2
    }
}

/// The values of these functionals on one polynomial.
pub(super) fn apply(functionals: &[Vec<Number<Ball>>], polynomial: &[Number<Ball>]) -> Vec<Number<Ball>> {
    functionals.iter().map(|weights| Number::dot(weights, polynomial)).collect()
}
