//! Which commit, and whose, brought each new error of a period.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_checks::{Evaluation, Finding, Purpose, Snapshot};
use corpus_finding::digest;
use corpus_repository::{Accepted, Blame, Comparisons, Corpus, Revision};
use corpus_snapshot::{CommitId, StoreError};
use corpus_xml::uri;
use serde::Serialize;

use super::baseline::{changes_since, evaluate_like};

/// A comparison checks every file that differs, so a report makes only so many for one purpose.
const MOST_COMPARISONS: usize = 100;
/// The snapshots that are kept open. Each holds the folders that were read of it.
const MOST_SNAPSHOTS: usize = 64;

/// Where an error comes from. Both are `None` if it is not committed, or was not found.
#[derive(Debug, Clone, Default, Serialize)]
pub(super) struct Origin {
    commit: Option<String>,
    /// The name of the commit's author.
    author: Option<String>,
}

/// The version that a report is about, and how it differs from earlier commits.
pub(super) struct Present<'a> {
    pub corpus: &'a Corpus,
    pub evaluation: &'a Evaluation,
    pub revision: Revision,
    /// The commit that it is, or builds on.
    pub tip: CommitId,
}

/// The comparisons of one search.
pub(super) struct Earlier<'a> {
    present: &'a Present<'a>,
    /// For each error, the files that alone decide it. Empty if other documents have a say.
    causes: Vec<Vec<String>>,
    snapshots: HashMap<CommitId, Arc<dyn Snapshot>>,
    made: usize,
}

impl<'a> Present<'a> {
    pub fn new_errors(&self, start: Option<CommitId>) -> Result<Vec<Finding>, StoreError> {
        let changes = changes_since(self.corpus, start, self.tip, self.revision, self.evaluation);
        Ok(changes?.errors_brought)
    }

    /// A search among the commits `brought` for `errors`, which the present has.
    pub fn blame(
        &'a self,
        brought: &[CommitId],
        errors: &'a [&'a Finding],
    ) -> Result<Blame<'a, Earlier<'a>>, StoreError> {
        let causes = Vec::from_iter(errors.iter().map(|error| self.causes_of(error)));
        let files = self.corpus.snapshot(self.revision)?;
        let prints = Vec::from_iter(causes.iter().map(|paths| fingerprint(&*files, paths)));
        let earlier = Earlier {
            present: self,
            causes,
            snapshots: HashMap::new(),
            made: 0,
        };
        let mut blame = Blame::new(self.corpus.require_git()?, brought, errors, earlier);
        for (number, print) in prints.into_iter().enumerate() {
            if let Some(print) = print {
                blame.assume(number, print, true);
            }
        }
        Ok(blame)
    }

    /// The origin of each of `errors`, which are new since `start`.
    pub fn origins(
        &self,
        start: Option<CommitId>,
        errors: &[&Finding],
    ) -> Result<Vec<Origin>, StoreError> {
        let mut origins = vec![Origin::default(); errors.len()];
        if errors.is_empty() {
            return Ok(origins);
        }
        let git = self.corpus.require_git()?;
        let accepted = Accepted::new(git, start, Vec::new());
        let brought = accepted.descent(&[self.tip], start)?.brought;
        let mut blame = self.blame(&brought, errors)?;
        let mut authors: HashMap<CommitId, String> = HashMap::new();
        for (number, origin) in origins.iter_mut().enumerate() {
            if blame.comparisons.made >= MOST_COMPARISONS {
                break;
            }
            if let Some(print) = start.and_then(|it| blame.comparisons.fingerprint(it, number)) {
                blame.assume(number, print, false);
            }
            let is_committed =
                matches!(self.revision, Revision::Commit(_)) || blame.has(self.tip, number)?;
            if is_committed && let Some(commit) = blame.origin(self.tip, number)? {
                let author = match authors.get(&commit) {
                    Some(known) => known.clone(),
                    None => git.authorship(commit)?.name,
                };
                authors.insert(commit, author.clone());
                (origin.commit, origin.author) = (Some(commit.to_string()), Some(author));
            }
        }
        Ok(origins)
    }

    /// Every commit is judged by today's schemas, so they are not among the causes.
    fn causes_of(&self, error: &Finding) -> Vec<String> {
        let is_same = |own: &Finding| (&own.place, own.cause) == (&error.place, error.cause);
        let result = self.evaluation.result(error.document_path());
        let Some(result) =
            result.filter(|result| !error.is_about_schema() && result.findings.iter().any(is_same))
        else {
            return Vec::new();
        };
        let inputs = result
            .inputs
            .iter()
            .filter(|it| it.purpose != Purpose::Schema);
        let others = inputs.filter_map(|input| uri::to_path(&input.uri));
        [result.path.clone()].into_iter().chain(others).collect()
    }
}

/// There is none if the document is not at its path, because it may be at another.
fn fingerprint(files: &dyn Snapshot, paths: &[String]) -> Option<u64> {
    let ids = Vec::from_iter(paths.iter().map(|path| files.id(path)));
    ids.first()?.is_some().then(|| digest(&ids))
}

impl Comparisons for Earlier<'_> {
    fn new_errors(&mut self, commit: CommitId) -> Result<Vec<Finding>, StoreError> {
        self.made += 1;
        self.present.new_errors(Some(commit))
    }

    fn evaluate(&mut self, commit: CommitId) -> Result<Option<Evaluation>, StoreError> {
        let Present {
            corpus, evaluation, ..
        } = self.present;
        Ok(Some(evaluate_like(corpus, commit, evaluation)?))
    }

    fn fingerprint(&mut self, commit: CommitId, error: usize) -> Option<u64> {
        if self.causes[error].is_empty() {
            return None;
        }
        let files = match self.snapshots.get(&commit) {
            Some(files) => files.clone(),
            None => {
                let corpus = self.present.corpus;
                corpus
                    .git()?
                    .passing_snapshot(commit, corpus.prefix())
                    .ok()?
            }
        };
        if self.snapshots.len() < MOST_SNAPSHOTS {
            self.snapshots.insert(commit, files.clone());
        }
        fingerprint(&*files, &self.causes[error])
    }
}
