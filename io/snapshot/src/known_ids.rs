//! The ids of working files that have not changed since they were hashed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use corpus_checks::ContentId;
use corpus_platform::files::Stamp;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

/// A file changed this recently could change again without a new time stamp.
const SETTLING_SECONDS: i64 = 2;

/// The hash of a path.
pub(crate) type PathKey = u64;

pub(crate) fn path_key(path: &str) -> PathKey {
    xxh3_64(path.as_bytes())
}

/// Each path has the hash of a stamp, and the id that the file had with that stamp.
pub type IdsByPath = FxHashMap<PathKey, (u64, ContentId)>;

#[derive(Default)]
pub struct KnownIds {
    ids: RwLock<IdsByPath>,
    is_kept: AtomicBool,
    has_news: AtomicBool,
}

impl KnownIds {
    /// Starts from what an earlier process kept. From now on, each file that is read is also hashed.
    pub fn resume(&self, kept: impl FnOnce() -> Option<IdsByPath>) {
        if !self.is_kept.swap(true, Ordering::Relaxed)
            && let Some(mut kept) = kept()
        {
            let mut ids = self.write();
            kept.extend(ids.drain());
            *ids = kept;
        }
    }

    /// Gives all ids to `keep`, if there are new ones since the last call.
    pub fn keep(&self, keep: impl FnOnce(&IdsByPath)) {
        if self.has_news.swap(false, Ordering::Relaxed) {
            keep(&self.read());
        }
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.is_kept.load(Ordering::Relaxed)
    }

    pub(crate) fn get(&self, path: PathKey, stamp: Stamp) -> Option<ContentId> {
        let (then, id) = *self.read().get(&path)?;
        (then == corpus_finding::digest(stamp)).then_some(id)
    }

    /// The id of a file with `stamp`. `hash` reads the file, unless that has been done before.
    pub(crate) fn get_or_hash<E>(
        &self,
        path: PathKey,
        stamp: Stamp,
        hash: impl FnOnce() -> Result<ContentId, E>,
    ) -> Result<ContentId, E> {
        if let Some(id) = self.get(path, stamp) {
            return Ok(id);
        }
        let is_settled = is_settled(stamp);
        let id = hash()?;
        if is_settled {
            self.insert(path, stamp, id);
        }
        Ok(id)
    }

    /// Notes the id of bytes that were read after `stamp` had settled.
    pub(crate) fn insert(&self, path: PathKey, stamp: Stamp, id: ContentId) {
        let known = (corpus_finding::digest(stamp), id);
        if self.write().insert(path, known) != Some(known) {
            self.has_news.store(true, Ordering::Relaxed);
        }
    }

    /// Forgets the files that are gone, once they are many.
    pub(crate) fn prune(&self, present: &FxHashSet<PathKey>) {
        let mut ids = self.write();
        if ids.len() > 2 * present.len() {
            ids.retain(|path, _| present.contains(path));
        }
    }

    fn read(&self) -> RwLockReadGuard<'_, IdsByPath> {
        self.ids.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, IdsByPath> {
        self.ids.write().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn is_settled(stamp: Stamp) -> bool {
    stamp.changed_at() + SETTLING_SECONDS < jiff::Timestamp::now().as_second()
}
