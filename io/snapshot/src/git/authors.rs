//! Who wrote a commit.

use super::{CommitId, Git};
use crate::error::StoreError;

/// What a commit says of its author. A rebase or a cherry-pick keeps all of it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Authorship {
    pub name: String,
    /// The address in the commit, and then the one that `.mailmap` gives for it.
    pub addresses: [String; 2],
    /// When it was written, in seconds since 1970.
    pub time: i64,
    /// The first line of its message.
    pub subject: String,
}

impl Git {
    #[doc(hidden)]
    pub fn authorship(&self, commit: CommitId) -> Result<Authorship, StoreError> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        self.with(|repository| {
            let commit = repository.find_commit(commit.oid())?;
            let written = commit.author();
            let mapped = repository
                .mailmap()
                .and_then(|map| map.resolve_signature(&written));
            let mapped = mapped.as_ref().unwrap_or(&written);
            Ok(Authorship {
                name: text(mapped.name_bytes()),
                addresses: [text(written.email_bytes()), text(mapped.email_bytes())],
                time: written.when().seconds(),
                subject: text(commit.summary_bytes().unwrap_or_default()),
            })
        })
    }
}
