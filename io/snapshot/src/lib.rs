//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! Reads the files of a commit, the index or a folder, and git's history. All use of git2 is in `git/`.

mod checkout;
mod error;
mod folder;
mod git;
mod known_ids;
mod walk;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use checkout::Checkout;
pub use error::{ExportFault, MissingCause, RepositoryFault, StoreError};
pub use folder::{FolderSnapshot, read_file};
pub use git::line_merge::{LineMerge, LineMerger};
pub use git::program::{GitProgram, GitProgramError, hide_credentials};
pub use git::{Authorship, Baselines, CommitId, DatedCommit, FileCommit, Git, Graph, Walk};
pub use git::{Description, FileChange, FileLog, FileLogs, FileStep, Follower, HistoryGap, Onward};
pub use git::{Span, trust_object_ids};
pub use known_ids::KnownIds;

/// A panic in one thread must not stop the others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
