//! Exact Pfaffians of rational and Gaussian rational matrices.
//!
//! Denominators are cleared, the Pfaffian is found modulo enough primes for Hadamard's bound, and the
//! Chinese remainder theorem joins the results. Modulo a prime that has a square root of −1, the two roots
//! give the real and the imaginary part.

use rug::integer::IntegerExt64;
use rug::{Integer, Rational};

use super::Tuning;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result, require};
use crate::matrix::Skew;
use crate::modular::{Group, Prime, Vectors, primes};

/// Primes that are worked on between two looks at the result.
const ROUND: usize = 256;
/// There are some seven million primes of 28 bits, half of them with a root of −1.
const MAX_BITS: i64 = 80_000_000;

/// Plain elimination over the field: the route for small sizes, and the modular route's slow twin.
fn by_fractions(mut matrix: Skew<Gaussian>, job: &Job) -> Result<Gaussian> {
    let mut product = Gaussian::real(1);
    while matrix.size() > 0 {
        let Some(b) = (1..matrix.size()).find(|&j| !matrix.upper(0, j).is_zero()) else { return Ok(Gaussian::zero()) };
        product = product.mul(matrix.upper(0, b)).negated_if(b % 2 == 0);
        let (live, inverse): (Vec<_>, _) =
            ((1..matrix.size()).filter(|&j| j != b).collect(), matrix.upper(0, b).recip());
        let rows: Vec<_> = live.iter().map(|&i| (matrix.upper(0, i).mul(&inverse), matrix.get(b, i))).collect();
        matrix = Skew::compute(live.len(), job, |i, j| {
            matrix.upper(live[i], live[j]).add(&rows[i].1.mul(&rows[j].0)).sub(&rows[i].0.mul(&rows[j].1))
        })?;
    }
    Ok(product)
}

/// The Pfaffian modulo one prime, by the left-looking elimination of the module `factor`.
fn modulo(matrix: &Skew<u32>, p: Prime, vectors: Vectors, job: &Job) -> Result<u32> {
    let size = matrix.size();
    let mut rows = vec![vec![Group::default(); size.div_ceil(8)]; size];
    let (mut live, mut product): (Vec<usize>, _) = ((0..size).collect(), 1);
    for k in (0..size).step_by(2) {
        job.check()?;
        let reduce = |i: usize, live: &[usize]| {
            let twist = |&Group(x): &Group| Group(std::array::from_fn(|c| [x[c ^ 1], p.neg(x[c ^ 1])][c % 2]));
            let twisted: Vec<_> = rows[i][..k.div_ceil(8)].iter().map(twist).collect();
            let (others, mut sums): (Vec<_>, _) = (live.iter().map(|&j| &rows[j][..]).collect(), vec![0; live.len()]);
            vectors.dots(&twisted, &others, &mut sums, p.reduce(1 << 32).into());
            let entry = |j: usize| if i < j { *matrix.upper(i, j) } else { p.value - matrix.upper(j, i) };
            live.iter().zip(sums).map(|(&j, sum)| p.reduce(sum + u64::from(entry(j)))).collect::<Vec<_>>()
        };
        let mut first = reduce(live.remove(0), &live);
        let Some(position) = first.iter().position(|&entry| entry != 0) else { return Ok(0) };
        let (pivot, second) = (first.remove(position), reduce(live.remove(position), &live));
        product = p.mul(product, if position % 2 == 1 { p.neg(pivot) } else { pivot });
        let inverse = p.inverse(pivot);
        for ((&i, u), v) in live.iter().zip(first).zip(second) {
            rows[i][k / 8].0[k % 8..k % 8 + 2].copy_from_slice(&[p.mul(u, inverse), v]);
        }
    }
    Ok(product)
}

/// An integer that is quick to reduce when it fits a word.
enum Whole {
    Word(i64),
    Long(Integer),
}

impl Whole {
    fn modulo(&self, p: Prime) -> u32 {
        match self {
            // The added multiple of p is above 2⁶², which no word here reaches.
            Whole::Word(value) => p.reduce((*value as u64).wrapping_add(u64::from(p.value) << 35)),
            Whole::Long(value) => value.mod_u(p.value),
        }
    }
}

/// The real part, and any imaginary part, of a matrix whose Pfaffian is `denominator` times the given one's.
struct Cleared {
    parts: Vec<Skew<Whole>>,
    denominator: Integer,
    /// The modulus of that Pfaffian is below `2^bits`.
    bits: i64,
}

impl Cleared {
    fn new(parts: &[&Skew<Rational>], job: &Job) -> Result<Self> {
        let size = parts[0].size();
        let row = |i: usize| parts.iter().flat_map(move |part| (i + 1..size).map(move |j| part.upper(i, j)));
        let rows = job.map(size, 16, |i| Ok(row(i).fold(Integer::from(1), |lcm, entry| lcm.lcm(entry.denom()))))?;
        let common = rows.iter().try_fold(Integer::from(1), |lcm, row| job.check().map(|()| lcm.lcm(row)))?;
        let length = |value: &Integer| value.significant_bits_64() as f64;
        let by_rows = rows.iter().map(length).sum::<f64>();
        let uniform = length(&common) * (size / 2) as f64 <= by_rows;
        job.admit(by_rows * size as f64 / 8.0, 0.0)?;
        let cleared = |part: &&Skew<Rational>| {
            Skew::compute(size, job, |i, j| {
                let scale = if uniform { common.clone() } else { Integer::from(&rows[i] * &rows[j]) };
                scale.div_exact(part.upper(i, j).denom()) * part.upper(i, j).numer()
            })
        };
        let integers = parts.iter().map(cleared).collect::<Result<Vec<_>>>()?;
        let mut squares = vec![Mag::ZERO; size];
        let mut whole = |part: &Skew<Integer>| {
            Skew::from_fn(size, |i, j| {
                let (value, modulus) = (part.upper(i, j), Ball::from_integer(part.upper(i, j), 0).abs_upper());
                [i, j].into_iter().for_each(|k| squares[k] = squares[k].plus(modulus.times(modulus)));
                let word = value.to_i64().filter(|word| word.unsigned_abs() < 1 << 62);
                word.map_or_else(|| Whole::Long(value.clone()), Whole::Word)
            })
        };
        let parts = integers.iter().map(&mut whole).collect();
        let bits = squares.into_iter().fold(Mag::pow2(0), Mag::times).sqrt().sqrt().exponent().max(0);
        let denominator = if uniform { (0..size / 2).map(|_| &common).product() } else { rows.iter().product() };
        Ok(Cleared { parts, denominator, bits })
    }

    /// The primes that the bound asks for, each with the root of −1 that it needs.
    fn primes(&self) -> Result<impl Iterator<Item = (Prime, u32)>> {
        require(self.bits < MAX_BITS, || format!("the exact Pfaffian may have {} bits, past 8e7", self.bits))?;
        let rooted = |p: Prime| Some((p, if self.parts.len() == 1 { 0 } else { p.imaginary_unit()? }));
        let short = |bits: &mut f64, pair: (Prime, u32)| {
            let enough = *bits > self.bits as f64 + 2.0;
            *bits += f64::from(pair.0.value).log2();
            (!enough).then_some(pair)
        };
        Ok(primes().filter_map(rooted).scan(0.0, short))
    }

    fn residues(&self, (p, root): (Prime, u32), vectors: Vectors, job: &Job) -> Result<[u32; 2]> {
        let at = |root: u32| {
            let reduced = match &self.parts[..] {
                [re, im] => Skew::from_fn(re.size(), |i, j| {
                    p.reduce(u64::from(re.upper(i, j).modulo(p) + p.mul(root, im.upper(i, j).modulo(p))))
                }),
                parts => Skew::from_fn(parts[0].size(), |i, j| parts[0].upper(i, j).modulo(p)),
            };
            modulo(&reduced, p, vectors, job)
        };
        if root == 0 {
            return Ok([at(0)?, 0]);
        }
        let (plus, minus) = (at(root)?, at(p.neg(root))?);
        Ok([p.mul(plus + minus, p.inverse(2)), p.mul(plus + p.neg(minus), p.inverse(2 * root))])
    }

    fn pfaffian(&self, vectors: Vectors, job: &Job) -> Result<Gaussian> {
        let (size, count) = (self.parts[0].size() as f64, self.bits as f64 / 28.0);
        job.admit(0.0, count * (size.powi(3) / 20.0 + size * (20.0 * size + count)))?;
        let primes: Vec<_> = self.primes()?.collect();
        let (mut values, mut modulus) = ([Integer::new(), Integer::new()], Integer::from(1));
        for (index, round) in primes.chunks(ROUND).enumerate() {
            job.report(index * ROUND, primes.len())?;
            for (&(p, _), residues) in
                round.iter().zip(job.map(round.len(), 1, |k| self.residues(round[k], vectors, job))?)
            {
                let inverse = p.inverse(modulus.mod_u(p.value));
                for (value, residue) in values.iter_mut().zip(residues) {
                    *value += &modulus * p.mul(residue + p.neg(value.mod_u(p.value)), inverse);
                }
                modulus *= p.value;
            }
        }
        let half = Integer::from(&modulus >> 1);
        let [re, im] =
            values.map(|value| (if value > half { value - &modulus } else { value }, &self.denominator).into());
        Ok(Gaussian { re, im })
    }
}

fn parts<'a>(re: &'a Skew<Rational>, im: Option<&'a Skew<Rational>>) -> Result<Vec<&'a Skew<Rational>>> {
    require(im.is_none_or(|im| im.size() == re.size()), || "the real and imaginary parts differ in size".into())?;
    Ok([Some(re), im].into_iter().flatten().collect())
}

/// The Pfaffian of `re + i·im`.
pub fn pfaffian(re: &Skew<Rational>, im: Option<&Skew<Rational>>, tuning: &Tuning, job: &Job) -> Result<Gaussian> {
    let (size, parts) = (re.size(), parts(re, im)?);
    if size % 2 == 1 {
        return Ok(Gaussian::zero());
    }
    if size >= tuning.modular_size {
        return Cleared::new(&parts, job)?.pfaffian(Vectors::new(tuning.vectors), job);
    }
    let imaginary = |i, j| im.map(|im| im.upper(i, j).clone()).unwrap_or_default();
    by_fractions(Skew::from_fn(size, |i, j| Gaussian { re: re.upper(i, j).clone(), im: imaginary(i, j) }), job)
}

/// Whether the Pfaffian of `re + i·im` is 0. One prime nearly always settles a no.
pub fn is_singular(re: &Skew<Rational>, im: Option<&Skew<Rational>>, tuning: &Tuning, job: &Job) -> Result<bool> {
    if re.size() % 2 == 1 {
        return Ok(true);
    }
    let (cleared, vectors) = (Cleared::new(&parts(re, im)?, job)?, Vectors::new(tuning.vectors));
    let first = cleared.primes()?.next().map(|prime| cleared.residues(prime, vectors, job)).transpose()?;
    Ok(first.is_none_or(|residues| residues == [0, 0]) && cleared.pfaffian(vectors, job)?.is_zero())
}
