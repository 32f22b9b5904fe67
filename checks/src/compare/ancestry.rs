//! What the comparison asks of git.

use std::sync::Arc;

use crate::model::{ObjectId, Snapshot, SnapshotError};

/// The id of a commit.
pub type Commit = ObjectId;

/// The accepted commits around a new version. No answer may depend on the dates of commits.
pub trait Ancestry: Sync {
    /// The accepted commits that it builds on, none of them an ancestor of another. The one that it
    /// replaces comes first. There are none for a first push.
    fn baselines(&self) -> Vec<Commit>;

    /// Whether nothing accepted lies behind the new version, so that its documents have no past.
    fn is_first(&self) -> bool {
        self.baselines().is_empty()
    }

    /// The files of a commit. Without one, there are none.
    fn snapshot(&self, commit: Option<Commit>) -> Result<Arc<dyn Snapshot>, SnapshotError>;

    /// The latest common ancestors of two commits.
    fn forks(&self, one: Commit, other: Commit) -> Result<Vec<Commit>, SnapshotError>;

    /// The latest commits of the main branch's history that `commit` has. That is `commit` itself if it is in that history.
    fn main_part(&self, commit: Commit) -> Result<Vec<Commit>, SnapshotError> {
        Ok(vec![commit])
    }

    /// If it does not build on the commit that it replaces, as after a rebase, their latest common ancestors.
    fn kept_of_replaced(&self) -> Result<Option<Vec<Commit>>, SnapshotError> {
        Ok(None)
    }

    /// Accepted commits that it does not build on, but from which it may have been squashed, rebased or picked.
    fn other_tips(&self) -> Result<Vec<Commit>, SnapshotError> {
        Ok(Vec::new())
    }

    /// The contents of `path` in the commits between the baselines and the new version.
    fn brought_versions(&self, path: &str) -> Vec<Arc<[u8]>>;

    /// The contents of `path` in the history of `tip`, apart from the commits that `known` have too.
    fn versions_since(&self, _path: &str, _tip: Commit, _known: &[Commit]) -> Vec<Arc<[u8]>> {
        Vec::new()
    }

    /// The latest content of `path` before `commit` for which `is_wanted` holds, while the file existed.
    fn latest_version(
        &self,
        _path: &str,
        _commit: Commit,
        _is_wanted: &dyn Fn(&[u8]) -> bool,
    ) -> Option<Arc<[u8]>> {
        None
    }

    /// The files that it adds to `commit` outside the corpus root, by paths that begin with `../`.
    fn added_outside(&self, _commit: Commit) -> Vec<String> {
        Vec::new()
    }
}
