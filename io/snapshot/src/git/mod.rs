//! All use of git2.

mod branches;
mod commits;
mod edits;
mod error;
mod file_log;
mod graph;
mod habits;
mod history;
mod missing;
mod sparse;
mod staged;
mod tree;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use corpus_platform::paths;
use git2::{ErrorCode, Oid, Repository};

pub use self::commits::{Baselines, CommitId};
use self::error::cannot_open;
pub use self::file_log::FileCommit;
pub use self::graph::{Graph, Walk};
pub(crate) use self::habits::Habits;
pub use self::history::DatedCommit;
use self::tree::Listing;
pub(crate) use self::tree::{LONGEST_LINK, MOST_LINKS};
use crate::error::StoreError;
use crate::lock;

/// A repository that several threads can read. Clones share their handles.
///
/// It keeps the trees that it has read, so a long-lived process takes a [`Git::fresh`] one for each job.
#[derive(Clone)]
pub struct Git(Arc<Shared>);

struct Shared {
    folder: PathBuf,
    working_folder: Option<PathBuf>,
    /// Where a push's objects wait for the verdict.
    quarantine: Option<PathBuf>,
    /// Idle handles. A `Repository` serves one thread at a time.
    handles: Mutex<Vec<Repository>>,
    trees: Mutex<HashMap<Oid, Arc<Listing>>>,
    /// The paths whose objects were needed but not found.
    missing: Mutex<BTreeSet<String>>,
}

fn is_git_folder(folder: &Path) -> bool {
    folder.join("HEAD").is_file() && folder.join("objects").is_dir() && folder.join("refs").is_dir()
}

impl Git {
    fn new(folder: PathBuf, working_folder: Option<PathBuf>, quarantine: Option<PathBuf>) -> Self {
        Self(Arc::new(Shared {
            folder,
            working_folder,
            quarantine,
            handles: Mutex::default(),
            trees: Mutex::default(),
            missing: Mutex::default(),
        }))
    }

    /// The repository that `start` lies in, if any.
    pub fn discover(start: &Path) -> Result<Option<Self>, StoreError> {
        if is_git_folder(start) && !start.ends_with(".git") {
            return Self::on_server(start, None).map(Some);
        }
        let repository = match Repository::discover(start) {
            Ok(repository) => repository,
            Err(error) if error.code() == ErrorCode::NotFound => return Ok(None),
            Err(error) => return Err(cannot_open(start, &error)),
        };
        let real = |path: &Path| paths::real(path).map_err(StoreError::io(path));
        let git = Self::new(
            real(repository.path())?,
            repository.workdir().map(real).transpose()?,
            None,
        );
        lock(&git.0.handles).push(repository);
        Ok(Some(git))
    }

    /// The git folder `folder` without working files, and with the objects of a push in `quarantine`.
    pub fn on_server(folder: &Path, quarantine: Option<&Path>) -> Result<Self, StoreError> {
        let real = |path: &Path| paths::real(path).map_err(StoreError::io(path));
        let git = Self::new(real(folder)?, None, quarantine.map(real).transpose()?);
        git.with(|_| Ok(()))?;
        Ok(git)
    }

    /// The same repository with nothing open and nothing remembered.
    pub fn fresh(&self) -> Self {
        Self::new(
            self.0.folder.clone(),
            self.0.working_folder.clone(),
            self.0.quarantine.clone(),
        )
    }

    /// The git folder.
    pub fn folder(&self) -> &Path {
        &self.0.folder
    }

    /// The top of the working files, unless the repository is bare.
    pub fn working_folder(&self) -> Option<&Path> {
        self.0.working_folder.as_deref()
    }

    fn open(&self) -> Result<Repository, StoreError> {
        let opened = if self.0.working_folder.is_some() {
            Repository::open(self.folder())
        } else {
            Repository::open_bare(self.folder())
        };
        let repository = opened.map_err(|error| cannot_open(self.folder(), &error))?;
        // Not `open_from_env`, which loses the old objects when the path has a colon in it.
        if let Some(quarantine) = &self.0.quarantine {
            repository
                .odb()?
                .add_disk_alternate(&quarantine.to_string_lossy())?;
        }
        Ok(repository)
    }

    fn with<T>(
        &self,
        work: impl FnOnce(&Repository) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let reused = lock(&self.0.handles).pop();
        let repository = reused.map_or_else(|| self.open(), Ok)?;
        let outcome = work(&repository);
        lock(&self.0.handles).push(repository);
        outcome
    }

    /// The folder that a linked worktree shares with the main one; otherwise the git folder.
    pub fn common_folder(&self) -> Result<PathBuf, StoreError> {
        self.with(|repository| Ok(repository.commondir().to_owned()))
    }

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
            Ok(repository
                .config()?
                .open_level(git2::ConfigLevel::Local)?
                .get_string(name)
                .ok())
        })
    }

    /// Writes a setting to the repository's own configuration file, or with `None` removes it.
    pub fn set_local_setting(&self, name: &str, value: Option<&str>) -> Result<(), StoreError> {
        self.with(|repository| {
            let mut config = repository.config()?.open_level(git2::ConfigLevel::Local)?;
            match value.map_or_else(|| config.remove(name), |_| Ok(())) {
                Err(error) if error.code() != ErrorCode::NotFound => Err(error.into()),
                _ => Ok(value.map_or(Ok(()), |value| config.set_str(name, value))?),
            }
        })
    }
}
