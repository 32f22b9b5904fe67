//! The first question: what needs me?

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};

use corpus_checks::change::EditAfterApproval;
use corpus_checks::workflow::{Entry, last_second_of};
use corpus_state::PushRecord;
use serde::Serialize;

use super::changes::SentBack;
use super::pairs::{Named, Pair};
use super::{PeriodKind, Subject};
use crate::counts::{waiting, workflow_of};
use crate::listing::Listing;
use crate::pushes::{Push, went_through};
use crate::sent_back::Returned;

#[derive(Debug, Serialize)]
pub struct Attention {
    waiting: Listing<Review>,
    edited_after_approval: Listing<Edit>,
    overrides: Listing<Push>,
    rule_changes: Listing<RuleChange>,
    /// Only in a report for one editor.
    #[serde(skip_serializing_if = "Option::is_none")]
    to_fix: Option<Listing<Failing>>,
    /// Only in a report for one editor: what waits for them, however long ago it was sent back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) sent_back: Option<Listing<SentBack>>,
}

/// A document that has errors, or could not be checked.
#[derive(Debug, Serialize)]
struct Failing {
    #[serde(flatten)]
    document: Named,
    errors: usize,
    unchecked: bool,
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
    pub(super) fn new(subject: &Subject<'_>, overrides: &[&PushRecord]) -> Self {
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
        let sent_back = |who| {
            let own = Returned::all(subject.documents)
                .into_iter()
                .filter(|it| it.is_for(who));
            own.map(|returned| SentBack::new(&returned, subject))
                .collect()
        };
        Self {
            waiting: reviews.collect(),
            edited_after_approval: edits.into_iter().collect(),
            overrides: overrides
                .iter()
                .map(|record| Push::new(record, subject.now.time_zone()))
                .collect(),
            rule_changes: rule_changes(subject).collect(),
            to_fix: subject.who.map(|_| to_fix(subject)),
            sent_back: subject.who.map(sent_back),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.total == 0
            && self.edited_after_approval.total == 0
            && self.overrides.total == 0
            && self.rule_changes.total == 0
            && self
                .sent_back
                .as_ref()
                .is_none_or(|listing| listing.total == 0)
            && self
                .to_fix
                .as_ref()
                .is_none_or(|listing| listing.total == 0)
    }
}

/// Those with new errors come first, because the editor may still remember the edit.
fn to_fix(subject: &Subject<'_>) -> Listing<Failing> {
    let brought = subject.changes.errors_brought.iter();
    let with_new_errors: HashSet<&str> = brought.map(|error| error.document_path()).collect();
    let mut documents = subject.documents.to_vec();
    documents.retain(|document| document.errors > 0 || document.unchecked);
    documents.sort_by_key(|document| !with_new_errors.contains(document.path.as_str()));
    let each = documents.into_iter().map(|document| Failing {
        document: Named::new(document, 1, subject.links),
        errors: document.errors,
        unchecked: document.unchecked,
    });
    each.collect()
}

fn edit_after_approval(pair: &Pair<'_>, subject: &Subject<'_>) -> Option<Edit> {
    let document = pair.now.status;
    let amendment = match subject.changes.edits_after_approval.get(&document.path) {
        Some(EditAfterApproval::Recorded(entry)) => Some(entry),
        Some(_) => None,
        // To the reader of a first report, every amendment is news.
        None if subject.period == PeriodKind::First => Some(latest_amendment(pair, subject)?),
        None => return None,
    };
    Some(Edit {
        document: Named::new(
            document,
            amendment.map_or(1, |entry| entry.line),
            subject.links,
        ),
        recorded: amendment.is_some(),
        when: amendment.and_then(|entry| entry.date().map(str::to_owned)),
        who: amendment.map(|entry| entry.who.clone()).unwrap_or_default(),
    })
}

fn latest_amendment<'a>(pair: &Pair<'a>, subject: &Subject<'_>) -> Option<&'a Entry> {
    let amend = workflow_of(subject.workflows, pair.now.status)?
        .amend
        .as_ref()?;
    let mut entries = pair.now.history?.entries.iter();
    entries.rfind(|entry| entry.steps.iter().any(|(_, step)| step == amend))
}

/// What the journal has, the latest first; then what came past no gate.
fn rule_changes<'a>(subject: &'a Subject<'_>) -> impl Iterator<Item = RuleChange> + 'a {
    let mut unpushed: BTreeSet<String> = subject.changes.changed_rules.iter().cloned().collect();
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
