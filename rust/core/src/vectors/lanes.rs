//! Four 64-bit lanes, in plain Rust and on AVX2. The kernels are written once over this trait.

use std::array::from_fn;

use bytemuck::{Pod, cast};

/// Eight 32-bit numbers. As four lanes, the even ones are the low halves and the odd ones the high halves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub(crate) struct Group(pub [u32; 8]);

/// Each operation is defined here in plain Rust. An instruction set has its own ways to the same results.
pub(crate) trait Lanes: Pod {
    #[inline(always)]
    fn load(group: &Group) -> Self {
        cast::<[u64; 4], _>(from_fn(|k| u64::from(group.0[2 * k]) | u64::from(group.0[2 * k + 1]) << 32))
    }

    #[inline(always)]
    fn to_array(self) -> [u64; 4] {
        cast(self)
    }

    /// Modulo 2⁶⁴.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        cast::<[u64; 4], _>(from_fn(|k| self.to_array()[k].wrapping_add(other.to_array()[k])))
    }

    /// The products of the low halves.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        cast::<[u64; 4], _>(from_fn(|k| u64::from(self.to_array()[k] as u32) * u64::from(other.to_array()[k] as u32)))
    }

    #[inline(always)]
    fn high(self) -> Self {
        cast(self.to_array().map(|lane| lane >> 32))
    }

    /// The low halves of `even` and `odd`, interleaved, each less its modulus if it is not below it.
    #[inline(always)]
    fn interleave_reduced(even: Self, odd: Self, moduli: &Group) -> Group {
        Group(from_fn(|k| {
            let value = [even, odd][k % 2].to_array()[k / 2] as u32;
            value.min(value.wrapping_sub(moduli.0[k]))
        }))
    }

    /// `sums += Σ_i a[i]·b[len−1−i]`, for eight signed numbers side by side.
    #[inline(always)]
    fn convolve(sums: &mut [i64; 8], a: &[[i32; 8]], b: &[[i32; 8]]) {
        for (a, b) in a.iter().zip(b.iter().rev()) {
            (0..8).for_each(|k| sums[k] += i64::from(a[k]) * i64::from(b[k]));
        }
    }
}

impl Lanes for [u64; 4] {}

/// Only `dispatch!` names this type, and only on a CPU that has AVX2.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Group, Lanes, cast};

    // SAFETY, for the whole block: the CPU has AVX2.
    impl Lanes for __m256i {
        #[inline(always)]
        fn load(group: &Group) -> Self {
            cast(group.0)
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
        fn interleave_reduced(even: Self, odd: Self, moduli: &Group) -> Group {
            unsafe {
                let values = _mm256_blend_epi32::<0xAA>(even, _mm256_slli_epi64::<32>(odd));
                Group(cast(_mm256_min_epu32(values, _mm256_sub_epi32(values, Self::load(moduli)))))
            }
        }

        #[inline(always)]
        fn convolve(sums: &mut [i64; 8], a: &[[i32; 8]], b: &[[i32; 8]]) {
            unsafe {
                let (mut even, mut odd) = (_mm256_setzero_si256(), _mm256_setzero_si256());
                for (&a, &b) in a.iter().zip(b.iter().rev()) {
                    even = even.add(_mm256_mul_epi32(cast(a), cast(b)));
                    odd = odd.add(_mm256_mul_epi32(Self::high(cast(a)), Self::high(cast(b))));
                }
                let (first, second) = (_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd));
                let [mut low, mut high]: [Self; 2] = cast(*sums);
                low = low.add(_mm256_permute2x128_si256::<0x20>(first, second));
                high = high.add(_mm256_permute2x128_si256::<0x31>(first, second));
                *sums = cast([low, high]);
            }
        }
    }
}
