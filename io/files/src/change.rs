//! The change to one file of a transaction: how it is made, and how it is taken back.

use std::path::{Path, PathBuf};
use std::{fs, io};

use corpus_platform::{busy, files};
use tempfile::TempPath;

use crate::destination::{Access, Expected};
use crate::error::WriteError;
use crate::in_place::overwrite;
use crate::shared::folder_of;
use crate::temporary::{copy, duplicate, existing, made_from, move_into_place};

pub(crate) struct Change {
    pub target: PathBuf,
    /// `None` removes the target.
    pub content: Option<TempPath>,
    pub access: Access,
    pub expected: Expected,
    /// In a recorded transaction, the name of its hidden files.
    pub hidden: Option<String>,
    /// Whether another change has a target that the file system takes for the same.
    pub has_namesake: bool,
    /// Whether the target is overwritten, and not replaced.
    pub is_in_place: bool,
}

/// A change that has been made.
pub(crate) struct Applied {
    pub target: PathBuf,
    /// `None` if there was no file.
    backup: Option<TempPath>,
    /// The new content of a file that was overwritten. Recovery may still need it.
    overwritten_with: Option<TempPath>,
}

impl Change {
    pub fn removal(target: &Path, expected: Expected) -> Self {
        Self {
            target: target.to_owned(),
            content: None,
            access: Access::Unchanged,
            expected,
            hidden: None,
            has_namesake: false,
            is_in_place: false,
        }
    }

    fn backup(&self) -> io::Result<Option<TempPath>> {
        let (target, name) = (&*self.target, self.hidden.as_deref());
        if self.is_in_place {
            let backup = made_from(copy, (target, target), name, ".old")?;
            files::sync_folder(folder_of(target))?;
            return Ok(Some(backup));
        }
        let backup = |_| duplicate(target, target, self.access, name, ".old");
        existing(target)?.map(backup).transpose()
    }

    /// Adds to `applied` what must be taken back if the transaction fails.
    pub fn apply(self, applied: &mut Vec<Applied>) -> Result<(), WriteError> {
        let backup = self.backup().map_err(WriteError::io(&self.target))?;
        let target = self.target;
        // Editors take no locks, so the best protection is to look again at the last moment.
        self.expected.check(&target)?;
        let mut overwritten_with = None;
        let outcome = match (self.content, self.expected) {
            (Some(content), _) if self.is_in_place => {
                overwrite(&target, overwritten_with.insert(content))
            }
            (Some(content), Expected::Nothing) => {
                content.persist_noclobber(&target).map_err(io::Error::from)
            }
            (Some(content), _) => move_into_place(content, &target).map_err(|(error, _)| error),
            (None, _) if backup.is_some() => remove(&target),
            (None, _) => return Ok(()),
        };
        let outcome = outcome.map_err(WriteError::io(&target));
        // A write in place that fails may have changed a part of the file.
        if outcome.is_ok() || self.is_in_place {
            applied.push(Applied {
                target,
                backup,
                overwritten_with,
            });
        }
        outcome
    }
}

fn remove(path: &Path) -> io::Result<()> {
    busy::retry(busy::WRITING, || fs::remove_file(path))
}

/// Restores the files after `cause`, and gives the error to report.
pub(crate) fn undo(applied: Vec<Applied>, cause: WriteError) -> WriteError {
    let mut paths = Vec::new();
    for change in applied.into_iter().rev() {
        let target = change.target;
        // A backup that cannot be put back is the only copy of the old content, so it stays.
        let is_restored = match change.backup {
            Some(backup) if change.overwritten_with.is_some() => overwrite(&target, &backup)
                .map_err(|_| backup.keep())
                .is_ok(),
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
