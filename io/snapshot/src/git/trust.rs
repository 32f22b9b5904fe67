//! Repositories of other users that git trusts and libgit2 does not.
//!
//! libgit2 knows only some forms of `safe.directory`: not `/path/*`, not `~/path`, and not those in
//! the environment. So where it refuses, git itself decides.

use std::path::{Path, PathBuf};

use git2::Repository;

use super::program::GitProgram;

/// The repository that `start` lies in, if git is willing to work in it.
pub(super) fn discover(start: &Path) -> Option<Repository> {
    let ask = |question| GitProgram::new(start, ["rev-parse", question]).line().ok();
    let folder = PathBuf::from(ask("--absolute-git-dir")?);
    if ask("--is-bare-repository")? == "true" {
        return Repository::open_bare(folder).ok();
    }
    // Inside the git folder, git names no top folder.
    let top = ask("--show-toplevel").map(PathBuf::from);
    open(&folder, top.as_deref().or(folder.parent())?).ok()
}

/// Opens a repository with working files, whoever owns it.
pub(super) fn open(folder: &Path, working_folder: &Path) -> Result<Repository, git2::Error> {
    let repository = Repository::open_bare(folder)?;
    repository.set_workdir(working_folder, false)?;
    Ok(repository)
}
