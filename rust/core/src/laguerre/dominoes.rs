//! For `q > 0`, the sums over all sets of dominoes, from one symplectic reduction to Hessenberg form.
//!
//! The sum for `k` nodes is the coefficient of `u^⌊k/2⌋` in `Φ(∗ ∧ o ∧ exp(uΩ))`, where `Φ` takes Pfaffians of a
//! skew form and `Ω = Σ_(x even) q^x e_x ∧ e_(x+1)`. The form is `π = (∗, o)`, `c_x = (∗, e_x)`, `h_x = (o, e_x)` and
//! `H`. Only `π` and `c` depend on `u` and on the parity of `k`. One step removes a pivot `j` and its partner:
//!
//! ```text
//! μ = h/h_j         v_(x xor 1) = ±q^(2⌊x/2⌋) μ_x         y = vH          h ← y − y_j μ         H ← H + H_j ∧ μ
//! π ← π + u (π y_j − h_j c·v)                             c ← −u (h_j (c − c_j μ) + π H_j)
//! ```
//!
//! docs/theory/asep-truncations.md proves that this keeps the sum, and bounds what `π` lacks after any step.

use super::kernel::{Kernel, paired};
use super::sizes::Sizes;
use super::skew::{PackedSkew, Vector};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::newton::least_domino_sum;
use crate::pack::{LANES, Pack, Scratch};

/// A polynomial in `u` for even `k` and one for odd `k`, interleaved: place `k` has the coefficient of `u^⌊k/2⌋`.
type Polynomials = Vec<Ball>;

/// One term `factor·u^age·polynomials·row` of `c`. Keeping `c` as such a sum saves three quarters of its products.
struct Term {
    polynomials: Polynomials,
    age: usize,
    factor: Ball,
    row: Vec<Pack>,
    /// The factor times the `row·v` of the last step, before that changed the row.
    overlap: Ball,
}

struct Reduction<'a> {
    sizes: &'a Sizes,
    /// `q^(2⌊x/2⌋)`, the weight in `Ω` of the pair of `x`.
    weights: Vec<Ball>,
    /// At least its square root, by which `e_x` counts in a norm.
    scales: Vec<Mag>,
    matrix: PackedSkew,
    h: Vec<Ball>,
    pi: Polynomials,
    c: Vec<Term>,
}

/// The coefficient at place `k` of `u^age` times these polynomials, unless it is 0 by its degree.
fn delayed<T>(polynomials: &[T], age: usize, k: usize) -> Option<&T> {
    polynomials.get(k.checked_sub(2 * age)?)
}

impl Reduction<'_> {
    fn norm(&self, entry: impl Fn(usize) -> Mag) -> Mag {
        self.matrix.live().map(|x| entry(x) * self.scales[x]).sum()
    }

    /// The live index at which `h` is largest, unless that entry may be 0.
    fn pivot(&self) -> Option<usize> {
        let size = |x: usize| self.h[x].abs_lower() * self.scales[x];
        let largest = self.matrix.live().reduce(|best, x| if size(x) > size(best) { x } else { best });
        largest.filter(|&j| self.h[j].recip().radius().is_finite())
    }

    /// Removes `j` and its partner, and gives the norm of what is left of the row of `j`.
    fn step(&mut self, j: usize, job: &Job) -> Result<Mag> {
        let (precision, inverse) = (self.sizes.precision, self.h[j].recip());
        let mu = |x: usize| if x == j { Ball::from_int(1, precision) } else { &self.h[x] * &inverse };
        let mu = self.matrix.vector(&mu, job)?;
        let v = self.matrix.vector(&|x| (&mu.balls[x ^ 1] * &self.weights[x]).negated_if(x % 2 == 1), job)?;
        let y = self.matrix.left_product(&v, job)?;
        let row = self.matrix.vector(&|x| if x == j ^ 1 { Ball::zero() } else { self.matrix.entry(j, x) }, job)?;

        self.advance_terms(j, &mu, &v, job)?;
        let (pi, one) = (&self.pi, Ball::one());
        let next = job.map(pi.len(), 32, |k| {
            let own = [(Some(&pi[k]), &one), (delayed(pi, 1, k), &y[j])];
            let of_c = self.c.iter().map(|term| (delayed(&term.polynomials, term.age, k), &term.overlap));
            let terms = own.into_iter().chain(of_c).filter_map(|(coefficient, x)| Some((coefficient?, x, false)));
            Ok(Ball::dot(terms.filter(|term| !term.0.is_zero()).collect::<Vec<_>>().iter().copied(), precision))
        })?;

        self.matrix.add_wedge(&row, &mu, job)?;
        self.matrix.strike_out(j);
        self.matrix.strike_out(j ^ 1);
        let h = |x: usize| Ok(if self.matrix.is_live(x) { &y[x] - &mu.balls[x] * &y[j] } else { Ball::zero() });
        self.h = job.map(y.len(), 128, h)?;
        let polynomials = std::mem::replace(&mut self.pi, next);
        self.c.push(Term { polynomials, age: 1, factor: -one, row: row.packs, overlap: Ball::zero() });
        // A term reaches π, and the bound, with one more power of u.
        self.c.retain(|term| 2 * (term.age + 1) < self.sizes.nodes);
        Ok(self.norm(|x| row.balls[x].abs_upper()))
    }

    /// `c ← −u·h_j·(c − c_j μ)`.
    fn advance_terms(&mut self, j: usize, mu: &Vector, v: &Vector, job: &Job) -> Result<()> {
        let (places, precision, pivot) = (self.matrix.live_packs(), self.sizes.precision, &self.h[j]);
        let advance = |term: &mut Term| {
            job.check()?;
            let scratch = &mut Scratch::default();
            let products = places.iter().map(|&place| (&term.row[place], &v.packs[place]));
            let overlap = Pack::dot(products, scratch).total(precision);
            let multiple = Pack::splat(&-term.row[j / LANES].lane(j % LANES, precision), precision);
            for &place in &places {
                term.row[place].add_products(std::iter::once((&multiple, &mu.packs[place])), scratch);
            }
            [j, j ^ 1].into_iter().for_each(|x| term.row[x / LANES].clear(x % LANES));
            (term.age, term.factor) = (term.age + 1, -(&term.factor * pivot));
            term.overlap = overlap * &term.factor;
            Ok(())
        };
        job.for_chunks(&mut self.c, 8, |_, terms| terms.iter_mut().try_for_each(advance))
    }

    /// At least `Σ_x |c_x|` in the norm, coefficient by coefficient.
    fn norm_of_c(&self) -> Vec<Mag> {
        let mut sums = vec![Mag::ZERO; self.pi.len()];
        for Term { polynomials, age, factor, row, .. } in &self.c {
            let size = self.norm(|x| row[x / LANES].abs_upper(x % LANES)) * factor.abs_upper();
            for (sum, coefficient) in sums.iter_mut().skip(2 * age).zip(polynomials) {
                *sum += coefficient.abs_upper() * size;
            }
        }
        sums
    }

    /// `|π|·(e^(εu) − 1) + u·e^(εu)·Σ|h_x|·Σ|c_x|`, which bounds what `π` lacks if `ε ≥ Σ_(x<z) |H[x, z]|`.
    fn shortfall(&self, epsilon: Mag, c: &[Mag]) -> Vec<Mag> {
        let (pi, h) = (self.pi.iter().map(Ball::abs_upper).collect::<Vec<_>>(), self.norm(|x| self.h[x].abs_upper()));
        let (mut sums, mut power) = (vec![Mag::ZERO; pi.len()], Mag::ONE);
        for degree in 1..pi.len() / 2 {
            let (of_c, of_pi) = (power * h, power * epsilon / Mag::new(degree as f64, 0));
            for (k, sum) in sums[2 * degree..].iter_mut().enumerate() {
                *sum += pi[k] * of_pi + c.get(k).map_or(Mag::ZERO, |c| c * of_c);
            }
            power = of_pi;
        }
        sums
    }
}

/// `I_0, …, I_(K−1)` from the dominoes that are kept, with the error of stopping early in their radii.
pub(super) fn differences(kernel: &Kernel, q: &Ball, sizes: &Sizes, job: &Job) -> Result<Vec<Ball>> {
    let (size, precision) = (sizes.indices, sizes.precision);
    let in_pairs =
        |f: &[Ball]| job.map(size, 64, |x| Ok(paired(|m| f[m].clone(), q, x).with_precision(sizes.precision_at(0, x))));
    let weights = job.map(size, 64, |x| Ok(q.with_precision(precision).pow((x - x % 2) as i64)))?;
    let mut pi = vec![Ball::zero(); sizes.nodes];
    (pi[0], pi[1]) = (Ball::from_int(1, precision), kernel.border[0].with_precision(precision));
    let (one, border) = (Ball::one(), Vector::new(in_pairs(&kernel.border)?, precision));
    let polynomials = vec![Ball::zero(), one.clone()];
    let mut reduction = Reduction {
        sizes,
        scales: weights.iter().map(|weight| weight.abs_upper().sqrt()).collect(),
        weights,
        matrix: kernel.matrix(q, sizes, job)?,
        h: in_pairs(&kernel.first_row)?,
        pi,
        c: vec![Term { polynomials, age: 0, factor: one, row: border.packs, overlap: Ball::zero() }],
    };
    let inverse = q.with_precision(precision).recip();
    let units = job.map(sizes.nodes, 64, |k| Ok(inverse.pow(least_domino_sum(k) as i64)))?;
    let is_negligible =
        |errors: &[Mag]| sizes.is_negligible(errors.iter().zip(&units).map(|(error, unit)| error * unit.abs_upper()));
    let bound = |reduction: &Reduction| {
        Ok(reduction.shortfall(reduction.matrix.norm(&reduction.scales, job)?, &reduction.norm_of_c()))
    };
    let mut steps = 0;
    let errors = loop {
        job.report(size.pow(3) - (size - 2 * steps).pow(3), size.pow(3) - (size - 2 * sizes.steps.max(steps)).pow(3))?;
        let Some(j) = reduction.pivot() else { break bound(&reduction)? };
        // The pivot's row foretells the norm of the matrix, which takes as long as a step to find.
        let foretold = reduction.step(j, job)? * reduction.scales[j];
        steps += 1;
        if is_negligible(&reduction.shortfall(foretold.shifted(-2), &[])) {
            let errors = bound(&reduction)?;
            if is_negligible(&errors) {
                break errors;
            }
        }
    };
    Ok(reduction.pi.into_iter().zip(errors).zip(&units).map(|((sum, error), unit)| sum.widened(error) * unit).collect())
}
