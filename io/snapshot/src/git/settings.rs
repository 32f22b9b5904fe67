//! Git's configuration files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use corpus_platform::{files, paths};
use git2::{Config, ConfigLevel, ErrorCode};

use super::Git;
use super::program::{GitProgram, GitProgramError};
use crate::error::StoreError;

const HOOKS_PATH: &str = "core.hooksPath";

impl Git {
    /// A setting from any of git's configuration files.
    pub fn setting(&self, name: &str) -> Result<Option<String>, StoreError> {
        self.with(|repository| Ok(repository.config()?.get_string(name).ok()))
    }

    /// The same for a path, with `~` expanded.
    pub fn path_setting(&self, name: &str) -> Result<Option<PathBuf>, StoreError> {
        self.with(|repository| Ok(repository.config()?.get_path(name).ok()))
    }

    /// A setting from the repository's own configuration file.
    pub fn local_setting(&self, name: &str) -> Result<Option<String>, StoreError> {
        self.with(|repository| {
            let own = repository.config()?.open_level(ConfigLevel::Local)?;
            Ok(own.get_string(name).ok())
        })
    }

    /// `core.hooksPath` as git sees it for this user, or for the user who has this `home`.
    ///
    /// Git itself is asked, because it reads files and variables that libgit2 does not.
    #[doc(hidden)]
    pub fn hooks_path(&self, home: Option<&Path>) -> Result<Option<PathBuf>, StoreError> {
        let arguments = ["--git-dir=.", "config", "--path", "--get", HOOKS_PATH];
        let mut program = GitProgram::new(self.folder(), arguments);
        if let Some(home) = home {
            program = program.with_home(home);
        }
        match program.line() {
            Ok(path) => Ok(Some(path.into())),
            Err(GitProgramError::Failed { code: Some(1), .. }) => Ok(None),
            Err(_) => self.path_setting(HOOKS_PATH),
        }
    }

    /// Writes a setting to the repository's own configuration file, or with `None` removes it.
    ///
    /// The file keeps its owner and mode.
    pub fn set_local_setting(&self, name: &str, value: Option<&str>) -> Result<(), StoreError> {
        if self.local_setting(name)?.as_deref() == value {
            return Ok(());
        }
        let path = self.common_folder()?.join("config");
        let path = paths::real(&path).map_err(StoreError::io(&path))?;
        // libgit2 replaces the file that it edits, so it gets a copy. That copy is also git's lock.
        let lock = path.with_added_extension("lock");
        let mut copy = files::create_new(&lock, true).map_err(StoreError::io(&lock))?;
        let copied = fs::read(&path).and_then(|text| copy.write_all(&text));
        drop(copy);
        let outcome = copied
            .map_err(StoreError::io(&path))
            .and_then(|()| edit(&lock, name, value))
            .and_then(|()| put_in_place(&lock, &path).map_err(StoreError::io(&path)));
        if outcome.is_err() {
            let _ = fs::remove_file(&lock);
        }
        outcome
    }
}

fn edit(path: &Path, name: &str, value: Option<&str>) -> Result<(), StoreError> {
    let mut config = Config::open(path)?;
    let edited = match value {
        Some(value) => config.set_str(name, value),
        None => config.remove(name),
    };
    match edited {
        Err(error) if error.code() != ErrorCode::NotFound => Err(error.into()),
        _ => Ok(()),
    }
}

fn put_in_place(draft: &Path, path: &Path) -> io::Result<()> {
    let old = fs::metadata(path)?;
    let new = files::open_own_file(draft)?;
    files::copy_access(&new, &old)?;
    // Only root can give a file away, so another member of the group writes into the old one.
    if !files::have_same_owner(&new.metadata()?, &old) {
        let text = fs::read(draft)?;
        let mut file = File::options().write(true).open(path)?;
        file.write_all(&text)?;
        file.set_len(text.len() as u64)?;
        files::sync_file(&file)?;
        return fs::remove_file(draft);
    }
    files::sync_file(&new)?;
    drop(new);
    fs::rename(draft, path)
}
