//! Which documents a report is about: those of some collections, and of one editor.
//!
//! An editor's documents are those that have an entry with their name now. A document that is gone,
//! or whose entries can no longer be read, is theirs if it was at the beginning of the period.

use std::collections::{HashMap, HashSet};

use corpus_checks::change::PeriodChanges;
use corpus_checks::{DocumentStatus, Evaluation, FileResult, Finding, Rules, Status};
use corpus_snapshot::StoreError;

use super::baseline::Baseline;
use crate::causes::findings_within;
use crate::filter::{advice_if_unknown, names_person};

/// The documents of a report, in one version of the corpus.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    /// Empty means all.
    collections: &'a [String],
    /// For one editor, the paths of their documents.
    pub paths: Option<HashSet<String>>,
}

/// The scope at the end of the period, and at its beginning.
pub(super) struct Scopes<'a> {
    pub now: Scope<'a>,
    pub before: Scope<'a>,
}

impl<'a> Scopes<'a> {
    pub fn new(collections: &'a [String], rules: &Rules) -> Result<Self, StoreError> {
        for name in collections {
            let known = rules
                .config()
                .collections
                .iter()
                .map(|collection| collection.name.as_str());
            if let Some(advice) = advice_if_unknown(name, known.collect()) {
                return Err(StoreError::UnknownCollection {
                    name: name.clone(),
                    advice,
                });
            }
        }
        let scope = Scope {
            collections,
            paths: None,
        };
        Ok(Self {
            now: scope.clone(),
            before: scope,
        })
    }

    /// `renamed` has the old path of a document by its new one.
    pub fn limit_to_editor(
        &mut self,
        who: &str,
        evaluation: &Evaluation,
        status: &Status,
        earlier: &[DocumentStatus],
        renamed: &HashMap<String, String>,
    ) {
        let named = earlier
            .iter()
            .filter(|document| names_person(document, who));
        let mut before: HashSet<String> = named.map(|document| document.path.clone()).collect();
        let (mut now, mut kept) = (HashSet::new(), Vec::new());
        for document in &status.documents {
            let old_path = renamed.get(&document.path).unwrap_or(&document.path);
            let was_named = before.remove(old_path);
            let is_readable = evaluation
                .result(&document.path)
                .and_then(|result| result.document.as_ref())
                .is_some_and(|document| document.parsed);
            if names_person(document, who) || (was_named && !is_readable) {
                now.insert(document.path.clone());
                kept.push(old_path.clone());
            }
        }
        before.extend(kept);
        (self.now.paths, self.before.paths) = (Some(now), Some(before));
    }

    /// Whether the collections had no document at the beginning, of any editor.
    pub fn were_empty(&self, baseline: Option<&Baseline>) -> bool {
        let mut documents = baseline.iter().flat_map(|it| &it.status.documents);
        !documents.any(|document| self.before.has_collection(document.collection.as_ref()))
    }

    /// Drops the errors of other documents. `findings` are those of the scope now.
    pub fn narrow(
        &self,
        changes: &mut PeriodChanges,
        findings: &[Finding],
        now: &Evaluation,
        baseline: Option<&Baseline>,
    ) {
        let before = baseline.map_or(now, |it| &it.evaluation);
        let is_own_schema = |fault: &Finding| {
            fault.is_about_schema() && findings.iter().any(|own| own.cause == fault.cause)
        };
        changes
            .errors_brought
            .retain(|error| self.now.has_finding(error, now) || is_own_schema(error));
        changes
            .errors_fixed
            .retain(|error| self.before.has_finding(error, before));
    }
}

impl Scope<'_> {
    fn has_collection(&self, name: Option<&String>) -> bool {
        self.collections.is_empty() || name.is_some_and(|name| self.collections.contains(name))
    }

    fn has(&self, path: &str, collection: Option<&String>) -> bool {
        self.has_collection(collection)
            && self.paths.as_ref().is_none_or(|paths| paths.contains(path))
    }

    fn has_finding(&self, finding: &Finding, evaluation: &Evaluation) -> bool {
        let path = finding.document_path();
        if let Some(result) = evaluation.result(path) {
            return self.has_result(result);
        }
        let collection = evaluation.rules().collection_of(path);
        self.has(path, collection.map(|it| &*it.settings().name))
    }

    pub fn has_result(&self, result: &FileResult) -> bool {
        let document = result.document.as_ref();
        self.has(&result.path, document.and_then(|it| it.collection.as_ref()))
    }

    pub fn documents<'s>(&self, status: &'s Status) -> Vec<&'s DocumentStatus> {
        let all = status.documents.iter();
        all.filter(|document| self.has(&document.path, document.collection.as_ref()))
            .collect()
    }

    pub fn findings(&self, evaluation: &Evaluation) -> Vec<Finding> {
        findings_within(evaluation, &|result| self.has_result(result))
    }
}
