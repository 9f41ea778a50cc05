//! What the laws keep for their next call.

use std::fmt::Debug;
use std::sync::Mutex;

use super::Store;
use super::moments::ORDERS;
use crate::Result;
use crate::ball::Ball;

/// How often a call tries the lock before it goes without the cache.
const LOCK_ATTEMPTS: usize = 1000;
const MOST_MOMENTS: usize = 64;

struct Cache {
    store: Store,
    /// By the law's description and the bits. The latest come first.
    moments: Vec<((String, u32), [Ball; ORDERS])>,
}

const EMPTY: Cache = Cache { store: Store::new(), moments: Vec::new() };

static CACHE: Mutex<Cache> = Mutex::new(EMPTY);

/// The lock is held only for a moment, and nothing waits for it: in a forked child its holder may not be there.
fn locked<T>(action: impl FnOnce(&mut Cache) -> T) -> Option<T> {
    let guard = (0..LOCK_ATTEMPTS).find_map(|_| CACHE.try_lock().inspect_err(|_| std::thread::yield_now()).ok());
    guard.map(|mut cache| action(&mut cache))
}

/// The result of work on the shared trajectories.
pub fn with_store<T>(work: impl FnOnce(&mut Store) -> T) -> T {
    let mut store = locked(|cache| cache.store.clone()).unwrap_or_default();
    let result = work(&mut store);
    locked(|cache| cache.store.absorb(store));
    result
}

/// The moments of a law whose debugging text tells it from every other. One integration serves all its statistics.
pub fn moments(
    law: &impl Debug,
    bits: u32,
    integrate: impl FnOnce() -> Result<[Ball; ORDERS]>,
) -> Result<[Ball; ORDERS]> {
    let key = (format!("{law:?}"), bits);
    if let Some((_, moments)) = locked(|cache| cache.moments.iter().find(|(kept, _)| *kept == key).cloned()).flatten() {
        return Ok(moments);
    }
    let moments = integrate()?;
    locked(|cache| {
        cache.moments.insert(0, (key, moments.clone()));
        cache.moments.truncate(MOST_MOMENTS);
    });
    Ok(moments)
}

/// Frees the moments and the solutions of Painlevé II that the laws keep. Those take up to [`Store::BYTES`].
pub fn clear_cache() {
    locked(|cache| *cache = EMPTY);
}
