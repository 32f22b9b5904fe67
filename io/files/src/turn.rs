//! Lets the commands that change one folder of working files run one after the other.

use std::fs::{File, TryLockError};
use std::io;
use std::time::{Duration, Instant};

use corpus_platform::files;

use crate::error::WriteError;
use crate::record::RecordFile;
use crate::shared::open_shared;

/// How long a command waits for those before it. Each may check a whole corpus.
const PATIENCE: Duration = Duration::from_secs(600);
/// A shorter wait needs no explanation.
const QUIET_TIME: Duration = Duration::from_secs(2);
const INTERVAL: Duration = Duration::from_millis(20);

/// The right to change the files. Whoever takes it before reading them builds on every earlier change.
pub struct Turn {
    pub(crate) place: RecordFile,
    /// The lock of the record, or why this user cannot have it.
    pub(crate) lock: Result<File, WriteError>,
    _folder: Option<File>,
}

/// Takes the lock of `file`, and tries again as long as `goes_on`. Tells whether it has the lock.
fn lock(file: &File, goes_on: &mut dyn FnMut() -> bool) -> io::Result<bool> {
    loop {
        match files::try_lock(file) {
            Ok(()) => return Ok(true),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if !goes_on() => return Ok(false),
            Err(TryLockError::WouldBlock) => std::thread::sleep(INTERVAL),
        }
    }
}

impl RecordFile {
    /// Takes the record's lock. Gives `None` if another process still has it when `goes_on` says no.
    pub(crate) fn lock(
        &self,
        goes_on: &mut dyn FnMut() -> bool,
    ) -> Result<Option<File>, WriteError> {
        // The lock has a file of its own, which is never removed, so all processes lock the same one.
        let path = self.path.with_extension("lock");
        let file = open_shared(&path).map_err(WriteError::io(&path))?;
        let is_locked = lock(&file, goes_on).map_err(WriteError::io(&path))?;
        Ok(is_locked.then_some(file))
    }

    /// Waits until no other process has the turn. If that takes long, `on_long_wait` is called.
    pub fn take_turn(&self, on_long_wait: impl FnOnce()) -> Result<Turn, WriteError> {
        let (start, mut on_long_wait) = (Instant::now(), Some(on_long_wait));
        let mut goes_on = || {
            if let Some(tell) = on_long_wait.take_if(|_| start.elapsed() > QUIET_TIME) {
                tell();
            }
            start.elapsed() < PATIENCE
        };
        // Outside git, each user has a record of their own, and only the folder is common to all.
        // Not every system can lock a folder.
        let folder = File::open(&self.root).ok();
        if let Some(Ok(false)) = folder.as_ref().map(|it| lock(it, &mut goes_on)) {
            return Err(WriteError::Busy);
        }
        Ok(Turn {
            lock: self
                .lock(&mut goes_on)
                .transpose()
                .ok_or(WriteError::Busy)?,
            place: self.clone(),
            _folder: folder,
        })
    }
}

impl Turn {
    /// Why a transaction in this turn cannot keep a record, if it cannot.
    pub fn record_failure(&self) -> Option<&WriteError> {
        self.lock.as_ref().err()
    }
}
