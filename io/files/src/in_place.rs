//! Changes a file that has several names (hard links). Replacing it would change only one of them.
//!
//! Such a write is not one step, so a crash can leave a mix of the old and the new bytes. Both are
//! in hidden files for as long as that can happen, and `recovery` repairs the file from them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use corpus_platform::{busy, files};

/// Opens a file that exists, and leaves its content as it is.
pub(crate) fn open(path: &Path) -> io::Result<File> {
    busy::retry(busy::WRITING, || File::options().write(true).open(path))
}

/// Gives `target` the content of `source`, and returns when that is on disk.
pub(crate) fn overwrite(target: &Path, source: &Path) -> io::Result<()> {
    let (bytes, mut file) = (fs::read(source)?, open(target)?);
    file.write_all(&bytes)?;
    file.set_len(bytes.len() as u64)?;
    files::sync_file(&file)
}

/// Whether `found` is what an unfinished [`overwrite`] of `old` with `new`, or the reverse, can leave.
pub(crate) fn is_torn(found: &[u8], old: &[u8], new: &[u8]) -> bool {
    let (shortest, longest) = (old.len().min(new.len()), old.len().max(new.len()));
    // After a power failure, blocks arrive in any order, and those that make a file longer may be blank.
    let is_possible = |(index, byte): (usize, &u8)| {
        [old, new].iter().any(|it| it.get(index) == Some(byte)) || (*byte == 0 && index >= shortest)
    };
    (shortest..=longest).contains(&found.len()) && found.iter().enumerate().all(is_possible)
}
