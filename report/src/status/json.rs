//! The status as the JSON of the interface, and back again for a remote daemon's answer.

use std::collections::HashMap;
use std::io::{self, Write};

use corpus_analysis::counts::Totals;
use corpus_checks::workflow::{SendBack, TrackState};
use corpus_checks::{DocumentStatus, LastChange, Status, WorkflowOutline};
use serde::{Deserialize, Serialize, Serializer};

use super::{Source, StatusReport};
use crate::json::{VERSION, write_versioned};

#[derive(Serialize)]
struct Written<'a> {
    revision: Option<&'a str>,
    source: Source,
    summary: Totals,
    notices: &'a [String],
    workflows: &'a [WorkflowOutline],
    documents: Vec<Row<'a>>,
}

/// A document with the keys that the interface promises.
#[derive(Serialize)]
pub struct Row<'a> {
    path: &'a str,
    collection: Option<&'a str>,
    id: Option<&'a str>,
    title: Option<&'a str>,
    workflow: Option<&'a str>,
    #[serde(serialize_with = "steps")]
    tracks: &'a [TrackState],
    #[serde(serialize_with = "dates")]
    since: &'a [TrackState],
    #[serde(
        serialize_with = "send_backs",
        skip_serializing_if = "has_no_send_back"
    )]
    sent_back: &'a [TrackState],
    ready: bool,
    unchecked: bool,
    errors: usize,
    warnings: usize,
    last_change: Option<&'a LastChange>,
    contributors: &'a [String],
}

fn steps<S: Serializer>(tracks: &[TrackState], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(tracks.iter().map(|state| (&state.name, &state.step)))
}

fn dates<S: Serializer>(tracks: &[TrackState], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(tracks.iter().map(|state| (&state.name, &state.since)))
}

fn send_backs<S: Serializer>(tracks: &[TrackState], serializer: S) -> Result<S::Ok, S::Error> {
    let each = tracks.iter();
    serializer.collect_map(each.filter_map(|state| Some((&state.name, state.sent_back.as_ref()?))))
}

fn has_no_send_back(tracks: &&[TrackState]) -> bool {
    tracks.iter().all(|state| state.sent_back.is_none())
}

impl<'a> Row<'a> {
    pub fn of(document: &'a DocumentStatus) -> Self {
        Self {
            path: &document.path,
            collection: document.collection.as_deref(),
            id: document.id.as_deref(),
            title: document.title.as_deref(),
            workflow: document.workflow.as_deref(),
            tracks: &document.tracks,
            since: &document.tracks,
            sent_back: &document.tracks,
            ready: document.ready,
            unchecked: document.unchecked,
            errors: document.errors,
            warnings: document.warnings,
            last_change: document.last_change.as_ref(),
            contributors: &document.contributors,
        }
    }
}

pub(super) fn write(
    report: &StatusReport<'_>,
    documents: &[&DocumentStatus],
    out: &mut dyn Write,
) -> io::Result<()> {
    let written = Written {
        revision: report.revision,
        source: report.source,
        summary: Totals::of(&report.status.workflows, documents),
        notices: report.notices,
        workflows: &report.status.workflows,
        documents: documents.iter().map(|document| Row::of(document)).collect(),
    };
    // The serializer makes many tiny writes, which a buffer of a known type takes without a virtual call.
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    write_versioned(&written, &mut out)?;
    out.flush()
}

/// What a daemon's `api/status` answers.
#[derive(Debug)]
#[non_exhaustive]
pub struct RemoteStatus {
    /// The commit, or `None` for working files.
    pub revision: Option<String>,
    /// The documents and their workflows.
    pub status: Status,
    /// Sentences for the administrator.
    pub notices: Vec<String>,
}

#[derive(Deserialize)]
struct Received {
    version: u32,
    revision: Option<String>,
    notices: Vec<String>,
    workflows: Vec<WorkflowOutline>,
    documents: Vec<ReceivedRow>,
}

#[derive(Deserialize)]
struct ReceivedRow {
    path: String,
    collection: Option<String>,
    id: Option<String>,
    title: Option<String>,
    workflow: Option<String>,
    tracks: HashMap<String, Option<String>>,
    since: HashMap<String, Option<String>>,
    #[serde(default)]
    sent_back: HashMap<String, Box<SendBack>>,
    ready: bool,
    unchecked: bool,
    errors: usize,
    warnings: usize,
    last_change: Option<LastChange>,
    contributors: Vec<String>,
}

impl RemoteStatus {
    /// Reads what [`super::Format::Json`] writes.
    pub fn parse(json: &[u8]) -> serde_json::Result<Self> {
        let Received {
            version,
            revision,
            notices,
            workflows,
            documents,
        } = serde_json::from_slice(json)?;
        if version != VERSION {
            return Err(serde::de::Error::custom(format!(
                "it has format {version}, and this corpus reads format {VERSION}"
            )));
        }
        let documents = documents
            .into_iter()
            .map(|row| row.into_status(&workflows))
            .collect();
        Ok(Self {
            revision,
            status: Status {
                workflows,
                documents,
            },
            notices,
        })
    }
}

impl ReceivedRow {
    fn into_status(mut self, workflows: &[WorkflowOutline]) -> DocumentStatus {
        let names: Vec<String> = match workflows
            .iter()
            .find(|workflow| Some(&workflow.name) == self.workflow.as_ref())
        {
            Some(workflow) => workflow
                .tracks
                .iter()
                .map(|track| track.name.clone())
                .collect(),
            None => self.tracks.keys().cloned().collect(),
        };
        let state = |name: &String| {
            let mut state = TrackState::new(
                name,
                self.tracks.remove(name).flatten(),
                self.since.remove(name).flatten(),
            );
            state.sent_back = self.sent_back.remove(name);
            state
        };
        DocumentStatus {
            tracks: names.iter().map(state).collect(),
            path: self.path,
            collection: self.collection,
            workflow: self.workflow,
            id: self.id,
            title: self.title,
            ready: self.ready,
            unchecked: self.unchecked,
            errors: self.errors,
            warnings: self.warnings,
            last_change: self.last_change,
            contributors: self.contributors,
        }
    }
}
