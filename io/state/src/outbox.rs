//! Mail that waits, and the point that each report last covered.
//!
//! Both are in one file, the ledger, so that a report is queued and counted as made in a single
//! rename. The text of each report is in a file of its own, which is written first.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use corpus_files::{Destination, open_shared};
use corpus_snapshot::StoreError;
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const LEDGER_FILE: &str = "mail.json";
const LOCK_FILE: &str = "mail.lock";
const LETTERS_FOLDER: &str = "outbox";
const FORMAT: u32 = 1;
const SETTLED_KEPT: usize = 200;
/// Longer than a daemon holds the lock while it waits for a silent server.
const LOCK_TIMEOUT: Duration = Duration::from_secs(150);

/// What has been reported, and what is still to be sent.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// By the name of the report.
    pub reports: BTreeMap<String, Coverage>,
    /// The oldest first.
    pub waiting: Vec<Delivery>,
    /// By recipient, the latest refusal that no delivery has followed.
    pub refused: BTreeMap<String, Refusal>,
    /// The ids of the latest messages to leave the outbox, which a repeated import must not bring back.
    #[serde(default)]
    pub(crate) settled: VecDeque<String>,
}

/// How far a report has come.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Coverage {
    /// Whether it has been made yet. If not, this is where the daemon first saw it in the settings.
    pub issued: bool,
    /// When that was.
    pub when: Timestamp,
    /// `HEAD` at that time.
    pub commit: Option<String>,
    /// What it covered, in the report's own terms.
    pub point: Option<serde_json::Value>,
}

/// One message to one recipient.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Delivery {
    /// Its `Message-ID`, which is the same at each attempt.
    pub message_id: String,
    /// The recipient.
    pub to: String,
    /// The id of its [`Letter`].
    pub letter: String,
    /// How often it has failed.
    pub attempts: u32,
    /// When to try it next.
    pub due: Timestamp,
    /// Why it failed last.
    pub error: Option<String>,
}

/// A message that was permanently refused.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Refusal {
    /// When that happened.
    pub when: Timestamp,
    /// What the server said.
    pub reason: String,
}

/// What all recipients of one report get.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Letter {
    /// When it was written.
    pub date: Timestamp,
    /// Its subject.
    pub subject: String,
    /// Its body as plain text.
    pub text: String,
    /// Its body as HTML.
    pub html: String,
    /// Its attachment.
    pub csv: String,
}

impl Letter {
    /// Equal for equal letters, and fit for a file name.
    pub fn id(&self) -> String {
        corpus_checks::sha256_hex(&serde_json::to_vec(self).unwrap_or_default())[..32].to_owned()
    }
}

impl Ledger {
    /// Takes a message out that has been delivered, or permanently refused.
    pub fn settle(&mut self, message_id: &str) {
        self.waiting
            .retain(|delivery| delivery.message_id != message_id);
        self.settled.push_front(message_id.to_owned());
        self.settled.truncate(SETTLED_KEPT);
    }

    /// Sentences about mail that was refused or is delayed.
    #[doc(hidden)]
    pub fn notices(&self) -> Vec<String> {
        let refused = self.refused.iter().map(|(to, Refusal { when, reason })| {
            format!(
                "the report to {to} was permanently refused on {}: {reason}",
                when.strftime("%Y-%m-%d %H:%M UTC")
            )
        });
        let delayed = self
            .waiting
            .iter()
            .rev()
            .find_map(|delivery| delivery.error.as_ref())
            .map(|error| match self.waiting.len() {
                1 => format!("1 message is waiting in the outbox and will be tried again: {error}"),
                count => {
                    format!("{count} messages are waiting in the outbox and will be tried again: {error}")
                }
            });
        refused.chain(delayed).collect()
    }
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, StoreError> {
    #[derive(Deserialize)]
    struct Format {
        version: u32,
    }
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        read => read.map_err(StoreError::io(path))?,
    };
    let damaged = |error: serde_json::Error| StoreError::DamagedOutbox {
        path: path.to_owned(),
        message: error.to_string(),
    };
    match serde_json::from_slice(&bytes).map_err(damaged)? {
        Format { version } if version > FORMAT => Err(StoreError::NewerFormat {
            path: path.to_owned(),
            format: version,
        }),
        _ => serde_json::from_slice(&bytes).map(Some).map_err(damaged),
    }
}

pub(crate) fn write(path: &Path, content: &impl Serialize) -> Result<(), StoreError> {
    let bytes = serde_json::to_vec_pretty(&Versioned {
        version: FORMAT,
        content,
    })
    .map_err(io::Error::other);
    let bytes = bytes.map_err(StoreError::io(path))?;
    Ok(corpus_files::write(Destination::state(path), &bytes)?)
}

/// The mail of one repository. Reading it takes no lock.
#[derive(Debug, Clone)]
pub struct Outbox {
    state_folder: PathBuf,
}

impl Outbox {
    #[doc(hidden)]
    pub fn new(state_folder: &Path) -> Self {
        Self {
            state_folder: state_folder.to_owned(),
        }
    }

    /// The ledger as it is now.
    pub fn ledger(&self) -> Result<Ledger, StoreError> {
        Ok(read(&self.state_folder.join(LEDGER_FILE))?.unwrap_or_default())
    }

    /// The letter with this id, unless no delivery needs it any more.
    pub(crate) fn letter(&self, id: &str) -> Result<Option<Letter>, StoreError> {
        read(&self.letter_path(id))
    }

    fn letter_path(&self, id: &str) -> PathBuf {
        self.state_folder
            .join(LETTERS_FOLDER)
            .join(format!("{id}.json"))
    }

    /// Waits until no other process queues or sends this mail.
    pub fn lock(&self) -> Result<LockedOutbox<'_>, StoreError> {
        let path = self.state_folder.join(LOCK_FILE);
        let lock = open_shared(&path).map_err(StoreError::io(&path))?;
        let deadline = Instant::now() + LOCK_TIMEOUT;
        loop {
            match corpus_platform::files::try_lock(&lock) {
                Ok(()) => {
                    return Ok(LockedOutbox {
                        ledger: self.ledger()?,
                        outbox: self,
                        _lock: lock,
                    });
                }
                Err(TryLockError::WouldBlock) if Instant::now() < deadline => {
                    std::thread::sleep(Duration::from_millis(50))
                }
                Err(TryLockError::WouldBlock) => {
                    return Err(StoreError::LockHeld { path });
                }
                Err(TryLockError::Error(error)) => return Err(StoreError::io(&path)(error)),
            }
        }
    }
}

/// The right to change the outbox.
pub struct LockedOutbox<'a> {
    /// Changes take effect with [`LockedOutbox::commit`].
    pub ledger: Ledger,
    outbox: &'a Outbox,
    _lock: File,
}

impl LockedOutbox<'_> {
    /// The letter with this id, unless it has been deleted.
    pub fn letter(&self, id: &str) -> Result<Option<Letter>, StoreError> {
        self.outbox.letter(id)
    }

    /// Stores a letter and gives its id. The next commit drops it unless a delivery names it.
    pub fn keep(&self, letter: &Letter) -> Result<String, StoreError> {
        let id = letter.id();
        write(&self.outbox.letter_path(&id), letter).map(|()| id)
    }

    /// Returns when the ledger is on disk.
    pub fn commit(&self) -> Result<(), StoreError> {
        write(&self.outbox.state_folder.join(LEDGER_FILE), &self.ledger)?;
        let needed: HashSet<PathBuf> = self
            .ledger
            .waiting
            .iter()
            .map(|delivery| self.outbox.letter_path(&delivery.letter))
            .collect();
        let letters = fs::read_dir(self.outbox.state_folder.join(LETTERS_FOLDER))
            .into_iter()
            .flatten()
            .flatten();
        for unneeded in letters
            .map(|entry| entry.path())
            .filter(|path| !needed.contains(path))
        {
            // What stays is tried again at the next commit.
            let _ = fs::remove_file(unneeded);
        }
        Ok(())
    }
}
