//! Every path that a file has ever had, so that a new document gets a name that is really new.

use std::collections::{BTreeSet, HashSet};

use corpus_checks::join_path;
use git2::ObjectType;

use super::tree::{DEEPEST_FOLDER, MOST_PATHS};
use super::{Git, Graph};
use crate::error::StoreError;

/// The paths of a repository's history.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct AllPaths {
    /// From the corpus root, sorted.
    pub paths: Vec<String>,
    /// Whether a part of the history was not read, as in a shallow clone.
    pub has_gaps: bool,
}

impl Git {
    /// The files under `prefix` in all commits of all refs, remote branches and tags included.
    pub fn all_paths(&self, prefix: &str) -> Result<AllPaths, StoreError> {
        let refs = self.refs(&|name| !name.starts_with("refs/notes/"))?;
        let tips = refs.into_iter().map(|(_, tip)| tip).chain(self.head()?);
        let walk = Graph::new(self).walk(&Vec::from_iter(tips), |_| Ok(false))?;
        // A handle keeps the trees that it has read, so this one is not kept.
        self.fresh().with(|repository| {
            let mut has_gaps = walk.is_cut || repository.is_shallow();
            let mut pending = Vec::new();
            for commit in walk.passed {
                let top = repository.find_commit(commit.oid())?.tree_id();
                pending.push((String::new(), top));
            }
            let is_within = |path: &str, folder: &str| {
                let rest = path.strip_prefix(folder);
                folder.is_empty() || rest.is_some_and(|it| it.is_empty() || it.starts_with('/'))
            };
            let (mut seen, mut files) = (HashSet::new(), HashSet::new());
            let mut file = Vec::new();
            while let Some((folder, id)) = pending.pop() {
                if !seen.insert((folder.clone(), id.as_bytes().to_vec())) {
                    continue;
                }
                let is_too_much = folder.matches('/').count() > DEEPEST_FOLDER
                    || seen.len().max(files.len()) > MOST_PATHS;
                let tree = (!is_too_much).then(|| repository.find_tree(id).ok());
                let Some(tree) = tree.flatten() else {
                    has_gaps = true;
                    continue;
                };
                for entry in &tree {
                    if entry.kind() == Some(ObjectType::Tree) {
                        let path = join_path(&folder, &String::from_utf8_lossy(entry.name_bytes()));
                        if is_within(&path, prefix) || is_within(prefix, &path) {
                            pending.push((path, entry.id()));
                        }
                        continue;
                    }
                    // Nearly all are known, and need no memory of their own.
                    file.clear();
                    file.extend_from_slice(folder.as_bytes());
                    file.push(b'/');
                    file.extend_from_slice(entry.name_bytes());
                    if !files.contains(&file) {
                        files.insert(file.clone());
                    }
                }
            }
            let paths = files.iter().filter_map(|file| {
                let path = String::from_utf8_lossy(file);
                let path = path.trim_start_matches('/');
                let rest = is_within(path, prefix).then(|| &path[prefix.len()..])?;
                Some(rest.trim_start_matches('/').to_owned())
            });
            let paths = Vec::from_iter(BTreeSet::from_iter(paths));
            Ok(AllPaths { paths, has_gaps })
        })
    }
}
