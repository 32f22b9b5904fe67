//! Lets the documents of one run share a DTD.

use std::sync::{Arc, Mutex, PoisonError};

use corpus_finding::Finding;

use super::{Declarations, Request};
use crate::parser::Usage;
use crate::source::Source;

/// How many different DTDs are kept. One of the size of the TEI's takes a few megabytes.
const CAPACITY: usize = 64;

/// A place for the value of each recent key. Those who want the same value wait for each other.
pub struct Slots<K, V> {
    /// The most recently used last.
    entries: Mutex<Vec<(K, Slot<V>)>>,
}

type Slot<V> = Arc<Mutex<Option<V>>>;

impl<K, V> Default for Slots<K, V> {
    fn default() -> Self {
        Self {
            entries: Mutex::default(),
        }
    }
}

impl<K: PartialEq, V> Slots<K, V> {
    /// Runs `work` on the place for `key`, which is empty at first.
    pub fn with<T>(&self, key: K, work: impl FnOnce(&mut Option<V>) -> T) -> T {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = match entries.iter().rposition(|(known, _)| *known == key) {
            Some(index) => entries.remove(index).1,
            None => Slot::default(),
        };
        if entries.len() == CAPACITY {
            entries.remove(0);
        }
        entries.push((key, slot.clone()));
        drop(entries);
        work(&mut slot.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn clear(&self) {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        entries.clear();
    }
}

/// What the parser has read of DTDs, by all that came before in the DOCTYPE.
#[derive(Default)]
pub struct DtdCache(pub(crate) Slots<String, Arc<Snapshot>>);

impl DtdCache {
    /// Forgets everything, because a file has changed.
    pub fn clear(&self) {
        self.0.clear();
    }
}

/// The declarations after a step of reading, and all else that the step did.
pub(crate) struct Snapshot {
    pub declarations: Arc<Declarations>,
    pub requests: Vec<Request>,
    pub sources: Vec<Arc<Source>>,
    pub warnings: Vec<Finding>,
    pub usage: Usage,
    /// The step may have ended at a file that is not well-formed.
    pub outcome: Result<(), Box<Finding>>,
}
