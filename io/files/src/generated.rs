//! A folder of generated files, which each run replaces.
//!
//! A list in the folder names the files that were generated. Only those are ever replaced or
//! removed, so the user's own files are safe even if the wrong folder is named.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::{Destination, Links, Transaction, WriteError};

/// The name of the list. What lies in a folder that has it is no part of a corpus.
pub const GENERATED_LIST: &str = ".corpus-generated";
const HEADING: &str = "# corpus wrote these files, and replaces or removes them in its next run.";
/// By its first line, a release is never taken for a site, nor a site for a release.
const RELEASE_HEADING: &str =
    "# corpus release wrote these files, and replaces or removes them in its next run.";

/// A folder that is missing, is empty, or was generated before.
pub struct GeneratedFolder {
    path: PathBuf,
    heading: &'static str,
    /// The files of the last run.
    earlier: BTreeSet<String>,
}

/// Whether `name` is a path inside the folder on every system. The list could have been edited.
fn is_plain(name: &str) -> bool {
    let is_forbidden = |character: char| character.is_control() || "\\:".contains(character);
    name.split('/').all(|part| {
        !part.is_empty()
            && !part.ends_with(['.', ' '])
            && !part.contains(is_forbidden)
            && !part.eq_ignore_ascii_case(".git")
    })
}

/// Refuses a name that could lead out of a folder, or into git's own files, on some system.
pub fn require_plain_name(name: &str) -> Result<(), WriteError> {
    if is_plain(name) {
        return Ok(());
    }
    Err(WriteError::BadName {
        name: name.to_owned(),
    })
}

fn folders_of<'a>(names: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let folders = names.flat_map(|name| name.match_indices('/').map(|(end, _)| &name[..end]));
    folders.collect()
}

impl GeneratedFolder {
    /// Refuses a folder that has files, but not from an earlier run. Nothing is written yet.
    pub fn open(path: &Path) -> Result<Self, WriteError> {
        Self::with_heading(path, HEADING)
    }

    /// As [`GeneratedFolder::open`], for a release.
    pub fn open_release(path: &Path) -> Result<Self, WriteError> {
        Self::with_heading(path, RELEASE_HEADING)
    }

    fn with_heading(path: &Path, heading: &'static str) -> Result<Self, WriteError> {
        let is_empty = match fs::read_dir(path) {
            Ok(mut entries) => entries.next().is_none(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => true,
            Err(error) => return Err(WriteError::io(path)(error)),
        };
        let (path, list) = (path.to_owned(), path.join(GENERATED_LIST));
        let mut earlier = BTreeSet::new();
        if !is_empty {
            if !list.is_file() {
                return Err(WriteError::NotGenerated { path });
            }
            let bytes = fs::read(&list).map_err(WriteError::io(&list))?;
            let text = String::from_utf8_lossy(&bytes);
            if text.starts_with(RELEASE_HEADING) != (heading == RELEASE_HEADING) {
                return Err(WriteError::OtherCommand { path });
            }
            let names = text.lines().skip(1).filter(|name| is_plain(name));
            earlier.extend(names.map(str::to_owned));
        }
        Ok(Self {
            path,
            heading,
            earlier,
        })
    }

    /// Writes `files`, given by their paths in the folder, and removes the other files of the last run.
    pub fn replace(self, files: &[(&str, &[u8])]) -> Result<(), WriteError> {
        let names = BTreeSet::from_iter(files.iter().map(|(name, _)| *name));
        names.iter().try_for_each(|name| require_plain_name(name))?;
        let earlier = self.earlier.iter().map(String::as_str);
        self.refuse_linked_folders(names.iter().copied().chain(earlier.clone()))?;

        // In this order, the list names every generated file that a crash can leave.
        let mut transaction = Transaction::default();
        let gone = Vec::from_iter(earlier.filter(|name| !names.contains(name)));
        for name in &gone {
            transaction.remove(&self.path.join(name));
        }
        let lines = [self.heading].into_iter().chain(names);
        let list: String = lines.flat_map(|line| [line, "\n"]).collect();
        let destination = Destination::file(self.path.join(GENERATED_LIST))
            .links(Links::Replace)
            .creating_folders();
        transaction.write(destination, list.as_bytes())?;
        for (name, bytes) in files {
            let mut destination = Destination::generated(self.path.join(name));
            if !self.earlier.contains(*name) {
                destination = destination.expecting_no_file();
            }
            transaction.write(destination, bytes)?;
        }
        transaction.commit().map_err(|error| match error {
            WriteError::Exists { path } => WriteError::InTheWay { path },
            other => other,
        })?;
        // Inner folders come first. Only an empty one can be removed.
        for folder in folders_of(gone.into_iter()).into_iter().rev() {
            let _ = fs::remove_dir(self.path.join(folder));
        }
        Ok(())
    }

    /// A link could lead to files that are not ours.
    fn refuse_linked_folders<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
    ) -> Result<(), WriteError> {
        let folders = folders_of(names).into_iter();
        let mut paths = folders.map(|folder| self.path.join(folder));
        match paths.find(|path| path.is_symlink()) {
            Some(path) => Err(WriteError::Link { path }),
            None => Ok(()),
        }
    }
}
