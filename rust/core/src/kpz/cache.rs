//! What the laws keep for their next call.

use std::fmt::Debug;
use std::sync::Mutex;

use super::Store;
use super::moments::Moments;
use crate::Result;

/// How often a call tries the lock before it goes without the cache.
const LOCK_ATTEMPTS: usize = 1000;
const MOST_MOMENTS: usize = 64;

static STORE: Mutex<Store> = Mutex::new(Store::new());
/// By the description of the law and the bits. The latest come first.
static MOMENTS: Mutex<Vec<(String, Moments)>> = Mutex::new(Vec::new());

/// A lock is held only for a moment, and nothing waits for it: in a forked child its holder may not be there.
fn locked<C, T>(cache: &Mutex<C>, action: impl FnOnce(&mut C) -> T) -> Option<T> {
    let guard = (0..LOCK_ATTEMPTS).find_map(|_| cache.try_lock().inspect_err(|_| std::thread::yield_now()).ok());
    guard.map(|mut cache| action(&mut cache))
}

/// The result of work on the shared trajectories.
pub fn with_store<T>(work: impl FnOnce(&mut Store) -> T) -> T {
    let mut store = locked(&STORE, |shared| shared.clone()).unwrap_or_default();
    let result = work(&mut store);
    locked(&STORE, |shared| shared.absorb(store));
    result
}

/// The moments of a law whose debugging text tells it from every other. One integration serves all its statistics.
pub fn moments(law: &impl Debug, bits: u32, integrate: impl FnOnce() -> Result<Moments>) -> Result<Moments> {
    let key = format!("{law:?}, {bits}");
    if let Some((_, moments)) = locked(&MOMENTS, |all| all.iter().find(|(kept, _)| *kept == key).cloned()).flatten() {
        return Ok(moments);
    }
    let moments = integrate()?;
    locked(&MOMENTS, |all| {
        all.insert(0, (key, moments.clone()));
        all.truncate(MOST_MOMENTS);
    });
    Ok(moments)
}

/// Frees the moments and the solutions of Painlevé II that the laws keep. Those take up to [`Store::BYTES`].
pub fn clear_cache() {
    locked(&STORE, std::mem::take);
    locked(&MOMENTS, Vec::clear);
}
