//! Files in Git LFS, for which a commit has only a short text that names their content.

use std::fs;
use std::path::{Path, PathBuf};

use corpus_checks::release::Release;
use corpus_checks::sha256_hex;

const BEGINNING: &[u8] = b"version https://git-lfs.";

/// Puts in the contents that this repository has fetched, and gives the paths of the other files.
pub(super) fn fill_in(release: &mut Release, git_folder: &Path) -> Vec<String> {
    let mut missing = Vec::new();
    for (path, bytes) in &mut release.files {
        if bytes.starts_with(BEGINNING) {
            match content(bytes, git_folder) {
                Some(content) => *bytes = content.into(),
                None => missing.push(path.clone()),
            }
        }
    }
    missing
}

fn content(pointer: &[u8], git_folder: &Path) -> Option<Vec<u8>> {
    let mut lines = str::from_utf8(pointer).ok()?.lines();
    let hash = lines.find_map(|line| line.strip_prefix("oid sha256:"))?;
    if hash.len() != 64 || !hash.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let names = ["lfs", "objects", &hash[..2], &hash[2..4], hash];
    let bytes = fs::read(git_folder.join(PathBuf::from_iter(names))).ok()?;
    (sha256_hex(&bytes) == hash).then_some(bytes)
}
