//! Why a job could not be done.

use std::io;
use std::path::{Path, PathBuf};

use corpus_checks::SnapshotError;
use corpus_config::ConfigError;

/// A failure that is not a finding.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// A settings file has a mistake.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The files could not be listed.
    #[error(transparent)]
    Snapshot(#[from] SnapshotError),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Anything else, as a sentence that says what to do.
    #[error("{0}")]
    Other(String),
}

impl StoreError {
    /// For `map_err`: an I/O error about `path`.
    pub fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io {
            path: path.to_owned(),
            cause,
        }
    }
}

impl From<git2::Error> for StoreError {
    fn from(error: git2::Error) -> Self {
        Self::Other(format!("git: {}", error.message()))
    }
}
