//! Why files were not written.

use std::io;
use std::path::{Path, PathBuf};

/// Why a transaction failed. Except after [`WriteError::NotUndone`], every file is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The system refused.
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    /// The file no longer has the bytes that the caller read.
    #[error("{} was changed by another program after corpus read it; try again", path.display())]
    Changed { path: PathBuf },
    /// The caller expected no file there.
    #[error("{} already exists", path.display())]
    Exists { path: PathBuf },
    /// The file is write-protected.
    #[error("{} is read-only; make it writable if it may be changed", path.display())]
    ReadOnly { path: PathBuf },
    /// Two names of one file were to get different contents.
    #[error("{} and {} are one file (hard links), but need different changes; replace one of them with a copy", path.display(), other.display())]
    SameFile { path: PathBuf, other: PathBuf },
    /// The caller allows no link there.
    #[error("{} is a symbolic link, and corpus does not write through it; remove it", path.display())]
    Link { path: PathBuf },
    /// A folder for generated files has other files, and none from an earlier run.
    #[error("{} is not empty, and corpus did not write what is in it; choose a new or empty folder", path.display())]
    NotGenerated { path: PathBuf },
    /// A user's file has the name of a generated one.
    #[error("{} would be overwritten, and corpus did not write it; move it, or choose another folder", path.display())]
    InTheWay { path: PathBuf },
    /// A folder holds a site and a release is to be written, or the reverse.
    #[error("{} holds the files of another corpus command; a site and a release each need their own folder", path.display())]
    OtherCommand { path: PathBuf },
    /// A generated file would have a name that is not safe on every system.
    #[error("{name:?} cannot be the name of a file on every system; rename it")]
    BadName { name: String },
    /// Another transaction did not end in time.
    #[error("another corpus command is still writing these files; try again when it has ended")]
    Busy,
    /// Another transaction died while the caller was at work.
    #[error("another corpus command was stopped while it wrote these files; try again")]
    Interrupted,
    /// The record of an interrupted transaction cannot be read.
    #[error(
        "{} records a change that was interrupted, but it is damaged or comes from a newer corpus; run that version, or compare your files with `git status` and delete the record",
        path.display()
    )]
    UnknownRecord { path: PathBuf },
    /// After `cause`, some files could not be put back.
    #[error(
        "{cause}; these files were already changed and could not be restored: {}",
        list(paths)
    )]
    NotUndone {
        cause: Box<WriteError>,
        paths: Vec<PathBuf>,
    },
}

fn list(paths: &[PathBuf]) -> String {
    let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    names.join(", ")
}

impl WriteError {
    /// For `map_err`: an I/O error about `path`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io {
            path: path.to_owned(),
            cause,
        }
    }
}

/// For callers that name the file themselves.
impl From<WriteError> for io::Error {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Io { cause, .. } => cause,
            other => Self::other(other),
        }
    }
}
