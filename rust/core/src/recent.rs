//! Values that are kept from one call to the next. A result never depends on whether one was.

use std::sync::Mutex;

/// How often a call tries a lock before it goes without.
const LOCK_ATTEMPTS: usize = 1000;

/// A lock is held only for a moment, and nothing waits for it: in a forked child its holder may not be there.
pub(crate) fn locked<C, T>(cache: &Mutex<C>, action: impl FnOnce(&mut C) -> T) -> Option<T> {
    let guard = (0..LOCK_ATTEMPTS).find_map(|_| cache.try_lock().inspect_err(|_| std::thread::yield_now()).ok());
    guard.map(|mut cache| action(&mut cache))
}

/// The values that were made last, for as many as there is room.
pub(crate) struct Recent<K, V> {
    /// Each with its key and its size. The latest comes first.
    kept: Mutex<Vec<(K, V, usize)>>,
    room: usize,
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    pub const fn new(room: usize) -> Self {
        Recent { kept: Mutex::new(Vec::new()), room }
    }

    /// The value of a key. If it has to be made, it takes `size` of the room.
    pub fn get_or_make<E>(&self, key: K, size: usize, make: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let found = locked(&self.kept, |kept| kept.iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone()));
        if let Some(value) = found.flatten() {
            return Ok(value);
        }
        let value = make()?;
        locked(&self.kept, |kept| {
            kept.insert(0, (key, value.clone(), size));
            while kept.iter().map(|entry| entry.2).sum::<usize>() > self.room {
                kept.pop();
            }
        });
        Ok(value)
    }

    pub fn clear(&self) {
        locked(&self.kept, Vec::clear);
    }
}

#[cfg(test)]
mod tests {
    use super::Recent;

    #[test]
    fn the_oldest_values_make_room() {
        let recent = Recent::new(5);
        let is_kept = |key: char| recent.get_or_make(key, 0, || Err(())).is_ok();
        for (key, size) in [('a', 2), ('b', 2), ('c', 3)] {
            assert_eq!(recent.get_or_make(key, size, || Ok::<_, ()>(key)), Ok(key));
        }
        assert_eq!(['a', 'b', 'c'].map(is_kept), [false, true, true]);
    }

    #[test]
    fn a_lock_that_is_never_released_only_costs_the_work() {
        let recent = Recent::new(5);
        std::mem::forget(recent.kept.lock());
        assert_eq!(recent.get_or_make('a', 1, || Ok::<_, ()>(7)), Ok(7));
    }
}
