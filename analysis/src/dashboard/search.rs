//! The list of documents: filtered, searched, sorted and cut into pages here, so that a browser gets little.

use std::collections::HashSet;

use corpus_checks::{DocumentStatus, Status};
use jiff::Timestamp;

use super::folding::searchable;
use super::order::{sort, sort_by_path};
use super::query::{Condition, Paging, Query};
use super::{Catalogue, Choices};
use crate::counts::{
    NO_STEP, OTHER_VALUES, StepKind, TrackCounts, UNKNOWN_STEP, is_failing, step_kinds,
};
use crate::filter::{Filter, FilterError};

pub(super) const MOST_WORDS: usize = 10;
/// The rows of the overview that stand for no single step. `state` takes their names.
pub(super) const OTHER_ROWS: [&str; 3] = [NO_STEP, UNKNOWN_STEP, OTHER_VALUES];

/// One page of the documents that a query finds.
#[non_exhaustive]
pub struct DocumentList<'a> {
    pub paging: Paging,
    pub documents: Vec<&'a DocumentStatus>,
    pub choices: Choices<'a>,
    /// Why the list is empty, if a person has named something that the corpus does not have.
    pub mistake: Option<FilterError>,
}

/// The documents of `status` that `query` asks for. It needs the catalogue if it [names findings](Query::names_findings).
pub fn search<'a>(
    status: &'a Status,
    catalogue: Option<&Catalogue>,
    query: &Query,
    now: Timestamp,
) -> Result<DocumentList<'a>, FilterError> {
    let filter = query.filter();
    let mistake = match filter.check(status) {
        Err(error) if !query.is_from_person => return Err(error),
        outcome => outcome.err(),
    };
    let words: Vec<String> = query
        .search
        .iter()
        .flat_map(|search| search.split_whitespace())
        .take(MOST_WORDS)
        .map(searchable)
        .collect();
    let with_findings: Option<HashSet<usize>> =
        catalogue.map(|catalogue| catalogue.documents(query).into_iter().collect());
    let (passes, is_admitted) = (filter.test(status, now), query.test(status));
    let mut found = Vec::new();
    for (number, document) in status.documents.iter().enumerate() {
        if with_findings
            .as_ref()
            .is_none_or(|set| set.contains(&number))
            && passes(document)
            && is_admitted(document)
            && has_words(document, &words)
        {
            found.push(document);
        }
    }
    sort_by_path(&mut found);
    sort(
        &mut found,
        query.order(),
        query.track.as_deref(),
        status,
        now,
    )?;
    let paging = Paging::new(query, found.len());
    Ok(DocumentList {
        documents: paging.of(found.into_iter()).collect(),
        paging,
        choices: Choices::of(status),
        mistake,
    })
}

impl Query {
    /// The conditions that `corpus status` has too.
    pub(super) fn filter(&self) -> Filter {
        let is_step = |state: &String| !OTHER_ROWS.contains(&state.as_str());
        Filter {
            collection: self.collection.clone(),
            state: self.state.clone().filter(is_step),
            track: self.track.clone(),
            who: self.who.as_ref().map(|who| who.trim().to_owned()),
            ready: self.show == Some(Condition::Ready),
            failing: false,
            unchecked: self.show == Some(Condition::Unchecked),
            waiting: self.show == Some(Condition::Waiting),
            stale_days: self.stale.map(i64::from),
        }
    }

    /// The further conditions by which each figure of the overview leads to just the documents that it counts.
    pub(super) fn test(&self, status: &Status) -> impl Fn(&DocumentStatus) -> bool {
        let found_values = match self.state.as_deref() {
            Some(OTHER_VALUES) => TrackCounts::outside_workflows(&status.documents),
            _ => Vec::new(),
        };
        let counts = |name: &str| self.track.as_ref().is_none_or(|track| track == name);
        move |document| {
            let mut tracks = document.tracks.iter();
            let is_in_row = match self.state.as_deref() {
                Some(NO_STEP) => {
                    document.tracks.is_empty()
                        || tracks.any(|state| counts(&state.name) && state.step.is_none())
                }
                Some(UNKNOWN_STEP) => step_kinds(&status.workflows, document)
                    .any(|(track, kind)| counts(track) && kind == StepKind::Other),
                Some(OTHER_VALUES) => found_values.iter().any(|values| values.is_rare(document)),
                _ => true,
            };
            is_in_row
                && (self.workflow.is_none() || self.workflow == document.workflow)
                && (self.show != Some(Condition::Failing) || is_failing(document))
                && (self.show != Some(Condition::Warnings) || document.warnings > 0)
        }
    }
}

/// The texts that a search looks in, folded. No word can reach from one into the next.
pub(super) fn searched_text(document: &DocumentStatus) -> String {
    let texts = [
        Some(&document.path),
        document.title.as_ref(),
        document.id.as_ref(),
    ];
    Vec::from_iter(texts.into_iter().flatten().map(|text| searchable(text))).join("\n")
}

fn has_words(document: &DocumentStatus, words: &[String]) -> bool {
    if words.is_empty() {
        return true;
    }
    let text = searched_text(document);
    words.iter().all(|word| text.contains(word))
}
