//! Which files differ between two trees. Unlike libgit2's diff, this skips the folders that are equal.

use std::cmp::Ordering;
use std::collections::HashMap;

use corpus_checks::join_path;
use git2::{ObjectType, Oid, Repository, Tree, TreeEntry};

use crate::git::missing::entry_at;
use crate::git::tree::{DEEPEST_FOLDER, MOST_PATHS};

/// Up to this many paths, looking up each costs less than comparing whole folders.
pub(super) const FEW_PATHS: usize = 4;

/// A path whose blobs differ. `None` means that a tree has no file there.
pub(super) struct Difference {
    pub path: String,
    pub old: Option<Oid>,
    pub new: Option<Oid>,
}

fn id_if(kind: ObjectType, entry: Option<&TreeEntry<'_>>) -> Option<Oid> {
    entry
        .filter(|entry| entry.kind() == Some(kind))
        .map(TreeEntry::id)
}

pub(super) fn blob_at(tree: &Tree<'_>, path: &str) -> Result<Option<Oid>, git2::Error> {
    Ok(id_if(ObjectType::Blob, entry_at(tree, path)?.as_ref()))
}

/// The blob of each of `paths` in the tree `top`.
pub(super) fn blobs_at(
    repository: &Repository,
    top: Oid,
    paths: &[&str],
) -> Result<Vec<Option<Oid>>, git2::Error> {
    if paths.len() <= FEW_PATHS {
        let tree = repository.find_tree(top)?;
        return paths.iter().map(|path| blob_at(&tree, path)).collect();
    }
    let files = differences(repository, None, top)?.into_iter();
    let files: HashMap<_, _> = files.map(|file| (file.path, file.new)).collect();
    Ok(paths.iter().map(|path| *files.get(*path)?).collect())
}

/// Without an `old` tree, every file of `new` differs.
pub(super) fn differences(
    repository: &Repository,
    old: Option<Oid>,
    new: Oid,
) -> Result<Vec<Difference>, git2::Error> {
    let (mut found, mut seen) = (Vec::new(), 0);
    let mut pending = vec![(String::new(), 0, [old, Some(new)])];
    while let Some((folder, depth, trees)) = pending.pop() {
        if depth > DEEPEST_FOLDER || seen > MOST_PATHS {
            return Err(git2::Error::from_str(&format!(
                "a commit has more than {MOST_PATHS} paths or {DEEPEST_FOLDER} levels of folders, which is the limit"
            )));
        }
        let [old, new] = trees.map(|id| id.map(|id| repository.find_tree(id)).transpose());
        let (old, new) = (old?, new?);
        let [mut olds, mut news] = [&old, &new].map(|tree| tree.iter().flatten().peekable());
        loop {
            // In git's order, a file and a folder of the same name are different entries.
            let order = match (olds.peek(), news.peek()) {
                (None, None) => break,
                (Some(old), Some(new)) => old.cmp(new),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            let pair = [
                olds.next_if(|_| order.is_le()),
                news.next_if(|_| order.is_ge()),
            ];
            let name = match &pair {
                [Some(old), Some(new)] if old.id() == new.id() => continue,
                [Some(entry), _] | [_, Some(entry)] => entry.name_bytes(),
                [None, None] => break,
            };
            seen += 1;
            let path = join_path(&folder, &String::from_utf8_lossy(name));
            let ids = |kind| pair.each_ref().map(|entry| id_if(kind, entry.as_ref()));
            match (ids(ObjectType::Tree), ids(ObjectType::Blob)) {
                ([None, None], [None, None]) => {}
                ([None, None], [old, new]) => found.push(Difference { path, old, new }),
                (trees, _) => pending.push((path, depth + 1, trees)),
            }
        }
    }
    Ok(found)
}
