//! A Bernoulli start of density `r`, as two indices in front of the empty line's matrix of [`super::Events`].
//!
//! By Burke's theorem the particles that enter feel only the *leader*, the leftmost particle of the start, which jumps
//! at the rate `ν = 1 − r`. Its partner is a particle's column, summed over all initial sites. Its row for the event
//! that it is at `z` or beyond is `r ν^(z−1) e^(rt) Λ_z`, where `Λ_z = Σ_e νᵉ f_(0,z+e)` has the second pole `ν`.
//! docs/theory/tasep-joint.md derives the entries.

use rug::Rational;

use super::Row;
use super::mirror::Mirror;
use super::series::poisson_chance;
use super::table::Table;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::{Job, Process, Result, poisson};

/// Powers and exponentials carry this many more bits, for the size of their exponents.
const GUARD_BITS: u32 = 32;

/// A weight on the site of the leader, which is nowhere negative.
pub(super) struct Leader<'a> {
    process: &'a Process,
    density: &'a Rational,
    /// The sites at which the weight changes, in order, and by how much. Before the first it is 0.
    steps: Vec<(i64, Rational)>,
}

/// The entries of the leader's row, or of its column, with the indices of the particles that enter.
pub(super) struct Border {
    pub rows: Vec<Ball>,
    /// `b_0, b_1, …`, of which their partners are made.
    pub b: Vec<Ball>,
}

impl<'a> Leader<'a> {
    /// `None` unless the start is a Bernoulli one.
    pub fn new(process: &'a Process, steps: Vec<(i64, Rational)>) -> Option<Self> {
        process.bernoulli().map(|density| Leader { process, density, steps })
    }

    /// The weight that is 1 on this site and beyond.
    pub fn beyond(process: &'a Process, site: i64) -> Option<Self> {
        Leader::new(process, vec![(site, 1.into())])
    }

    fn vacancy(&self) -> Rational {
        1u32 - self.density.clone()
    }

    /// `ν^(z−1) e^(rt)`.
    fn tilt(&self, z: i64, precision: u32) -> Ball {
        let growth = poisson::decay(&Rational::from(self.density * &self.process.t), precision).recip();
        Ball::from_rational(&self.vacancy(), precision + GUARD_BITS).pow(z - 1) * growth
    }

    /// The mean of the weight, which is 1 if there is no leader.
    pub fn mean(leader: Option<&Self>, precision: u32, job: &Job) -> Result<Ball> {
        let Some(leader) = leader else { return Ok(Ball::from_int(1, precision)) };
        let (t, jumps) = (&leader.process.t, leader.vacancy() * &leader.process.t);
        let term = |(z, step): &(i64, Rational)| {
            let by_jumps_alone = poisson_chance(&jumps, *z, precision, job)?.reached;
            Ok((by_jumps_alone + leader.tilt(*z, precision) * poisson_chance(t, *z, precision, job)?.missed) * step)
        };
        Ok(leader.steps.iter().map(term).sum::<Result<Ball>>()?.with_precision(precision))
    }

    /// Its column: `Σ_y U_i(x − y)` on each of these rows, whose indices are not positive.
    pub fn column(&self, rows: &[Row], entering: usize, precision: u32, job: &Job) -> Result<Border> {
        let (t, alpha) = (&self.process.t, &self.process.rates.alpha);
        let mut free = Table::new(t, Rational::new(), None, precision);
        free.fill(rows.iter().filter(|row| row.0 < 0).map(|&(i, x)| (i + 1, x)), job)?;
        let entry = |&(i, x): &Row| match i {
            0 => Ok(poisson_chance(t, x, precision, job)?.missed.with_precision(precision)),
            _ => Ok(-&free[(i + 1, x)]),
        };
        let alpha = Ball::from_rational(alpha, precision);
        let residues = [1 - &alpha, alpha].into_iter().cycle().take(entering);
        let b = std::iter::once(Ball::zero()).chain(residues).collect();
        Ok(Border { rows: rows.iter().map(entry).collect::<Result<_>>()?, b })
    }

    /// Its row: `q` from it to each of these rows, and its `p` at each index up to `entering`.
    pub fn row(&self, rows: &[Row], entering: usize, precision: u32, job: &Job) -> Result<Border> {
        let (t, r, beta) = (&self.process.t, self.density, 1u32 - self.process.rates.alpha.clone());
        let factors: Vec<_> = self.steps.iter().map(|(z, step)| (*z, self.tilt(*z, precision) * r * step)).collect();
        let last = factors.last().map_or(1, |&(z, _)| z);

        // The walk from site to site takes `Λ_z` to `Λ_1`, and a row `(i, x)` to `(i + z − 1, x + z − 1)`.
        let walked = |(i, x): Row, l: i64| [(i + l + 1, x + l), (i + l + 1, x + l + 1)];
        let walks = rows.iter().flat_map(|&row| (0..last - 1).flat_map(move |l| walked(row, l)));
        let ends = || rows.iter().flat_map(|&(i, x)| factors.iter().map(move |&(z, _)| (i + z - 1, x + z)));
        let of_partners = factors.iter().flat_map(|&(z, _)| (0..=entering as i64).map(move |j| (j, z)));

        let mut p = Table::new(t, beta.clone(), None, precision);
        let mut m = Table::new(t, beta.clone(), Some(&self.vacancy()), precision);
        let mut p_r = Table::new(t, r.clone(), None, precision);
        let mut p_beta_r = Table::new(t, beta.clone(), Some(r), precision);
        let mut mirror = Mirror::new(t, beta, Some(r), precision);
        p.fill(walks, job)?;
        m.fill(of_partners.chain((1..=last).map(|z| (0, z))), job)?;
        p_r.fill(ends().map(|(e, x)| (e, x - 1)), job)?;
        p_beta_r.fill(ends(), job)?;
        mirror.fill(ends(), job)?;

        // `Σ_z factor(z)·m_j(z − back)`, over the sites from `first` on.
        let mixed = |j: i64, back: i64, first: i64| {
            let from_first = factors.iter().filter(|&&(z, _)| z >= first);
            Ball::dot(from_first.map(|(z, factor)| (factor, &m[(j, z - back)], false)), precision)
        };
        let of_walk = |l: i64| [mixed(0, l, l + 2), mixed(0, l + 1, l + 2)];
        let coefficients = job.map(last as usize - 1, 16, |l| Ok(of_walk(l as i64)))?;
        let decay = poisson::decay(&Rational::from(r * t), precision);
        let residue = |(e, x): Row| &m[(0, 1)] * &p_r[(e, x - 1)] - mirror.get((e, x)) - &decay * &p_beta_r[(e, x)];
        let entry = |row @ (i, x): Row| {
            let products = coefficients.iter().enumerate().flat_map(|(l, [own, next])| {
                let [first, second] = walked(row, l as i64);
                [(&p[first], own, l % 2 == 0), (&p[second], next, l % 2 == 1)]
            });
            let residues =
                factors.iter().map(|(z, factor)| (residue((i + z - 1, x + z)) * factor).negated_if(z % 2 == 1));
            (Ball::dot(products, precision) + residues.sum::<Ball>()).with_precision(precision)
        };
        let b = (0..=entering as i64).map(|j| mixed(j, 0, 1)).collect();
        Ok(Border { rows: job.map(rows.len(), 4, |k| Ok(entry(rows[k])))?, b })
    }
}
