//! Changes several files so that all change or none does.
//!
//! Each new content is first written to a hidden file beside its target, and synced. That is where
//! a full disk or a missing permission shows, before any target is touched. The commit then renames
//! the hidden files into place, and keeps a backup of each old file until the folders are synced.
//! If a step fails, the backups are renamed back.
//!
//! A reader therefore never sees half a file. A crash during the commit leaves each file whole, but
//! may leave the first files new and the others old, so callers add the file that names the others last.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io, mem};

use corpus_platform::{busy, files};
use tempfile::TempPath;

use crate::destination::{Access, Destination, Expected};
use crate::error::WriteError;
use crate::shared::{create_shared_folder, folder_of};
use crate::temporary::{draft, duplicate, existing, move_into_place};

/// Changes that wait for [`Transaction::commit`]. Dropping it changes nothing.
#[derive(Default)]
pub struct Transaction {
    changes: Vec<Change>,
    /// The targets of the changes that remove a file.
    removed: BTreeSet<PathBuf>,
    /// The folders that were created for the changes, outer ones first.
    new_folders: Vec<PathBuf>,
}

struct Change {
    target: PathBuf,
    /// `None` removes the target.
    content: Option<TempPath>,
    access: Access,
    expected: Expected,
}

/// A change that has been made.
struct Applied {
    target: PathBuf,
    /// `None` if there was no file.
    backup: Option<TempPath>,
}

/// Writes one file, and returns when it is on disk.
pub fn write(destination: Destination, bytes: &[u8]) -> Result<(), WriteError> {
    let mut transaction = Transaction::default();
    transaction.write(destination, bytes)?;
    transaction.commit()
}

impl Transaction {
    /// Creates or replaces a file.
    pub fn write(&mut self, destination: Destination, bytes: &[u8]) -> Result<(), WriteError> {
        let Destination { path, access, .. } = &destination;
        if destination.creates_folders {
            let folder = folder_of(path);
            self.create_folder(folder, *access)
                .map_err(WriteError::io(folder))?;
        }
        let target = destination.target()?;
        let content = draft(&target, bytes, &destination).map_err(WriteError::io(path))?;
        // The file is replaced in one step, so there is no moment without it.
        if self.removed.remove(&target) {
            self.changes
                .retain(|change| change.content.is_some() || change.target != target);
        }
        self.changes.push(Change {
            target,
            content: Some(content),
            access: *access,
            expected: destination.expected,
        });
        Ok(())
    }

    /// Removes a file or a link, if it exists.
    pub fn remove(&mut self, path: &Path) {
        self.removed.insert(path.to_owned());
        self.push(path, None);
    }

    /// Moves a file or a link, and replaces what is at `to`.
    pub fn rename(&mut self, from: &Path, to: &Path) -> Result<(), WriteError> {
        let content = existing(from).and_then(|_| duplicate(from, to, Access::Unchanged));
        self.push(to, Some(content.map_err(WriteError::io(from))?));
        self.remove(from);
        Ok(())
    }

    /// Makes the changes in the order in which they were added, and returns when they are on disk.
    pub fn commit(mut self) -> Result<(), WriteError> {
        for Change {
            target, expected, ..
        } in &self.changes
        {
            // A file that an editor holds open should stop the work before any other is changed.
            busy::retry(busy::WRITING, || files::require_replaceable(target))
                .map_err(WriteError::io(target))?;
            expected.check(target)?;
        }
        let mut applied = Vec::new();
        if let Err(cause) = self.apply(&mut applied) {
            return Err(undo(applied, cause));
        }
        self.new_folders.clear();
        Ok(())
    }

    fn push(&mut self, target: &Path, content: Option<TempPath>) {
        self.changes.push(Change {
            target: target.to_owned(),
            content,
            access: Access::Unchanged,
            expected: Expected::Anything,
        });
    }

    fn create_folder(&mut self, folder: &Path, access: Access) -> io::Result<()> {
        // Other processes rely on a state folder as soon as it exists, so it is never taken back.
        if access == Access::LikeFolder {
            return create_shared_folder(folder);
        }
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        self.new_folders
            .extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)
    }

    fn apply(&mut self, applied: &mut Vec<Applied>) -> Result<(), WriteError> {
        for change in mem::take(&mut self.changes) {
            applied.extend(change.apply()?);
        }
        let changed = applied
            .iter()
            .map(|change| &change.target)
            .chain(&self.new_folders);
        for folder in BTreeSet::from_iter(changed.map(|path| folder_of(path))) {
            files::sync_folder(folder).map_err(WriteError::io(folder))?;
        }
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        // This deletes the hidden files, without which the new folders are empty.
        self.changes.clear();
        for folder in self.new_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

impl Change {
    /// Gives `None` if there was nothing to do.
    fn apply(self) -> Result<Option<Applied>, WriteError> {
        let Self {
            target,
            content,
            access,
            expected,
        } = self;
        let backup = existing(&target)
            .and_then(|old| old.map(|_| duplicate(&target, &target, access)).transpose())
            .map_err(WriteError::io(&target))?;
        // Editors take no locks, so the best protection is to look again at the last moment.
        expected.check(&target)?;
        let outcome = match (content, expected) {
            (Some(content), Expected::Nothing) => {
                content.persist_noclobber(&target).map_err(io::Error::from)
            }
            (Some(content), _) => move_into_place(content, &target).map_err(|(error, _)| error),
            (None, _) if backup.is_some() => remove(&target),
            (None, _) => return Ok(None),
        };
        outcome.map_err(WriteError::io(&target))?;
        Ok(Some(Applied { target, backup }))
    }
}

fn remove(path: &Path) -> io::Result<()> {
    busy::retry(busy::WRITING, || fs::remove_file(path))
}

/// Restores the files after `cause`, and gives the error to report.
fn undo(applied: Vec<Applied>, cause: WriteError) -> WriteError {
    let mut paths = Vec::new();
    for Applied { target, backup } in applied.into_iter().rev() {
        let is_restored = match backup {
            // A backup that cannot be put back is the only copy of the old content, so it stays.
            Some(backup) => move_into_place(backup, &target)
                .map_err(|(_, backup)| backup.keep())
                .is_ok(),
            None => remove(&target).is_ok(),
        };
        if !is_restored {
            paths.push(target);
        }
    }
    if paths.is_empty() {
        return cause;
    }
    WriteError::NotUndone {
        cause: Box::new(cause),
        paths,
    }
}
