//! A workflow as plain data, for status and reports.

use serde::{Deserialize, Serialize};

use super::Workflow;

/// What a reader of the status needs to know of a workflow.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WorkflowOutline {
    /// Its name.
    pub name: String,
    /// The value that records a change after approval.
    pub amend: Option<String>,
    /// Its tracks.
    pub tracks: Vec<TrackOutline>,
}

/// What a reader of the status needs to know of a track.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrackOutline {
    /// Its name.
    pub name: String,
    /// Its steps in order.
    pub steps: Vec<String>,
    /// The steps at which a document waits for review.
    pub review: Vec<String>,
    /// Whether publication needs the last step.
    pub required: bool,
}

impl Workflow {
    pub(crate) fn outline(&self) -> WorkflowOutline {
        let tracks = self.tracks.iter().map(|track| TrackOutline {
            name: track.name.clone(),
            steps: track.steps.clone(),
            review: track.review.clone(),
            required: track.required,
        });
        WorkflowOutline {
            name: self.name.clone(),
            amend: self.amend.clone(),
            tracks: tracks.collect(),
        }
    }
}
