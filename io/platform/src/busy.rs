//! Waits for a file that another program holds open. Only Windows lets a program keep others out.
//!
//! Virus scanners and sync tools hold a file for a moment after each save. An editor may hold it
//! until the user closes it.

use std::io;
use std::time::{Duration, Instant};

use crate::system::files::is_in_use;

/// How long to wait for a file that is only read. A check may meet many of them.
pub const READING: Duration = Duration::from_millis(500);
/// How long to wait for a file that must be replaced or removed.
pub const WRITING: Duration = Duration::from_secs(3);
const INTERVAL: Duration = Duration::from_millis(20);

/// Repeats `attempt` for up to `patience` while its file is in use, and then says so.
pub fn retry<T>(patience: Duration, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let mut deadline = None;
    loop {
        match attempt() {
            Err(error) if is_in_use(&error) => {}
            outcome => return outcome,
        }
        if Instant::now() >= *deadline.get_or_insert_with(|| Instant::now() + patience) {
            return Err(io::Error::new(
                io::ErrorKind::ResourceBusy,
                "another program has this file open; close it there and try again",
            ));
        }
        std::thread::sleep(INTERVAL);
    }
}
