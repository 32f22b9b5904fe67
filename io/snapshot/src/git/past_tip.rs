//! Which commit was the tip of a shared branch at some time, as far as the commits can tell.
//!
//! A commit does not record when it was pushed, so the committer's date stands in for that. The
//! earlier tips are the first parents, except in the merge that `git pull` makes. There the first
//! parent is work that only one editor had, and the second is what the server had.

use jiff::Timestamp;

use super::{CommitId, Git, Graph};
use crate::error::StoreError;

impl Git {
    /// The last tip before `moment` of the branch that now ends at `tip`. `None` if it had no commit yet.
    ///
    /// It fails with [`StoreError::ShallowHistory`] if the clone does not reach back so far.
    pub fn tip_before(
        &self,
        tip: CommitId,
        moment: Timestamp,
    ) -> Result<Option<CommitId>, StoreError> {
        // A handle keeps the commits that it has read, so this one is not kept.
        let git = self.fresh();
        let graph = Graph::new(&git);
        let mut next = Some(tip);
        while let Some(id) = next {
            let parents = graph.parents(id)?.ok_or(StoreError::ShallowHistory)?;
            let (seconds, is_pull) = git.with(|repository| {
                let commit = repository.find_commit(id.oid())?;
                let subject = String::from_utf8_lossy(commit.summary_bytes().unwrap_or_default());
                Ok((commit.time().seconds(), is_made_by_pull(&subject)))
            })?;
            if seconds < moment.as_second() {
                return Ok(Some(id));
            }
            next = match *parents {
                [_, from_server] if is_pull => Some(from_server),
                _ => parents.first().copied(),
            };
        }
        Ok(None)
    }
}

/// Whether git wrote this subject for merging the server's version of a branch into the same branch.
fn is_made_by_pull(subject: &str) -> bool {
    let (source, target) = match subject.rsplit_once(" into ") {
        Some((source, target)) => (source, Some(target)),
        None => (subject, None),
    };
    let pulled = source
        .strip_prefix("Merge branch '")
        .and_then(|rest| Some(rest.split_once("' of ")?.0));
    let fetched = source
        .strip_prefix("Merge remote-tracking branch '")
        .map(|rest| rest.trim_start_matches("refs/remotes/"))
        .and_then(|rest| rest.strip_prefix("origin/")?.strip_suffix('\''));
    match (pulled.or(fetched), target) {
        (Some(branch), Some(target)) => branch == target,
        // Git does not name these two as the target.
        (Some(branch), None) => matches!(branch, "main" | "master"),
        (None, _) => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_merge_of_a_branch_with_itself_is_a_pull() {
        for subject in [
            "Merge branch 'main' of https://example.org/edition",
            "Merge branch 'dev' of example.org:edition into dev",
            "Merge remote-tracking branch 'origin/master'",
            "Merge remote-tracking branch 'refs/remotes/origin/main' into main",
        ] {
            assert!(is_made_by_pull(subject), "{subject}");
        }
        for subject in [
            "Merge branch 'letters' of https://example.org/edition",
            "Merge branch 'main' of https://example.org/edition into dev",
            "Merge branch 'letters' into 'main'",
            "Merge remote-tracking branch 'upstream/main'",
            "Merge pull request #7 from ada/main",
        ] {
            assert!(!is_made_by_pull(subject), "{subject}");
        }
    }
}
