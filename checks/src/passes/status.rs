//! Where each document stands.

use corpus_finding::Severity;
use serde::{Deserialize, Serialize};

use super::Evaluation;
use crate::families::workflow::WorkflowOutline;
use crate::model::{FileResult, TrackState};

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
    /// Everyone whom its entries name.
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
    /// Where the documents stand.
    pub fn status(&self) -> Status {
        let documents = self
            .documents()
            .filter_map(|result| self.document_status(result));
        Status {
            workflows: self.rules.workflow_outlines(),
            documents: documents.collect(),
        }
    }

    fn document_status(&self, result: &FileResult) -> Option<DocumentStatus> {
        let document = result.document.as_ref()?;
        let history = &document.history;
        let workflow = self.rules.workflow_of(&result.path);
        let errors = self
            .findings_of(result)
            .filter(|finding| finding.is_error())
            .count();
        let warnings = self
            .findings_of(result)
            .filter(|finding| finding.severity == Severity::Warning && !finding.is_about_schema());
        let tracks = match workflow.filter(|_| !document.parsed) {
            Some(workflow) => workflow
                .tracks
                .iter()
                .map(|track| TrackState::unknown(&track.name))
                .collect(),
            None => history.tracks.clone(),
        };
        let mut contributors: Vec<&String> = history
            .entries
            .iter()
            .flat_map(|entry| &entry.who)
            .collect();
        contributors.sort();
        contributors.dedup();
        Some(DocumentStatus {
            path: result.path.clone(),
            collection: document.collection.clone(),
            workflow: workflow.map(|workflow| workflow.name.clone()),
            id: document.id.clone(),
            title: document.title.clone(),
            tracks,
            ready: errors == 0
                && !result.is_unchecked()
                && workflow.is_some_and(|workflow| workflow.is_finished(history)),
            unchecked: result.is_unchecked(),
            errors,
            warnings: warnings.count(),
            last_change: history.latest().map(|entry| LastChange {
                when: entry.date.clone(),
                who: entry.who.clone(),
            }),
            contributors: contributors.into_iter().cloned().collect(),
        })
    }
}
