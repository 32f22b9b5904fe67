//! Keeps the handbooks of each repository between requests. They are written when someone first asks.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use corpus_analysis::handbook::Shelf;
use corpus_checks::{Checker, Evaluation, STACK_SIZE};
use corpus_repository::CheckOptions;
use corpus_snapshot::StoreError;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::{Dashboard, Scan};
use crate::handbook::{self, Failure, Setting};
use crate::text::short_commit;

/// A handbook as the dashboard keeps it.
#[derive(Clone)]
#[non_exhaustive]
pub struct StoredHandbook {
    /// The HTML, packed with gzip.
    pub packed: Arc<[u8]>,
    /// What it was counted from.
    evaluation: Weak<Evaluation>,
}

/// Why a request gets no handbook.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HandbookError {
    /// No document uses such a grammar.
    #[error("there is no handbook for this schema; no document may use it any more")]
    Unknown,
    /// The schema has changed since it was checked, or the documents cannot be listed.
    #[error("the handbook cannot be written: {0}")]
    Failed(#[from] Failure),
    /// The repository cannot be read.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// By the name of the repository.
#[derive(Default)]
pub(super) struct HandbookCache(Mutex<HashMap<String, Kept>>);

#[derive(Default)]
struct Kept {
    evaluation: Weak<Evaluation>,
    shelf: Arc<OnceLock<Arc<Shelf>>>,
    /// By the name of the schema.
    handbooks: HashMap<String, StoredHandbook>,
}

impl StoredHandbook {
    /// Whether it was written from this scan.
    pub fn is_from(&self, scan: &Scan<'_>) -> bool {
        self.evaluation.ptr_eq(&Arc::downgrade(scan.evaluation))
    }

    /// The HTML.
    pub fn unpacked(&self) -> Vec<u8> {
        let mut html = Vec::new();
        // Reading from memory what was written there does not fail.
        let _ = GzDecoder::new(&*self.packed).read_to_end(&mut html);
        html
    }
}

impl HandbookCache {
    fn locked(&self) -> MutexGuard<'_, HashMap<String, Kept>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It is empty if the settings cannot be read, which the dashboard's notices tell.
    pub(super) fn shelf(&self, scan: &Scan<'_>) -> Arc<Shelf> {
        let evaluation = Arc::downgrade(scan.evaluation);
        let slot = {
            let mut all = self.locked();
            let kept = all.entry(scan.name.to_owned()).or_default();
            if !kept.evaluation.ptr_eq(&evaluation) {
                (kept.evaluation, kept.shelf) = (evaluation, Arc::default());
            }
            kept.shelf.clone()
        };
        let read = || {
            let shelf = scan
                .checker()
                .map(|checker| Shelf::of(&checker, scan.evaluation));
            let shelf = shelf.unwrap_or_default();
            if let Some(kept) = self.locked().get_mut(scan.name) {
                kept.handbooks.retain(|name, _| shelf.book(name).is_some());
            }
            Arc::new(shelf)
        };
        slot.get_or_init(read).clone()
    }
}

impl Scan<'_> {
    pub(super) fn checker(&self) -> Result<Checker, StoreError> {
        self.corpus.checker(self.revision, &CheckOptions::default())
    }

    /// For a handbook from which `home` leads to the overview.
    pub(super) fn handbook_setting(&self, home: &str) -> Setting {
        let time = || self.checked_at.strftime("%Y-%m-%d %H:%M UTC").to_string();
        let commit = self.commit().map(|id| short_commit(&id).to_owned());
        Setting {
            home: Some((self.name.to_owned(), home.to_owned())),
            version: Some(commit.unwrap_or_else(time)),
        }
    }
}

impl Dashboard {
    /// The last handbook that was written for `schema`, or else for the most used grammar. This is quick.
    pub fn stored_handbook(
        &self,
        scan: &Scan<'_>,
        schema: Option<&str>,
    ) -> Result<Option<StoredHandbook>, HandbookError> {
        let shelf = self.handbooks.shelf(scan);
        let book = shelf.chosen(schema).ok_or(HandbookError::Unknown)?;
        let all = self.handbooks.locked();
        Ok(all
            .get(scan.name)
            .and_then(|kept| kept.handbooks.get(&book.name))
            .cloned())
    }

    /// The handbook for this scan. Unless that is stored, this reads all its documents.
    pub fn current_handbook(
        &self,
        scan: &Scan<'_>,
        schema: Option<&str>,
    ) -> Result<StoredHandbook, HandbookError> {
        if let Some(stored) = self
            .stored_handbook(scan, schema)?
            .filter(|it| it.is_from(scan))
        {
            return Ok(stored);
        }
        let (shelf, checker) = (self.handbooks.shelf(scan), scan.checker()?);
        let book = shelf.chosen(schema).ok_or(HandbookError::Unknown)?;
        let setting = scan.handbook_setting("./");
        let written = on_one_core(|| handbook::write(book, &checker, &setting))?;
        let mut packer = GzEncoder::new(Vec::new(), Compression::default());
        // Writing to memory does not fail.
        let _ = packer.write_all(written.html.as_bytes());
        let stored = StoredHandbook {
            packed: packer.finish().unwrap_or_default().into(),
            evaluation: Arc::downgrade(scan.evaluation),
        };
        if let Some(kept) = self.handbooks.locked().get_mut(scan.name) {
            kept.handbooks.insert(book.name.clone(), stored.clone());
        }
        Ok(stored)
    }
}

/// Runs `work` on a thread of its own, so that scans and the gate do not wait for their workers.
fn on_one_core<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(1);
    match builder.stack_size(STACK_SIZE).build() {
        Ok(pool) => pool.install(work),
        Err(_) => corpus_checks::workers(work),
    }
}
