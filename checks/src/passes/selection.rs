//! Which files a check is about.

use std::collections::HashSet;

use super::Depth;
use crate::model::{FileEntry, FileKind, Snapshot, SnapshotError};
use crate::rules::Rules;

/// The part of a corpus that was asked for. The default is all of it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selection {
    /// Files that are checked as documents, whatever they are.
    pub files: Vec<String>,
    /// Folders whose documents are checked. The root is the empty string.
    pub folders: Vec<String>,
}

impl Selection {
    /// Whether nothing in particular was asked for.
    pub fn is_everything(&self) -> bool {
        self.files.is_empty() && self.folders.is_empty()
    }

    /// A test for whether a path was asked for.
    pub fn matcher(&self) -> impl Fn(&str) -> bool + Sync {
        let files: HashSet<&str> = self.files.iter().map(String::as_str).collect();
        move |path| {
            let is_under = |folder: &String| {
                folder.is_empty()
                    || path
                        .strip_prefix(folder)
                        .is_some_and(|rest| rest.starts_with('/'))
            };
            self.is_everything() || files.contains(path) || self.folders.iter().any(is_under)
        }
    }

    /// The selected files, and all others if the rules span files.
    pub(super) fn entries(
        &self,
        snapshot: &dyn Snapshot,
        rules: &Rules,
    ) -> Result<Vec<FileEntry>, SnapshotError> {
        let mut entries = self.listing(snapshot, rules)?;
        if !rules.spans_files() {
            let is_selected = self.matcher();
            entries.retain(|entry| is_selected(&entry.path));
        }
        self.add_named_files(&mut entries, snapshot)?;
        Ok(entries)
    }

    /// All files of `snapshot`, unless the named ones are enough.
    pub(super) fn listing(
        &self,
        snapshot: &dyn Snapshot,
        rules: &Rules,
    ) -> Result<Vec<FileEntry>, SnapshotError> {
        if self.stands_alone(rules) {
            return Ok(Vec::new());
        }
        snapshot.files()
    }

    /// How much is wanted of the file at a path.
    pub(super) fn depths(&self) -> impl Fn(&str) -> Depth + Sync {
        let named: HashSet<&str> = self.files.iter().map(String::as_str).collect();
        let is_selected = self.matcher();
        move |path| match (named.contains(path), is_selected(path)) {
            (true, _) => Depth::AsDocument,
            (false, true) => Depth::Full,
            (false, false) => Depth::Facts,
        }
    }

    /// Adds the named files to `entries`, which stay sorted. Git may ignore them, so no listing has them.
    pub(super) fn add_named_files(
        &self,
        entries: &mut Vec<FileEntry>,
        snapshot: &dyn Snapshot,
    ) -> Result<(), SnapshotError> {
        let named: HashSet<&str> = self.files.iter().map(String::as_str).collect();
        if !named.is_empty() {
            entries.retain(|entry| !named.contains(entry.path.as_str()));
            for path in named {
                entries.push(FileEntry {
                    path: path.to_owned(),
                    kind: snapshot.kind(path)?.unwrap_or(FileKind::File),
                });
            }
            entries.sort_by(|a, b| a.path.cmp(&b.path));
        }
        Ok(())
    }

    /// Whether these files can be checked without a look at the others.
    pub fn stands_alone(&self, rules: &Rules) -> bool {
        !self.files.is_empty() && self.folders.is_empty() && !rules.spans_files()
    }
}
