//! Learns what a check needs from outside the repository.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use corpus_checks::{Content, Outside, ReadError, Snapshot, sha256_hex};
use corpus_config::Pin;

/// Serves the web to a check, and notes all that is asked for.
pub(super) struct Recorder {
    machine: Arc<dyn Outside>,
    snapshot: Arc<dyn Snapshot>,
    /// The pins whose bytes must not change.
    kept: BTreeMap<String, Pin>,
    urls: Mutex<BTreeMap<String, Result<Content, ReadError>>>,
    files: Mutex<BTreeSet<String>>,
}

/// A panic in one thread must not stop the others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn intact_copy(pin: &Pin, snapshot: &dyn Snapshot, max_size: usize) -> Option<Content> {
    snapshot
        .read(&pin.path, max_size)
        .ok()
        .filter(|copy| is_pinned_content(pin, copy))
}

pub(super) fn is_pinned_content(pin: &Pin, content: &Content) -> bool {
    sha256_hex(&content.bytes).eq_ignore_ascii_case(&pin.sha256)
}

impl Recorder {
    pub(super) fn new(
        machine: Arc<dyn Outside>,
        snapshot: Arc<dyn Snapshot>,
        kept: BTreeMap<String, Pin>,
    ) -> Self {
        Self {
            machine,
            snapshot,
            kept,
            urls: Mutex::default(),
            files: Mutex::default(),
        }
    }

    /// The URLs that were asked for, each with its answer.
    pub(super) fn urls(&self) -> BTreeMap<String, Result<Content, ReadError>> {
        lock(&self.urls).clone()
    }

    /// The files outside the repository that were read.
    pub(super) fn files(&self) -> Vec<String> {
        let files = lock(&self.files);
        files.iter().cloned().collect()
    }

    fn restore(&self, pin: &Pin, max_size: usize) -> Result<Content, ReadError> {
        let content = self.machine.url(&pin.url, max_size)?;
        let message = || {
            format!(
                "its copy {} is missing or was changed, and the URL now has different content; restore the copy with git, or run `corpus schema update`",
                pin.path
            )
        };
        if is_pinned_content(pin, &content) {
            Ok(content)
        } else {
            Err(ReadError::Failed(message()))
        }
    }
}

impl Outside for Recorder {
    fn file(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        let content = self.machine.file(path, max_size)?;
        lock(&self.files).insert(path.to_owned());
        Ok(content)
    }

    fn url(&self, url: &str, max_size: usize) -> Result<Content, ReadError> {
        let outcome = match self.kept.get(url) {
            Some(pin) => intact_copy(pin, &*self.snapshot, max_size)
                .map_or_else(|| self.restore(pin, max_size), Ok),
            None => self.machine.url(url, max_size),
        };
        lock(&self.urls).insert(url.to_owned(), outcome.clone());
        outcome
    }
}
