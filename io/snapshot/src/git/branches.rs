//! Which branch is the main one, and where another branch left it.

use super::{CommitId, Git, Graph};
use crate::error::StoreError;

impl Git {
    /// The full name of the branch that `HEAD` names. That branch may not exist yet.
    pub fn head_branch(&self) -> Result<Option<String>, StoreError> {
        self.with_refs(|refs| refs.symbolic_target("HEAD"))
    }

    /// A latest commit that is in the history of both, if there is one.
    pub fn common_ancestor(
        &self,
        one: CommitId,
        other: CommitId,
    ) -> Result<Option<CommitId>, StoreError> {
        Ok(Graph::new(self).forks(other, one)?.pop())
    }
}
