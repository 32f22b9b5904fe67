//! The counts of a status: what the terminal, the mail and the dashboard all show.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use corpus_checks::workflow::RECORDING_PERCENT;
use corpus_checks::workflow::TrackState;
use corpus_checks::{DocumentStatus, TrackOutline, WorkflowOutline};
use jiff::Timestamp;
use serde::Serialize;

use crate::age::days_since;

/// What stands for a track that has no entry yet.
pub const NO_STEP: &str = "(no entry)";
/// What stands for the values that are no step of their track.
pub const UNKNOWN_STEP: &str = "(unknown step)";
/// What stands for the rare values outside workflows.
pub const OTHER_VALUES: &str = "(other values)";
/// What text calls a document that is ready for publication.
pub const READY: &str = "readyForPublication";
/// Values outside a workflow are free text, so there may be as many as documents.
const MOST_FOUND_VALUES: usize = 12;

/// How many documents are in each condition.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    pub documents: usize,
    /// Those that follow a workflow, and so can become ready.
    pub in_workflow: usize,
    pub ready: usize,
    pub waiting: usize,
    /// Those with errors, apart from the unchecked.
    pub failing: usize,
    pub unchecked: usize,
    pub with_warnings: usize,
}

/// Whether `corpus init` would write a workflow: there are no rules yet, and enough documents record a status.
pub fn init_offers_workflow(documents: &[DocumentStatus]) -> bool {
    let has_step = |it: &&DocumentStatus| it.tracks.iter().any(|track| track.step.is_some());
    let recording = documents.iter().filter(has_step).count();
    documents.iter().all(|it| it.collection.is_none())
        && recording > 0
        && recording * 100 >= documents.len() * RECORDING_PERCENT
}

/// Where the documents stand on one track.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TrackCounts {
    /// `None` for the status values of documents that follow no workflow.
    pub workflow: Option<String>,
    /// The collection in which those values were found, if the corpus has collections.
    pub collection: Option<String>,
    pub name: String,
    pub required: bool,
    pub documents: usize,
    pub steps: Vec<StepCount>,
}

/// How many documents stand at one step.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StepCount {
    pub name: String,
    pub kind: StepKind,
    pub count: usize,
    /// The count at each point of the trend, where there is one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trend: Vec<usize>,
    /// How much the count has grown in the period of a report.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub change: Option<i64>,
}

/// What it means to stand at a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StepKind {
    /// There is no entry yet.
    None,
    Work,
    Review,
    Last,
    /// Several values that are no step of the track.
    Other,
}

/// A document that waits for review.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Waiting {
    pub path: String,
    pub title: Option<String>,
    /// The steps at which it waits: one for each track that does.
    pub steps: Vec<String>,
    /// The longest wait among them, if an entry has a date.
    pub days: Option<i64>,
}

/// How long one track of a document has waited for review.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Wait<'a> {
    pub track: &'a str,
    /// `None` if the step has no date.
    pub days: Option<i64>,
}

/// Whether a document has errors although it could be checked.
pub fn is_failing(document: &DocumentStatus) -> bool {
    document.errors > 0 && !document.unchecked
}

/// The workflow that a document follows.
pub fn workflow_of<'a>(
    workflows: &'a [WorkflowOutline],
    document: &DocumentStatus,
) -> Option<&'a WorkflowOutline> {
    workflows
        .iter()
        .find(|workflow| Some(&workflow.name) == document.workflow.as_ref())
}

/// Each track of a document's workflow by name, with what it means to stand where the document does.
pub fn step_kinds<'a>(
    workflows: &'a [WorkflowOutline],
    document: &'a DocumentStatus,
) -> impl Iterator<Item = (&'a str, StepKind)> {
    let tracks = workflow_of(workflows, document)
        .into_iter()
        .flat_map(|workflow| &workflow.tracks);
    tracks.zip(&document.tracks).map(|(track, state)| {
        (
            track.name.as_str(),
            StepKind::of(track, state.step.as_deref()),
        )
    })
}

/// The names of the tracks that `documents` have, each once.
pub fn track_names<'a>(documents: impl IntoIterator<Item = &'a DocumentStatus>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for state in documents.into_iter().flat_map(|document| &document.tracks) {
        if !names.contains(&state.name.as_str()) {
            names.push(&state.name);
        }
    }
    names
}

/// The tracks of a document that stand at a review step.
pub fn in_review<'a>(
    workflows: &'a [WorkflowOutline],
    document: &'a DocumentStatus,
) -> impl Iterator<Item = &'a TrackState> {
    let pairs = step_kinds(workflows, document).zip(&document.tracks);
    pairs
        .filter(|((_, kind), _)| *kind == StepKind::Review)
        .map(|(_, state)| state)
}

/// The wait of each track of a document that stands at a review step.
pub fn waits<'a>(
    workflows: &'a [WorkflowOutline],
    document: &'a DocumentStatus,
    now: Timestamp,
) -> impl Iterator<Item = Wait<'a>> {
    in_review(workflows, document).map(move |state| Wait {
        track: &state.name,
        days: state.since.as_ref().and_then(|when| days_since(when, now)),
    })
}

/// The documents that wait for review, the longest wait first.
pub fn waiting(
    workflows: &[WorkflowOutline],
    documents: &[&DocumentStatus],
    now: Timestamp,
) -> Vec<Waiting> {
    let reviewed = documents
        .iter()
        .filter(|document| in_review(workflows, document).next().is_some());
    let each = reviewed.map(|document| Waiting {
        path: document.path.clone(),
        title: document.title.clone(),
        steps: in_review(workflows, document)
            .filter_map(|state| state.step.clone())
            .collect(),
        days: waits(workflows, document, now)
            .filter_map(|wait| wait.days)
            .max(),
    });
    let mut waiting: Vec<_> = each.collect();
    waiting.sort_by_key(|document| Reverse(document.days));
    waiting
}

impl StepKind {
    pub fn of(track: &TrackOutline, step: Option<&str>) -> Self {
        let Some(step) = step else { return Self::None };
        let is_among = |steps: &[String]| steps.iter().any(|candidate| candidate == step);
        if is_among(&track.review) {
            Self::Review
        } else if track.steps.last().is_some_and(|last| last == step) {
            Self::Last
        } else if is_among(&track.steps) {
            Self::Work
        } else {
            Self::Other
        }
    }
}

impl Totals {
    pub fn of(workflows: &[WorkflowOutline], documents: &[&DocumentStatus]) -> Self {
        let mut totals = Self {
            documents: documents.len(),
            ..Self::default()
        };
        for document in documents {
            totals.in_workflow += usize::from(document.workflow.is_some());
            totals.ready += usize::from(document.ready);
            totals.waiting += usize::from(in_review(workflows, document).next().is_some());
            totals.failing += usize::from(is_failing(document));
            totals.unchecked += usize::from(document.unchecked);
            totals.with_warnings += usize::from(document.warnings > 0);
        }
        totals
    }
}

impl TrackCounts {
    /// Each track that some document has, in the order of `corpus.toml`, and then the values that each
    /// collection has outside workflows.
    pub fn all(workflows: &[WorkflowOutline], documents: &[&DocumentStatus]) -> Vec<Self> {
        let following = |name: &String| -> Vec<&DocumentStatus> {
            documents
                .iter()
                .copied()
                .filter(|document| document.workflow.as_ref() == Some(name))
                .collect()
        };
        let mut all = Vec::new();
        for workflow in workflows {
            let members = following(&workflow.name);
            if !members.is_empty() {
                all.extend(
                    workflow
                        .tracks
                        .iter()
                        .enumerate()
                        .map(|(index, track)| Self::of_track(workflow, track, index, &members)),
                );
            }
        }
        all.extend(Self::outside_workflows(documents.iter().copied()));
        all
    }

    /// Notes how each count differs from that in `earlier`.
    pub fn compare_with(&mut self, earlier: &[Self]) {
        let before = earlier.iter().find(|track| {
            (&track.workflow, &track.collection, &track.name)
                == (&self.workflow, &self.collection, &self.name)
        });
        for step in &mut self.steps {
            let same =
                before.and_then(|track| track.steps.iter().find(|other| other.name == step.name));
            step.change = Some(step.count as i64 - same.map_or(0, |same| same.count as i64));
        }
    }

    fn of_track(
        workflow: &WorkflowOutline,
        track: &TrackOutline,
        index: usize,
        members: &[&DocumentStatus],
    ) -> Self {
        let (mut counts, without_entry) = tally(members, index);
        let mut steps = Vec::from_iter(StepCount::unless_empty(
            NO_STEP,
            StepKind::None,
            without_entry,
        ));
        for step in &track.steps {
            let count = counts.remove(step.as_str()).unwrap_or(0);
            steps.push(StepCount::new(step, StepKind::of(track, Some(step)), count));
        }
        steps.extend(StepCount::unless_empty(
            UNKNOWN_STEP,
            StepKind::Other,
            counts.values().sum(),
        ));
        Self {
            workflow: Some(workflow.name.clone()),
            collection: None,
            name: track.name.clone(),
            required: track.required,
            documents: members.len(),
            steps,
        }
    }

    fn of_found_values(members: &[&DocumentStatus]) -> Option<Self> {
        let name = members
            .iter()
            .find_map(|document| document.tracks.first())?
            .name
            .clone();
        let (counts, without_entry) = tally(members, 0);
        let mut found: Vec<(&str, usize)> = counts.into_iter().collect();
        found.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
        let rare = found.split_off(found.len().min(MOST_FOUND_VALUES));
        let mut steps: Vec<_> = found
            .into_iter()
            .filter_map(|(value, count)| StepCount::unless_empty(value, StepKind::Work, count))
            .collect();
        steps.extend(StepCount::unless_empty(
            OTHER_VALUES,
            StepKind::Other,
            rare.iter().map(|(_, count)| count).sum(),
        ));
        steps.extend(StepCount::unless_empty(
            NO_STEP,
            StepKind::None,
            without_entry,
        ));
        Some(Self {
            workflow: None,
            collection: members[0].collection.clone(),
            name,
            required: false,
            documents: members.len(),
            steps,
        })
    }

    /// Each collection without a workflow in which some document records a status.
    pub fn outside_workflows<'a>(
        documents: impl IntoIterator<Item = &'a DocumentStatus>,
    ) -> Vec<Self> {
        let mut collections = BTreeMap::<_, Vec<_>>::new();
        for document in documents.into_iter().filter(|one| one.workflow.is_none()) {
            let members = collections.entry(&document.collection).or_default();
            members.push(document);
        }
        let each = collections
            .values()
            .filter_map(|members| Self::of_found_values(members));
        each.collect()
    }

    /// Whether `document` is one of those that count under [`OTHER_VALUES`].
    pub fn is_rare(&self, document: &DocumentStatus) -> bool {
        let value = document
            .tracks
            .first()
            .and_then(|state| state.step.as_ref());
        let mut steps = self.steps.iter();
        document.collection == self.collection
            && value.is_some_and(|value| !steps.any(|step| step.name == *value))
    }
}

impl StepCount {
    fn new(name: &str, kind: StepKind, count: usize) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            count,
            trend: Vec::new(),
            change: None,
        }
    }

    fn unless_empty(name: &str, kind: StepKind, count: usize) -> Option<Self> {
        (count > 0).then(|| Self::new(name, kind, count))
    }
}

/// How many documents have each value on the track with this number, and how many have none.
fn tally<'a>(documents: &[&'a DocumentStatus], track: usize) -> (HashMap<&'a str, usize>, usize) {
    let (mut counts, mut without_entry) = (HashMap::new(), 0);
    for document in documents {
        match document
            .tracks
            .get(track)
            .and_then(|state| state.step.as_deref())
        {
            Some(step) => *counts.entry(step).or_default() += 1,
            None => without_entry += 1,
        }
    }
    (counts, without_entry)
}
