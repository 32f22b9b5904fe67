//! Keeps the latest results in the cache, so that a restart rechecks only what changed meanwhile.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use corpus_checks::{Evaluation, Prior};
use corpus_store::{Cache, CacheError};

use crate::lock;

/// A command that has the cache open is usually done within this time.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct Keeper {
    state_folder: PathBuf,
    held: Mutex<Option<Held>>,
}

/// The open cache, and what it has under one set of rules.
struct Held {
    cache: Cache,
    digest: u64,
    stored: Prior,
}

impl Keeper {
    pub fn new(state_folder: &Path) -> Self {
        Self {
            state_folder: state_folder.to_owned(),
            held: Mutex::default(),
        }
    }

    /// The stored results. A cache that fails has none, and the next save says why.
    pub fn load(&self, digest: u64) -> Prior {
        let mut held = lock(&self.held);
        *held = self.open(held.take(), digest).ok();
        held.as_ref()
            .map(|held| held.stored.clone())
            .unwrap_or_default()
    }

    pub fn save(&self, evaluation: &Evaluation) -> Result<(), CacheError> {
        let mut held = lock(&self.held);
        let Held {
            mut cache,
            digest,
            stored,
        } = self.open(held.take(), evaluation.rules().digest())?;
        if cache.save(evaluation, &stored, true).is_err() || cache.is_wasteful(evaluation) {
            cache = cache.renew()?;
            if let Err(error) = cache.save(evaluation, &Prior::new(), true) {
                // On a full disk, pushes and mail need the space more.
                let _ = cache.renew();
                return Err(error);
            }
        }
        *held = Some(Held {
            cache,
            digest,
            stored: evaluation.to_prior(),
        });
        Ok(())
    }

    fn open(&self, held: Option<Held>, digest: u64) -> Result<Held, CacheError> {
        let cache = match held.filter(|held| held.cache.is_in_place()) {
            Some(held) if held.digest == digest => return Ok(held),
            Some(held) => held.cache,
            // Opening would bring back the folders of a repository that has just been removed.
            None if !self.state_folder.is_dir() => {
                return Err(CacheError::Failed("the state folder is gone".to_owned()));
            }
            None => Cache::open(&self.state_folder, LOCK_PATIENCE)?,
        };
        match cache.load(digest) {
            Ok(stored) => Ok(Held {
                cache,
                digest,
                stored,
            }),
            Err(error) => {
                tracing::warn!("{}: {error}; making it anew", self.state_folder.display());
                Ok(Held {
                    cache: cache.renew()?,
                    digest,
                    stored: Prior::new(),
                })
            }
        }
    }
}
