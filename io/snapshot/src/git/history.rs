//! The line of a branch through time, for trends.

use std::sync::Arc;

use corpus_checks::Snapshot;
use git2::ErrorCode;
use jiff::Timestamp;

use super::{CommitId, Git};
use crate::error::StoreError;

/// A commit, and when it was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DatedCommit {
    /// The commit.
    pub id: CommitId,
    /// The committer's time.
    pub when: Timestamp,
}

impl Git {
    /// `tip` and its first parents, newest first: at most `most`, and as far as a shallow clone has them.
    ///
    /// Clocks are often wrong, so no commit is taken to be later than its child or than `now`.
    pub fn first_parents(
        &self,
        tip: CommitId,
        most: usize,
        now: Timestamp,
    ) -> Result<Vec<DatedCommit>, StoreError> {
        // A handle keeps the commits that it has read, so this one is not kept.
        self.fresh().with(|repository| {
            let mut line: Vec<DatedCommit> = Vec::new();
            let mut commit = repository.find_commit(tip.oid())?;
            while line.len() < most {
                let latest = line.last().map_or(now, |child| child.when);
                let when = Timestamp::from_second(commit.time().seconds())
                    .map_or(latest, |when| when.min(latest));
                line.push(DatedCommit {
                    id: CommitId::new(commit.id()),
                    when: when.max(Timestamp::UNIX_EPOCH),
                });
                commit = match commit
                    .parent_ids()
                    .next()
                    .map(|parent| repository.find_commit(parent))
                {
                    Some(Ok(parent)) => parent,
                    Some(Err(error)) if error.code() != ErrorCode::NotFound => {
                        return Err(error.into());
                    }
                    _ => break,
                };
            }
            Ok(line)
        })
    }

    /// The files of `commit` under `prefix`. What is read of its trees is freed with the snapshot.
    pub fn passing_snapshot(
        &self,
        commit: CommitId,
        prefix: &str,
    ) -> Result<Arc<dyn Snapshot>, StoreError> {
        self.fresh().commit_snapshot(Some(commit), prefix)
    }
}
