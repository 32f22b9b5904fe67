//! Files held in memory, alone or in place of some of another snapshot's.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{
    Content, ContentId, FileEntry, FileKind, IdFormat, ReadError, Snapshot, SnapshotError,
};

/// A snapshot with some files added, replaced or removed: text that is not saved yet, or the result
/// of an edit that is not written yet. The default has no files.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Overlay {
    base: Option<Arc<dyn Snapshot>>,
    /// `None` hides the base's file.
    files: BTreeMap<String, Option<Content>>,
}

impl Overlay {
    /// The files of `base`.
    pub fn new(base: Arc<dyn Snapshot>) -> Self {
        Self {
            base: Some(base),
            files: BTreeMap::new(),
        }
    }

    /// Puts `bytes` at `path`.
    #[must_use]
    pub fn with_file(mut self, path: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let mut content = Content::from(bytes.into());
        content.known_id = Some(self.id_format().id_of(&content.bytes));
        self.files.insert(path.to_owned(), Some(content));
        self
    }

    /// Removes the file at `path`.
    #[must_use]
    pub fn without_file(mut self, path: &str) -> Self {
        self.files.insert(path.to_owned(), None);
        self
    }

    fn own_paths(&self) -> impl Iterator<Item = &String> {
        let present = self.files.iter().filter(|(_, content)| content.is_some());
        present.map(|(path, _)| path)
    }
}

impl Snapshot for Overlay {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        let listed = self.base.as_ref().map(|base| base.files());
        let mut entries = listed.transpose()?.unwrap_or_default();
        entries.retain(|entry| !self.files.contains_key(&entry.path));
        let under_root = self.own_paths().filter(|path| !path.starts_with("../"));
        entries.extend(under_root.map(|path| FileEntry {
            path: path.clone(),
            kind: FileKind::File,
        }));
        entries.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(entries)
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        match (self.files.get(path), &self.base) {
            (Some(content), _) => Ok(content.as_ref().map(|_| FileKind::File)),
            (None, Some(base)) => base.kind(path),
            (None, None) => Ok(None),
        }
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        let slash = if folder.is_empty() { "" } else { "/" };
        let prefix = format!("{folder}{slash}");
        let listed = self.base.as_ref().map(|base| base.names_in(folder));
        let mut names = BTreeSet::from_iter(listed.transpose()?.unwrap_or_default());
        names.retain(|name| !self.files.contains_key(&format!("{prefix}{name}")));
        let below = self
            .own_paths()
            .filter_map(|path| path.strip_prefix(&prefix));
        let own_names = below.filter_map(|rest| rest.split('/').next());
        names.extend(own_names.filter(|name| *name != "..").map(str::to_owned));
        Ok(names.into_iter().collect())
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        match self.files.get(path) {
            Some(content) => content.as_ref().map(Content::id),
            None => self.base.as_ref()?.id(path),
        }
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        match (self.files.get(path), &self.base) {
            (Some(Some(content)), _) if content.bytes.len() > max_size => {
                Err(ReadError::TooLarge(max_size))
            }
            (Some(Some(content)), _) => Ok(content.clone()),
            (None, Some(base)) => base.read(path, max_size),
            _ => Err(ReadError::NotFound),
        }
    }

    fn id_format(&self) -> IdFormat {
        let base = self.base.as_ref();
        base.map(|base| base.id_format()).unwrap_or_default()
    }
}
