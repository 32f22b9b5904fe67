//! The first question: what needs me?

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use corpus_checks::workflow::{Entry, History, last_second_of};
use corpus_checks::{Evaluation, Snapshot, Target, WorkflowOutline};
use corpus_config::{CORPUS_FILE, LOCK_FILE};
use corpus_store::{Outcome, PushRecord};
use serde::Serialize;

use super::comparison::{Named, Pair, Version};
use super::{PeriodKind, Subject};
use crate::counts::{StepKind, waiting, workflow_of};
use crate::listing::Listing;
use crate::pushes::{Push, went_through};

#[derive(Debug, Serialize)]
pub struct Attention {
    waiting: Listing<Review>,
    edited_after_approval: Listing<Edit>,
    overrides: Listing<Push>,
    rule_changes: Listing<RuleChange>,
}

/// A document that waits for review.
#[derive(Debug, Serialize)]
struct Review {
    #[serde(flatten)]
    document: Named,
    at: Vec<String>,
    days: Option<i64>,
}

/// A change to what had been approved.
#[derive(Debug, Serialize)]
struct Edit {
    #[serde(flatten)]
    document: Named,
    /// Whether an entry records it.
    recorded: bool,
    when: Option<String>,
    who: Vec<String>,
}

/// A rule file that changed, or a document that dropped a schema.
#[derive(Debug, Serialize)]
struct RuleChange {
    path: String,
    link: Option<String>,
    /// The push that brought it, if the journal has one.
    when: Option<String>,
    who: Option<String>,
}

impl Attention {
    pub(super) fn new(subject: &Subject<'_>) -> Self {
        let by_path: HashMap<&str, _> = subject
            .documents
            .iter()
            .map(|document| (document.path.as_str(), *document))
            .collect();
        let reviews = waiting(
            subject.workflows,
            subject.documents,
            subject.now.timestamp(),
        )
        .into_iter()
        .filter_map(|review| {
            let document = Named::new(by_path.get(review.path.as_str())?, 1, subject.links);
            Some(Review {
                document,
                at: review.steps,
                days: review.days,
            })
        });
        let mut edits: Vec<Edit> = subject
            .pairs
            .iter()
            .filter_map(|pair| edit_after_approval(pair, subject))
            .collect();
        edits.sort_by_key(|edit| {
            (
                edit.recorded,
                Reverse(edit.when.as_deref().and_then(last_second_of)),
            )
        });
        let overrides = subject
            .pushes
            .iter()
            .rev()
            .filter(|record| record.verdict == Outcome::Overridden);
        Self {
            waiting: reviews.collect(),
            edited_after_approval: edits.into_iter().collect(),
            overrides: overrides
                .map(|record| Push::new(record, subject.now.time_zone()))
                .collect(),
            rule_changes: rule_changes(subject).collect(),
        }
    }
}

fn amendments<'a>(history: Option<&'a History>, workflow: &WorkflowOutline) -> Vec<&'a Entry> {
    let entries = history.into_iter().flat_map(|history| &history.entries);
    entries
        .filter(|entry| {
            entry
                .steps
                .iter()
                .any(|(_, step)| Some(step) == workflow.amend.as_ref())
        })
        .collect()
}

fn edit_after_approval(pair: &Pair<'_>, subject: &Subject<'_>) -> Option<Edit> {
    let document = pair.now.status;
    let workflow = workflow_of(subject.workflows, document)?;
    let amended = amendments(pair.now.history, workflow);
    // To the reader of a first report, every amendment is news.
    let known = match pair.before.filter(|_| subject.period != PeriodKind::First) {
        Some(Version { history: None, .. }) => return None,
        before => amendments(before.and_then(|before| before.history), workflow).len(),
    };
    let known_at_start = pair
        .before
        .map_or(0, |before| amendments(before.history, workflow).len());
    let is_silent = amended.len() <= known_at_start
        && pair
            .before
            .is_some_and(|before| changes_what_was_approved(&before, &pair.now, workflow));
    if is_silent {
        return Some(Edit {
            document: Named::new(document, 1, subject.links),
            recorded: false,
            when: None,
            who: Vec::new(),
        });
    }
    let entry = amended.last().filter(|_| amended.len() > known)?;
    Some(Edit {
        document: Named::new(document, entry.line, subject.links),
        recorded: true,
        when: entry.when.clone(),
        who: entry.who.clone(),
    })
}

fn changes_what_was_approved(
    before: &Version<'_>,
    now: &Version<'_>,
    workflow: &WorkflowOutline,
) -> bool {
    let mut tracks = before.status.tracks.iter().zip(&now.status.tracks);
    if workflow.amend.is_some() {
        return tracks.any(|(before, now)| before.covers_other_than(now));
    }
    // Such a workflow does not say what a step approves, so any change to a finished document counts.
    let is_finished = |version: &Version<'_>| {
        let mut states = workflow.tracks.iter().zip(&version.status.tracks);
        states.all(|(track, state)| {
            !track.required || StepKind::of(track, state.step.as_deref()) == StepKind::Last
        })
    };
    let has_changed = before
        .content
        .zip(now.content)
        .is_some_and(|(before, now)| before != now);
    has_changed
        && is_finished(before)
        && is_finished(now)
        && tracks.all(|(before, now)| before.step == now.step)
}

/// What the journal has, the latest first; then what came past no gate.
fn rule_changes<'a>(subject: &'a Subject<'_>) -> impl Iterator<Item = RuleChange> + 'a {
    let mut unpushed = subject
        .baseline
        .map(|before| changed_rule_files(&*before.snapshot, subject.snapshot, subject.evaluation))
        .unwrap_or_default();
    let accepted = || {
        subject
            .pushes
            .iter()
            .rev()
            .filter(|record| went_through(record))
    };
    for path in accepted().flat_map(|record| &record.changed_rules) {
        unpushed.remove(path);
    }
    let change = |path: String, record: Option<&PushRecord>| RuleChange {
        link: subject.links.to(&path, 1, 1),
        path,
        when: record.map(|record| crate::age::local_time(record.when, subject.now.time_zone())),
        who: record.and_then(|record| record.who.clone()),
    };
    let pushed = accepted().flat_map(move |record| {
        record
            .changed_rules
            .iter()
            .map(move |path| change(path.clone(), Some(record)))
    });
    pushed.chain(unpushed.into_iter().map(move |path| change(path, None)))
}

fn changed_rule_files(
    before: &dyn Snapshot,
    now: &dyn Snapshot,
    evaluation: &Evaluation,
) -> BTreeSet<String> {
    let schemas = evaluation.schema_usage().into_keys().filter_map(|uri| {
        match evaluation.rules().locate(&uri) {
            Target::Path(path) => Some(path),
            _ => None,
        }
    });
    let files = [CORPUS_FILE, LOCK_FILE]
        .map(str::to_owned)
        .into_iter()
        .chain(schemas);
    files
        .filter(|path| !path.starts_with("../") && before.id(path) != now.id(path))
        .collect()
}
