//! Keeps the latest results in the cache, so that a restart rechecks only what changed meanwhile.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use corpus_checks::{Evaluation, FileResult, Prior, by_path};
use corpus_store::{Cache, CacheError, sorted_by_path};

use crate::lock;

/// A command that has the cache open is usually done within this time.
const LOCK_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct CacheWriter {
    state_folder: PathBuf,
    current: Mutex<Option<OpenCache>>,
}

/// The open cache, and what it has under one set of rules.
struct OpenCache {
    cache: Cache,
    digest: u64,
    /// Sorted by path.
    stored: Vec<Arc<FileResult>>,
}

impl CacheWriter {
    pub fn new(state_folder: &Path) -> Self {
        Self {
            state_folder: state_folder.to_owned(),
            current: Mutex::default(),
        }
    }

    /// The stored results. A cache that fails has none, and the next save says why.
    pub fn load(&self, digest: u64) -> Prior {
        let mut current = lock(&self.current);
        *current = self.open(current.take(), digest).ok();
        current
            .as_ref()
            .map(|current| by_path(&current.stored))
            .unwrap_or_default()
    }

    pub fn save(&self, evaluation: &Evaluation) -> Result<(), CacheError> {
        let mut current = lock(&self.current);
        let OpenCache {
            mut cache,
            digest,
            stored,
        } = self.open(current.take(), evaluation.rules().digest())?;
        if cache.save_after(evaluation, &stored).is_err() || cache.is_wasteful(evaluation) {
            cache = cache.renew()?;
            if let Err(error) = cache.save_after(evaluation, &[]) {
                // On a full disk, pushes and mail need the space more.
                let _ = cache.renew();
                return Err(error);
            }
        }
        *current = Some(OpenCache {
            cache,
            digest,
            stored: evaluation.results().to_vec(),
        });
        Ok(())
    }

    fn open(&self, current: Option<OpenCache>, digest: u64) -> Result<OpenCache, CacheError> {
        let cache = match current.filter(|current| current.cache.is_in_place()) {
            Some(current) if current.digest == digest => return Ok(current),
            Some(current) => current.cache,
            // Opening would bring back the folders of a repository that has just been removed.
            None if !self.state_folder.is_dir() => {
                return Err(CacheError::Failed(
                    "the state folder no longer exists".to_owned(),
                ));
            }
            None => Cache::open(&self.state_folder, LOCK_TIMEOUT)?,
        };
        match cache.load(digest) {
            Ok(stored) => Ok(OpenCache {
                cache,
                digest,
                stored: sorted_by_path(stored),
            }),
            Err(error) => {
                tracing::warn!(
                    "{}: {error}; starting with an empty cache",
                    self.state_folder.display()
                );
                Ok(OpenCache {
                    cache: cache.renew()?,
                    digest,
                    stored: Vec::new(),
                })
            }
        }
    }
}
