//! The system's paths, and those with `/` that the checks use.

use std::io;
use std::path::{Path, PathBuf};

/// The absolute path of an existing file, with no links in it.
pub fn real(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}

/// The path that a user means by an argument, when the program runs in `folder`.
pub fn of_argument(folder: &Path, argument: &Path) -> PathBuf {
    folder.join(argument)
}

/// `path` with `/` between its names.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// The names that lead from the top of the machine's files to the absolute `path`.
pub fn names(path: &Path) -> Vec<String> {
    let names = path.iter().skip(usize::from(path.has_root()));
    names
        .map(|name| name.to_string_lossy().into_owned())
        .collect()
}

/// The file that `path`, which has `/` between its names, means in `folder`.
///
/// `None` if no file can have that path on this system.
pub fn join(folder: &Path, path: &str) -> Option<PathBuf> {
    Some(folder.join(path))
}

/// Lets [`join`] lead to the network share on which `path` lies, because the user has named it.
pub fn allow_share_of(_path: &Path) {}
