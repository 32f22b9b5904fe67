//! The lock file that allows only one daemon for each repository.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{anyhow, bail};
use corpus_files::open_shared;
use corpus_platform::files::{is_same_file, try_lock};
use corpus_repository::Corpus;
use corpus_socket::{Listener, SOCKET_FILE};

const LOCK_FILE: &str = "daemon.lock";

/// A lock that the system releases however the daemon ends, and the socket that it guards.
pub(crate) struct LockFile {
    lock: File,
    folder: PathBuf,
    has_socket: bool,
}

impl LockFile {
    pub fn acquire(corpus: &Corpus) -> anyhow::Result<(Self, Option<Listener>)> {
        let folder = corpus.state_folder();
        let unusable = |error: io::Error| {
            anyhow!(
                "the state folder {} cannot be written: {error}; the daemon's user needs write access and free space there",
                folder.display()
            )
        };
        let path = folder.join(LOCK_FILE);
        let mut lock = open_shared(&path).map_err(unusable)?;
        match try_lock(&lock) {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => bail!(
                "another daemon is already running for {}: {}",
                corpus.root().display(),
                holder(&path)
            ),
            Err(TryLockError::Error(error)) => return Err(unusable(error)),
        }
        let host = hostname::get().unwrap_or_default();
        let (host, since) = (
            host.to_string_lossy(),
            jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M:%S UTC"),
        );
        let note = format!("pid {} on {host}, since {since}\n", std::process::id());
        // The lock holds without its note, and a full disk is no reason not to answer.
        let _ = empty(&path).and_then(|()| lock.write_all(note.as_bytes()));
        let listener = Listener::open(folder).map_err(unusable)?;
        Ok((
            Self {
                lock,
                folder: folder.to_owned(),
                has_socket: listener.is_some(),
            },
            listener,
        ))
    }

    fn has_lock(&self) -> bool {
        is_same_file(&self.lock, &self.folder.join(LOCK_FILE))
    }

    /// False once the state folder has been emptied or replaced.
    pub fn is_intact(&self) -> bool {
        self.has_lock() && (!self.has_socket || self.folder.join(SOCKET_FILE).exists())
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        if self.has_lock() {
            let _ = fs::remove_file(self.folder.join(SOCKET_FILE));
            let _ = empty(&self.folder.join(LOCK_FILE));
        }
    }
}

/// Not every system lets a file be shortened through a handle that appends.
fn empty(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.set_len(0)
}

/// The note of the daemon that has the lock, which writes it a moment after taking that.
fn holder(path: &Path) -> String {
    for _ in 0..10 {
        match fs::read_to_string(path) {
            Ok(note) if note.ends_with('\n') => return note.trim().to_owned(),
            _ => std::thread::sleep(Duration::from_millis(50)),
        }
    }
    format!("the process that has {} open", path.display())
}
