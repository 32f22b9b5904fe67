//! The files of a corpus at one moment: a commit, the index or a folder.

use std::sync::Arc;

use corpus_xml::ResolveError;

use super::{ContentId, IdFormat};

/// The bytes of a file.
#[derive(Debug, Clone)]
pub struct Content {
    /// The bytes.
    pub bytes: Arc<[u8]>,
    /// Their id, where the source knows it. A source whose ids are not SHA-1 must give it.
    pub known_id: Option<ContentId>,
}

impl Content {
    /// The id of the bytes.
    pub fn id(&self) -> ContentId {
        self.known_id.unwrap_or_else(|| ContentId::of(&self.bytes))
    }
}

impl From<Vec<u8>> for Content {
    fn from(bytes: Vec<u8>) -> Self {
        Self {
            bytes: bytes.into(),
            known_id: None,
        }
    }
}

/// What a path is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// An ordinary file.
    File,
    /// A symbolic link.
    Link,
    /// Another repository, whose files are not in this one.
    Submodule,
}

/// A path of a snapshot.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileEntry {
    /// Relative to the corpus root, with `/`.
    pub path: String,
    /// What it is.
    pub kind: FileKind,
}

/// Why one file could not be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    /// There is no such file.
    #[error("there is no such file")]
    NotFound,
    /// The path, or a link on the way, leaves the repository.
    #[error("it is outside the repository; copy it into the repository")]
    Outside,
    /// Links lead back to themselves.
    #[error("its symbolic links form a loop")]
    LinkLoop,
    /// It is larger than this many bytes.
    #[error("it is larger than the limit `file-size` = {0} bytes")]
    TooLarge(usize),
    /// Any other cause, as a sentence.
    #[error("{0}")]
    Failed(String),
}

impl From<ReadError> for ResolveError {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::NotFound => Self::NotFound,
            other => Self::Unavailable(other.to_string()),
        }
    }
}

/// Why a snapshot could not be listed.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct SnapshotError(pub String);

/// Files by their paths from the corpus root. A path may begin with `../`.
pub trait Snapshot: Send + Sync {
    /// All that lies under the corpus root, sorted by path.
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError>;

    /// What is at `path`. Folders give `None`, and links are not followed.
    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError>;

    /// The names of the files and folders in `folder`, which is empty for the root.
    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError>;

    /// The id of what [`Snapshot::read`] would give.
    fn id(&self, path: &str) -> Option<ContentId>;

    /// Reads a file of at most `max_size` bytes, following links within the repository.
    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError>;

    /// The paths that differ from `other`, where that is known without reading every file.
    fn changed_from(&self, _other: &dyn Snapshot) -> Option<Result<Vec<String>, SnapshotError>> {
        None
    }

    /// The format of the ids of its files.
    fn id_format(&self) -> IdFormat {
        IdFormat::Sha1
    }

    /// The git tree that this is, if it is one.
    fn tree_id(&self) -> Option<ContentId> {
        None
    }
}
