//! The ids of working files that have not changed since they were hashed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use corpus_checks::ContentId;
use corpus_platform::files::Stamp;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

/// A file changed this recently could change again without a new time stamp.
const SETTLING_SECONDS: i64 = 2;

/// The hash of a path.
pub(crate) type PathKey = u64;

pub(crate) fn path_key(path: &str) -> PathKey {
    xxh3_64(path.as_bytes())
}

/// What is kept from one process to the next. Each stamp is kept as its hash.
#[derive(Default, Serialize, Deserialize)]
pub struct KeptIds {
    /// Each file's stamp, and the id that it had with that stamp.
    files: FxHashMap<PathKey, (u64, ContentId)>,
    /// The stamp of git's index, and the paths that it had then.
    tracked: Option<(u64, Arc<[PathKey]>)>,
}

#[derive(Default)]
pub struct KnownIds {
    ids: RwLock<KeptIds>,
    is_kept: AtomicBool,
    has_news: AtomicBool,
}

impl KnownIds {
    /// Starts from what an earlier process kept. From now on, each file that is read is also hashed.
    pub fn resume(&self, kept: impl FnOnce() -> Option<KeptIds>) {
        if !self.is_kept.swap(true, Ordering::Relaxed)
            && let Some(mut kept) = kept()
        {
            let mut ids = self.write();
            kept.files.extend(ids.files.drain());
            *ids = kept;
        }
    }

    /// Gives all ids to `keep`, if there are new ones since the last call.
    pub fn keep(&self, keep: impl FnOnce(&KeptIds)) {
        if self.has_news.swap(false, Ordering::Relaxed) {
            keep(&self.read());
        }
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.is_kept.load(Ordering::Relaxed)
    }

    pub(crate) fn get(&self, path: PathKey, stamp: Stamp) -> Option<ContentId> {
        let (then, id) = *self.read().files.get(&path)?;
        (then == corpus_finding::digest(stamp)).then_some(id)
    }

    /// The id of a file with `stamp`. `hash` reads the file, unless that has been done before.
    pub(crate) fn get_or_hash(
        &self,
        path: PathKey,
        stamp: Stamp,
        hash: impl FnOnce() -> Option<ContentId>,
    ) -> Option<ContentId> {
        if let Some(id) = self.get(path, stamp) {
            return Some(id);
        }
        let is_settled = is_settled(stamp);
        let id = hash()?;
        if is_settled {
            let known = (corpus_finding::digest(stamp), id);
            self.write().files.insert(path, known);
            self.has_news.store(true, Ordering::Relaxed);
        }
        Some(id)
    }

    /// The paths that git's index had when it had `stamp`.
    pub(crate) fn tracked(&self, stamp: Stamp) -> Option<Arc<[PathKey]>> {
        let (then, paths) = self.read().tracked.clone()?;
        (then == corpus_finding::digest(stamp)).then_some(paths)
    }

    pub(crate) fn set_tracked(&self, stamp: Stamp, paths: Arc<[PathKey]>) {
        self.write().tracked = Some((corpus_finding::digest(stamp), paths));
        self.has_news.store(true, Ordering::Relaxed);
    }

    /// Forgets the files that are gone, once they are many.
    pub(crate) fn prune(&self, present: &FxHashSet<PathKey>) {
        let ids = &mut self.write().files;
        if ids.len() > 2 * present.len() {
            ids.retain(|path, _| present.contains(path));
        }
    }

    fn read(&self) -> RwLockReadGuard<'_, KeptIds> {
        self.ids.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, KeptIds> {
        self.ids.write().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn is_settled(stamp: Stamp) -> bool {
    stamp.changed_at() + SETTLING_SECONDS < jiff::Timestamp::now().as_second()
}
