//! What can be done about a finding.

use serde::{Deserialize, Serialize};

use crate::TextRange;

/// One way to remove a finding.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, as a menu would say it: `Change to <persName>`.
    pub title: String,
    /// Whether it changes neither the transcribed text nor an identifier, and is the only thing
    /// that the author can have meant.
    pub safe: bool,
    /// They are applied together. All ranges are those of the files before the fix.
    pub edits: Vec<Edit>,
}

impl Fix {
    /// A fix with so many edits may leave the rest of its work to the fix of the next check.
    pub const MOST_EDITS: usize = 1000;

    /// A fix that is offered, but never applied without asking.
    pub fn new(title: impl Into<String>, edits: Vec<Edit>) -> Self {
        Self {
            title: title.into(),
            safe: false,
            edits,
        }
    }

    /// Marks it as safe if `safe` is true.
    #[must_use]
    pub fn safe_if(self, safe: bool) -> Self {
        Self { safe, ..self }
    }
}

/// Replaces a piece of a file's text.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edit {
    /// The file, named as in a [`Place`](crate::Place).
    pub path: String,
    /// What is replaced. An empty range inserts.
    pub range: TextRange,
    /// The new text as it will be in the file, so with `&amp;` for `&`.
    pub text: String,
}

impl Edit {
    /// An edit.
    pub fn new(path: impl Into<String>, range: TextRange, text: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            range,
            text: text.into(),
        }
    }
}
