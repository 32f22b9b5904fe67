//! How far a mirror has judged what it fetched, and who has been told of errors.
//!
//! A judgement ends in three files: this one, the journal and the outbox. So it is first written
//! here as a whole, in one rename, and then passed on to the other two. Passing it on twice does no
//! harm. A crash at any moment therefore neither loses nor repeats a record or a mail.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::fs::File;
use std::path::{Path, PathBuf};

use corpus_files::open_shared;
use corpus_snapshot::StoreError;
use serde::{Deserialize, Serialize};

use crate::journal::{Journal, PushRecord};
use crate::outbox::{self, Delivery, Letter, Outbox};

const FILE: &str = "mirror.json";
const LOCK_FILE: &str = "mirror.lock";
const TOLD_KEPT: usize = 20_000;

/// The stored state of a mirror.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MirrorState {
    /// The commit of each ref when it was last judged.
    pub tips: BTreeMap<String, String>,
    /// Keys for the commits and errors that authors have been told of, the latest last.
    pub told: VecDeque<String>,
    /// Records that may not be in the journal yet.
    pub records: Vec<PushRecord>,
    /// Mail that may not be in the outbox yet.
    pub messages: Vec<Message>,
}

/// A letter to one author.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Message {
    pub message_id: String,
    pub to: String,
    pub letter: Letter,
}

impl MirrorState {
    /// The state in a folder, unless that has never been a mirror's.
    pub fn read(state_folder: &Path) -> Result<Option<Self>, StoreError> {
        outbox::read(&state_folder.join(FILE))
    }

    /// Adds what `other` knows. Of two sets of tips, its own stays.
    pub(crate) fn merge(&mut self, other: Self) {
        if self.tips.is_empty() {
            self.tips = other.tips;
        }
        let known: HashSet<String> = self.told.iter().cloned().collect();
        for key in other.told.into_iter().rev() {
            if !known.contains(&key) {
                self.told.push_front(key);
            }
        }
        for record in other.records {
            if !self.records.contains(&record) {
                self.records.push(record);
            }
        }
        self.messages.extend(other.messages);
    }
}

/// The right to change the state of a mirror. Take it before the lock of the outbox, never after.
pub struct LockedMirror {
    /// Changes take effect with [`LockedMirror::commit`].
    pub state: MirrorState,
    stored: Option<MirrorState>,
    state_folder: PathBuf,
    _lock: File,
}

impl LockedMirror {
    /// Waits until no other process changes it.
    pub fn open(state_folder: &Path) -> Result<Self, StoreError> {
        let path = state_folder.join(LOCK_FILE);
        let lock = open_shared(&path).map_err(StoreError::io(&path))?;
        corpus_platform::files::lock(&lock).map_err(StoreError::io(&path))?;
        let stored = MirrorState::read(state_folder)?;
        Ok(Self {
            state: stored.clone().unwrap_or_default(),
            stored,
            state_folder: state_folder.to_owned(),
            _lock: lock,
        })
    }

    /// Whether nothing has been stored yet.
    pub fn is_new(&self) -> bool {
        self.stored.is_none()
    }

    /// Stores the state, and then passes its records on to the journal and its mail to the outbox.
    pub fn commit(&mut self) -> Result<(), StoreError> {
        let surplus = self.state.told.len().saturating_sub(TOLD_KEPT);
        self.state.told.drain(..surplus);
        self.store()?;
        if !self.state.records.is_empty() {
            Journal::new(&self.state_folder).merge(&self.state.records)?;
        }
        if !self.state.messages.is_empty() {
            self.queue_messages()?;
        }
        self.state.records.clear();
        self.state.messages.clear();
        self.store()
    }

    fn store(&mut self) -> Result<(), StoreError> {
        if self.stored.as_ref() != Some(&self.state) {
            outbox::write(&self.state_folder.join(FILE), &self.state)?;
            self.stored = Some(self.state.clone());
        }
        Ok(())
    }

    fn queue_messages(&self) -> Result<(), StoreError> {
        let outbox = Outbox::new(&self.state_folder);
        let mut outbox = outbox.lock()?;
        for message in &self.state.messages {
            let mut waiting = outbox.ledger.waiting.iter();
            if waiting.any(|known| known.message_id == message.message_id)
                || outbox.ledger.settled.contains(&message.message_id)
            {
                continue;
            }
            let letter = outbox.keep(&message.letter)?;
            outbox.ledger.waiting.push(Delivery {
                message_id: message.message_id.clone(),
                to: message.to.clone(),
                letter,
                attempts: 0,
                due: message.letter.date,
                error: None,
            });
        }
        outbox.commit()
    }
}
