//! Answers the comparison's questions about git.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use corpus_checks::change::{Ancestry, Commit};
use corpus_checks::{Snapshot, SnapshotError, join_path};
use corpus_snapshot::{CommitId, Git, Span, StoreError};

use crate::{Corpus, Descent, Revision};

/// A document that was malformed for more versions than this counts as never well-formed.
const MOST_VERSIONS: usize = 1000;

/// A tip, and the commits whose ancestors are left out.
type Bounds = (Commit, Vec<Commit>);

pub(crate) struct GitAncestry<'a> {
    pub corpus: &'a Corpus,
    pub git: &'a Git,
    pub descent: &'a Descent<'a>,
    /// The size of the largest file that is read.
    pub largest: usize,
    pub brought: Span,
    pub since: Mutex<HashMap<Bounds, Arc<Span>>>,
}

fn commits(found: Result<Vec<CommitId>, StoreError>) -> Result<Vec<Commit>, SnapshotError> {
    let found = found.map_err(|error| SnapshotError(error.to_string()))?;
    Ok(found.into_iter().map(Commit::from).collect())
}

impl GitAncestry<'_> {
    fn path_from_top(&self, path: &str) -> String {
        join_path(self.corpus.prefix(), path)
    }

    /// Where `parent` has the file that `commit` moved to `path` without an edit.
    fn earlier_path(&self, path: &str, commit: CommitId, parent: CommitId) -> Option<String> {
        let files = |commit: CommitId| self.snapshot(Some(commit.into())).ok();
        let (now, then) = (files(commit)?, files(parent)?);
        let mut changed = now.changed_from(&*then)?.ok()?.into_iter();
        changed.find(|old| then.id(old) == now.id(path))
    }

    /// Missing versions only make the gate stricter.
    fn versions(&self, path: &str, span: &Span) -> Vec<Arc<[u8]>> {
        let versions = span.versions(&self.path_from_top(path), self.largest);
        versions.unwrap_or_default()
    }

    fn span_since(&self, tip: Commit, known: &[Commit]) -> Span {
        let graph = &self.descent.accepted.graph;
        let known =
            graph.history_of_all(&Vec::from_iter(known.iter().map(|&commit| commit.into())));
        let walk =
            known.and_then(|known| graph.walk(&[tip.into()], |commit| Ok(known.contains(&commit))));
        Span::new(self.git, walk.unwrap_or_default().passed)
    }
}

impl Ancestry for GitAncestry<'_> {
    fn baselines(&self) -> Vec<Commit> {
        self.descent
            .baselines
            .iter()
            .map(|&commit| commit.into())
            .collect()
    }

    fn snapshot(&self, commit: Option<Commit>) -> Result<Arc<dyn Snapshot>, SnapshotError> {
        let revision = commit.map_or(Revision::Empty, |commit| Revision::Commit(commit.into()));
        self.corpus
            .snapshot(revision)
            .map_err(|error| SnapshotError(error.to_string()))
    }

    fn forks(&self, one: Commit, other: Commit) -> Result<Vec<Commit>, SnapshotError> {
        commits(self.descent.accepted.graph.forks(one.into(), other.into()))
    }

    fn main_part(&self, commit: Commit) -> Result<Vec<Commit>, SnapshotError> {
        match self.descent.main.map(Commit::from) {
            Some(main) if main != commit => self.forks(main, commit),
            _ => Ok(vec![commit]),
        }
    }

    fn kept_of_replaced(&self) -> Result<Option<Vec<Commit>>, SnapshotError> {
        let Descent {
            accepted,
            tips,
            baselines,
            brought,
            replaced,
            ..
        } = self.descent;
        let (Some(replaced), Some(&tip)) = (*replaced, tips.first()) else {
            return Ok(None);
        };
        let follows_it = |commit: &CommitId| {
            let parents = accepted.graph.parents(*commit).ok().flatten();
            parents.is_some_and(|parents| parents.contains(&replaced))
        };
        if baselines.first() != Some(&replaced)
            || tips.contains(&replaced)
            || brought.iter().any(follows_it)
        {
            return Ok(None);
        }
        commits(accepted.graph.forks(tip, replaced)).map(Some)
    }

    fn other_tips(&self) -> Result<Vec<Commit>, SnapshotError> {
        commits(self.descent.accepted.other_tips(self.descent))
    }

    fn brought_versions(&self, path: &str) -> Vec<Arc<[u8]>> {
        self.versions(path, &self.brought)
    }

    fn versions_since(&self, path: &str, tip: Commit, known: &[Commit]) -> Vec<Arc<[u8]>> {
        let mut spans = self.since.lock().unwrap_or_else(PoisonError::into_inner);
        let span = spans.entry((tip, known.to_vec()));
        let span = span
            .or_insert_with(|| Arc::new(self.span_since(tip, known)))
            .clone();
        drop(spans);
        self.versions(path, &span)
    }

    fn latest_version(
        &self,
        path: &str,
        commit: Commit,
        is_wanted: &dyn Fn(&[u8]) -> bool,
    ) -> Option<Arc<[u8]>> {
        let mut path = path.to_owned();
        let (mut commit, mut seen) = (CommitId::from(commit), Vec::new());
        while seen.len() < MOST_VERSIONS {
            let from_top = self.path_from_top(&path);
            let id_in = |commit| self.git.blob_at(commit, &from_top).ok().flatten();
            let id = id_in(commit)?;
            if !seen.contains(&id) {
                seen.push(id);
                if let Some(bytes) = self
                    .versions(&path, &Span::new(self.git, vec![commit]))
                    .pop()
                    .filter(|bytes| is_wanted(bytes))
                {
                    return Some(bytes);
                }
            }
            // In a merge, the file is followed into the side that it came from.
            let parents = self.descent.accepted.graph.parents(commit).ok()??;
            let has_same = |parent: &&CommitId| parents.len() > 1 && id_in(**parent) == Some(id);
            let parent = *parents.iter().find(has_same).or(parents.first())?;
            if id_in(parent).is_none() {
                path = self.earlier_path(&path, commit, parent)?;
            }
            commit = parent;
        }
        None
    }

    fn added_outside(&self, commit: Commit) -> Vec<String> {
        let (prefix, &[tip]) = (self.corpus.prefix(), &self.descent.tips[..]) else {
            return Vec::new();
        };
        let whole = |commit| self.git.commit_snapshot(Some(commit), "").ok();
        let Some((old, new)) = whole(commit.into())
            .zip(whole(tip))
            .filter(|_| !prefix.is_empty())
        else {
            return Vec::new();
        };
        let changed = new
            .changed_from(&*old)
            .and_then(Result::ok)
            .unwrap_or_default();
        let (inside, up) = (
            format!("{prefix}/"),
            "../".repeat(prefix.split('/').count()),
        );
        let added = changed
            .iter()
            .filter(|path| !path.starts_with(&inside) && old.id(path).is_none());
        added.map(|path| format!("{up}{path}")).collect()
    }
}
