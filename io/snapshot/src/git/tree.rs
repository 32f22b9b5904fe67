//! A git tree as a snapshot. Folders are read when they are needed, so a push costs what it changes.

use std::sync::Arc;

use corpus_checks::{
    Content, ContentId, FileEntry, FileKind, IdFormat, ReadError, Snapshot, SnapshotError,
    join_path,
};
use git2::Oid;

use super::ids::{content_id, object_id};
use super::{CommitId, Git};
use crate::error::StoreError;
use crate::lock;

/// A few small trees that refer to each other can stand for billions of paths.
pub(super) const MOST_PATHS: usize = 2_000_000;
pub(super) const DEEPEST_FOLDER: usize = 256;
pub(crate) const MOST_LINKS: usize = 40;
pub(crate) const LONGEST_LINK: usize = 4096;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct TreeItem {
    pub name: String,
    /// `None` for a folder.
    pub kind: Option<FileKind>,
    pub id: Oid,
}

/// The entries of a folder, sorted by name.
pub(super) type Listing = Vec<TreeItem>;

pub(super) fn kind_of_mode(mode: u32) -> Option<FileKind> {
    match mode & 0o170_000 {
        0o040_000 => None,
        0o120_000 => Some(FileKind::Link),
        0o160_000 => Some(FileKind::Submodule),
        _ => Some(FileKind::File),
    }
}

struct TreeSnapshot {
    git: Git,
    /// The top of the repository, or `None` if it has no files.
    top: Option<Oid>,
    prefix: String,
}

impl Git {
    /// The files of a commit under `prefix`; without a commit, none.
    #[doc(hidden)]
    pub fn commit_snapshot(
        &self,
        commit: Option<CommitId>,
        prefix: &str,
    ) -> Result<Arc<dyn Snapshot>, StoreError> {
        let top = commit
            .map(|commit| {
                self.with(|repository| Ok(repository.find_commit(commit.oid())?.tree_id()))
            })
            .transpose()?;
        Ok(self.tree_snapshot(top, prefix))
    }

    /// The files under `prefix` of the tree that [`Snapshot::tree_id`] gave.
    #[doc(hidden)]
    pub fn snapshot_of_tree(
        &self,
        tree: ContentId,
        prefix: &str,
    ) -> Result<Arc<dyn Snapshot>, StoreError> {
        Ok(self.tree_snapshot(Some(self.whole_id(tree)?), prefix))
    }

    pub(super) fn tree_snapshot(&self, top: Option<Oid>, prefix: &str) -> Arc<dyn Snapshot> {
        Arc::new(TreeSnapshot {
            git: self.clone(),
            top,
            prefix: prefix.to_owned(),
        })
    }

    pub(super) fn remember(&self, id: Oid, listing: Listing) -> Arc<Listing> {
        lock(&self.0.trees)
            .entry(object_id(id))
            .or_insert(Arc::new(listing))
            .clone()
    }

    /// The entries of a tree. `path` names it, or what is looked for in it, if it is missing.
    fn listing(
        &self,
        tree: Option<Oid>,
        path: &dyn Fn() -> String,
    ) -> Result<Arc<Listing>, SnapshotError> {
        let Some(id) = tree else {
            return Ok(Arc::default());
        };
        if let Some(known) = lock(&self.0.trees).get(&object_id(id)) {
            return Ok(known.clone());
        }
        let read = self.with(|repository| {
            let tree = repository.find_tree(id)?;
            let entries = tree.iter().map(|entry| TreeItem {
                // Escaping, unlike replacing, keeps different names apart.
                name: entry.name().map_or_else(
                    |_| entry.name_bytes().escape_ascii().to_string(),
                    str::to_owned,
                ),
                kind: kind_of_mode(entry.filemode() as u32),
                id: entry.id(),
            });
            Ok(entries.collect::<Listing>())
        });
        let mut listing = read.map_err(|error| {
            let cause = self.note_if_missing(id, &path());
            SnapshotError(cause.unwrap_or_else(|| error.to_string()))
        })?;
        listing.sort_by(|a, b| a.name.cmp(&b.name));
        // Git makes no such trees. In a forged one, a checkout could differ from what was checked.
        let is_forged = |entry: &TreeItem| {
            matches!(entry.name.as_str(), "" | "." | "..") || entry.name.contains('/')
        };
        if listing.iter().any(is_forged)
            || listing.windows(2).any(|pair| pair[0].name == pair[1].name)
        {
            return Err(SnapshotError(format!(
                "the git tree {id} has a repeated or illegal name; run `git fsck` for details"
            )));
        }
        Ok(self.remember(id, listing))
    }

    pub(super) fn blob(&self, id: Oid, max_size: usize) -> Result<Content, ReadError> {
        let read = self.with(|repository| {
            let objects = repository.odb()?;
            let is_small = objects.read_header(id)?.0 <= max_size;
            Ok(is_small
                .then(|| objects.read(id).map(|object| Arc::from(object.data())))
                .transpose()?)
        });
        let bytes = read
            .map_err(|error| ReadError::Failed(error.to_string()))?
            .ok_or(ReadError::TooLarge(max_size))?;
        Ok(Content {
            bytes,
            known_id: Some(content_id(id)),
        })
    }
}

fn find<'a>(listing: &'a Listing, name: &str) -> Option<&'a TreeItem> {
    listing
        .binary_search_by(|entry| entry.name.as_str().cmp(name))
        .ok()
        .map(|index| &listing[index])
}

fn as_folder(entry: Option<&TreeItem>) -> Option<Oid> {
    entry
        .filter(|entry| entry.kind.is_none())
        .map(|entry| entry.id)
}

impl TreeSnapshot {
    /// The entries of `tree`, which is `folder` or lies on the way to it.
    fn listing(&self, tree: Option<Oid>, folder: &str) -> Result<Arc<Listing>, SnapshotError> {
        self.git
            .listing(tree, &|| match join_path(&self.prefix, folder) {
                path if path.is_empty() => "the top folder".to_owned(),
                path => path,
            })
    }

    /// The bytes of a blob that is needed to read `path`.
    fn blob(&self, id: Oid, path: &str, max_size: usize) -> Result<Content, ReadError> {
        self.git.blob(id, max_size).map_err(|error| {
            let cause = self.git.note_if_missing(id, &join_path(&self.prefix, path));
            cause.map_or(error, ReadError::Failed)
        })
    }

    /// The tree of a folder, following no links.
    fn folder(&self, top: Option<Oid>, folder: &str) -> Result<Option<Oid>, SnapshotError> {
        let mut names = self
            .prefix
            .split('/')
            .chain(folder.split('/'))
            .filter(|name| !name.is_empty());
        names.try_fold(top, |tree, name| {
            Ok(as_folder(find(&*self.listing(tree, folder)?, name)))
        })
    }

    /// The blob at `path`, following links as a checkout would, as far as they stay in the tree.
    fn resolve(&self, path: &str) -> Result<Oid, ReadError> {
        let mut pending: Vec<String> = join_path(&self.prefix, path)
            .rsplit('/')
            .map(str::to_owned)
            .collect();
        let mut folders: Vec<Oid> = Vec::new();
        let mut links = 0;
        while let Some(name) = pending.pop() {
            match name.as_str() {
                "" | "." => continue,
                ".." if folders.pop().is_none() => return Err(ReadError::Outside),
                ".." => continue,
                _ => {}
            }
            let listing = self
                .listing(folders.last().copied().or(self.top), path)
                .map_err(|error| ReadError::Failed(error.0))?;
            let entry = find(&listing, &name).ok_or(ReadError::NotFound)?;
            match entry.kind {
                None => folders.push(entry.id),
                Some(FileKind::File) if pending.is_empty() => return Ok(entry.id),
                Some(FileKind::File) => break,
                Some(FileKind::Submodule) => {
                    return Err(ReadError::Failed(format!(
                        "it lies in the submodule {name}, whose files are not in this repository's commits; copy it into the repository"
                    )));
                }
                Some(FileKind::Link) => {
                    links += 1;
                    let target = self.blob(entry.id, path, LONGEST_LINK)?.bytes;
                    if links > MOST_LINKS {
                        return Err(ReadError::LinkLoop);
                    } else if target.starts_with(b"/") {
                        return Err(ReadError::Outside);
                    }
                    pending.extend(
                        String::from_utf8_lossy(&target)
                            .rsplit('/')
                            .map(str::to_owned),
                    );
                }
            }
        }
        Err(ReadError::NotFound)
    }

    /// The files that differ between two trees, as they are in the first if they are there.
    fn differences(
        &self,
        one: Option<Oid>,
        other: Option<Oid>,
    ) -> Result<Vec<FileEntry>, SnapshotError> {
        let mut found = Vec::new();
        let mut pending = vec![(String::new(), 0, one, other)];
        let mut seen = 0;
        while let Some((folder, depth, one, other)) = pending.pop() {
            if depth > DEEPEST_FOLDER || seen > MOST_PATHS {
                return Err(SnapshotError(format!(
                    "the tree has more than {MOST_PATHS} paths or {DEEPEST_FOLDER} levels of folders, which is the limit"
                )));
            }
            let (one, other) = (self.listing(one, &folder)?, self.listing(other, &folder)?);
            let (mut ones, mut others) = (one.iter().peekable(), other.iter().peekable());
            while let Some(name) = [ones.peek(), others.peek()]
                .into_iter()
                .flatten()
                .map(|entry| &entry.name)
                .min()
            {
                let pair = [
                    ones.next_if(|entry| entry.name == *name),
                    others.next_if(|entry| entry.name == *name),
                ];
                if pair[0] == pair[1] {
                    continue;
                }
                seen += 1;
                if let Some(kind) = pair.iter().flatten().find_map(|entry| entry.kind) {
                    found.push(FileEntry {
                        path: join_path(&folder, name),
                        kind,
                    });
                }
                if let [one, other] = pair.map(as_folder)
                    && one.or(other).is_some()
                {
                    pending.push((join_path(&folder, name), depth + 1, one, other));
                }
            }
        }
        found.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        Ok(found)
    }
}

impl Snapshot for TreeSnapshot {
    fn files(&self) -> Result<Vec<FileEntry>, SnapshotError> {
        self.differences(self.folder(self.top, "")?, None)
    }

    fn kind(&self, path: &str) -> Result<Option<FileKind>, SnapshotError> {
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
        Ok(find(
            &*self.listing(self.folder(self.top, folder)?, folder)?,
            name,
        )
        .and_then(|entry| entry.kind))
    }

    fn names_in(&self, folder: &str) -> Result<Vec<String>, SnapshotError> {
        Ok(self
            .listing(self.folder(self.top, folder)?, folder)?
            .iter()
            .map(|entry| entry.name.clone())
            .collect())
    }

    fn id(&self, path: &str) -> Option<ContentId> {
        self.resolve(path).ok().map(content_id)
    }

    fn read(&self, path: &str, max_size: usize) -> Result<Content, ReadError> {
        self.blob(self.resolve(path)?, path, max_size)
    }

    fn changed_from(&self, other: &dyn Snapshot) -> Option<Result<Vec<String>, SnapshotError>> {
        let other_top = self.git.whole_id(other.tree_id()?).ok()?;
        let changed = || {
            self.differences(
                self.folder(self.top, "")?,
                self.folder(Some(other_top), "")?,
            )
        };
        Some(changed().map(|entries| entries.into_iter().map(|entry| entry.path).collect()))
    }

    fn id_format(&self) -> IdFormat {
        self.git.id_format()
    }

    fn tree_id(&self) -> Option<ContentId> {
        self.top.map(content_id)
    }
}
