//! What the laws keep for their next call.

use std::fmt::Debug;
use std::sync::Mutex;

use super::Store;
use super::moments::Moments;
use crate::Result;
use crate::recent::{Recent, locked};

const MOST_MOMENTS: usize = 64;

static STORE: Mutex<Store> = Mutex::new(Store::new());
/// By the description of the law and the bits.
static MOMENTS: Recent<String, Moments> = Recent::new(MOST_MOMENTS);

/// The result of work on the shared trajectories.
pub fn with_store<T>(work: impl FnOnce(&mut Store) -> T) -> T {
    let mut store = locked(&STORE, |shared| shared.clone()).unwrap_or_default();
    let result = work(&mut store);
    locked(&STORE, |shared| shared.absorb(store));
    result
}

/// The moments of a law whose debugging text tells it from every other. One integration serves all its statistics.
pub fn moments(law: &impl Debug, bits: u32, integrate: impl FnOnce() -> Result<Moments>) -> Result<Moments> {
    MOMENTS.get_or_make(format!("{law:?}, {bits}"), 1, integrate)
}

/// Frees the moments and the solutions of Painlevé II that the laws keep. Those take up to [`Store::BYTES`].
pub fn clear_cache() {
    locked(&STORE, std::mem::take);
    MOMENTS.clear();
}
