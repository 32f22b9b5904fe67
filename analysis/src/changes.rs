//! What changed in documents since a commit, or since the reviewer's last decision on each.

use corpus_checks::diff::{Differ, DocumentDiff, Outcome};
use corpus_checks::{Checker, Selection, workers};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::StoreError;
use rayon::prelude::*;
use serde::Serialize;

use crate::timeline::{Decision, Latest, Sought, Timelines, gap_in_words};

/// The changes to one document.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DocumentChanges {
    #[serde(flatten)]
    pub diff: DocumentDiff,
    /// The decision since which they were made, unless they count from a given commit.
    pub since: Option<Decision>,
}

/// The changes to a part of a corpus. Each list is sorted by path.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Changes {
    pub documents: Vec<DocumentChanges>,
    /// The documents whose bytes changed, but not their text or markup.
    pub only_layout: Vec<String>,
    /// The changed files that are neither documents nor parts of one.
    pub other_files: Vec<String>,
    /// The documents that have no decision to compare with.
    pub undecided: Vec<String>,
    /// How many have one, if decisions were sought.
    pub compared: Option<usize>,
}

/// Compares the files of one revision with older ones.
pub struct Comparer<'a> {
    pub corpus: &'a Corpus,
    pub revision: Revision,
    /// It reads `revision`.
    pub checker: &'a Checker,
}

impl Comparer<'_> {
    fn differ(&self, old: Revision) -> Result<Differ<'_>, StoreError> {
        let environment = self.corpus.environment(&CheckOptions::default());
        Ok(Differ::new(
            self.corpus.snapshot(old)?,
            self.checker,
            &environment,
        ))
    }

    pub fn since(&self, old: Revision, selection: &Selection) -> Result<Changes, StoreError> {
        let differences = self.differ(old)?.all(selection);
        let differences = self.corpus.unless_objects_missing(differences)?;
        let each = differences.documents.into_iter();
        Ok(Changes {
            documents: Vec::from_iter(each.map(|diff| DocumentChanges { diff, since: None })),
            only_layout: differences.only_layout,
            other_files: differences.other_files,
            ..Changes::default()
        })
    }

    /// Leaves out the documents that only got entries.
    pub fn since_decisions(
        &self,
        selection: &Selection,
        sought: Sought<'_>,
    ) -> Result<Changes, StoreError> {
        let is_selected = selection.matcher();
        let files = self.checker.snapshot().files()?;
        let paths = files.iter().map(|entry| entry.path.as_str());
        let paths =
            paths.filter(|path| is_selected(path) && self.checker.workflow_of(path).is_some());
        let mut paths = Vec::from_iter(paths.chain(selection.files.iter().map(String::as_str)));
        paths.sort_unstable();
        paths.dedup();
        let timelines = Timelines::new(self.corpus, self.checker, self.revision, &paths)?;
        let each = paths.par_iter().map(|path| {
            let found = self.since_decision(&timelines, path, sought);
            let is_shown = |it: &DocumentChanges| {
                it.diff.changes.touches_content() || it.diff.outcome != Outcome::Changed
            };
            found.map(|changes| is_shown(&changes).then_some(changes))
        });
        let mut changes = Changes::default();
        for (path, found) in paths.iter().zip(workers(|| each.collect::<Vec<_>>())) {
            match found {
                Some(shown) => changes.documents.extend(shown),
                None => changes.undecided.push((*path).to_owned()),
            }
        }
        changes.compared = Some(paths.len() - changes.undecided.len());
        Ok(changes)
    }

    /// `None` if the document has no such decision.
    pub fn since_decision(
        &self,
        timelines: &Timelines<'_>,
        path: &str,
        sought: Sought<'_>,
    ) -> Option<DocumentChanges> {
        let failed = |reason: String| (DocumentDiff::failed(path, reason), None);
        let (diff, since) = match timelines.latest_decision(path, sought) {
            Ok(Latest::Never) => return None,
            Ok(Latest::Unknown(gap)) => failed(format!(
                "the commit of its last review is not known. {}",
                gap_in_words(gap)
            )),
            Ok(Latest::Found(decision)) => {
                match self.differ(Revision::Commit(decision.commit_id)) {
                    Ok(differ) => (differ.one(&decision.path, path), Some(*decision)),
                    Err(error) => failed(error.to_string()),
                }
            }
            Err(error) => failed(error.to_string()),
        };
        Some(DocumentChanges { diff, since })
    }

    /// For a document of which the tracks `waiting` wait for review: what changed since each was last decided.
    ///
    /// A track with no decision of its own takes the document's latest.
    pub fn for_review(
        &self,
        timelines: &Timelines<'_>,
        path: &str,
        waiting: &[&str],
    ) -> Vec<DocumentChanges> {
        let since = |track| {
            let send_backs = true;
            self.since_decision(timelines, path, Sought { send_backs, track })
        };
        let commit = |it: &DocumentChanges| it.since.as_ref().map(|decision| decision.commit_id);
        let mut all: Vec<DocumentChanges> = Vec::new();
        for changes in waiting.iter().filter_map(|track| since(Some(track))) {
            if all.iter().all(|known| commit(known) != commit(&changes)) {
                all.push(changes);
            }
        }
        if all.is_empty() {
            all.extend(since(None));
        }
        all
    }
}
