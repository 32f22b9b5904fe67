//! Why a job could not judge a change.

use corpus_checks::SnapshotError;
use corpus_snapshot::StoreError;

/// Why a job could not judge a change.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CiError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("cannot read the description of the event in {path}: {cause}")]
    Event { path: String, cause: String },
    #[error("{name} is not the id of a commit: {value:?}")]
    NotACommit { name: String, value: String },
    #[error(
        "the job does not say which branch the request is for; name that branch with `--since`"
    )]
    NoTarget,
    #[error("nothing is checked out; add a step before this one that checks the repository out")]
    NoCheckout,
    #[error(
        "the job has checked out the target branch and not the pull request; start the workflow with `pull_request`, not `pull_request_target`"
    )]
    TargetCheckedOut,
    #[error(
        "cannot fetch {what}: {cause}\nGive the job permission to read the repository, or check out all of its history and files."
    )]
    Fetch { what: String, cause: String },
}

impl From<SnapshotError> for CiError {
    fn from(error: SnapshotError) -> Self {
        Self::Store(error.into())
    }
}
