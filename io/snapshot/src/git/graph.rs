//! The graph of commits. Git's own walks stop early by the commits' dates, which can be wrong, so
//! these walks never look at a date.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::{Arc, Mutex};

use git2::ErrorCode;

use super::ids::parse_id;
use super::{CommitId, Git};
use crate::error::StoreError;
use crate::lock;

type Commits = HashSet<CommitId>;

/// Remembers the parents of each commit that it has read.
pub struct Graph {
    git: Git,
    /// `None` for a commit that the repository lacks, as a shallow clone does.
    parents: Mutex<HashMap<CommitId, Option<Arc<[CommitId]>>>>,
    histories: Mutex<HashMap<CommitId, Arc<Commits>>>,
}

/// The commits that a walk passed, and those at which it stopped.
#[derive(Default)]
#[non_exhaustive]
pub struct Walk {
    /// The first that was met comes first.
    pub passed: Vec<CommitId>,
    pub stops: BTreeSet<CommitId>,
    /// Whether it met a commit that the repository lacks.
    pub is_cut: bool,
}

impl Graph {
    pub fn new(git: &Git) -> Self {
        Self {
            git: git.clone(),
            parents: Mutex::default(),
            histories: Mutex::default(),
        }
    }

    /// The parents that the commit itself names, whatever grafts or a shallow clone say.
    pub fn parents(&self, commit: CommitId) -> Result<Option<Arc<[CommitId]>>, StoreError> {
        if let Some(known) = lock(&self.parents).get(&commit) {
            return Ok(known.clone());
        }
        let parents = self
            .git
            .with(|repository| match repository.odb()?.read(commit.oid()) {
                Ok(object) => {
                    let lines = object.data().split(|byte| *byte == b'\n').skip(1);
                    let ids = lines
                        .map_while(|line| std::str::from_utf8(line.strip_prefix(b"parent ")?).ok());
                    Ok(Some(
                        ids.map(|id| parse_id(id).map(CommitId::new))
                            .collect::<Result<_, _>>()?,
                    ))
                }
                Err(error) if error.code() == ErrorCode::NotFound => Ok(None),
                Err(error) => Err(error.into()),
            })?;
        lock(&self.parents).insert(commit, Option::clone(&parents));
        Ok(parents)
    }

    /// Walks back from `tips`, but not through a commit for which `is_stop` holds.
    pub fn walk(
        &self,
        tips: &[CommitId],
        mut is_stop: impl FnMut(CommitId) -> Result<bool, StoreError>,
    ) -> Result<Walk, StoreError> {
        let (mut walk, mut seen) = (Walk::default(), Commits::new());
        let mut pending = tips.to_vec();
        while let Some(commit) = pending.pop() {
            if !seen.insert(commit) {
                continue;
            }
            if is_stop(commit)? {
                walk.stops.insert(commit);
            } else if let Some(parents) = self.parents(commit)? {
                walk.passed.push(commit);
                pending.extend(parents.iter().rev());
            } else {
                walk.is_cut = true;
            }
        }
        Ok(walk)
    }

    /// `tip` and all its ancestors.
    pub fn history(&self, tip: CommitId) -> Result<Arc<Commits>, StoreError> {
        if let Some(known) = lock(&self.histories).get(&tip) {
            return Ok(known.clone());
        }
        let history = Arc::new(self.history_of_all(&[tip])?);
        lock(&self.histories).insert(tip, Arc::clone(&history));
        Ok(history)
    }

    /// `tips` and all their ancestors.
    pub fn history_of_all(&self, tips: &[CommitId]) -> Result<Commits, StoreError> {
        Ok(self.walk(tips, |_| Ok(false))?.passed.into_iter().collect())
    }

    /// Those of `commits` that are no ancestor of another.
    pub fn latest(&self, mut commits: BTreeSet<CommitId>) -> Result<Vec<CommitId>, StoreError> {
        if commits.len() > 1 {
            let mut parents = Vec::new();
            for &commit in &commits {
                parents.extend(
                    self.parents(commit)?
                        .iter()
                        .flat_map(|parents| parents.iter()),
                );
            }
            let earlier = self.history_of_all(&parents)?;
            commits.retain(|commit| !earlier.contains(commit));
        }
        Ok(commits.into_iter().collect())
    }

    /// The latest common ancestors. The history of `one` is remembered, so that should be the one that is asked for again.
    pub fn forks(&self, one: CommitId, other: CommitId) -> Result<Vec<CommitId>, StoreError> {
        let history = self.history(one)?;
        self.latest(
            self.walk(&[other], |commit| Ok(history.contains(&commit)))?
                .stops,
        )
    }
}
