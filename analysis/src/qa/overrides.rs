//! Whether the errors for which someone overrode the gate are still there.

use corpus_checks::Finding;
use corpus_repository::Revision;
use corpus_snapshot::{CommitId, DatedCommit, Graph, StoreError};
use corpus_state::{PushRecord, RefRecord};

use super::baseline::evaluate_like;
use super::origins::Present;

/// Each takes two comparisons. Older ones stay listed.
pub(super) const MOST_JUDGED: usize = 50;

/// Whether it is certain that no error of the push is left. `line` is the history, newest first.
pub(super) fn is_fixed(record: &PushRecord, present: &Present<'_>, line: &[DatedCommit]) -> bool {
    // What is wrong with the push itself, such as a change to the rules, is in no document.
    let is_about_push = |example: &String| {
        example.contains("error[push/") && !example.contains("error[push/rules-invalid]")
    };
    let is_clean = |pushed| has_errors_left(pushed, present, line).is_ok_and(|left| !left);
    !record.examples.iter().any(is_about_push) && record.refs.iter().all(is_clean)
}

fn has_errors_left(
    pushed: &RefRecord,
    present: &Present<'_>,
    line: &[DatedCommit],
) -> Result<bool, StoreError> {
    let git = present.corpus.require_git()?;
    let commit = |object: &Option<String>| object.as_deref().map_or(Ok(None), |it| git.peel(it));
    let Some(new) = commit(&pushed.new)? else {
        return Ok(false);
    };
    let graph = Graph::new(git);
    let old = match commit(&pushed.old)? {
        Some(old) => Some(old),
        None => {
            let (history, mut main) = (graph.history(new)?, line.iter().map(|it| it.id));
            main.find(|commit| *commit != new && history.contains(commit))
        }
    };
    if present.has_errors_between(old, new)? {
        return Ok(true);
    }
    // Work that is not merged yet is fixed on its own branch.
    match git.resolve(&pushed.name) {
        Ok(tip) if !graph.history(present.tip)?.contains(&tip) => {
            let branch = Present {
                corpus: present.corpus,
                evaluation: &evaluate_like(present.corpus, tip, present.evaluation)?,
                revision: Revision::Commit(tip),
                tip,
            };
            branch.has_errors_between(old, new)
        }
        _ => Ok(false),
    }
}

impl Present<'_> {
    /// Whether it has an error that `new` had and `old` did not.
    fn has_errors_between(&self, old: Option<CommitId>, new: CommitId) -> Result<bool, StoreError> {
        let errors = self.new_errors(old)?;
        let errors: Vec<&Finding> = errors.iter().collect();
        let mut blame = self.blame(&[], &errors)?;
        for number in 0..errors.len() {
            if blame.has(new, number)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
