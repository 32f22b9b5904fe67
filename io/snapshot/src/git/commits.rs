//! Refs and commits, and which accepted commits a new one builds on.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use corpus_checks::ContentId;
use corpus_checks::change::Commit;
use git2::{ErrorCode, ObjectType, Oid};
use serde::{Deserialize, Serialize};

use super::error::unknown_revision;
use super::tree::content_id;
use super::{Git, Graph};
use crate::error::StoreError;

/// The id of a commit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CommitId([u8; 20]);

impl CommitId {
    pub(super) fn new(id: Oid) -> Self {
        Self(id.as_bytes().try_into().unwrap_or_default())
    }

    /// The id that forty hexadecimal digits spell.
    pub fn from_hex(digits: &str) -> Option<Self> {
        digits.parse().ok().map(Self::new)
    }

    pub(super) fn oid(self) -> Oid {
        Oid::from_bytes(&self.0).unwrap_or(Oid::ZERO_SHA1)
    }
}

impl From<CommitId> for Commit {
    fn from(commit: CommitId) -> Self {
        Self(commit.0)
    }
}

impl From<Commit> for CommitId {
    fn from(commit: Commit) -> Self {
        Self(commit.0)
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

fn unless_absent<T>(outcome: Result<T, git2::Error>) -> Result<Option<T>, git2::Error> {
    match outcome {
        Err(error) if matches!(error.code(), ErrorCode::NotFound | ErrorCode::UnbornBranch) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl Git {
    /// The commit that a name such as `main~2` stands for.
    pub fn resolve(&self, name: &str) -> Result<CommitId, StoreError> {
        self.with(|repository| {
            let commit = repository
                .revparse_single(name)
                .and_then(|object| object.peel_to_commit());
            let commit = commit.map_err(|error| unknown_revision(repository, name, &error))?;
            Ok(CommitId::new(commit.id()))
        })
    }

    /// The commit that an object is or that a tag leads to. A tag may also lead to a tree or a blob.
    pub fn peel(&self, object: &str) -> Result<Option<CommitId>, StoreError> {
        self.with(|repository| {
            let mut object = repository.find_object(object.parse()?, None)?;
            while let Some(tag) = object.as_tag() {
                object = tag.target()?;
            }
            Ok((object.kind() == Some(ObjectType::Commit)).then(|| CommitId::new(object.id())))
        })
    }

    /// The commit of `HEAD`. A server whose `HEAD` names a branch that was never pushed gives its main branch.
    pub fn head(&self) -> Result<Option<CommitId>, StoreError> {
        let head = self.with(|repository| {
            Ok(unless_absent(repository.head())?
                .and_then(|head| head.target())
                .map(CommitId::new))
        })?;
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
        let named = self.with(|repository| {
            let head = unless_absent(repository.find_reference(head))?;
            Ok(head.and_then(|head| {
                Some(String::from_utf8_lossy(head.symbolic_target_bytes()?).into_owned())
            }))
        })?;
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
        self.with(|repository| {
            let mut found = Vec::new();
            for reference in repository.references()? {
                let reference = reference?;
                let name = String::from_utf8_lossy(reference.name_bytes()).into_owned();
                if is_wanted(&name)
                    && let Ok(commit) = reference.peel_to_commit()
                {
                    found.push((name, CommitId::new(commit.id())));
                }
            }
            found.sort();
            Ok(found)
        })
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
        self.reading(path, |repository| {
            let tree = repository.find_commit(commit.oid())?.tree()?;
            let entry = super::missing::entry_at(&tree, path)?;
            let file = entry.filter(|entry| entry.kind() == Some(ObjectType::Blob));
            Ok(file.map(|file| content_id(file.id())))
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
            ids.extend(self.blob_at(commit, path)?);
        }
        self.reading(path, |repository| {
            let objects = repository.odb()?;
            let mut versions = Vec::new();
            for id in ids {
                let id = Oid::from_bytes(&id.0)?;
                if objects.read_header(id)?.0 <= max_size {
                    versions.push(Arc::from(objects.read(id)?.data()));
                }
            }
            Ok(versions)
        })
    }
}
