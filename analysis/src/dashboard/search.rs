//! The list of documents: filtered, searched, sorted and cut into pages here, so that a browser gets little.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use corpus_checks::folded;
use corpus_checks::workflow::last_second_of;
use corpus_checks::{DocumentStatus, Evaluation, Finding, Status};
use corpus_finding::FaultKey;
use jiff::Timestamp;
use serde::Serialize;

use super::query::{Condition, Paging, Query};
use crate::causes::cause_id;
use crate::counts::{is_failing, track_names, workflow_of};
use crate::filter::{Filter, FilterError};

/// Values outside a workflow are free text, so there may be as many as documents.
const MOST_CHOICES: usize = 100;
pub(super) const MOST_WORDS: usize = 10;

/// What [`sort`] knows besides the tracks.
pub(super) const ORDERS: [&str; 4] = ["path", "title", "changed", "condition"];

/// One page of the documents that a query finds.
#[non_exhaustive]
pub struct DocumentList<'a> {
    pub paging: Paging,
    pub documents: Vec<&'a DocumentStatus>,
    pub choices: Choices<'a>,
}

/// What the menus of the search form offer.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Choices<'a> {
    collections: BTreeSet<&'a String>,
    tracks: Vec<&'a str>,
    steps: Vec<&'a String>,
}

/// The documents of `status` that `query` asks for.
pub fn search<'a>(
    status: &'a Status,
    evaluation: &Evaluation,
    query: &Query,
    now: Timestamp,
) -> Result<DocumentList<'a>, FilterError> {
    let filter = query.filter();
    filter.check(status)?;
    let words: Vec<String> = query
        .search
        .iter()
        .flat_map(|search| search.split_whitespace())
        .take(MOST_WORDS)
        .map(folded)
        .collect();
    let faults = query.faults_of_cause(evaluation);
    let mut found: Vec<_> = filter
        .apply(status, now)
        .filter(|document| {
            query.admits(document, evaluation, &faults) && has_words(document, &words)
        })
        .collect();
    sort(&mut found, query.sort.as_deref().unwrap_or("path"), status)?;
    let paging = Paging::new(query, found.len());
    Ok(DocumentList {
        documents: paging.of(found.into_iter()).collect(),
        paging,
        choices: choices(status),
    })
}

impl Query {
    pub(super) fn filter(&self) -> Filter {
        Filter {
            collection: self.collection.clone(),
            state: self.state.clone(),
            track: self.track.clone(),
            who: self.who.as_ref().map(|who| who.trim().to_owned()),
            ready: self.show == Some(Condition::Ready),
            failing: false,
            unchecked: self.show == Some(Condition::Unchecked),
            waiting: self.show == Some(Condition::Waiting),
            stale_days: self.stale.map(i64::from),
        }
    }

    /// The faults that have the wanted cause in some document. The overview counts them under it in all.
    fn faults_of_cause<'a>(&self, evaluation: &'a Evaluation) -> HashSet<FaultKey<'a>> {
        let Some(cause) = &self.cause else {
            return HashSet::new();
        };
        let results = evaluation.results().iter();
        results
            .flat_map(|result| evaluation.findings_of(result))
            .filter(|finding| finding.is_error() && cause_id(finding) == *cause)
            .map(Finding::fault_key)
            .collect()
    }

    /// The conditions by which each figure of the overview leads to just the documents that it counts.
    pub(super) fn admits(
        &self,
        document: &DocumentStatus,
        evaluation: &Evaluation,
        faults: &HashSet<FaultKey<'_>>,
    ) -> bool {
        let is_wanted = |finding: &Finding| {
            finding.is_error()
                && self
                    .code
                    .as_ref()
                    .is_none_or(|code| code == finding.code_name())
                && (self.cause.is_none() || faults.contains(&finding.fault_key()))
        };
        let has_error = || {
            evaluation
                .result(&document.path)
                .is_some_and(|result| evaluation.findings_of(result).any(is_wanted))
        };
        (self.workflow.is_none() || self.workflow == document.workflow)
            && (self.show != Some(Condition::Failing) || is_failing(document))
            && (self.show != Some(Condition::Warnings) || document.warnings > 0)
            && ((self.code.is_none() && self.cause.is_none())
                || (document.errors > 0 && has_error()))
    }
}

/// The texts that a search looks in, folded. No word can reach from one into the next.
pub(super) fn searched_text(document: &DocumentStatus) -> String {
    let texts = [
        Some(&document.path),
        document.title.as_ref(),
        document.id.as_ref(),
    ];
    Vec::from_iter(texts.into_iter().flatten().map(|text| folded(text))).join("\n")
}

fn has_words(document: &DocumentStatus, words: &[String]) -> bool {
    if words.is_empty() {
        return true;
    }
    let text = searched_text(document);
    words.iter().all(|word| text.contains(word))
}

/// `documents` come sorted by path, which then settles ties.
pub(super) fn sort(
    documents: &mut [&DocumentStatus],
    order: &str,
    status: &Status,
) -> Result<(), FilterError> {
    let key = order.strip_prefix('-').unwrap_or(order);
    match (key, key.strip_prefix("track:")) {
        ("path", _) => {}
        ("title", _) => documents.sort_by_cached_key(|document| {
            folded(document.title.as_ref().unwrap_or(&document.path))
        }),
        ("changed", _) => documents.sort_by_cached_key(|document| {
            last_second_of(document.last_change.as_ref()?.when.as_ref()?)
        }),
        ("condition", _) => documents.sort_by_cached_key(|document| {
            (
                Reverse(document.errors),
                document.ready,
                Reverse(document.warnings),
            )
        }),
        (_, Some(track)) => {
            documents.sort_by_cached_key(|&document| place_on(track, document, status))
        }
        _ => {
            return Err(FilterError(format!(
                "documents cannot be sorted by `{key}`; use path, title, changed, condition or track:NAME"
            )));
        }
    }
    if key != order {
        documents.reverse();
    }
    Ok(())
}

/// Steps sort in the order of their track, and values outside a workflow by name.
fn place_on<'a>(
    track: &str,
    document: &'a DocumentStatus,
    status: &Status,
) -> Option<(Option<usize>, &'a str)> {
    let step = document
        .tracks
        .iter()
        .find(|state| state.name == track)?
        .step
        .as_deref()?;
    let outline = workflow_of(&status.workflows, document)
        .and_then(|workflow| workflow.tracks.iter().find(|outline| outline.name == track));
    Some((
        outline.and_then(|outline| outline.steps.iter().position(|candidate| candidate == step)),
        step,
    ))
}

fn choices(status: &Status) -> Choices<'_> {
    let (mut collections, mut found) = (BTreeSet::new(), BTreeSet::new());
    for document in &status.documents {
        collections.extend(&document.collection);
        if document.workflow.is_none() {
            found.extend(
                document
                    .tracks
                    .iter()
                    .filter_map(|state| state.step.as_ref()),
            );
        }
    }
    let declared = status
        .workflows
        .iter()
        .flat_map(|workflow| &workflow.tracks)
        .flat_map(|track| &track.steps);
    let mut seen = BTreeSet::new();
    let steps: Vec<_> = declared
        .chain(found.into_iter().take(MOST_CHOICES))
        .filter(|step| seen.insert(*step))
        .collect();
    Choices {
        collections,
        tracks: track_names(&status.documents),
        steps,
    }
}
