//! Memory for the elimination, laid out for vector loops.

use std::ops::Range;

use bytemuck::Zeroable;

use crate::vectors::prefetch;

const CACHE_LINE: usize = 64;

/// The addresses of the matrices that come next. They are brought from memory, bit by bit, while others are worked on.
#[derive(Default)]
pub(super) struct Upcoming(Range<usize>);

impl Upcoming {
    pub fn new<T>(entries: &[T]) -> Self {
        Upcoming(entries.as_ptr().addr()..entries.as_ptr_range().end.addr())
    }

    #[inline(always)]
    pub fn fetch(&mut self, bytes: usize) {
        if !self.0.is_empty() {
            for line in 0..bytes / CACHE_LINE {
                prefetch(std::ptr::without_provenance::<u8>(self.0.start + line * CACHE_LINE));
            }
            self.0.start += bytes;
        }
    }
}

/// So many zeros, kept in `memory`. They start on a cache line, so that no vector straddles two.
pub(super) fn room<T: Zeroable>(memory: &mut Vec<T>, len: usize) -> &mut [T] {
    *memory = bytemuck::zeroed_vec(len + CACHE_LINE / size_of::<T>());
    let address = memory.as_ptr().addr();
    // Exchanging two indices touches a word of every row, so a large matrix is better on huge pages.
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let skipped = address.wrapping_neg() % HUGE_PAGE;
        if let Some(bytes @ HUGE_PAGE..) = (len * size_of::<T>()).checked_sub(skipped) {
            // SAFETY: the range lies in the allocation, and this advice changes no content.
            unsafe { libc::madvise(memory.as_mut_ptr().byte_add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    &mut memory[address.wrapping_neg() % CACHE_LINE / size_of::<T>()..][..len]
}
