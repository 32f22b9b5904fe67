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

/// A folder that is missing, is empty, or was generated before.
pub struct GeneratedFolder {
    path: PathBuf,
    /// The files of the last run.
    earlier: BTreeSet<String>,
}

/// Whether `name` is a path inside the folder on every system. The list could have been edited.
fn is_plain(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.split('/')
        .all(|part| !part.is_empty() && !part.ends_with('.') && part.bytes().all(is_allowed))
}

impl GeneratedFolder {
    /// Refuses a folder that has files, but not from an earlier run. Nothing is written yet.
    pub fn open(path: &Path) -> Result<Self, WriteError> {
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
            let names = text.lines().filter(|name| is_plain(name));
            earlier.extend(names.map(str::to_owned));
        }
        Ok(Self { path, earlier })
    }

    /// Writes `files`, given by their paths in the folder, and removes the other files of the last run.
    pub fn replace(self, files: &[(&str, &[u8])]) -> Result<(), WriteError> {
        let names = BTreeSet::from_iter(files.iter().map(|(name, _)| *name));
        let earlier = self.earlier.iter().map(String::as_str);
        self.refuse_linked_folders(names.iter().copied().chain(earlier.clone()))?;

        // In this order, the list names every generated file that a crash can leave.
        let mut transaction = Transaction::default();
        for name in earlier.filter(|name| !names.contains(name)) {
            transaction.remove(&self.path.join(name));
        }
        let lines = [HEADING].into_iter().chain(names);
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
        })
    }

    /// A link could lead to files that are not ours.
    fn refuse_linked_folders<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
    ) -> Result<(), WriteError> {
        let folders = names.flat_map(|name| name.match_indices('/').map(|(end, _)| &name[..end]));
        let folders = BTreeSet::from_iter(folders).into_iter();
        let mut paths = folders.map(|folder| self.path.join(folder));
        match paths.find(|path| path.is_symlink()) {
            Some(path) => Err(WriteError::Link { path }),
            None => Ok(()),
        }
    }
}
