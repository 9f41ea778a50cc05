//! Four 64-bit lanes, in plain Rust and on AVX2. The kernels are written once over this trait.

/// Eight 32-bit numbers. As four lanes, the even ones are the low halves and the odd ones the high halves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub(crate) struct Group(pub [u32; 8]);

pub(crate) trait Lanes: Copy {
    fn load(group: &Group) -> Self;
    /// Every 32-bit half set to `value`.
    fn splat(value: u32) -> Self;
    fn to_array(self) -> [u64; 4];
    /// The inverse of `load`.
    fn to_group(self) -> Group;
    /// Modulo 2⁶⁴.
    fn add(self, other: Self) -> Self;
    /// The products of the low halves.
    fn mul(self, other: Self) -> Self;
    fn high(self) -> Self;
    fn low(self) -> Self;
    /// The low halves of `even` and `odd`, interleaved, each less its modulus if it is not below it.
    fn interleave_reduced(even: Self, odd: Self, moduli: &Group) -> Group;
    /// `sums += Σ_i a[i]·b[len−1−i]`, for eight signed numbers side by side.
    fn convolve(sums: &mut [i64; 8], a: &[[i32; 8]], b: &[[i32; 8]]);
}

impl Lanes for [u64; 4] {
    #[inline(always)]
    fn load(group: &Group) -> Self {
        std::array::from_fn(|k| u64::from(group.0[2 * k]) | u64::from(group.0[2 * k + 1]) << 32)
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self::load(&Group([value; 8]))
    }

    #[inline(always)]
    fn to_array(self) -> [u64; 4] {
        self
    }

    #[inline(always)]
    fn to_group(self) -> Group {
        Group(std::array::from_fn(|k| (self[k / 2] >> (32 * (k % 2))) as u32))
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        std::array::from_fn(|k| self[k].wrapping_add(other[k]))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        std::array::from_fn(|k| u64::from(self[k] as u32) * u64::from(other[k] as u32))
    }

    #[inline(always)]
    fn high(self) -> Self {
        self.map(|lane| lane >> 32)
    }

    #[inline(always)]
    fn low(self) -> Self {
        self.map(|lane| u64::from(lane as u32))
    }

    #[inline(always)]
    fn interleave_reduced(even: Self, odd: Self, moduli: &Group) -> Group {
        Group(std::array::from_fn(|k| {
            let value = [even, odd][k % 2][k / 2] as u32;
            value.min(value.wrapping_sub(moduli.0[k]))
        }))
    }

    #[inline(always)]
    fn convolve(sums: &mut [i64; 8], a: &[[i32; 8]], b: &[[i32; 8]]) {
        for (a, b) in a.iter().zip(b.iter().rev()) {
            (0..8).for_each(|k| sums[k] += i64::from(a[k]) * i64::from(b[k]));
        }
    }
}

/// Only `dispatch!` names this type, and only on a CPU that has AVX2.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Group, Lanes};

    // SAFETY, for the whole block: the CPU has AVX2, and all transmuted types are plain integers of one size.
    impl Lanes for __m256i {
        #[inline(always)]
        fn load(group: &Group) -> Self {
            unsafe { transmute(*group) }
        }

        #[inline(always)]
        fn splat(value: u32) -> Self {
            unsafe { _mm256_set1_epi32(value as i32) }
        }

        #[inline(always)]
        fn to_array(self) -> [u64; 4] {
            unsafe { transmute(self) }
        }

        #[inline(always)]
        fn to_group(self) -> Group {
            unsafe { transmute(self) }
        }

        #[inline(always)]
        fn add(self, other: Self) -> Self {
            unsafe { _mm256_add_epi64(self, other) }
        }

        #[inline(always)]
        fn mul(self, other: Self) -> Self {
            unsafe { _mm256_mul_epu32(self, other) }
        }

        #[inline(always)]
        fn high(self) -> Self {
            unsafe { _mm256_srli_epi64::<32>(self) }
        }

        #[inline(always)]
        fn low(self) -> Self {
            unsafe { _mm256_blend_epi32::<0xAA>(self, _mm256_setzero_si256()) }
        }

        #[inline(always)]
        fn interleave_reduced(even: Self, odd: Self, moduli: &Group) -> Group {
            unsafe {
                let values = _mm256_blend_epi32::<0xAA>(even, _mm256_slli_epi64::<32>(odd));
                transmute(_mm256_min_epu32(values, _mm256_sub_epi32(values, Self::load(moduli))))
            }
        }

        #[inline(always)]
        fn convolve(sums: &mut [i64; 8], a: &[[i32; 8]], b: &[[i32; 8]]) {
            unsafe {
                let (mut even, mut odd) = (Self::splat(0), Self::splat(0));
                for (&a, &b) in a.iter().zip(b.iter().rev()) {
                    let (a, b) = (transmute::<[i32; 8], Self>(a), transmute::<[i32; 8], Self>(b));
                    even = even.add(_mm256_mul_epi32(a, b));
                    odd = odd.add(_mm256_mul_epi32(a.high(), b.high()));
                }
                let (first, second) = (_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd));
                let [low, high] = transmute::<[i64; 8], [Self; 2]>(*sums);
                *sums = transmute::<[Self; 2], [i64; 8]>([
                    low.add(_mm256_permute2x128_si256::<0x20>(first, second)),
                    high.add(_mm256_permute2x128_si256::<0x31>(first, second)),
                ]);
            }
        }
    }
}
