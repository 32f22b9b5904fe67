//! Writes several files so that none is ever half written, and all change or none does.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::StoreError;

/// New contents, waiting beside their files. Dropping it changes nothing.
#[derive(Default)]
pub struct Replacement {
    prepared: Vec<(TempPath, PathBuf)>,
}

impl Replacement {
    /// Prepares `bytes` for the file at `path`, or for the one that it links to. The file keeps its mode.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<(), StoreError> {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let prepared = prepare(&target, bytes).map_err(StoreError::io(path))?;
        self.prepared.push((prepared, target));
        Ok(())
    }

    /// Puts the new contents in place, in order. If one fails, those before it are undone.
    pub fn commit(self) -> Result<(), StoreError> {
        let mut replaced: Vec<(PathBuf, Option<Vec<u8>>)> = Vec::new();
        for (prepared, target) in self.prepared {
            let old = fs::read(&target).ok();
            if let Err(failure) = prepared.persist(&target) {
                for (path, old) in replaced {
                    // The first failure is the one to report.
                    let _ = old.map_or_else(
                        || fs::remove_file(&path),
                        |old| Ok(prepare(&path, &old)?.persist(&path)?),
                    );
                }
                return Err(StoreError::io(&target)(failure.error));
            }
            replaced.push((target, old));
        }
        Ok(())
    }
}

fn prepare(target: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let old = fs::metadata(target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("this is not an ordinary file"));
    }
    let folder = target.parent().unwrap_or(target);
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let create = |path: &Path| {
        std::os::unix::fs::OpenOptionsExt::mode(File::options().write(true).create_new(true), mode)
            .open(path)
    };
    let (mut file, path) = tempfile::Builder::new()
        .prefix(".corpus-")
        .suffix(".tmp")
        .make_in(folder, create)?
        .into_parts();
    file.write_all(bytes)?;
    if let Some(old) = old {
        // Only root may give a file away, but anyone may keep it in a shared group.
        let keep_owner = |user| std::os::unix::fs::fchown(&file, user, Some(old.gid()));
        let _ = keep_owner(Some(old.uid())).or_else(|_| keep_owner(None));
        file.set_permissions(Permissions::from_mode(old.mode()))?;
    }
    file.sync_all()?;
    Ok(path)
}
