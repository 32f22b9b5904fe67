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
use super::{Description, FileStep, Follower, HistoryGap, Onward};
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

/// A changed file, as a parent has it.
#[derive(Clone)]
struct Source {
    parent: CommitId,
    path: Arc<str>,
    blob: Oid,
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
    follower: &'a mut dyn Follower,
}

pub(super) fn follow(
    repository: &Repository,
    tip: CommitId,
    paths: &[&str],
    follower: &mut dyn Follower,
) -> Result<(), git2::Error> {
    let mut walk = Walk {
        repository,
        pending: HashMap::new(),
        follower,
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
    Ok(())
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
                self.follower.broke_off(log, content_id(trail.blob), gap);
            }
        }
    }

    fn visit(&mut self, commit: &Commit<'_>, mut followed: Followed) -> Result<(), git2::Error> {
        if self.follower.landmark() == Some(CommitId::new(commit.id())) {
            followed.retain(|path, trail| {
                (trail.logs).retain(|&log| self.follower.passes_landmark(log, path));
                !trail.logs.is_empty()
            });
        }
        if followed.is_empty() {
            return Ok(());
        }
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
        let (mut steps, mut ways) = (Vec::new(), Vec::new());
        for (path, trail) in differing {
            let has_same = |parent: &&Parent<'_>| !parent.differing.contains_key(&path);
            if let Some(parent) = parents.iter().find(has_same) {
                self.follow(parent.id, path, trail);
                continue;
            }
            let sources = self.sources(commit, &mut parents, &path, &trail)?;
            for &file in &trail.logs {
                let before = sources.iter();
                steps.push(FileStep {
                    file,
                    path: path.clone(),
                    content: content_id(trail.blob),
                    before: before
                        .map(|it| (it.path.clone(), content_id(it.blob)))
                        .collect(),
                });
                ways.push(sources.clone());
            }
        }
        if steps.is_empty() {
            return Ok(());
        }
        let answers = self.follower.changed(&Description::of(commit), &steps);
        for ((step, sources), onward) in steps.iter().zip(ways).zip(answers) {
            for (index, Source { parent, path, blob }) in sources.into_iter().enumerate() {
                if onward == Onward::All || onward == Onward::One(index) {
                    let logs = vec![step.file];
                    self.follow(parent, path, Trail { blob, logs });
                }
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

    /// The file that `commit` changed at `path`, in each parent that has it.
    fn sources(
        &mut self,
        commit: &Commit<'_>,
        parents: &mut [Parent<'a>],
        path: &Arc<str>,
        trail: &Trail,
    ) -> Result<Vec<Source>, git2::Error> {
        let mut sources = Vec::new();
        for parent in parents {
            let (name, blob) = match parent.differing.get(path) {
                Some(&Some(blob)) => (path.clone(), blob),
                _ => match parent.source_of(self.repository, commit, path, trail.blob) {
                    Ok(Some(source)) => (source.path.into(), source.blob),
                    Ok(None) => continue,
                    Err(error) if is_missing(&error) => {
                        self.break_off([trail], HistoryGap::Partial);
                        continue;
                    }
                    Err(error) => return Err(error),
                },
            };
            sources.push(Source {
                parent: parent.id,
                path: name,
                blob,
            });
        }
        Ok(sources)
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
