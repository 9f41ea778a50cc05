//! Eight real balls that share an exponent, so that their arithmetic runs on vectors.
//!
//! A midpoint is `Σ_i digits[i]·B^(low+i)` with `B = 2^28` and `|digit| ≤ B/2`. A sum of products keeps only the
//! digits that its radius leaves meaningful, so a pack has no working precision: it inherits that of its inputs.

use super::LANES;
use super::bounds::Bounds;
use crate::ball::{Ball, Enclosure, Mag};
use crate::modular::word_at;
use crate::vectors::{Lanes, Vectors, dispatch};

pub(super) const DIGIT_BITS: i64 = 28;
/// A product of two digits is at most 2⁵⁴, so an `i64` holds this many of them and a carry.
const MOST_PRODUCTS: usize = 500;
/// The last digit of a sum lies at least this many bits below its widest radius.
pub(super) const GUARD_BITS: i64 = 8;
/// Reading so many digits into a double takes a dozen roundings, and spans the lanes that [`Bounds`] tells apart.
const MOST_LEADING_DIGITS: usize = 12;

pub(super) type Digits = [i32; LANES];
/// Digits whose carries are still to be made.
pub(super) type Column = [i64; LANES];

#[derive(Clone, Debug)]
pub(crate) struct Pack {
    pub(super) digits: Vec<Digits>,
    pub(super) low: i64,
    /// At least the modulus of every point of each ball.
    size: Bounds,
    pub(super) radius: Bounds,
    /// Whether a sum into this pack keeps the digits that its narrowest radius leaves meaningful, not its widest.
    pub(super) is_run: bool,
}

/// The pairs of factors of a sum of products.
pub(crate) trait Terms<'a>: Iterator<Item = (&'a Pack, &'a Pack)> + Clone {}
impl<'a, T: Iterator<Item = (&'a Pack, &'a Pack)> + Clone> Terms<'a> for T {}

/// Room for a sum in the making, to be used again and again.
#[derive(Default)]
pub(crate) struct Scratch(pub(super) Vec<Column>);

/// Brings every column but the last into `[−B/2, B/2)`, without changing the number.
#[inline(always)]
pub(super) fn carry(columns: &mut [Column]) {
    let Some((last, rest)) = columns.split_last_mut() else { return };
    let mut carried = [0; LANES];
    for column in rest {
        for lane in 0..LANES {
            let value = column[lane] + carried[lane];
            carried[lane] = (value + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS;
            column[lane] = value - (carried[lane] << DIGIT_BITS);
        }
    }
    (0..LANES).for_each(|lane| last[lane] += carried[lane]);
}

/// The digit of the modulus of a midpoint that starts at the bit of weight `2^position`.
fn digit_of(ball: &Ball, position: i64) -> i64 {
    let bit = position - (ball.exponent() - 64 * ball.limbs().len() as i64);
    word_at(ball.limbs(), bit) as i64 & ((1 << DIGIT_BITS) - 1)
}

impl Pack {
    pub fn zero() -> Pack {
        Pack { digits: Vec::new(), low: 0, size: Bounds::ZERO, radius: Bounds::ZERO, is_run: false }
    }

    /// Up to eight finite balls, cut to `precision` bits of the largest. Further lanes are 0.
    pub fn new(balls: &[Ball], precision: u32) -> Pack {
        Pack::cut_at(balls, false, |top, radius| (top - i64::from(precision)).max(radius - GUARD_BITS))
    }

    /// The same, cut at the bit that `last_bit` makes of the exponents of the largest ball and the widest radius.
    pub(super) fn cut_at(balls: &[Ball], is_run: bool, last_bit: impl Fn(i64, i64) -> i64) -> Pack {
        let mut pack = Pack { is_run, ..Pack::zero() };
        pack.radius = Bounds::of(balls.iter().map(Ball::radius));
        let top = balls.iter().map(Ball::exponent).fold(pack.radius.exponent(), i64::max);
        if top == Bounds::ZERO.exponent() {
            return pack;
        }
        let low = last_bit(top, pack.radius.exponent()).div_euclid(DIGIT_BITS);
        let mut columns = vec![[0; LANES]; (top.div_euclid(DIGIT_BITS) + 2 - low) as usize];
        for (lane, ball) in balls.iter().enumerate().filter(|(_, ball)| !ball.mid().is_zero()) {
            let sign = if ball.mid().is_sign_negative() { -1 } else { 1 };
            for (column, place) in columns.iter_mut().zip(low..) {
                column[lane] = sign * digit_of(ball, DIGIT_BITS * place);
            }
        }
        carry(&mut columns);
        // The bits below the last digit are less than one unit.
        let radius = pack.radius.plus(&Bounds::uniform(1.0, DIGIT_BITS * low));
        pack.set(&columns, low, radius);
        pack
    }

    /// The same finite ball in every lane.
    pub fn splat(ball: &Ball, precision: u32) -> Pack {
        Pack::new(std::slice::from_ref(ball), precision).broadcast(0)
    }

    /// The ball of one lane in every lane.
    pub fn broadcast(&self, lane: usize) -> Pack {
        let digits = self.digits.iter().map(|digit| [digit[lane]; LANES]).collect();
        Pack {
            digits,
            low: self.low,
            size: self.size.broadcast(lane),
            radius: self.radius.broadcast(lane),
            is_run: false,
        }
    }

    pub fn negate(&mut self) {
        self.digits.iter_mut().flatten().for_each(|digit| *digit = -*digit);
    }

    /// Takes carried columns for its digits.
    #[inline(always)]
    pub(super) fn set(&mut self, columns: &[Column], low: i64, radius: Bounds) {
        let len = columns.iter().rposition(|column| column.iter().fold(0, |any, x| any | x) != 0).map_or(0, |i| i + 1);
        self.digits.clear();
        self.digits.reserve_exact(len);
        self.digits.extend(columns[..len].iter().map(|column| column.map(|digit| digit as i32)));
        (self.low, self.radius) = (low, radius.normalized());
        self.measure();
    }

    /// Sets one midpoint to 0. A lane that is no longer wanted must not lend its size to its neighbours' radii.
    pub fn clear(&mut self, lane: usize) {
        self.digits.iter_mut().for_each(|digit| digit[lane] = 0);
        while self.digits.pop_if(|digit| *digit == [0; LANES]).is_some() {}
        self.measure();
    }

    /// Finds `size`.
    #[inline(always)]
    fn measure(&mut self) {
        // The digits after the leading ones add up to less than one unit of the last of those. A run reads on until its
        // smallest lane has shown some.
        let (mut skipped, mut leading) = (self.digits.len(), [0.0; LANES]);
        for (read, digit) in self.digits.iter().rev().take(MOST_LEADING_DIGITS).enumerate() {
            if read >= 3 && !(self.is_run && leading.iter().fold(false, |any, x: &f64| any | (x.abs() < 1e6))) {
                break;
            }
            (0..LANES).for_each(|k| leading[k] = leading[k] * (1 << DIGIT_BITS) as f64 + f64::from(digit[k]));
            skipped -= 1;
        }
        let midpoint = Bounds::new(leading.map(|x| x.abs() + 1.0), DIGIT_BITS * (self.low + skipped as i64));
        self.size = midpoint.plus(&self.radius).normalized();
    }

    fn ball(&self, digit: impl Fn(&Digits) -> i64, radius: Mag, precision: u32) -> Ball {
        let mut limbs = Vec::with_capacity(self.digits.len() / 2 + 2);
        let (mut pending, mut filled) = (0i128, 0);
        for digits in &self.digits {
            pending += i128::from(digit(digits)) << filled;
            filled += DIGIT_BITS;
            if filled >= 64 {
                limbs.push(pending as u64);
                (pending, filled) = (pending >> 64, filled - 64);
            }
        }
        limbs.extend([pending as u64, (pending >> 64) as u64]);
        let exponent = if self.digits.is_empty() { 0 } else { DIGIT_BITS * self.low };
        Ball::from_limbs(&mut limbs, exponent, radius, precision)
    }

    pub fn lane(&self, lane: usize, precision: u32) -> Ball {
        self.ball(|digits| digits[lane].into(), self.radius.lane(lane), precision)
    }

    /// The sum of the lanes.
    pub fn total(&self, precision: u32) -> Ball {
        self.ball(|digits| digits.iter().map(|&digit| i64::from(digit)).sum(), self.radius.total(), precision)
    }

    /// At least the modulus of every point of one ball.
    pub fn abs_upper(&self, lane: usize) -> Mag {
        self.size.lane(lane)
    }

    /// `Σ a·b`, lane by lane.
    pub fn dot<'a>(terms: impl Terms<'a>, scratch: &mut Scratch) -> Pack {
        let mut sum = Pack::zero();
        sum.add_products(terms, scratch);
        sum
    }

    /// `self += Σ a·b`, lane by lane. The result is the same on every CPU.
    pub fn add_products<'a>(&mut self, terms: impl Terms<'a>, scratch: &mut Scratch) {
        dispatch!(Vectors::new(true), L => self.sum::<L>(terms, scratch));
    }

    /// One past the place of the first digit.
    #[inline(always)]
    pub(super) fn high(&self) -> i64 {
        self.low + self.digits.len() as i64
    }

    #[inline(always)]
    fn sum<'a, L: Lanes>(&mut self, terms: impl Terms<'a>, Scratch(columns): &mut Scratch) {
        let (mut radius, mut high) = (self.radius, if self.digits.is_empty() { i64::MIN } else { self.high() });
        for (a, b) in terms.clone() {
            radius = radius.plus(&a.size.times(&b.radius)).plus(&a.radius.times(&b.size));
            if !a.digits.is_empty() && !b.digits.is_empty() {
                high = high.max(a.high() + b.high() - 1);
            }
        }
        // The column at `low − 1` is summed only for its carry, and two columns past `high` take carries too.
        let known = radius.normalized();
        let low =
            (if self.is_run { known.least_exponent() } else { known.exponent() } - GUARD_BITS).div_euclid(DIGIT_BITS);
        let bottom = low - 1;
        columns.clear();
        columns.resize((high.max(low) + 2 - bottom) as usize, [0; LANES]);
        for (digit, place) in self.digits.iter().zip(self.low..) {
            if place >= bottom {
                columns[(place - bottom) as usize] = digit.map(i64::from);
            }
        }
        let (mut uncarried, mut cut_products) = (0, 0);
        for (a, b) in terms.filter(|(a, b)| !a.digits.is_empty() && !b.digits.is_empty()) {
            cut_products += a.digits.len().min(b.digits.len());
            for (part, start) in a.digits.chunks(MOST_PRODUCTS).zip((a.low..).step_by(MOST_PRODUCTS)) {
                if uncarried + part.len() > MOST_PRODUCTS {
                    carry(columns);
                    uncarried = 0;
                }
                uncarried += part.len();
                let offset = start + b.low - bottom;
                for k in (-offset).max(0) as usize..part.len() + b.digits.len() - 1 {
                    let (first, last) = ((k + 1).saturating_sub(b.digits.len()), k.min(part.len() - 1));
                    let column = &mut columns[(offset + k as i64) as usize];
                    L::convolve(column, &part[first..last + 1], &b.digits[k - last..k - first + 1]);
                }
            }
        }
        carry(columns);
        // In units of B^low: a column left out has at most `cut_products` products of at most B²/4, so those
        // below `bottom` add up to less than 0.26·cut_products. The digits that are dropped add up to less than 1.
        let cut = Bounds::uniform(0.26 * cut_products as f64 + 1.0, DIGIT_BITS * low);
        self.set(&columns[1..], low, radius.plus(&cut));
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rug::{Integer, Rational};

    use super::*;

    /// Against exact rationals, with lanes and terms of unlike sizes, and with more digits than a column holds.
    #[test]
    fn sums_of_products_are_tight_enclosures_on_both_paths() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for (precision, count, spread) in [(64, 1, 1), (90, 3, 300), (300, 200, 40), (1000, 2, 9), (30_000, 2, 60)] {
            let mut draw = || -> [Rational; LANES] {
                let shift = random.random_range(-spread..spread);
                std::array::from_fn(|_| {
                    let value = Rational::from((random.random_range(-9..10), random.random_range(1..999)));
                    value << (shift + random.random_range(0..spread))
                })
            };
            let exact: Vec<_> = (0..2 * count + 1).map(|_| draw()).collect();
            let ball = |x: &Rational| Ball::from_rational(x, precision);
            let packs: Vec<_> = exact.iter().map(|lanes| Pack::new(&lanes.each_ref().map(ball), precision)).collect();
            let terms: Vec<_> = packs[1..].chunks(2).map(|pair| (&pair[0], &pair[1])).collect();
            let (mut fast, mut plain) = (packs[0].clone(), packs[0].clone());
            fast.add_products(terms.iter().copied(), &mut Scratch::default());
            plain.sum::<[u64; 4]>(terms.iter().copied(), &mut Scratch::default());
            assert_eq!(fast.digits, plain.digits);
            let top = terms.iter().map(|(a, b)| a.size.exponent() + b.size.exponent()).max().unwrap();
            let allowed = top.max(packs[0].size.exponent()) - i64::from(precision) + 12;
            let mut total = Rational::new();
            for lane in 0..LANES {
                let products = exact[1..].chunks(2).map(|pair| Rational::from(&pair[0][lane] * &pair[1][lane]));
                let sum = products.sum::<Rational>() + &exact[0][lane];
                let found = fast.lane(lane, precision + 64);
                assert!(found.contains(&sum) && found.radius().exponent() <= allowed);
                assert!(Ball::around_zero(fast.abs_upper(lane), 64).contains(&sum));
                total += sum;
            }
            assert!(fast.total(precision).contains(&total));
        }
        let large = Ball::from_integer(&(-Integer::from(5) << 700), 64);
        assert!(Pack::splat(&large, 64).lane(7, 64).contains(&(Rational::from(-5) << 700)));
    }
}
