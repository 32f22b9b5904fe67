//! One walk through the history for any number of files.
//!
//! Each commit that is still to come has the files that are followed into it. A commit takes out
//! those that differ from its first parent, and hands the rest on as a whole. So its cost depends on
//! what it changed, and not on how many files are followed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::mem;
use std::sync::Arc;

use git2::{Commit, Oid, Repository, Sort};

use super::renames::{Deleted, DeletedFile};
use super::trees::{FEW_PATHS, blob_at, blobs_at, differences};
use super::{Description, HistoryGap, StoredChange, StoredLog};
use crate::git::CommitId;
use crate::git::ids::content_id;
use crate::git::missing::is_missing;

/// The files that are followed into one commit, by their path in it.
type Followed = HashMap<Arc<str>, Trail>;

#[derive(Clone)]
struct Trail {
    blob: Oid,
    /// The numbers of the logs. Several files of today can come from one.
    logs: Vec<usize>,
}

/// A parent, compared with its child.
struct Parent<'a> {
    id: CommitId,
    tree: Oid,
    /// What it has at each followed path where the child has something else.
    differing: HashMap<Arc<str>, Option<Oid>>,
    deleted: Option<Deleted<'a>>,
}

struct Walk<'a> {
    repository: &'a Repository,
    pending: HashMap<CommitId, Followed>,
    logs: Vec<StoredLog>,
}

/// The log of each of `paths`.
pub(super) fn logs(
    repository: &Repository,
    tip: CommitId,
    paths: &[&str],
) -> Result<Vec<StoredLog>, git2::Error> {
    let mut walk = Walk {
        repository,
        pending: HashMap::new(),
        logs: paths.iter().map(|_| StoredLog::default()).collect(),
    };
    let top = repository.find_commit(tip.oid())?.tree_id();
    for (number, blob) in blobs_at(repository, top, paths)?.into_iter().enumerate() {
        if let Some(blob) = blob {
            let logs = vec![number];
            walk.follow(tip, paths[number].into(), Trail { blob, logs });
        }
    }
    let mut commits = repository.revwalk()?;
    commits.set_sorting(Sort::TOPOLOGICAL | Sort::TIME)?;
    commits.push(tip.oid())?;
    while !walk.pending.is_empty()
        && let Some(id) = commits.next().transpose()?
    {
        if let Some(followed) = walk.pending.remove(&CommitId::new(id)) {
            walk.visit(&repository.find_commit(id)?, followed)?;
        }
    }
    Ok(walk.logs)
}

/// To libgit2, the oldest commit of a shallow clone looks like one that added every file.
fn has_hidden_parents(commit: &Commit<'_>) -> bool {
    let mut lines = commit.raw_header_bytes().split(|byte| *byte == b'\n');
    commit.parent_count() == 0 && lines.any(|line| line.starts_with(b"parent "))
}

fn add(followed: &mut Followed, path: Arc<str>, trail: Trail) {
    match followed.entry(path) {
        Entry::Vacant(place) => drop(place.insert(trail)),
        Entry::Occupied(place) => {
            let logs = &mut place.into_mut().logs;
            logs.extend(trail.logs);
            logs.sort_unstable();
            logs.dedup();
        }
    }
}

impl<'a> Walk<'a> {
    fn follow(&mut self, commit: CommitId, path: Arc<str>, trail: Trail) {
        add(self.pending.entry(commit).or_default(), path, trail);
    }

    fn follow_all(&mut self, commit: CommitId, mut followed: Followed) {
        if followed.is_empty() {
            return;
        }
        let known = self.pending.entry(commit).or_default();
        if known.len() < followed.len() {
            mem::swap(known, &mut followed);
        }
        for (path, trail) in followed {
            add(known, path, trail);
        }
    }

    fn break_off<'t>(&mut self, trails: impl IntoIterator<Item = &'t Trail>, gap: HistoryGap) {
        for trail in trails {
            for &log in &trail.logs {
                self.logs[log].breaks.push((content_id(trail.blob), gap));
            }
        }
    }

    fn visit(&mut self, commit: &Commit<'_>, mut followed: Followed) -> Result<(), git2::Error> {
        if has_hidden_parents(commit) {
            self.break_off(followed.values(), HistoryGap::Shallow);
            return Ok(());
        }
        let mut parents = match self.parents(commit, &followed) {
            Err(error) if is_missing(&error) => {
                self.break_off(followed.values(), HistoryGap::Partial);
                return Ok(());
            }
            parents => parents?,
        };
        let differing = match parents.first() {
            Some(first) => {
                let paths = first.differing.keys();
                let differing = paths.filter_map(|path| followed.remove_entry(path));
                let differing = differing.collect();
                self.follow_all(first.id, followed);
                differing
            }
            None => followed,
        };
        let description = Arc::new(Description::of(commit));
        for (path, trail) in differing {
            let has_same = |parent: &&Parent<'_>| !parent.differing.contains_key(&path);
            match parents.iter().find(has_same) {
                Some(parent) => self.follow(parent.id, path, trail),
                None => self.record(commit, &description, &mut parents, path, &trail)?,
            }
        }
        Ok(())
    }

    fn parents(
        &self,
        commit: &Commit<'_>,
        followed: &Followed,
    ) -> Result<Vec<Parent<'a>>, git2::Error> {
        let mut parents = Vec::new();
        for id in commit.parent_ids() {
            let tree = self.repository.find_commit(id)?.tree_id();
            let mut differing = HashMap::new();
            if followed.len() <= FEW_PATHS {
                let tree = self.repository.find_tree(tree)?;
                for (path, trail) in followed {
                    let old = blob_at(&tree, path)?;
                    if old != Some(trail.blob) {
                        differing.insert(path.clone(), old);
                    }
                }
            } else {
                for file in differences(self.repository, Some(tree), commit.tree_id())? {
                    if let Some((path, _)) = followed.get_key_value(file.path.as_str()) {
                        differing.insert(path.clone(), file.old);
                    }
                }
            }
            parents.push(Parent {
                id: CommitId::new(id),
                tree,
                differing,
                deleted: None,
            });
        }
        Ok(parents)
    }

    /// Notes that `commit` changed the file at `path`, and follows the file into each parent that has it.
    fn record(
        &mut self,
        commit: &Commit<'_>,
        description: &Arc<Description>,
        parents: &mut [Parent<'a>],
        path: Arc<str>,
        trail: &Trail,
    ) -> Result<(), git2::Error> {
        let mut sources: Vec<(Arc<str>, Oid)> = Vec::new();
        for parent in parents {
            let (name, blob) = match parent.differing.get(&path) {
                Some(&Some(blob)) => (path.clone(), blob),
                _ => match parent.source_of(self.repository, commit, &path, trail.blob) {
                    Ok(Some(source)) => (source.path.into(), source.blob),
                    Ok(None) => continue,
                    Err(error) if is_missing(&error) => {
                        self.break_off([trail], HistoryGap::Partial);
                        continue;
                    }
                    Err(error) => return Err(error),
                },
            };
            let logs = trail.logs.clone();
            self.follow(parent.id, name.clone(), Trail { blob, logs });
            sources.push((name, blob));
        }
        let is_new_path = sources.iter().all(|(name, _)| *name != path);
        let first_name = sources.first().map(|(name, _)| name.clone());
        let change = Arc::new(StoredChange {
            commit: description.clone(),
            path,
            renamed_from: if is_new_path { first_name } else { None },
            content: content_id(trail.blob),
            before: sources.iter().map(|(_, blob)| content_id(*blob)).collect(),
        });
        for &log in &trail.logs {
            let changes = &mut self.logs[log].changes;
            match changes.last_mut() {
                // Two branches led here under different names. The order of a hash map must not choose.
                Some(last) if last.commit.id == description.id => {
                    if change.path < last.path {
                        *last = change.clone();
                    }
                }
                _ => changes.push(change.clone()),
            }
        }
        Ok(())
    }
}

impl<'a> Parent<'a> {
    /// The file that `child` has renamed to `path`.
    fn source_of(
        &mut self,
        repository: &'a Repository,
        child: &Commit<'_>,
        path: &str,
        blob: Oid,
    ) -> Result<Option<DeletedFile>, git2::Error> {
        let deleted = match &mut self.deleted {
            Some(deleted) => deleted,
            unread => unread.insert(Deleted::between(repository, self.tree, child.tree_id())?),
        };
        deleted.source_of(path, blob)
    }
}
