//! Upper bounds for the eight lanes of a pack: doubles with one common exponent.

use super::LANES;
use crate::ball::Mag;

/// Covers a few roundings of doubles, each of at most 2⁻⁵³.
const UP: f64 = 1.0 + 16.0 * f64::EPSILON;
/// Stands in for the exponent of zero. It is far below every [`Mag`], and two of them add without overflow.
const LEAST_EXPONENT: i64 = -(1 << 50);
/// No lane is taken for less than `2^this` of the largest, so that no product of lanes underflows.
const LEAST_SHARE: i64 = -300;

/// `2^exponent`, for an exponent within the range of doubles.
#[inline(always)]
fn pow2(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The positive numbers `lanes[k]·2^exponent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    lanes: [f64; LANES],
    exponent: i64,
}

impl Bounds {
    pub const ZERO: Bounds = Bounds { lanes: [0.5; LANES], exponent: LEAST_EXPONENT };

    /// For lanes that may fall short by a few roundings.
    #[inline(always)]
    pub fn new(lanes: [f64; LANES], exponent: i64) -> Bounds {
        Bounds { lanes: lanes.map(|x| x * UP), exponent }
    }

    #[inline(always)]
    pub fn uniform(value: f64, exponent: i64) -> Bounds {
        Bounds::new([value; LANES], exponent)
    }

    /// For at most eight finite numbers.
    pub fn of(values: impl Iterator<Item = Mag> + Clone) -> Bounds {
        let exponent = values.clone().map(Mag::exponent).fold(LEAST_EXPONENT, i64::max);
        let mut lanes = [pow2(LEAST_SHARE); LANES];
        for (lane, value) in lanes.iter_mut().zip(values).filter(|(_, value)| !value.is_zero()) {
            assert!(value.is_finite(), "a pack holds only finite balls");
            *lane = value.parts().0 * pow2((value.exponent() - exponent).max(LEAST_SHARE));
        }
        Bounds { lanes, exponent }
    }

    /// Once normalized, the least `e` with every lane at most about `2^e`.
    #[inline(always)]
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// The same for the smallest lane.
    #[inline(always)]
    pub fn least_exponent(&self) -> i64 {
        self.exponent + i64::from(self.lanes.iter().fold(i32::MAX, |least, x| least.min((x.to_bits() >> 52) as i32)))
            - 1022
    }

    /// The lanes moved up by one, after the last lane of `before`.
    pub fn lagged(&self, before: &Bounds) -> Bounds {
        let first =
            Bounds { lanes: std::array::from_fn(|k| if k == 0 { before.lanes[LANES - 1] } else { 0.0 }), ..*before };
        first.plus(&Bounds { lanes: std::array::from_fn(|k| if k == 0 { 0.0 } else { self.lanes[k - 1] }), ..*self })
    }

    /// The same bounds with the largest lane in [½, 1].
    #[inline(always)]
    pub fn normalized(&self) -> Bounds {
        let largest = self.lanes.iter().fold(0, |largest, x| largest.max((x.to_bits() >> 52) as i32));
        let shift = i64::from(largest) - 1022;
        let lanes =
            self.lanes.map(|x| x * pow2(-shift)).map(|x| if x > pow2(LEAST_SHARE) { x } else { pow2(LEAST_SHARE) });
        Bounds { lanes, exponent: (self.exponent + shift).max(LEAST_EXPONENT) }
    }

    /// For normalized factors.
    #[inline(always)]
    pub fn times(&self, other: &Bounds) -> Bounds {
        Bounds::new(std::array::from_fn(|k| self.lanes[k] * other.lanes[k]), self.exponent + other.exponent)
    }

    #[inline(always)]
    pub fn plus(&self, other: &Bounds) -> Bounds {
        let exponent = self.exponent.max(other.exponent);
        let (own_share, other_share) =
            (pow2((self.exponent - exponent).max(LEAST_SHARE)), pow2((other.exponent - exponent).max(LEAST_SHARE)));
        Bounds::new(std::array::from_fn(|k| self.lanes[k] * own_share + other.lanes[k] * other_share), exponent)
    }

    pub fn broadcast(&self, lane: usize) -> Bounds {
        Bounds { lanes: [self.lanes[lane]; LANES], ..*self }
    }

    pub fn lane(&self, lane: usize) -> Mag {
        Mag::new(self.lanes[lane], self.exponent)
    }

    pub fn total(&self) -> Mag {
        Mag::new(self.lanes.iter().sum::<f64>() * UP, self.exponent)
    }
}
