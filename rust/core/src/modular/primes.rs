//! Word-size primes and scalar arithmetic modulo one of them.

use super::BITS;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Prime {
    pub value: u32,
    /// ⌊2⁶⁴ / value⌋, for Barrett's reduction.
    reciprocal: u64,
}

/// The primes below 2²⁸ and above 2²⁷, largest first.
pub(crate) fn primes() -> impl Iterator<Item = Prime> {
    let odd = (1u32 << (BITS - 1)..1 << BITS).rev().step_by(2);
    odd.filter_map(Prime::new)
}

impl Prime {
    /// An odd number above 7 and below 2³¹, if it is prime.
    pub fn new(value: u32) -> Option<Prime> {
        Some(Prime { value, reciprocal: u64::MAX / u64::from(value) }).filter(|p| p.is_prime())
    }

    #[inline]
    pub fn reduce(self, x: u64) -> u32 {
        let quotient = ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = (x - quotient * u64::from(self.value)) as u32;
        rest.min(rest.wrapping_sub(self.value))
    }

    #[inline]
    pub fn mul(self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    pub fn pow(self, base: u32, power: u32) -> u32 {
        (0..u32::BITS - power.leading_zeros()).rev().fold(1, |result, bit| {
            let square = self.mul(result, result);
            if power >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub fn inverse(self, a: u32) -> u32 {
        self.pow(a, self.value - 2)
    }

    /// A primitive root of unity whose order is a power of two that divides `value − 1`.
    /// Any number that is not a square has one among its powers.
    pub fn root_of_unity(self, order: u32) -> u32 {
        let non_square = (2..).find(|&base| self.pow(base, self.value / 2) != 1).expect("half are not squares");
        self.pow(non_square, (self.value - 1) / order)
    }

    /// Miller–Rabin to these four bases has no false positive below 3,215,031,751.
    fn is_prime(self) -> bool {
        let twos = (self.value - 1).trailing_zeros();
        [2, 3, 5, 7].into_iter().all(|base| {
            let start = self.pow(base, (self.value - 1) >> twos);
            let mut squares = std::iter::successors(Some(start), |&x| Some(self.mul(x, x))).take(twos as usize);
            start == 1 || squares.any(|x| x == self.value - 1)
        })
    }
}
