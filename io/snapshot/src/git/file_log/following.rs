//! Following files back through history, for as long as the caller wants to.

use std::sync::Arc;

use corpus_checks::ContentId;

use super::trees::blobs_at;
use super::{Description, HistoryGap, walk};
use crate::error::StoreError;
use crate::git::ids::content_id;
use crate::git::{CommitId, Git};

/// A commit's change to a file that is followed.
#[non_exhaustive]
pub struct FileStep {
    /// The number of the file among those that were asked for.
    pub file: usize,
    /// Its path in the commit, from the top of the repository.
    pub path: Arc<str>,
    /// Its bytes in the commit.
    pub content: ContentId,
    /// Its path and bytes in each parent that has it.
    pub before: Vec<(Arc<str>, ContentId)>,
}

/// Where to follow a file after a [`FileStep`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Onward {
    /// Into every parent that has it.
    All,
    /// Into the one with this index in `before`.
    One(usize),
    /// No further.
    Stop,
}

/// Is told what happened to files, the latest first.
///
/// As in `git log`, a merge that took a file from one side is passed over with the other side.
pub trait Follower {
    /// `commit` changed, added or renamed these files. The answer has an item for each.
    fn changed(&mut self, commit: &Description, steps: &[FileStep]) -> Vec<Onward>;

    /// The clone lacks what came before this version of a file.
    fn broke_off(&mut self, file: usize, content: ContentId, gap: HistoryGap);

    /// A commit from which on it may know the history already.
    fn landmark(&self) -> Option<CommitId> {
        None
    }

    /// A file is at `path` in the landmark. The answer tells whether to follow it further.
    fn passes_landmark(&mut self, _file: usize, _path: &str) -> bool {
        true
    }
}

impl Git {
    /// Follows the files that `tip` has at `paths`, in one walk, until `follower` has stopped them all.
    pub fn follow(
        &self,
        tip: CommitId,
        paths: &[&str],
        follower: &mut dyn Follower,
    ) -> Result<(), StoreError> {
        self.with(|repository| Ok(walk::follow(repository, tip, paths, follower)?))
    }

    /// The bytes that `commit` has at each of `paths`.
    pub fn contents_at(
        &self,
        commit: CommitId,
        paths: &[&str],
    ) -> Result<Vec<Option<ContentId>>, StoreError> {
        self.with(|repository| {
            let top = repository.find_commit(commit.oid())?.tree_id();
            let blobs = blobs_at(repository, top, paths)?.into_iter();
            Ok(blobs.map(|blob| blob.map(content_id)).collect())
        })
    }

    /// Whether the clone lacks older commits.
    pub fn is_shallow(&self) -> bool {
        self.with(|repository| Ok(repository.is_shallow()))
            .unwrap_or(false)
    }
}
