//! The versions that files have in a set of commits, such as those of one push.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use corpus_checks::FileKind;
use git2::{Oid, Repository};

use super::trees::differences;
use crate::error::StoreError;
use crate::git::{CommitId, Git};

/// Some commits. To ask for many files costs what the commits changed, and not files times commits.
pub struct Span {
    git: Git,
    commits: Vec<CommitId>,
    questions: AtomicUsize,
    /// `None` if a commit or a folder could not be read.
    changes: OnceLock<Option<Changes>>,
}

#[derive(Default)]
struct Changes {
    /// The commits whose first parent is not in the span.
    first: Vec<CommitId>,
    /// For each path, what the other commits have there in place of their first parent's file.
    by_path: HashMap<String, BTreeSet<Oid>>,
}

impl Span {
    pub fn new(git: &Git, commits: Vec<CommitId>) -> Self {
        Self {
            git: git.clone(),
            commits,
            questions: AtomicUsize::new(0),
            changes: OnceLock::new(),
        }
    }

    /// As [`Git::versions`] for these commits.
    pub fn versions(&self, path: &str, max_size: usize) -> Result<Vec<Arc<[u8]>>, StoreError> {
        // For a single file, only its own folders need to be read.
        let is_first = self.questions.fetch_add(1, Ordering::Relaxed) == 0;
        let compare = || self.git.with(|it| Ok(self.compare(it)?)).ok();
        let changes = (!is_first).then(|| self.changes.get_or_init(compare));
        let Some(Some(Changes { first, by_path })) = changes else {
            return self.git.versions(path, &self.commits, max_size);
        };
        let mut ids = by_path.get(path).cloned().unwrap_or_default();
        for &commit in first {
            // A snapshot keeps the folders that it has read.
            let files = self.git.commit_snapshot(Some(commit), "")?;
            if let (Some(FileKind::File), Some(id)) = (files.kind(path)?, files.id(path)) {
                ids.insert(self.git.whole_id(id)?);
            }
        }
        self.git.contents(path, ids, max_size)
    }

    fn compare(&self, repository: &Repository) -> Result<Changes, git2::Error> {
        let own: HashSet<CommitId> = self.commits.iter().copied().collect();
        let mut changes = Changes::default();
        for &id in &self.commits {
            let commit = repository.find_commit(id.oid())?;
            let parent = commit.parent_ids().next();
            let Some(parent) = parent.filter(|it| own.contains(&CommitId::new(*it))) else {
                changes.first.push(id);
                continue;
            };
            let before = repository.find_commit(parent)?.tree_id();
            for file in differences(repository, Some(before), commit.tree_id())? {
                changes
                    .by_path
                    .entry(file.path)
                    .or_default()
                    .extend(file.new);
            }
        }
        Ok(changes)
    }
}
