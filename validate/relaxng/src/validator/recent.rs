//! Answers that were needed lately. Most tags and values in a corpus come from a few.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

const PLACES: usize = 1024;

/// Quicker than a map, and of a fixed size: each key has one place, which it takes from the key
/// that was there.
pub(super) struct Recent<K, V>(Box<[Option<(K, V)>; PLACES]>);

impl<K: Copy, V: Copy> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Box::new([None; PLACES]))
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Recent<K, V> {
    #[inline(always)]
    pub fn get(&self, key: K) -> Option<V> {
        let (known, value) = self.0[Self::place(key)].as_ref()?;
        (*known == key).then_some(*value)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.0[Self::place(key)] = Some((key, value));
    }

    #[inline(always)]
    fn place(key: K) -> usize {
        FxBuildHasher.hash_one(key) as usize % PLACES
    }
}
