//! A folder that is in no repository, with nothing readable outside it.

use std::path::PathBuf;
use std::sync::Arc;

use corpus_checks::{Content, ContentId, FileEntry, FileKind, ReadError, Snapshot, SnapshotError};
use corpus_platform::paths;

pub struct Confined {
    pub root: PathBuf,
    pub files: Arc<dyn Snapshot>,
}

impl Confined {
    fn is_outside(&self, path: &str) -> bool {
        let real = paths::join(&self.root, path).and_then(|file| paths::real(&file).ok());
        path.starts_with("../") || real.is_some_and(|file| !file.starts_with(&self.root))
    }
}

impl Snapshot for Confined {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        self.files.files()
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        if self.is_outside(path) {
            return Ok(None);
        }
        self.files.kind(path)
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        if self.is_outside(folder) {
            return Ok(Vec::new());
        }
        self.files.names_in(folder)
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        if self.is_outside(path) {
            return None;
        }
        self.files.id(path)
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        if self.is_outside(path) {
            return Err(ReadError::Outside);
        }
        self.files.read(path, max_size)
    }
}
