//! Objects that a commit names, but that the repository does not have.
//!
//! To a check, a file that cannot be read is only a finding, and in a baseline it looks like a file
//! with nothing in it. So the repository remembers such files, and the caller asks after the work.

use std::collections::BTreeSet;
use std::path::Path;

use git2::{ErrorClass, ErrorCode, Oid, Repository, Tree, TreeEntry};

use super::Git;
use crate::error::{MissingCause, StoreError};
use crate::lock;

/// What was needed but not found.
#[derive(Default)]
pub(super) struct Missing {
    paths: BTreeSet<String>,
    /// The ids of those objects, as far as they are known.
    ids: BTreeSet<String>,
}

impl Git {
    /// The remote from which this clone gets the objects that it has left out, if it is a partial one.
    pub fn promisor(&self) -> Result<Option<String>, StoreError> {
        self.with(|repository| Ok(promisor_remote(repository)))
    }

    /// The ids of objects that were needed but not found. [`Git::require_objects`] may know of more.
    pub fn missing_ids(&self) -> Vec<String> {
        lock(&self.0.missing).ids.iter().cloned().collect()
    }

    /// Fails if a snapshot of this repository has needed a file or folder that is not in git's objects.
    pub fn require_objects(&self) -> Result<(), StoreError> {
        let missing = lock(&self.0.missing).paths.clone();
        let Some(path) = missing.first() else {
            return Ok(());
        };
        Err(StoreError::MissingObject {
            path: path.clone(),
            others: missing.len() - 1,
            cause: self.with(|repository| Ok(cause(repository)))?,
        })
    }

    /// Runs `work`, which reads versions of `path`, and remembers the path if an object is missing.
    pub(super) fn reading<T>(
        &self,
        path: &str,
        work: impl FnOnce(&Repository) -> Result<T, git2::Error>,
    ) -> Result<T, StoreError> {
        let outcome = self.with(|repository| Ok(work(repository)))?;
        if outcome.as_ref().is_err_and(is_missing) {
            lock(&self.0.missing).paths.insert(path.to_owned());
        }
        Ok(outcome?)
    }

    /// Remembers `path` if its object `id` is missing, and then gives the cause and what to do.
    pub(super) fn note_if_missing(&self, id: Oid, path: &str) -> Option<String> {
        let cause = self.with(|repository| {
            let header = repository.odb()?.read_header(id);
            Ok(header
                .as_ref()
                .is_err_and(is_missing)
                .then(|| cause(repository)))
        });
        let cause = cause.ok()??;
        let mut missing = lock(&self.0.missing);
        missing.paths.insert(path.to_owned());
        missing.ids.insert(id.to_string());
        Some(format!("{cause}; {}", cause.remedy()))
    }
}

pub(super) fn is_missing(error: &git2::Error) -> bool {
    error.code() == ErrorCode::NotFound && error.class() == ErrorClass::Odb
}

/// What `tree` has at `path`. A missing tree on the way is an error, and does not mean "nothing".
pub(super) fn entry_at(
    tree: &Tree<'_>,
    path: &str,
) -> Result<Option<TreeEntry<'static>>, git2::Error> {
    match tree.get_path(Path::new(path)) {
        Err(error) if error.code() == ErrorCode::NotFound && !is_missing(&error) => Ok(None),
        found => found.map(Some),
    }
}

fn cause(repository: &Repository) -> MissingCause {
    match promisor_remote(repository) {
        Some(remote) => MissingCause::PartialClone { remote },
        None => MissingCause::Lost,
    }
}

/// The remote from which a partial clone gets what it has left out.
fn promisor_remote(repository: &Repository) -> Option<String> {
    let config = repository.config().ok()?;
    if let Ok(remote) = config.get_string("extensions.partialClone") {
        return Some(remote);
    }
    let remotes = repository.remotes().ok()?;
    let mut names = remotes.iter_bytes().map(String::from_utf8_lossy);
    let promisor =
        names.find(|name| config.get_bool(&format!("remote.{name}.promisor")) == Ok(true));
    promisor.map(String::from)
}
