//! The files that a sparse checkout hides. They are in the index, but not in the folder.

use std::collections::BTreeSet;
use std::sync::Arc;

use corpus_checks::{
    Content, ContentId, FileEntry, FileKind, IdFormat, ReadError, Snapshot, SnapshotError,
};
use git2::IndexEntry;

use super::Git;
use crate::error::StoreError;

const SKIP_WORKTREE: u16 = 1 << 14;

fn is_hidden(entry: &IndexEntry) -> bool {
    entry.flags_extended & SKIP_WORKTREE != 0
}

impl Git {
    fn is_sparse(&self) -> Result<bool, StoreError> {
        self.with(|repository| Ok(repository.config()?.get_bool("core.sparseCheckout") == Ok(true)))
    }

    /// Whether a sparse checkout hides files under `prefix`, or may do so.
    pub fn hides_files(&self, prefix: &str) -> bool {
        if self.working_folder().is_none() || !self.is_sparse().unwrap_or(false) {
            return false;
        }
        // libgit2 cannot read a sparse index, and git writes one only to hide folders.
        let Ok(entries) = self.index_entries() else {
            return true;
        };
        let folder = format!("{prefix}/");
        let mut hidden = entries.iter().filter(|entry| is_hidden(entry));
        hidden.any(|entry| prefix.is_empty() || entry.path.starts_with(folder.as_bytes()))
    }

    /// The working files under `prefix`, which are `visible`, together with those that git hides.
    pub fn with_hidden_files(
        &self,
        visible: Arc<dyn Snapshot>,
        prefix: &str,
    ) -> Result<Arc<dyn Snapshot>, StoreError> {
        if !self.is_sparse()? {
            return Ok(visible);
        }
        Ok(Arc::new(SparseCheckout {
            visible,
            hidden: self.index_snapshot(prefix, is_hidden)?,
            index: self.index_snapshot(prefix, |entry| !super::staged::is_in_conflict(entry))?,
        }))
    }
}

struct SparseCheckout {
    visible: Arc<dyn Snapshot>,
    hidden: Arc<dyn Snapshot>,
    index: Arc<dyn Snapshot>,
}

impl SparseCheckout {
    /// Where to read a path that leads to no file in the folder.
    fn fallback(&self, path: &str) -> &dyn Snapshot {
        // A link may be hidden while its target is not, or the other way round.
        if matches!(self.kind(path), Ok(Some(FileKind::Link))) {
            &*self.index
        } else {
            &*self.hidden
        }
    }
}

impl Snapshot for SparseCheckout {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        let mut entries = [self.visible.files()?, self.hidden.files()?].concat();
        entries.sort_by(|a, b| a.path.cmp(&b.path));
        entries.dedup_by(|a, b| a.path == b.path);
        Ok(entries)
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        Ok(self.visible.kind(path)?.or(self.hidden.kind(path)?))
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        let mut names = BTreeSet::from_iter(self.visible.names_in(folder)?);
        names.extend(self.hidden.names_in(folder)?);
        Ok(names.into_iter().collect())
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        self.visible
            .id(path)
            .or_else(|| self.fallback(path).id(path))
    }

    fn id_format(&self) -> IdFormat {
        self.index.id_format()
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        match self.visible.read(path, max_size) {
            Err(ReadError::NotFound) => self.fallback(path).read(path, max_size),
            outcome => outcome,
        }
    }
}
