//! The one place that chooses vector instructions, at run time. Our own loops give the same results on every CPU.
//!
//! Integer kernels are written once over [`Lanes`], and called through [`dispatch!`]. Loops that the compiler can put
//! on vectors by itself go through [`Vectors::run`] or [`Vectors::run_widest`]. A CPU that is not x86 takes the plain
//! Rust of each. Only what is inlined gets the instructions, so hot loops are `for` loops, and not folds.

mod lanes;
mod product;

pub(crate) use lanes::{Group, Lanes};
pub(crate) use product::add_product;

/// A hint that this address will be read soon. It need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(_address: *const T) {
    // SAFETY: every such CPU has the instruction, and it reads nothing.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
    }
}

/// The array with this value in each place. Unlike a closure, it is sure to be compiled for its caller's vectors.
macro_rules! eight {
    ($lane:ident => $value:expr) => {{
        let mut all = [bytemuck::Zeroable::zeroed(); 8];
        for $lane in 0..8 {
            all[$lane] = $value;
        }
        all
    }};
}

/// An expression, with this name for the [`Lanes`] of the instruction set that may be used, and compiled for that set.
macro_rules! dispatch {
    ($vectors:expr, $lanes:ident => $work:expr) => {
        match $vectors {
            #[cfg(target_arch = "x86_64")]
            vectors if vectors.has_avx2() => {
                type $lanes = std::arch::x86_64::__m256i;
                vectors.run(
                    #[inline(always)]
                    || $work,
                )
            }
            _ => {
                type $lanes = [u64; 4];
                $work
            }
        }
    };
}
pub(crate) use {dispatch, eight};

/// The instruction sets that may be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vectors {
    avx2: bool,
    avx512: bool,
}

impl Vectors {
    /// All that the CPU has, or if they are not `allowed`, none.
    #[inline]
    pub fn new(allowed: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        let (avx2, avx512) = (
            is_x86_feature_detected!("avx2"),
            is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl"),
        );
        #[cfg(not(target_arch = "x86_64"))]
        let (avx2, avx512) = (false, false);
        Vectors { avx2: allowed && avx2, avx512: allowed && avx512 }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.avx2
    }

    /// Runs `work`, and all that is inlined into it, as compiled for AVX2 if that may be used.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[inline]
            #[target_feature(enable = "avx2")]
            fn on_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: the CPU has AVX2.
            return unsafe { on_avx2(work) };
        }
        work()
    }

    /// The same, with AVX-512 too. `work` is told how many bytes of running sums it can keep in registers.
    #[inline]
    pub fn run_widest<R>(self, work: impl FnOnce(usize) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx512 {
            #[target_feature(enable = "avx512f,avx512vl")]
            fn on_avx512<R>(work: impl FnOnce(usize) -> R) -> R {
                work(16 * 64)
            }
            // SAFETY: the CPU has both parts of AVX-512.
            return unsafe { on_avx512(work) };
        }
        self.run(
            #[inline(always)]
            || work(8 * 32),
        )
    }
}
