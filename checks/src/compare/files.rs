//! The files of a version, to read what their results do not tell.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use corpus_xml::{Document, SourceText};

use crate::model::{ContentId, FileEntry, Snapshot, SnapshotError, decoded_text, has_same_content};
use crate::passes::Checker;
use crate::sources::Sources;

#[derive(Clone)]
pub(super) struct Files(Arc<Sources>);

impl Files {
    pub fn of(checker: &Checker) -> Self {
        Self(checker.sources.clone())
    }

    pub fn snapshot(&self) -> &dyn Snapshot {
        &*self.0.documents
    }

    pub fn id(&self, path: &str) -> Option<ContentId> {
        self.snapshot().id(path)
    }

    pub fn bytes(&self, path: &str) -> Option<Arc<[u8]>> {
        let largest = self.0.settings.limits().file_size;
        Some(self.snapshot().read(path, largest).ok()?.bytes)
    }

    /// The text of a file, even if it cannot be parsed.
    pub fn text(&self, path: &str) -> Option<Arc<SourceText>> {
        Some(decoded_text(&self.bytes(path)?, path))
    }

    /// `bytes` as the document at `path`, if they are well-formed.
    pub fn parse(&self, path: &str, bytes: &[u8]) -> Option<Document> {
        self.0.parse(path, bytes).0.ok()
    }

    /// Whether `path` holds what `other_path` holds in `other`.
    pub fn has_same(&self, path: &str, other: &Self, other_path: &str) -> bool {
        let largest = self.0.settings.limits().file_size;
        has_same_content(
            (self.snapshot(), path),
            (other.snapshot(), other_path),
            largest,
        )
    }

    /// As [`changed_paths`], but without the files whose line ends were only converted by git.
    pub fn edited_in(&self, new: &Self) -> Result<BTreeSet<String>, SnapshotError> {
        let mut paths = changed_paths(self.snapshot(), new.snapshot())?;
        if new.snapshot().tree_id().is_none() {
            let kind = |files: &Self, path: &str| files.snapshot().kind(path).ok();
            paths.retain(|path| {
                kind(self, path) != kind(new, path) || !self.has_same(path, new, path)
            });
        }
        Ok(paths)
    }
}

pub(super) fn changed_paths(
    one: &dyn Snapshot,
    other: &dyn Snapshot,
) -> Result<BTreeSet<String>, SnapshotError> {
    if let Some(known) = one.changed_from(other) {
        return Ok(known?.into_iter().collect());
    }
    let entries = one.files()?.into_iter();
    let mut kinds: HashMap<String, _> = entries.map(|entry| (entry.path, entry.kind)).collect();
    let mut changed = BTreeSet::new();
    for FileEntry { path, kind } in other.files()? {
        if kinds.remove(&path) != Some(kind) || one.id(&path) != other.id(&path) {
            changed.insert(path);
        }
    }
    changed.extend(kinds.into_keys());
    Ok(changed)
}
