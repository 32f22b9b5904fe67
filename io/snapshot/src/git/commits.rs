//! Refs and commits, and which accepted commits a new one builds on.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use corpus_checks::change::Commit;
use corpus_checks::{ContentId, ObjectId};
use git2::{ObjectType, Oid};
use serde::{Deserialize, Serialize};

use super::ids::{content_id, object_id, oid, parse_id};
use super::{Git, Graph};
use crate::error::StoreError;

/// The id of a commit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CommitId(ObjectId);

impl CommitId {
    pub(super) fn new(id: Oid) -> Self {
        Self(object_id(id))
    }

    /// The id that 40 or 64 hexadecimal digits spell.
    pub fn from_hex(digits: &str) -> Option<Self> {
        parse_id(digits).ok().map(Self::new)
    }

    pub(super) fn oid(self) -> Oid {
        oid(self.0)
    }
}

impl From<CommitId> for Commit {
    fn from(commit: CommitId) -> Self {
        commit.0
    }
}

impl From<Commit> for CommitId {
    fn from(commit: Commit) -> Self {
        Self(commit)
    }
}

impl fmt::Display for CommitId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.oid().fmt(formatter)
    }
}

/// What a change is measured against.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Baselines {
    /// The accepted commits, none of them an ancestor of another.
    pub commits: Vec<CommitId>,
    /// Their latest common ancestor, if there are several and they have one.
    pub fork: Option<CommitId>,
    /// The commits that lie after them, up to the new one.
    pub brought: Vec<CommitId>,
}

impl Git {
    /// The commit that a name such as `main~2` stands for.
    pub fn resolve(&self, name: &str) -> Result<CommitId, StoreError> {
        self.with_refs(|refs| refs.resolve(name))
    }

    /// The commit that an object is or that a tag leads to. A tag may also lead to a tree or a blob.
    pub fn peel(&self, object: &str) -> Result<Option<CommitId>, StoreError> {
        self.with(|repository| {
            let mut object = repository.find_object(parse_id(object)?, None)?;
            while let Some(tag) = object.as_tag() {
                object = tag.target()?;
            }
            Ok((object.kind() == Some(ObjectType::Commit)).then(|| CommitId::new(object.id())))
        })
    }

    /// The commit of `HEAD`. A server whose `HEAD` names a branch that was never pushed gives its main branch.
    pub fn head(&self) -> Result<Option<CommitId>, StoreError> {
        let head = self.with_refs(|refs| refs.head())?.map(CommitId::new);
        if head.is_some() || self.working_folder().is_some() {
            return Ok(head);
        }
        let branches = self.refs(&|name| name.starts_with("refs/heads/"))?;
        let main = self.main_among(&branches, "HEAD", "refs/heads/")?;
        Ok(main.or(branches.first()).map(|(_, commit)| *commit))
    }

    /// The main branch among `refs`: the one that the symbolic ref `head` names, or else `main` or `master` in `folder`.
    pub fn main_among<'a>(
        &self,
        refs: &'a [(String, CommitId)],
        head: &str,
        folder: &str,
    ) -> Result<Option<&'a (String, CommitId)>, StoreError> {
        let named = self.with_refs(|refs| refs.symbolic_target(head))?;
        let mut names = named
            .into_iter()
            .chain(["main", "master"].map(|name| format!("{folder}{name}")));
        Ok(names.find_map(|wanted| refs.iter().find(|(name, _)| *name == wanted)))
    }

    /// The commits that an unfinished merge brings in.
    pub fn merge_heads(&self) -> Result<Vec<CommitId>, StoreError> {
        let listed = std::fs::read_to_string(self.folder().join("MERGE_HEAD")).unwrap_or_default();
        listed
            .lines()
            .map(|commit| self.resolve(commit.trim()))
            .collect()
    }

    /// The wanted refs that lead to commits, sorted by name.
    pub fn refs(
        &self,
        is_wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<(String, CommitId)>, StoreError> {
        let mut found = self.with_refs(|refs| refs.commits(is_wanted))?;
        found.sort();
        Ok(found)
    }

    /// What a version made of `tips` builds on among `accepted` and their ancestors.
    ///
    /// The `replaced` tip counts even if the new version does not descend from it, as in a force push.
    pub fn baselines(
        &self,
        tips: &[CommitId],
        replaced: Option<CommitId>,
        accepted: &[CommitId],
    ) -> Result<Baselines, StoreError> {
        let graph = Graph::new(self);
        let known =
            graph.history_of_all(&Vec::from_iter(accepted.iter().copied().chain(replaced)))?;
        let mut walk = graph.walk(tips, |commit| Ok(known.contains(&commit)))?;
        walk.stops.extend(replaced);
        let mut commits = graph.latest(walk.stops)?;
        commits.sort_by_key(|&commit| Some(commit) != replaced);
        let mut fork = commits.first().copied().filter(|_| commits.len() > 1);
        for &commit in commits.iter().skip(1) {
            let forks = fork.map(|fork| graph.forks(fork, commit)).transpose()?;
            fork = forks.and_then(|forks| forks.first().copied());
        }
        Ok(Baselines {
            commits,
            fork,
            brought: walk.passed,
        })
    }

    /// The id of the file at `path`, from the top of the repository, in `commit`. No tree is kept.
    pub fn blob_at(&self, commit: CommitId, path: &str) -> Result<Option<ContentId>, StoreError> {
        Ok(self.whole_blob_id(commit, path)?.map(content_id))
    }

    fn whole_blob_id(&self, commit: CommitId, path: &str) -> Result<Option<Oid>, StoreError> {
        self.reading(path, |repository| {
            let tree = repository.find_commit(commit.oid())?.tree()?;
            let entry = super::missing::entry_at(&tree, path)?;
            let file = entry.filter(|entry| entry.kind() == Some(ObjectType::Blob));
            Ok(file.map(|file| file.id()))
        })
    }

    /// The different contents that `path`, from the top of the repository, has in `commits`.
    pub fn versions(
        &self,
        path: &str,
        commits: &[CommitId],
        max_size: usize,
    ) -> Result<Vec<Arc<[u8]>>, StoreError> {
        let mut ids = BTreeSet::new();
        for &commit in commits {
            ids.extend(self.whole_blob_id(commit, path)?);
        }
        self.contents(path, ids, max_size)
    }

    /// The bytes of those versions of `path` that have at most `max_size` bytes.
    pub(super) fn contents(
        &self,
        path: &str,
        ids: BTreeSet<Oid>,
        max_size: usize,
    ) -> Result<Vec<Arc<[u8]>>, StoreError> {
        for &id in &ids {
            self.note_if_missing(id, path);
        }
        self.reading(path, |repository| {
            let objects = repository.odb()?;
            let mut versions = Vec::new();
            for id in ids {
                if objects.read_header(id)?.0 <= max_size {
                    versions.push(Arc::from(objects.read(id)?.data()));
                }
            }
            Ok(versions)
        })
    }
}
