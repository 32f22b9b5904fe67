//! Where and how one file is written.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use corpus_platform::{busy, paths};

use crate::error::WriteError;

/// A file to write.
#[derive(Debug, Clone)]
pub struct Destination {
    pub(crate) path: PathBuf,
    pub(crate) access: Access,
    pub(crate) links: Links,
    pub(crate) expected: Expected,
    pub(crate) creates_folders: bool,
    /// Whether its content must survive a power failure.
    pub(crate) is_durable: bool,
}

/// What happens if the path is a symbolic link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Links {
    /// The file that it leads to is written. A link that leads nowhere is replaced.
    Follow,
    /// A file takes the place of the link.
    Replace,
    /// The transaction fails.
    Refuse,
}

/// Who may use the file afterwards.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// As before. A new file follows the umask.
    Unchanged,
    LikeFolder,
    Executable,
}

/// What must be there for the transaction to go ahead.
#[derive(Debug, Clone)]
pub(crate) enum Expected {
    Anything,
    Nothing,
    Content(Arc<[u8]>),
}

impl Destination {
    /// A user's file. It keeps its mode and owner, links are followed, and its folder must exist.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            access: Access::Unchanged,
            links: Links::Follow,
            expected: Expected::Anything,
            creates_folders: false,
            is_durable: true,
        }
    }

    /// A file of stored state. It gets the owner and permissions of its folder, which is created if
    /// necessary. Writers of one path must take turns.
    pub fn state(path: impl Into<PathBuf>) -> Self {
        Self {
            access: Access::LikeFolder,
            ..Self::file(path).links(Links::Replace).creating_folders()
        }
    }

    /// A script that everyone may run. It gets the owner of its folder, which is created if necessary,
    /// and it replaces a link.
    pub fn script(path: impl Into<PathBuf>) -> Self {
        Self {
            access: Access::Executable,
            ..Self::file(path).links(Links::Replace).creating_folders()
        }
    }

    /// One of many files that can be made again. Waiting for the disk after each would take minutes.
    pub(crate) fn generated(path: impl Into<PathBuf>) -> Self {
        Self {
            is_durable: false,
            ..Self::file(path).links(Links::Replace).creating_folders()
        }
    }

    /// Says what happens if the path is a symbolic link.
    pub fn links(self, links: Links) -> Self {
        Self { links, ..self }
    }

    /// Creates the folders that are missing.
    pub fn creating_folders(self) -> Self {
        Self {
            creates_folders: true,
            ..self
        }
    }

    /// Refuses unless the file still has these bytes. This makes the write an edit of that file: it
    /// is refused if the file is read-only, and it is seen under all of the file's names (hard links).
    pub fn expecting(self, content: impl Into<Arc<[u8]>>) -> Self {
        Self {
            expected: Expected::Content(content.into()),
            ..self
        }
    }

    /// Refuses if anything has this path.
    pub fn expecting_no_file(self) -> Self {
        Self {
            expected: Expected::Nothing,
            ..self
        }
    }

    /// The path that is replaced.
    pub(crate) fn target(&self) -> Result<PathBuf, WriteError> {
        let path = self.path.clone();
        match self.links {
            Links::Follow => Ok(paths::real(&path).unwrap_or(path)),
            Links::Refuse if path.is_symlink() => Err(WriteError::Link { path }),
            Links::Refuse | Links::Replace => Ok(path),
        }
    }
}

/// Even root leaves a file alone that someone has protected.
pub(crate) fn refuse_read_only(path: &Path) -> Result<(), WriteError> {
    match path.symlink_metadata() {
        Ok(found) if found.is_file() && found.permissions().readonly() => {
            let path = path.to_owned();
            Err(WriteError::ReadOnly { path })
        }
        _ => Ok(()),
    }
}

impl Expected {
    pub fn check(&self, target: &Path) -> Result<(), WriteError> {
        let path = target.to_owned();
        match self {
            Self::Nothing if path.symlink_metadata().is_ok() => Err(WriteError::Exists { path }),
            Self::Content(content) if !has_content(target, content)? => {
                Err(WriteError::Changed { path })
            }
            _ => Ok(()),
        }
    }
}

fn has_content(path: &Path, content: &[u8]) -> Result<bool, WriteError> {
    // This comes first, so that neither a huge file nor a named pipe is read.
    let has_size = fs::metadata(path)
        .is_ok_and(|found| found.is_file() && found.len() == content.len() as u64);
    let read = || busy::retry(busy::WRITING, || fs::read(path));
    Ok(has_size && read().map_err(WriteError::io(path))? == content)
}
