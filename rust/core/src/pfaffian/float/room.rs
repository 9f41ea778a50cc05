//! Memory for the elimination, laid out for vector loops.

use std::ops::{Deref, DerefMut, Range};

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

/// Numbers that start on a cache line, so that no vector straddles two.
pub(super) struct Room<T> {
    all: Vec<T>,
    skipped: usize,
}

impl<T> Default for Room<T> {
    fn default() -> Self {
        Room { all: Vec::new(), skipped: 0 }
    }
}

impl<T: Zeroable> Room<T> {
    /// Makes the length `len`. The numbers are then zeros, or those that were there.
    pub fn resize(&mut self, len: usize) {
        if self.len() == len {
            return;
        }
        self.all = bytemuck::zeroed_vec(len + CACHE_LINE / size_of::<T>());
        self.skipped = self.all.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        self.all.truncate(self.skipped + len);
        // Exchanging two indices touches a word of every row, so a large matrix is better on huge pages.
        #[cfg(target_os = "linux")]
        {
            const HUGE_PAGE: usize = 2 << 20;
            let skipped = self.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
            if let Some(bytes @ HUGE_PAGE..) = (len * size_of::<T>()).checked_sub(skipped) {
                // SAFETY: the range lies in the allocation, and this advice changes no content.
                unsafe { libc::madvise(self.as_mut_ptr().byte_add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
            }
        }
    }
}

impl<T> Deref for Room<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.all[self.skipped..]
    }
}

impl<T> DerefMut for Room<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.all[self.skipped..]
    }
}
