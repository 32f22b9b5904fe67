//! Renames that are not committed yet.

use std::collections::HashMap;

use git2::{Delta, DiffFindOptions, DiffOptions, Repository, Tree};

use super::trees::blobs_at;
use crate::error::StoreError;
use crate::git::{CommitId, Git};

impl Git {
    /// The path that the working file at `path` has in `commit`, if it has been renamed since.
    pub fn committed_name(
        &self,
        commit: CommitId,
        path: &str,
    ) -> Result<Option<String>, StoreError> {
        Ok(self.committed_names(commit, &[path])?.remove(path))
    }

    /// As [`Git::committed_name`], for those of `paths` that have been renamed.
    pub fn committed_names(
        &self,
        commit: CommitId,
        paths: &[&str],
    ) -> Result<HashMap<String, String>, StoreError> {
        self.with(|repository| {
            let tree = repository.find_commit(commit.oid())?.tree()?;
            let blobs = paths.iter().zip(blobs_at(repository, tree.id(), paths)?);
            let new = blobs.filter(|(_, blob)| blob.is_none());
            let new = Vec::from_iter(new.map(|(path, _)| *path));
            if new.is_empty() {
                return Ok(HashMap::new());
            }
            // An index that libgit2 cannot read makes the files look new, which they may well be.
            Ok(earlier_names(repository, &tree, &new).unwrap_or_default())
        })
    }
}

/// Which of the files that `tree` has, and the working files do not, have become `paths`.
fn earlier_names(
    repository: &Repository,
    tree: &Tree<'_>,
    paths: &[&str],
) -> Result<HashMap<String, String>, git2::Error> {
    let compare = |options: &mut DiffOptions| {
        repository.diff_tree_to_workdir_with_index(Some(tree), Some(options))
    };
    // Pairing every added file with every deleted one would take minutes after a folder is moved.
    let mut narrowed = DiffOptions::new();
    narrowed
        .disable_pathspec_match(true)
        .include_untracked(true)
        .recurse_untracked_dirs(true);
    for path in paths {
        narrowed.pathspec(path);
    }
    for delta in compare(&mut DiffOptions::new())?
        .deltas()
        .filter(|delta| delta.status() == Delta::Deleted)
    {
        narrowed.pathspec(delta.old_file().path_bytes().unwrap_or_default());
    }
    let mut diff = compare(&mut narrowed)?;
    diff.find_similar(Some(
        DiffFindOptions::new()
            .renames(true)
            .for_untracked(true)
            .rename_limit(usize::MAX >> 1),
    ))?;
    let name = |file: git2::DiffFile<'_>| String::from_utf8(file.path_bytes()?.to_vec()).ok();
    let renames = diff
        .deltas()
        .filter(|delta| delta.status() == Delta::Renamed);
    Ok(renames
        .filter_map(|delta| name(delta.new_file()).zip(name(delta.old_file())))
        .collect())
}
