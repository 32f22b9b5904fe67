//! The record of pushes: one JSON object a line, appended under a lock.
//!
//! It is not in sled, because hooks write it side by side and while a daemon holds the cache.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use corpus_files::open_shared;
use corpus_platform::files;
use corpus_snapshot::StoreError;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

const FILE: &str = "journal.jsonl";

/// What the gate did with a push.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Nothing stood against it.
    Accepted,
    /// It brought errors.
    Refused,
    /// It was let through with `-o corpus.accept`.
    Overridden,
    /// It brought errors, and the gate only advises, or a mirror has fetched it.
    Advised,
    /// The gate could not judge it, and refused.
    Failed,
}

/// One ref of a push.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RefRecord {
    /// Its full name.
    pub name: String,
    /// The object that it named before, unless it is new.
    pub old: Option<String>,
    /// The object that it is to name, unless it is deleted.
    pub new: Option<String>,
}

/// One push.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PushRecord {
    /// The format of this line: [`PushRecord::VERSION`].
    pub version: u32,
    /// When it was judged.
    pub when: Timestamp,
    /// Who pushed, if the host tells.
    pub who: Option<String>,
    /// The refs that it changes.
    pub refs: Vec<RefRecord>,
    /// What the gate did.
    pub verdict: Outcome,
    /// The reason given for an override. For a push that was not let in: the cause of a failure, and
    /// why an override was denied, with the reason that was given for it.
    pub reason: Option<String>,
    /// How many errors stood against it.
    pub errors: usize,
    /// The first few of them, as `path:line:column: error[code]: message`.
    pub examples: Vec<String>,
    /// The rule files that it changes, and the documents that drop a schema.
    pub changed_rules: Vec<String>,
}

impl PushRecord {
    /// The format that this release writes.
    pub const VERSION: u32 = 1;
}

/// The journal of one repository.
#[derive(Debug, Clone)]
pub struct Journal {
    path: PathBuf,
}

impl Journal {
    #[doc(hidden)]
    pub fn new(state_folder: &Path) -> Self {
        Self {
            path: state_folder.join(FILE),
        }
    }

    /// The file that holds it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds a record, and returns when it is on disk.
    pub fn append(&self, record: &PushRecord) -> Result<(), StoreError> {
        let line = serde_json::to_string(record).map_err(io::Error::other);
        line.and_then(|line| self.write(&line))
            .map_err(StoreError::io(&self.path))
    }

    /// Adds those of `records` that it lacks, and tells how many. Two such calls must not overlap.
    pub(crate) fn merge(&self, records: &[PushRecord]) -> Result<usize, StoreError> {
        let line = |record: &PushRecord| serde_json::to_string(record).unwrap_or_default();
        let mut known: HashMap<String, usize> = HashMap::new();
        self.read()?
            .iter()
            .for_each(|record| *known.entry(line(record)).or_default() += 1);
        let mut lacking = Vec::new();
        for line in records.iter().map(line) {
            match known.get_mut(&line) {
                Some(count @ 1..) => *count -= 1,
                _ => lacking.push(line),
            }
        }
        if !lacking.is_empty() {
            self.write(&lacking.join("\n"))
                .map_err(StoreError::io(&self.path))?;
        }
        Ok(lacking.len())
    }

    fn write(&self, lines: &str) -> io::Result<()> {
        let mut file = open_shared(&self.path)?;
        files::lock(&file)?;
        let size = file.metadata()?.len();
        let mut last = [b'\n'];
        if size > 0 {
            file.seek(SeekFrom::Start(size - 1))?;
            file.read_exact(&mut last)?;
        }
        // A line that a crash cut short must not swallow the next.
        let start = if last == [b'\n'] { "" } else { "\n" };
        file.write_all(format!("{start}{lines}\n").as_bytes())?;
        files::sync_file(&file)
    }

    /// The records in the order in which they were written.
    pub fn read(&self) -> Result<Vec<PushRecord>, StoreError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            opened => opened.map_err(StoreError::io(&self.path))?,
        };
        let mut records = Vec::new();
        for line in BufReader::new(file).split(b'\n') {
            let line = line.map_err(StoreError::io(&self.path))?;
            if let Ok(Versioned { version }) = serde_json::from_slice(&line)
                && version > PushRecord::VERSION
            {
                return Err(StoreError::NewerFormat {
                    path: self.path.clone(),
                    format: version,
                });
            }
            // A line that does not parse was cut short, and so was never acknowledged.
            records.extend(serde_json::from_slice(&line).ok());
        }
        Ok(records)
    }
}
