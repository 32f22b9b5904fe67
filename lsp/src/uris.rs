//! The editor's URIs, and the paths of this machine.

use std::path::{Path, PathBuf};

use corpus_platform::paths;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The path that a `file:` URI names.
pub fn to_file(uri: &str) -> Option<PathBuf> {
    let (scheme, rest) = uri.split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    let decoded = percent_decode_str(rest).decode_utf8_lossy();
    let local = ["//localhost/", "///"].map(|start| decoded.strip_prefix(start));
    let path = match local {
        [Some(path), _] | [_, Some(path)] => path,
        _ if decoded.starts_with("//") => return Some(PathBuf::from(&*decoded)),
        _ => decoded.strip_prefix('/')?,
    };
    // Only Windows takes `c:/poems` for an absolute path.
    let with_drive = Some(PathBuf::from(path)).filter(|path| path.is_absolute());
    Some(with_drive.unwrap_or_else(|| PathBuf::from(format!("/{path}"))))
}

pub fn of_file(file: &Path) -> String {
    let path = paths::slashed(file);
    let (drive, rest) = path.split_at(path.find('/').unwrap_or(0));
    let start = match drive {
        "" if path.starts_with("//") => "",
        "" => "//",
        _ => "///",
    };
    format!("file:{start}{drive}{}", utf8_percent_encode(rest, ESCAPED))
}

/// The URI of `path` from the folder with the URI `folder`.
pub fn join(folder: &str, path: &str) -> String {
    let (mut folder, mut path) = (folder.strip_suffix('/').unwrap_or(folder), path);
    while let Some((rest, (above, _))) = path.strip_prefix("../").zip(folder.rsplit_once('/')) {
        (folder, path) = (above, rest);
    }
    format!("{folder}/{}", utf8_percent_encode(path, ESCAPED))
}
