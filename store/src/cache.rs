//! Per-file results in sled. All of it can be rebuilt, so damage costs time and never an answer.
//!
//! Results are stored under the digest of their rules, which includes the build of the program. So a
//! build never decodes what another has written, and the encoding of a result may change freely.
//! Only the latest few digests are kept, which also clears out what earlier builds left.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use corpus_checks::{Evaluation, FileResult, Prior, workers};
use corpus_platform::files;
use postcard::ser_flavors::Size;
use rayon::prelude::*;

use crate::sorted_by_path;

pub(crate) const FOLDER: &str = "cache";
const DATABASE: &str = "db";
/// A folder that sled would otherwise create itself.
const LARGE_VALUES: &str = "blobs";
const FORMAT: u32 = 1;
const FORMAT_KEY: &[u8] = b"format";
/// The digests of the rules that have results here, the most recently used last.
const RULES_KEY: &[u8] = b"rules";
pub(crate) const RULES_KEPT: usize = 3;
/// Results are decoded this many at a time, so that they are not all held in both forms.
const BATCH: usize = 2048;
const MEMORY: u64 = 4 << 20;
/// A cache smaller than this is not worth compacting.
const SMALL_ON_DISK: u64 = 16 << 20;

/// Why the cache cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CacheError {
    /// sled admits one process.
    #[error("another process is using the cache")]
    Locked,
    /// A later release wrote it.
    #[error("the cache in {} has format {format}, from a newer corpus; upgrade corpus, or delete that folder", folder.display())]
    Newer {
        /// Where it is.
        folder: PathBuf,
        /// Its format version.
        format: u32,
    },
    /// It is damaged, or the disk refuses.
    #[error("the cache cannot be used: {0}")]
    Failed(String),
}

impl From<sled::Error> for CacheError {
    fn from(error: sled::Error) -> Self {
        let message = error.to_string();
        // Only its text tells a held lock from other I/O errors.
        if message.contains("could not acquire lock") {
            Self::Locked
        } else {
            Self::Failed(message)
        }
    }
}

/// sled can panic on a damaged file.
fn guarded<T>(work: impl FnOnce() -> Result<T, CacheError>) -> Result<T, CacheError> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(CacheError::Failed("its files are damaged".to_owned())))
}

/// sled's files follow the umask, which would close them to the other users of a shared repository.
fn share(folder: &Path) {
    if let Some(state_folder) = folder.parent().filter(|_| !folder.is_symlink()) {
        // An earlier release did not share the folder itself.
        let _ = files::share_folder(folder, state_folder);
        files::share_contents(folder, 2);
    }
}

fn prefix(digest: u64) -> Vec<u8> {
    [b"/".as_slice(), &digest.to_be_bytes()].concat()
}

/// The stored results of one corpus. Holding this keeps other processes out.
pub struct Cache {
    database: sled::Db,
    folder: PathBuf,
}

impl Cache {
    /// Opens the cache in a state folder, waiting up to `timeout` for its lock. A damaged one is replaced by an empty one.
    pub fn open(state_folder: &Path, timeout: Duration) -> Result<Self, CacheError> {
        let folder = state_folder.join(FOLDER);
        corpus_files::create_shared_folder(state_folder)
            .map_err(|error| CacheError::Failed(error.to_string()))?;
        let deadline = Instant::now() + timeout;
        loop {
            match Self::open_as_it_is(&folder) {
                Err(CacheError::Locked) if Instant::now() < deadline => {
                    std::thread::sleep(Duration::from_millis(20))
                }
                Err(CacheError::Failed(_)) if fs::remove_dir_all(&folder).is_ok() => {
                    return Self::open_as_it_is(&folder);
                }
                outcome => return outcome,
            }
        }
    }

    fn open_as_it_is(folder: &Path) -> Result<Self, CacheError> {
        // With shared folders, any user can at least replace what a crash has left behind.
        corpus_files::create_shared_folder(folder)
            .and_then(|()| corpus_files::create_shared_folder(&folder.join(LARGE_VALUES)))
            .map_err(|error| CacheError::Failed(error.to_string()))?;
        guarded(|| {
            let database = sled::Config::new()
                .path(folder)
                .cache_capacity(MEMORY)
                .flush_every_ms(None)
                .open()?;
            share(folder);
            match database
                .get(FORMAT_KEY)?
                .and_then(|bytes| Some(u32::from_be_bytes(bytes.as_ref().try_into().ok()?)))
            {
                Some(format) if format > FORMAT => {
                    return Err(CacheError::Newer {
                        folder: folder.to_owned(),
                        format,
                    });
                }
                Some(_) => {}
                None => drop(database.insert(FORMAT_KEY, &FORMAT.to_be_bytes())?),
            }
            Ok(Self {
                database,
                folder: folder.to_owned(),
            })
        })
    }

    /// Replaces a cache that has failed with an empty one.
    pub fn renew(self) -> Result<Self, CacheError> {
        let folder = self.folder.clone();
        // While the cache is open, its lock keeps others out. Not every system can remove it then.
        let removed = fs::remove_dir_all(&folder);
        guarded(move || {
            drop(self);
            Ok(())
        })?;
        removed
            .or_else(|_| fs::remove_dir_all(&folder))
            .map_err(|error| CacheError::Failed(error.to_string()))?;
        Self::open_as_it_is(&folder)
    }

    /// False once its folder has been deleted.
    pub fn is_in_place(&self) -> bool {
        self.folder.join(DATABASE).exists()
    }

    pub(crate) fn exists(state_folder: &Path) -> bool {
        state_folder.join(FOLDER).join(DATABASE).exists()
    }

    /// Lets the results of other rules age, so that they are dropped in time.
    pub(crate) fn note_use(&self, digest: u64) -> Result<(), CacheError> {
        guarded(|| {
            self.make_room(digest)?;
            self.database.flush()?;
            share(&self.folder);
            Ok(())
        })
    }

    /// Whether it takes many times the space that the results of `evaluation` need, as sled comes to after many writes.
    pub fn is_wasteful(&self, evaluation: &Evaluation) -> bool {
        let size = self.database.size_on_disk().unwrap_or_default();
        let mut unexplained = size.saturating_sub(SMALL_ON_DISK);
        evaluation.results().iter().all(|result| {
            let needed = postcard::serialize_with_flavor(result, Size::default());
            unexplained = unexplained.saturating_sub(8 * needed.unwrap_or_default() as u64);
            unexplained > 0
        }) && unexplained > 0
    }

    /// The results that were made under the rules with this digest.
    pub fn load(&self, digest: u64) -> Result<Prior, CacheError> {
        guarded(|| {
            let decode = |value: sled::IVec| {
                postcard::from_bytes::<FileResult>(&value)
                    .ok()
                    .map(|result| (result.path.clone(), Arc::new(result)))
            };
            let mut values = self.database.scan_prefix(prefix(digest)).values();
            let mut prior = Prior::new();
            loop {
                // A damaged file makes the iterator repeat its error for ever, so the first one ends this.
                let batch = values.by_ref().take(BATCH).collect::<Result<Vec<_>, _>>()?;
                let is_last = batch.len() < BATCH;
                prior.extend(workers(|| {
                    batch.into_par_iter().filter_map(decode).collect::<Vec<_>>()
                }));
                if is_last {
                    return Ok(prior);
                }
            }
        })
    }

    /// Stores what `evaluation` has that `stored` does not. With `is_whole`, drops the paths that it lacks.
    pub fn save(
        &self,
        evaluation: &Evaluation,
        stored: &Prior,
        is_whole: bool,
    ) -> Result<(), CacheError> {
        let mut stored = sorted_by_path(stored.clone());
        stored.retain(|it| is_whole || evaluation.result(&it.path).is_some());
        self.save_after(evaluation, &stored)
    }

    /// Replaces `stored`, which is sorted by path, with the results of `evaluation`.
    #[doc(hidden)]
    pub fn save_after(
        &self,
        evaluation: &Evaluation,
        stored: &[Arc<FileResult>],
    ) -> Result<(), CacheError> {
        guarded(|| {
            let digest = evaluation.rules().digest();
            let key = |path: &str| [prefix(digest).as_slice(), path.as_bytes()].concat();
            self.make_room(digest)?;
            let mut stored = stored.iter().peekable();
            for result in evaluation.results() {
                while let Some(gone) = stored.next_if(|it| it.path < result.path) {
                    self.database.remove(key(&gone.path))?;
                }
                let known = stored.next_if(|it| it.path == result.path);
                if result.id.is_some() && !known.is_some_and(|it| Arc::ptr_eq(it, result)) {
                    let value = postcard::to_stdvec(&**result)
                        .map_err(|error| CacheError::Failed(error.to_string()))?;
                    self.database.insert(key(&result.path), value)?;
                }
            }
            for gone in stored {
                self.database.remove(key(&gone.path))?;
            }
            self.database.flush()?;
            share(&self.folder);
            Ok(())
        })
    }

    /// Notes that `digest` is in use, and drops the results of the rules that were used longest ago.
    fn make_room(&self, digest: u64) -> Result<(), CacheError> {
        let mut digests: Vec<u64> = self
            .database
            .get(RULES_KEY)?
            .and_then(|bytes| postcard::from_bytes(&bytes).ok())
            .unwrap_or_default();
        if digests.last() == Some(&digest) {
            return Ok(());
        }
        digests.retain(|other| *other != digest);
        digests.push(digest);
        for outdated in digests.drain(..digests.len().saturating_sub(RULES_KEPT)) {
            for key in self.database.scan_prefix(prefix(outdated)).keys() {
                self.database.remove(key?)?;
            }
        }
        self.database
            .insert(RULES_KEY, postcard::to_stdvec(&digests).unwrap_or_default())?;
        Ok(())
    }
}
