//! Changes several files so that all change or none does.
//!
//! Each new content is first written to a hidden file beside its target, and synced. That is where
//! a full disk or a missing permission shows, before any target is touched. The commit then renames
//! the hidden files into place, and keeps a backup of each old file until the folders are synced.
//! If a step fails, the backups are renamed back.
//!
//! A reader therefore never sees half a file. A crash during the commit leaves each file whole, but
//! may leave the first files new and the others old, so callers add the file that names the others last.
//! A [recorded](Transaction::recorded) transaction is finished or undone after a crash, by the next process.
//!
//! The exception is the edit of a file that has hard links, which is written in place (`in_place.rs`).

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, mem};

use corpus_platform::busy;
use corpus_platform::files::{self, FileId};

use crate::change::{Applied, Change, undo};
use crate::destination::{Access, Destination, Expected, Links, refuse_read_only};
use crate::error::WriteError;
use crate::in_place;
use crate::record::{Line, Planned, Record, RecordFile, hash, hash_of};
use crate::shared::{create_shared_folder, folder_of};
use crate::temporary::{draft, duplicate, existing, made_from};
use crate::turn::Turn;

/// Changes that wait for [`Transaction::commit`]. Dropping it changes nothing.
#[derive(Default)]
pub struct Transaction {
    changes: Vec<Change>,
    /// The targets of the changes that remove a file.
    removed: BTreeSet<PathBuf>,
    /// The folders that were created for the changes, outer ones first.
    new_folders: Vec<PathBuf>,
    /// The files that are written in place, each with its path and the hash of its new content.
    linked: HashMap<FileId, (PathBuf, String)>,
    record: Option<Record>,
    /// It comes last, so that it ends when all else is cleaned up.
    turn: Option<Turn>,
}

/// Writes one file, and returns when it is on disk.
pub fn write(destination: Destination, bytes: &[u8]) -> Result<(), WriteError> {
    let mut transaction = Transaction::default();
    transaction.write(destination, bytes)?;
    transaction.commit()
}

impl Transaction {
    /// A transaction that [`RecordFile::recover`] can end after a crash. It waits for others with the same record.
    pub fn recorded(record: &RecordFile) -> Result<Self, WriteError> {
        Self::in_turn(record.take_turn(|| ())?)
    }

    /// As [`Transaction::recorded`], for a caller that took its turn before it read the files.
    /// After a [`Turn::record_failure`], it keeps no record.
    pub fn in_turn(turn: Turn) -> Result<Self, WriteError> {
        let mut transaction = Self::default();
        transaction.record = turn
            .lock
            .is_ok()
            .then(|| Record::begin(&turn))
            .transpose()?;
        transaction.turn = Some(turn);
        Ok(transaction)
    }

    /// Creates or replaces a file.
    pub fn write(&mut self, destination: Destination, bytes: &[u8]) -> Result<(), WriteError> {
        let mut is_in_place = false;
        if let Expected::Content(_) = destination.expected {
            let target = destination.target()?;
            refuse_read_only(&target)?;
            if let Some(id) = files::id_if_hard_linked(&target) {
                if !self.claim(id, &target, bytes)? {
                    return Ok(());
                }
                is_in_place = true;
            }
        }
        let change = Change {
            is_in_place,
            ..self.drafted(destination, None, bytes)?
        };
        // The file is replaced in one step, so there is no moment without it.
        if self.removed.remove(&change.target) {
            self.changes
                .retain(|other| other.content.is_some() || other.target != change.target);
        }
        self.changes.push(change);
        Ok(())
    }

    /// Removes a file or a link, if it exists.
    pub fn remove(&mut self, path: &Path) {
        self.removed.insert(path.to_owned());
        self.changes.push(Change::removal(path, Expected::Anything));
    }

    /// Removes a file, which must still have these bytes.
    pub fn remove_expecting(&mut self, path: &Path, content: Arc<[u8]>) {
        self.removed.insert(path.to_owned());
        self.changes
            .push(Change::removal(path, Expected::Content(content)));
    }

    /// Moves a file or a link, and replaces what is at `to`.
    pub fn rename(&mut self, from: &Path, to: &Path) -> Result<(), WriteError> {
        let mut change = Change::removal(to, Expected::Anything);
        change.hidden = self.hidden_name(to)?;
        let copy = |_| {
            duplicate(
                from,
                to,
                Access::Unchanged,
                change.hidden.as_deref(),
                ".new",
            )
        };
        change.content = Some(
            existing(from)
                .and_then(copy)
                .map_err(WriteError::io(from))?,
        );
        self.changes.push(change);
        self.remove(from);
        Ok(())
    }

    /// Moves the file `from`, which must still hold `old`, to the free path `to`, and gives it the content `new`.
    ///
    /// It keeps its mode and owner. The two names may differ only in letter case.
    pub fn move_and_write(
        &mut self,
        (from, old): (&Path, Arc<[u8]>),
        (to, new): (&Path, &[u8]),
    ) -> Result<(), WriteError> {
        let destination = Destination::file(to).links(Links::Replace);
        let destination = destination.creating_folders().expecting_no_file();
        let mut creation = self.drafted(destination, Some(from), new)?;
        let mut edit = None;
        // A file with other names must stay the same file, so it is moved first, and then edited.
        if let Some(id) = files::id_if_hard_linked(from) {
            refuse_read_only(from)?;
            let hidden = self.hidden_name(to)?;
            let link = |source: &Path, link: &Path| fs::hard_link(source, link);
            let link = made_from(link, (from, to), hidden.as_deref(), ".new");
            let moved = Change {
                content: Some(link.map_err(WriteError::io(to))?),
                hidden,
                ..Change::removal(to, Expected::Nothing)
            };
            let drafted = mem::replace(&mut creation, moved);
            if *old != *new && self.claim(id, from, new)? {
                edit = Some(Change {
                    expected: Expected::Content(old.clone()),
                    has_namesake: true,
                    is_in_place: true,
                    ..drafted
                });
            }
        }
        let mut pair = [creation, Change::removal(from, Expected::Content(old))];
        if is_other_spelling(from, to) {
            pair.reverse();
            pair.iter_mut()
                .for_each(|change| change.has_namesake = true);
        }
        self.changes.extend(pair.into_iter().chain(edit));
        Ok(())
    }

    /// Notes that the file `id` gets `bytes`. Gives false if it gets them already, under another name.
    fn claim(&mut self, id: FileId, path: &Path, bytes: &[u8]) -> Result<bool, WriteError> {
        let new = hash(bytes);
        match self.linked.get(&id) {
            Some((_, known)) if *known == new => Ok(false),
            Some((other, _)) => Err(WriteError::SameFile {
                path: path.to_owned(),
                other: other.clone(),
            }),
            None => {
                in_place::open(path).map_err(WriteError::io(path))?;
                self.linked.insert(id, (path.to_owned(), new));
                Ok(true)
            }
        }
    }

    /// Makes the changes in the order in which they were added, and returns when they are on disk.
    pub fn commit(mut self) -> Result<(), WriteError> {
        for change in &self.changes {
            let target = &change.target;
            if let Expected::Content(_) = change.expected {
                refuse_read_only(target)?;
            }
            // A file that an editor holds open should stop the work before any other is changed.
            busy::retry(busy::WRITING, || files::require_replaceable(target))
                .map_err(WriteError::io(target))?;
            if !change.has_namesake || change.content.is_none() {
                change.expected.check(target)?;
            }
        }
        self.record_plan()?;
        let mut applied = Vec::new();
        if let Err(cause) = self.apply(&mut applied) {
            return Err(undo(applied, cause));
        }
        self.new_folders.clear();
        Ok(())
    }

    fn drafted(
        &mut self,
        destination: Destination,
        model: Option<&Path>,
        bytes: &[u8],
    ) -> Result<Change, WriteError> {
        let Destination { path, access, .. } = &destination;
        if destination.creates_folders {
            self.create_folder(folder_of(path), *access)?;
        }
        let target = destination.target()?;
        let hidden = self.hidden_name(&target)?;
        let content = draft(
            &target,
            model.unwrap_or(&target),
            bytes,
            &destination,
            hidden.as_deref(),
        );
        Ok(Change {
            content: Some(content.map_err(WriteError::io(path))?),
            target,
            access: *access,
            expected: destination.expected,
            hidden,
            has_namesake: false,
            is_in_place: false,
        })
    }

    fn hidden_name(&mut self, target: &Path) -> Result<Option<String>, WriteError> {
        let record = self.record.as_mut();
        record
            .map(|it| it.hidden_name(folder_of(target)))
            .transpose()
    }

    fn record_plan(&mut self) -> Result<(), WriteError> {
        let Some(record) = &mut self.record else {
            return Ok(());
        };
        let mut plan = Vec::new();
        for change in &mut self.changes {
            let target = &change.target;
            let hidden = match change.hidden.take() {
                Some(hidden) => hidden,
                None => record.hidden_name(folder_of(target))?,
            };
            let old = match &change.expected {
                Expected::Content(content) => Ok(Some(hash(content))),
                Expected::Nothing => Ok(None),
                Expected::Anything => hash_of(target),
            };
            let new = change.content.as_deref().map_or(Ok(None), hash_of);
            plan.push(Planned {
                target: record.relative(target),
                hidden: change.hidden.insert(hidden).clone(),
                old: old.map_err(WriteError::io(target))?,
                new: new.map_err(WriteError::io(target))?,
                has_namesake: change.has_namesake,
                is_in_place: change.is_in_place,
            });
        }
        // The plan counts on the hidden files, so their names must be on disk first.
        for folder in BTreeSet::from_iter(self.changes.iter().map(|it| folder_of(&it.target))) {
            files::sync_folder(folder).map_err(WriteError::io(folder))?;
        }
        record.add(&[Line::Plan(plan)])
    }

    fn create_folder(&mut self, folder: &Path, access: Access) -> Result<(), WriteError> {
        // Other processes rely on a state folder as soon as it exists, so it is never taken back.
        if access == Access::LikeFolder {
            return create_shared_folder(folder).map_err(WriteError::io(folder));
        }
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        for missing in missing.into_iter().rev() {
            if let Some(record) = &mut self.record {
                record.add(&[Line::NewFolder(record.relative(missing))])?;
            }
            self.new_folders.push(missing.to_owned());
        }
        fs::create_dir_all(folder).map_err(WriteError::io(folder))
    }

    fn apply(&mut self, applied: &mut Vec<Applied>) -> Result<(), WriteError> {
        for change in mem::take(&mut self.changes) {
            change.apply(applied)?;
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

/// Whether `other` opens the file at `path`, although its folder lists no such name.
fn is_other_spelling(path: &Path, other: &Path) -> bool {
    let is_same = fs::File::open(path).is_ok_and(|file| files::is_same_file(&file, other));
    let mut entries = fs::read_dir(folder_of(other))
        .into_iter()
        .flatten()
        .flatten();
    is_same && !entries.any(|entry| Some(&*entry.file_name()) == other.file_name())
}
