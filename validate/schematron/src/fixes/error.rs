//! Why a quick fix cannot run.

use std::fmt;

use corpus_edit::EditError;

/// Why a quick fix gives no edits.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FixError {
    /// The reason, as a clause.
    pub message: String,
}

impl FixError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }
}

impl fmt::Display for FixError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for FixError {}

impl From<corpus_xpath::Error> for FixError {
    fn from(error: corpus_xpath::Error) -> Self {
        Self::new(error.to_string())
    }
}

impl From<Box<corpus_xpath::Error>> for FixError {
    fn from(error: Box<corpus_xpath::Error>) -> Self {
        Self::from(*error)
    }
}

impl From<EditError> for FixError {
    fn from(error: EditError) -> Self {
        Self::new(format!("the file cannot be changed: {error}"))
    }
}

pub(crate) type Outcome<T = ()> = Result<T, FixError>;
