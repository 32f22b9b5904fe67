//! Whether a document was checked. This is recorded where a check is skipped, so that no setting
//! which changes or hides a finding can change it.

use corpus_finding::Finding;
use serde::{Deserialize, Serialize};

/// How much of a document's check was skipped, from the least to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Extent {
    /// Some rules, or one of several schemas.
    Part,
    /// It names no grammar in a language that can be checked.
    NoGrammar,
    /// Its grammar did not load, or the check stopped. Any edit would pass unseen.
    Whole,
}

/// A check that was skipped.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Gap {
    pub extent: Extent,
    /// The error that says why, as it was before `[severity]` was applied.
    pub reason: Finding,
    /// Whether that error is the document's own mistake, such as a missing end tag. While it is
    /// reported as an error, the document simply fails and does not count as unchecked.
    pub is_own_mistake: bool,
}
