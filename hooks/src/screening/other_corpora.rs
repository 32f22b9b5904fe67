//! Each `corpus.toml` that the gate does not use. A clone uses the nearest one, but a server has one root.

use std::collections::BTreeSet;

use corpus_checks::Snapshot;
use corpus_config::CORPUS_FILE;
use corpus_repository::Corpus;
use corpus_snapshot::StoreError;

use super::root::Trees;
use crate::message;

/// The folder of `path`, if it is a `corpus.toml`. The top folder is empty.
pub(super) fn folder_of_rules(path: &str) -> Option<&str> {
    let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
    (name == CORPUS_FILE).then_some(folder)
}

pub(super) fn rules_path(folder: &str) -> String {
    let slash = if folder.is_empty() { "" } else { "/" };
    format!("{folder}{slash}{CORPUS_FILE}")
}

pub(super) fn has_rules(tree: &dyn Snapshot, folder: &str) -> Result<bool, StoreError> {
    Ok(tree.kind(&rules_path(folder))?.is_some())
}

/// The folders of the main branch, other than the corpus root, that have a `corpus.toml`.
pub fn unused_rules(corpus: &Corpus) -> Result<Vec<String>, StoreError> {
    let git = corpus.require_git()?;
    let files = git.commit_snapshot(git.head()?, "")?.files()?;
    let folders = files.iter().filter_map(|file| folder_of_rules(&file.path));
    let others = folders.filter(|folder| *folder != corpus.prefix());
    Ok(others.map(str::to_owned).collect())
}

/// The folders other than `root` whose `corpus.toml` is the nearest one to a changed file.
pub(super) fn changed(root: &str, trees: &Trees) -> Result<Vec<String>, StoreError> {
    let paths = trees.changed_paths()?;
    let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
    for path in &paths {
        let above = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
        for folder in above.chain([""]) {
            if !seen.insert(folder) {
                break;
            }
            if has_rules(&*trees.after, folder)? {
                if folder != root {
                    found.push(folder.to_owned());
                }
                break;
            }
        }
    }
    Ok(found)
}

pub(super) fn note(folders: &[String]) -> String {
    let paths: Vec<String> = folders.iter().map(|folder| rules_path(folder)).collect();
    format!(
        "the gate does not use {}, so the changed files there were not checked by those rules.",
        message::some_of(&paths)
    )
}
