//! All use of git2.

mod all_paths;
mod authors;
mod branches;
mod commits;
mod edits;
mod error;
mod extensions;
mod file_log;
mod graph;
mod habits;
mod history;
mod ids;
pub mod line_merge;
mod missing;
mod past_tip;
pub mod program;
mod refs;
mod reftable;
mod settings;
mod sparse;
mod staged;
mod tree;
mod trust;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use corpus_checks::{IdFormat, ObjectId};
use corpus_platform::paths;
use git2::{ErrorCode, Repository};

pub use self::authors::Authorship;
pub use self::commits::{Baselines, CommitId};
use self::error::cannot_open;
use self::extensions::set_up_libgit2;
pub use self::extensions::trust_object_ids;
pub use self::file_log::{
    Description, FileChange, FileCommit, FileLog, FileLogs, FileStep, Follower, HistoryGap, Onward,
    Span,
};
pub use self::graph::{Graph, Walk};
pub(crate) use self::habits::Habits;
pub use self::history::DatedCommit;
use self::reftable::KnownStacks;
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
    trees: Mutex<HashMap<ObjectId, Arc<Listing>>>,
    stacks: KnownStacks,
    id_format: IdFormat,
    missing: Mutex<missing::Missing>,
}

fn is_git_folder(folder: &Path) -> bool {
    folder.join("HEAD").is_file() && folder.join("objects").is_dir() && folder.join("refs").is_dir()
}

fn open(
    folder: &Path,
    working_folder: Option<&Path>,
    quarantine: Option<&Path>,
) -> Result<Repository, StoreError> {
    set_up_libgit2();
    let opened = match working_folder {
        None => Repository::open_bare(folder),
        Some(top) => match Repository::open(folder) {
            // Its owner was accepted when it was discovered.
            Err(error) if error.code() == ErrorCode::Owner => trust::open(folder, top),
            opened => opened,
        },
    };
    let repository = opened.map_err(|error| cannot_open(folder, &error))?;
    // Not `open_from_env`, which loses the old objects when the path has a colon in it.
    if let Some(quarantine) = quarantine {
        repository
            .odb()?
            .add_disk_alternate(&quarantine.to_string_lossy())?;
    }
    Ok(repository)
}

impl Git {
    fn new(
        folder: PathBuf,
        working_folder: Option<PathBuf>,
        quarantine: Option<PathBuf>,
        id_format: IdFormat,
    ) -> Self {
        Self(Arc::new(Shared {
            folder,
            working_folder,
            quarantine,
            handles: Mutex::default(),
            trees: Mutex::default(),
            stacks: KnownStacks::default(),
            id_format,
            missing: Mutex::default(),
        }))
    }

    /// The repository that `start` lies in, if any.
    pub fn discover(start: &Path) -> Result<Option<Self>, StoreError> {
        if is_git_folder(start) && !start.ends_with(".git") {
            return Self::on_server(start, None).map(Some);
        }
        set_up_libgit2();
        let repository = match Repository::discover(start) {
            Ok(repository) => repository,
            Err(error) if error.code() == ErrorCode::NotFound => return Ok(None),
            Err(error) if error.code() == ErrorCode::Owner => {
                trust::discover(start).ok_or_else(|| cannot_open(start, &error))?
            }
            Err(error) => return Err(cannot_open(start, &error)),
        };
        let real = |path: &Path| paths::real(path).map_err(StoreError::io(path));
        let git = Self::new(
            real(repository.path())?,
            repository.workdir().map(real).transpose()?,
            None,
            ids::id_format(&repository),
        );
        lock(&git.0.handles).push(repository);
        Ok(Some(git))
    }

    /// The git folder `folder` without working files, and with the objects of a push in `quarantine`.
    pub fn on_server(folder: &Path, quarantine: Option<&Path>) -> Result<Self, StoreError> {
        let real = |path: &Path| paths::real(path).map_err(StoreError::io(path));
        let (folder, quarantine) = (real(folder)?, quarantine.map(real).transpose()?);
        let repository = open(&folder, None, quarantine.as_deref())?;
        let git = Self::new(folder, None, quarantine, ids::id_format(&repository));
        lock(&git.0.handles).push(repository);
        Ok(git)
    }

    /// The same repository with nothing open and nothing remembered.
    pub fn fresh(&self) -> Self {
        Self::new(
            self.0.folder.clone(),
            self.0.working_folder.clone(),
            self.0.quarantine.clone(),
            self.0.id_format,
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

    /// The hash function of its ids.
    pub(crate) fn id_format(&self) -> IdFormat {
        self.0.id_format
    }

    fn with<T>(
        &self,
        work: impl FnOnce(&Repository) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let reused = lock(&self.0.handles).pop();
        let repository = match reused {
            Some(repository) => repository,
            None => open(
                self.folder(),
                self.working_folder(),
                self.0.quarantine.as_deref(),
            )?,
        };
        let outcome = work(&repository);
        lock(&self.0.handles).push(repository);
        outcome
    }

    /// The folder that a linked worktree shares with the main one; otherwise the git folder.
    pub fn common_folder(&self) -> Result<PathBuf, StoreError> {
        self.with(|repository| Ok(repository.commondir().to_owned()))
    }
}
