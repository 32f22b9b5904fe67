//! Refs and commits, and which accepted commits a new one builds on.

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::sync::Arc;

use git2::{ErrorCode, ObjectType, Oid, Repository};
use serde::{Deserialize, Serialize};

use super::Git;
use super::error::unknown_revision;
use crate::error::StoreError;

/// The id of a commit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CommitId([u8; 20]);

impl CommitId {
    pub(super) fn new(id: Oid) -> Self {
        Self(id.as_bytes().try_into().unwrap_or_default())
    }

    pub(super) fn oid(self) -> Oid {
        Oid::from_bytes(&self.0).unwrap_or(Oid::ZERO_SHA1)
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

fn walk(
    repository: &Repository,
    tips: &[CommitId],
    hidden: &[CommitId],
) -> Result<Vec<Oid>, git2::Error> {
    let mut walker = repository.revwalk()?;
    tips.iter().try_for_each(|tip| walker.push(tip.oid()))?;
    hidden
        .iter()
        .try_for_each(|commit| walker.hide(commit.oid()))?;
    walker.collect()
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
        let usual = ["refs/heads/main", "refs/heads/master"]
            .iter()
            .find_map(|usual| branches.iter().find(|(name, _)| name == usual));
        Ok(usual.or(branches.first()).map(|(_, commit)| *commit))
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
        self.with(|repository| {
            let hidden: Vec<CommitId> = accepted.iter().copied().chain(replaced).collect();
            let brought = walk(repository, tips, &hidden)?;
            let is_brought: HashSet<Oid> = brought.iter().copied().collect();
            let mut reached: BTreeSet<Oid> = tips
                .iter()
                .chain(&replaced)
                .map(|commit| commit.oid())
                .collect();
            for &commit in &brought {
                reached.extend(repository.find_commit(commit)?.parent_ids());
            }
            reached.retain(|commit| !is_brought.contains(commit));

            let mut latest = Vec::new();
            'candidates: for &candidate in &reached {
                for &other in reached.iter().filter(|other| **other != candidate) {
                    if repository.graph_descendant_of(other, candidate)? {
                        continue 'candidates;
                    }
                }
                latest.push(candidate);
            }
            latest.sort_by_key(|&commit| Some(CommitId::new(commit)) != replaced);
            let fork = if latest.len() > 1 {
                unless_absent(repository.merge_base_octopus(&latest))?
            } else {
                None
            };
            let ids = |commits: Vec<Oid>| commits.into_iter().map(CommitId::new).collect();
            Ok(Baselines {
                commits: ids(latest),
                fork: fork.map(CommitId::new),
                brought: ids(brought),
            })
        })
    }

    /// The different contents that `path`, from the top of the repository, has in `commits`.
    pub fn versions(
        &self,
        path: &str,
        commits: &[CommitId],
        max_size: usize,
    ) -> Result<Vec<Arc<[u8]>>, StoreError> {
        self.reading(path, |repository| {
            let mut ids = BTreeSet::new();
            for commit in commits {
                let tree = repository.find_commit(commit.oid())?.tree()?;
                ids.extend(
                    super::missing::entry_at(&tree, path)?
                        .filter(|entry| entry.kind() == Some(ObjectType::Blob))
                        .map(|entry| entry.id()),
                );
            }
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
