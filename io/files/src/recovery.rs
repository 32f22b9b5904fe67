//! Ends a transaction whose process has died.
//!
//! The record says what each target held and was to hold, so its content shows how far the work
//! came, and what the user has done since. The rest is finished from the hidden files. If the user
//! has edited a file that was still waiting, the finished part is undone from the backups instead.
//! No file is replaced or removed unless it holds exactly the old or the new content, or, if it was
//! written in place, a mix of the two.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use corpus_platform::{busy, files};

use crate::error::WriteError;
use crate::in_place::{is_torn, overwrite};
use crate::record::{Line, Planned, RecordFile, VERSION, hash, hash_of, is_absent};
use crate::shared::folder_of;
use crate::temporary::copy;
use crate::turn::Turn;

/// How long a command that only reads waits for a running transaction.
const PATIENCE: Duration = Duration::from_secs(2);

/// What [`RecordFile::recover`] found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Recovery {
    /// Another process is writing now. Nothing was touched.
    Running,
    /// All files have the change.
    Finished,
    /// No file has the change.
    Undone,
    /// Edits stood in the way of both. These files lack the change, and the others have it.
    Partial(Vec<PathBuf>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Old,
    New,
    EditedBefore,
    EditedAfter,
}

struct Step {
    planned: Planned,
    target: PathBuf,
    state: State,
}

impl Step {
    fn of(planned: Planned, root: &Path) -> Result<Self, WriteError> {
        let target = root.join(&planned.target);
        let is_listed = || {
            let mut entries = fs::read_dir(folder_of(&target))
                .into_iter()
                .flatten()
                .flatten();
            entries.any(|entry| Some(&*entry.file_name()) == target.file_name())
        };
        let content = hash_of(&target).map_err(WriteError::io(&target))?;
        let content = content.filter(|_| !planned.has_namesake || is_listed());
        let mut step = Self {
            planned,
            target,
            state: State::EditedBefore,
        };
        if content == step.planned.new {
            step.state = State::New;
        } else if content == step.planned.old {
            step.state = State::Old;
        } else if step.planned.is_in_place {
            step.state = step.repair()?;
        } else if step.planned.new.is_some() && !step.hidden("new").exists() {
            step.state = State::EditedAfter;
        }
        Ok(step)
    }

    /// The state of a target that is written in place and has neither content. A torn one gets the new.
    fn repair(&self) -> Result<State, WriteError> {
        let whole = |suffix, expected: &Option<String>| {
            let bytes = fs::read(self.hidden(suffix)).ok()?;
            (Some(hash(&bytes)) == *expected).then_some(bytes)
        };
        let (old, new) = (
            whole("old", &self.planned.old),
            whole("new", &self.planned.new),
        );
        Ok(match (fs::read(&self.target), old, new) {
            (Ok(found), Some(old), Some(new)) if is_torn(&found, &old, &new) => {
                self.put(self.planned.new.as_ref(), "new")?;
                State::New
            }
            // The backup is made just before the write.
            (_, None, Some(_)) => State::EditedBefore,
            _ => State::EditedAfter,
        })
    }

    fn hidden(&self, suffix: &str) -> PathBuf {
        self.target
            .with_file_name(format!("{}.{suffix}", self.planned.hidden))
    }

    fn can_finish(&self) -> bool {
        match self.state {
            State::Old => self.planned.new.is_none() || self.hidden("new").exists(),
            state => state != State::EditedBefore,
        }
    }

    fn can_undo(&self) -> bool {
        match self.state {
            State::New => self.planned.old.is_none() || self.hidden("old").exists(),
            state => state != State::EditedAfter,
        }
    }

    /// Puts the hidden file with `suffix` in place, or without any `content` removes the target.
    fn put(&self, content: Option<&String>, suffix: &str) -> Result<(), WriteError> {
        let attempt = || match content {
            Some(_) if self.planned.is_in_place => {
                // This process may die too.
                if self.state == State::Old {
                    let _ = fs::remove_file(self.hidden("old"));
                    copy(&self.target, &self.hidden("old"))?;
                    files::sync_folder(folder_of(&self.target))?;
                }
                overwrite(&self.target, &self.hidden(suffix))
            }
            Some(_) => fs::rename(self.hidden(suffix), &self.target),
            None => fs::remove_file(&self.target),
        };
        busy::retry(busy::WRITING, attempt).map_err(WriteError::io(&self.target))
    }
}

fn settle(mut steps: Vec<Step>) -> Result<Recovery, WriteError> {
    steps.retain(|step| step.planned.old != step.planned.new);
    let has_begun = steps
        .iter()
        .any(|it| matches!(it.state, State::New | State::EditedAfter));
    let can_finish = steps.iter().all(Step::can_finish);
    if !has_begun || (!can_finish && steps.iter().all(Step::can_undo)) {
        for step in steps.iter().rev().filter(|step| step.state == State::New) {
            step.put(step.planned.old.as_ref(), "old")?;
        }
        return Ok(Recovery::Undone);
    }
    // The old name of a moved file must stay if its new one cannot be written.
    let can_remove = steps
        .iter()
        .all(|it| it.planned.old.is_some() || it.can_finish());
    let mut left = Vec::new();
    for step in steps {
        if !step.can_finish()
            || (step.state == State::Old && step.planned.new.is_none() && !can_remove)
        {
            left.push(step.planned.target);
        } else if step.state == State::Old {
            step.put(step.planned.new.as_ref(), "new")?;
        }
    }
    Ok(if left.is_empty() {
        Recovery::Finished
    } else {
        Recovery::Partial(left)
    })
}

fn remove_hidden(folder: &Path, prefix: &str) -> io::Result<()> {
    let entries = match fs::read_dir(folder) {
        Err(error) if is_absent(&error) => return Ok(()),
        entries => entries?,
    };
    // The targets must be on disk before their backups go.
    files::sync_folder(folder)?;
    for entry in entries {
        let entry = entry?;
        if entry
            .file_name()
            .as_encoded_bytes()
            .starts_with(prefix.as_bytes())
        {
            busy::retry(busy::WRITING, || fs::remove_file(entry.path()))?;
        }
    }
    Ok(())
}

impl Turn {
    /// As [`RecordFile::recover`], for a process that died while this one waited.
    pub fn recover(&self) -> Result<Option<Recovery>, WriteError> {
        if self.lock.is_err() {
            return Ok(None);
        }
        self.place.end_interrupted()
    }
}

impl RecordFile {
    /// Finishes or undoes a transaction that was interrupted. If there is none, this costs one file lookup.
    pub fn recover(&self) -> Result<Option<Recovery>, WriteError> {
        let (exists, start) = (|| self.path.symlink_metadata().is_ok(), Instant::now());
        if !exists() {
            return Ok(None);
        }
        match self.lock(&mut || exists() && start.elapsed() < PATIENCE)? {
            Some(_lock) => self.end_interrupted(),
            None => Ok(exists().then_some(Recovery::Running)),
        }
    }

    /// The caller has the lock.
    fn end_interrupted(&self) -> Result<Option<Recovery>, WriteError> {
        let text = match fs::read(&self.path) {
            Err(error) if is_absent(&error) => return Ok(None),
            text => text.map_err(WriteError::io(&self.path))?,
        };
        let (mut prefix, mut steps) = (None, Vec::new());
        let (mut folders, mut new_folders) = (BTreeSet::new(), Vec::new());
        // A last line without its end was not on disk yet, so nothing was done because of it.
        let lines = text.split_inclusive(|byte| *byte == b'\n');
        for line in lines.filter(|line| line.ends_with(b"\n")) {
            match serde_json::from_slice(line) {
                Ok(Line::Version(VERSION)) => {}
                Ok(Line::Prefix(text)) if text.starts_with(".corpus-") => prefix = Some(text),
                Ok(Line::Folder(folder)) => drop(folders.insert(self.root.join(folder))),
                Ok(Line::NewFolder(folder)) => new_folders.push(self.root.join(folder)),
                Ok(Line::Plan(plan)) => {
                    let each = plan
                        .into_iter()
                        .map(|planned| Step::of(planned, &self.root));
                    steps = each.collect::<Result<_, _>>()?;
                }
                _ => {
                    let path = self.path.clone();
                    return Err(WriteError::UnknownRecord { path });
                }
            }
        }
        let recovery = settle(steps)?;
        if let Some(prefix) = prefix {
            for folder in folders {
                remove_hidden(&folder, &prefix).map_err(WriteError::io(&folder))?;
            }
        }
        for folder in new_folders.iter().rev() {
            // It fails, as it should, if anything is in the folder.
            let _ = fs::remove_dir(folder);
        }
        fs::remove_file(&self.path).map_err(WriteError::io(&self.path))?;
        Ok(Some(recovery))
    }
}
