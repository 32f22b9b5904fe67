//! The index as a snapshot, without writing a tree to the repository.

use std::path::PathBuf;
use std::sync::Arc;

use corpus_checks::{FileEntry, FileKind, Snapshot};
use git2::{Index, IndexEntry, ObjectType, Oid};

use super::Git;
use super::error::unreadable_index;
use super::tree::{Listing, TreeItem, kind_of_mode};
use crate::error::StoreError;

const STAGE_BITS: u16 = 0x3000;
const INTENT_TO_ADD: u16 = 1 << 13;

pub(super) fn is_in_conflict(entry: &IndexEntry) -> bool {
    entry.flags & STAGE_BITS != 0
}

impl Git {
    /// `git commit -a` and `git commit PATH` give their hooks an index of their own.
    pub(crate) fn index_file(&self) -> PathBuf {
        let own = std::env::var_os("GIT_INDEX_FILE");
        own.map_or_else(|| self.folder().join("index"), PathBuf::from)
    }

    pub(super) fn index_entries(&self) -> Result<Vec<IndexEntry>, StoreError> {
        let format = self.with(|repository| Ok(repository.object_format()))?;
        let index = Index::open_ext(&self.index_file(), format).map_err(unreadable_index)?;
        Ok(index.iter().collect())
    }

    /// The paths under `prefix` that git tracks.
    pub(crate) fn tracked(&self, prefix: &str) -> Result<Vec<FileEntry>, StoreError> {
        let start = if prefix.is_empty() {
            String::new()
        } else {
            format!("{prefix}/")
        };
        let entries = self.index_entries()?.into_iter().filter_map(|entry| {
            let path = String::from_utf8(entry.path)
                .ok()?
                .strip_prefix(&start)?
                .to_owned();
            Some(FileEntry {
                path,
                kind: kind_of_mode(entry.mode)?,
            })
        });
        Ok(entries.collect())
    }

    /// The staged files under `prefix`.
    #[doc(hidden)]
    pub fn staged_snapshot(&self, prefix: &str) -> Result<Arc<dyn Snapshot>, StoreError> {
        self.index_snapshot(prefix, |entry| entry.flags_extended & INTENT_TO_ADD == 0)
    }

    /// The wanted entries of the index under `prefix`.
    pub(super) fn index_snapshot(
        &self,
        prefix: &str,
        is_wanted: fn(&IndexEntry) -> bool,
    ) -> Result<Arc<dyn Snapshot>, StoreError> {
        let mut files = Vec::new();
        for entry in self.index_entries()?.into_iter().filter(is_wanted) {
            let path = String::from_utf8_lossy(&entry.path).into_owned();
            if is_in_conflict(&entry) {
                return Err(StoreError::MergeConflict { path });
            }
            files.push((
                path,
                kind_of_mode(entry.mode).unwrap_or(FileKind::File),
                entry.id,
            ));
        }
        Ok(self.tree_snapshot(Some(self.virtual_tree(&files, 0)?), prefix))
    }

    /// Lists `files`, whose paths agree up to `start`, under an id that no real tree has.
    fn virtual_tree(
        &self,
        files: &[(String, FileKind, Oid)],
        start: usize,
    ) -> Result<Oid, StoreError> {
        let folder_of = |path: &str| {
            path[start..]
                .split_once('/')
                .map(|(name, _)| name.to_owned())
        };
        let mut listing = Listing::new();
        for group in
            files.chunk_by(|a, b| folder_of(&a.0).is_some_and(|name| Some(name) == folder_of(&b.0)))
        {
            let (path, kind, id) = &group[0];
            listing.push(match folder_of(path) {
                Some(name) => TreeItem {
                    id: self.virtual_tree(group, start + name.len() + 1)?,
                    kind: None,
                    name,
                },
                None => TreeItem {
                    name: path[start..].to_owned(),
                    kind: Some(*kind),
                    id: *id,
                },
            });
        }
        listing.sort_by(|a, b| a.name.cmp(&b.name));
        let description: String = listing
            .iter()
            .map(|entry| format!("{:?} {} {}\0", entry.kind, entry.id, entry.name))
            .collect();
        let id = Oid::hash_object(ObjectType::Tag, description.as_bytes())?;
        self.remember(id, listing);
        Ok(id)
    }
}
