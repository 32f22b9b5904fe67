//! Where each document stands.

use std::collections::BTreeSet;

use corpus_finding::Severity;
use corpus_xml::Document;
use serde::{Deserialize, Serialize};

use super::Evaluation;
use super::document::title;
use crate::families::workflow::record::keeps_entries;
use crate::families::workflow::{Workflow, WorkflowOutline};
use crate::model::{FileResult, History, TrackState};
use crate::rules::Rules;

/// The documents of a corpus and the workflows that they follow.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    /// The workflows of `corpus.toml`.
    pub workflows: Vec<WorkflowOutline>,
    /// Sorted by path.
    pub documents: Vec<DocumentStatus>,
}

/// One row of the status.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DocumentStatus {
    /// Relative to the corpus root.
    pub path: String,
    /// The name of its collection.
    pub collection: Option<String>,
    /// The name of its workflow.
    pub workflow: Option<String>,
    /// Its identifier.
    pub id: Option<String>,
    /// Its title.
    pub title: Option<String>,
    /// Where each track stands.
    pub tracks: Vec<TrackState>,
    /// Whether it is ready for publication.
    pub ready: bool,
    /// Whether it could not be checked in full.
    pub unchecked: bool,
    /// The number of its errors, those of its schemas included.
    pub errors: usize,
    /// The number of its own warnings.
    pub warnings: usize,
    /// Its latest entry.
    pub last_change: Option<LastChange>,
    /// Everyone whom its entries name, and the editor to whom it was sent back.
    pub contributors: Vec<String>,
}

/// The date and authors of an entry.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LastChange {
    /// Its date: `@when` as it is written, or else the date that it gives in another way.
    pub when: Option<String>,
    /// The pointers in `@who`.
    pub who: Vec<String>,
}

impl Evaluation {
    /// Where the documents stand, as far as their files tell. It does not read git's history.
    pub fn status(&self) -> Status {
        self.status_with(Vec::new())
    }

    /// The same for only the wanted documents.
    #[doc(hidden)]
    pub fn status_of_some(&self, is_wanted: impl Fn(&FileResult) -> bool) -> Status {
        let wanted = self.documents().filter(|result| is_wanted(result));
        Status {
            workflows: self.rules.workflow_outlines(),
            documents: wanted.filter_map(|it| self.document_status(it)).collect(),
        }
    }

    /// The whole status, of which some rows are `known`. They are sorted by path.
    #[doc(hidden)]
    pub fn status_with(&self, known: Vec<DocumentStatus>) -> Status {
        let mut known = known.into_iter().peekable();
        let mut documents = Vec::with_capacity(self.results().len());
        documents.extend(self.documents().filter_map(|result| {
            let row = known.next_if(|row| row.path == result.path);
            row.or_else(|| self.document_status(result))
        }));
        Status {
            workflows: self.rules.workflow_outlines(),
            documents,
        }
    }

    fn document_status(&self, result: &FileResult) -> Option<DocumentStatus> {
        let document = result.document.as_ref()?;
        let history = &document.history;
        let workflow = self.rules.workflow_of_result(result);
        let errors = self
            .findings_of(result)
            .filter(|finding| finding.is_error())
            .count();
        let warnings = self
            .findings_of(result)
            .filter(|finding| finding.severity == Severity::Warning && !finding.is_about_schema());
        let mut status = DocumentStatus {
            path: result.path.clone(),
            collection: document.collection.clone(),
            workflow: workflow.map(|workflow| workflow.name.clone()),
            id: document.id.clone(),
            title: document.title.clone(),
            tracks: Vec::new(),
            ready: errors == 0
                && document.parsed
                && !result.is_unchecked()
                && workflow.is_some_and(|workflow| workflow.is_finished(history)),
            unchecked: result.is_unchecked(),
            errors,
            warnings: warnings.count(),
            last_change: None,
            contributors: Vec::new(),
        };
        status.take_history(history, workflow);
        Some(status)
    }
}

impl Rules {
    /// The workflow of a row of the status.
    pub fn workflow_of_status(&self, document: &DocumentStatus) -> Option<&Workflow> {
        self.workflow_named(document.workflow.as_ref()?)
    }
}

impl DocumentStatus {
    fn take_history(&mut self, history: &History, workflow: Option<&Workflow>) {
        self.tracks = match workflow {
            Some(workflow) if history.tracks.is_empty() => {
                let tracks = workflow.tracks.iter();
                tracks
                    .map(|track| TrackState::unknown(&track.name))
                    .collect()
            }
            _ => history.tracks.clone(),
        };
        self.last_change = history.latest().map(|entry| LastChange {
            when: entry.date().map(str::to_owned),
            who: entry.who.clone(),
        });
        let entries = history.entries.iter();
        let contributors = BTreeSet::from_iter(entries.flat_map(|entry| &entry.who));
        self.contributors = contributors.into_iter().cloned().collect();
    }

    /// For a document that is not well-formed: takes from `earlier`, its last version that was,
    /// what the fault has spoilt. `recovered` is what could be read in spite of the fault.
    pub fn fall_back_on(&mut self, earlier: &Document, recovered: &History, rules: &Rules) {
        // A title that lacks its end tag takes in the text after it.
        self.title = title(earlier).or(self.title.take());
        let workflow = rules.workflow_of_status(self);
        let (history, _) = rules.history_with_elements(&self.path, earlier);
        let is_step = |index: usize, step: &str| {
            let track = workflow.and_then(|workflow| workflow.tracks.get(index));
            track.is_none_or(|track| track.position(step).is_some())
        };
        let has_lost_step = history.tracks.iter().enumerate().any(|(index, state)| {
            let now = recovered
                .tracks
                .get(index)
                .and_then(|it| it.step.as_deref());
            state.step.is_some() && !now.is_some_and(|step| is_step(index, step))
        });
        if has_lost_step || !keeps_entries(&history, recovered) {
            self.take_history(&history, workflow);
        }
    }
}
