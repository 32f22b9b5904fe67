//! The record of a running transaction, from which `recovery` ends it after a crash.
//!
//! It is a file of JSON lines that only grows. A folder is noted before a hidden file is put into
//! it, and the plan before the first target changes. Its writer holds a lock, which the system
//! releases when the process dies, so a running transaction is never taken for a dead one.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use corpus_platform::files;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::error::WriteError;
use crate::shared::open_shared;
use crate::turn::Turn;

pub(crate) const VERSION: u32 = 1;

/// Where the transactions in one folder of working files keep their record.
#[derive(Debug, Clone)]
pub struct RecordFile {
    pub(crate) path: PathBuf,
    pub(crate) root: PathBuf,
}

/// Paths are relative to the root, so that the record still holds for a moved or copied repository.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Line {
    Version(u32),
    /// The names of the hidden files begin with this.
    Prefix(String),
    Folder(PathBuf),
    NewFolder(PathBuf),
    Plan(Vec<Planned>),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Planned {
    pub target: PathBuf,
    /// The name of its hidden files, without `.new` or `.old`.
    pub hidden: String,
    /// Hashes of the content. `None` means that there is no file.
    pub old: Option<String>,
    pub new: Option<String>,
    /// Whether the file system takes another target of the plan for the same file.
    pub has_namesake: bool,
    /// Whether the target is overwritten, and not replaced.
    #[serde(default)]
    pub is_in_place: bool,
}

pub(crate) fn hash(bytes: &[u8]) -> String {
    format!("{:032x}", xxh3_128(bytes))
}

/// The hash of the file at `path`, if there is one.
pub(crate) fn hash_of(path: &Path) -> io::Result<Option<String>> {
    match path.symlink_metadata() {
        Ok(_) if path.is_file() => Ok(Some(hash(&fs::read(path)?))),
        Ok(_) => Ok(Some("no ordinary file".to_owned())),
        Err(error) if is_absent(&error) => Ok(None),
        Err(error) => Err(error),
    }
}

pub(crate) fn is_absent(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
    )
}

impl RecordFile {
    /// The record at `path`, for the files under `root`. Its folder is created when it is needed.
    pub fn new(path: impl Into<PathBuf>, root: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            root: root.into(),
        }
    }
}

/// An open record. Dropping it removes it.
pub(crate) struct Record {
    place: RecordFile,
    file: File,
    prefix: String,
    names: usize,
    folders: HashSet<PathBuf>,
}

impl Record {
    /// It must be dropped before `turn` is.
    pub fn begin(turn: &Turn) -> Result<Self, WriteError> {
        let place = &turn.place;
        // Another process has died since this one read the files, so what it read may be half of a change.
        if place.path.exists() {
            return Err(WriteError::Interrupted);
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let mut record = Self {
            file: open_shared(&place.path).map_err(WriteError::io(&place.path))?,
            place: place.clone(),
            prefix: format!(".corpus-{:x}-{:x}-", std::process::id(), now.as_micros()),
            names: 0,
            folders: HashSet::new(),
        };
        record.add(&[Line::Version(VERSION), Line::Prefix(record.prefix.clone())])?;
        Ok(record)
    }

    pub fn relative(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.place.root)
            .unwrap_or(path)
            .to_owned()
    }

    /// A name for the hidden files of one change in `folder`.
    pub fn hidden_name(&mut self, folder: &Path) -> Result<String, WriteError> {
        if self.folders.insert(folder.to_owned()) {
            self.add(&[Line::Folder(self.relative(folder))])?;
        }
        self.names += 1;
        Ok(format!("{}{}", self.prefix, self.names))
    }

    /// Returns when `lines` are on disk.
    pub fn add(&mut self, lines: &[Line]) -> Result<(), WriteError> {
        let mut write = || {
            let mut text = Vec::new();
            for line in lines {
                serde_json::to_writer(&mut text, line)?;
                text.push(b'\n');
            }
            self.file.write_all(&text)?;
            files::sync_file(&self.file)
        };
        write().map_err(WriteError::io(&self.place.path))
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        // If it stays, the next command finds nothing left to do and removes it.
        let _ = fs::remove_file(&self.place.path);
    }
}
