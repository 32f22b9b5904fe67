//! The list of documents for a browser that has no daemon to ask.
//!
//! The filters and orders of the daemon's list are run here in advance. The script only looks up
//! their results and intersects them, so it does not need to know what a filter means.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use corpus_checks::{DocumentStatus, Status};
use corpus_finding::Severity;
use jiff::Timestamp;
use serde::{Serialize, Serializer};

use super::catalogue::{Catalogue, CodeCauses, SEVERITIES};
use super::folding::folding_table;
use super::order::{self, in_path_order, sort};
use super::query::{Condition, Paging, Query};
use super::search::{MOST_WORDS, OTHER_ROWS, searched_text};
use crate::counts::track_names;
use crate::filter::{Filter, FilterError, OTHER_STATES, idle_days, place_and_name};

/// What `list.js` calls `Index`. A document is known by its number in the status.
#[derive(Serialize)]
pub struct ListIndex<'a> {
    filters: Vec<Lookup<'a>>,
    codes: Vec<IndexedCode<'a>>,
    /// Each track with the values that `state` can have in it.
    states: Vec<(&'a str, BTreeSet<&'a str>)>,
    /// Each pointer to a person, as its place and name.
    people: Vec<((&'a str, &'a str), Members)>,
    /// For each document, the highest `stale` that it passes.
    idle_days: Vec<Option<u32>>,
    /// For each document, what a search looks in.
    texts: Vec<String>,
    folding: Vec<(char, String)>,
    /// All documents in each order.
    orders: Vec<(String, Vec<usize>)>,
    /// The order `waiting` when a track is chosen.
    queues: Vec<(&'a str, Vec<usize>)>,
    conditions: [Condition; 5],
    severities: [Severity; 3],
    most_words: usize,
    usual_per_page: usize,
    most_per_page: usize,
}

/// Parameters that depend on each other, and the documents for their values. Values that find
/// nothing are left out.
#[derive(Serialize)]
struct Lookup<'a> {
    parameters: &'a [&'a str],
    results: Vec<(serde_json::Value, Members)>,
}

/// The findings that have one code and one severity.
#[derive(Serialize)]
struct IndexedCode<'a> {
    code: &'a str,
    severity: Severity,
    members: Members,
    /// Each as its id, its message and its documents.
    causes: Vec<(&'a str, Option<String>, Members)>,
}

/// The numbers of some documents, ascending. Each is written as its distance from the one before.
#[derive(Default)]
struct Members(Vec<usize>);

impl Members {
    fn add(&mut self, number: usize) {
        if self.0.last() != Some(&number) {
            self.0.push(number);
        }
    }
}

impl Serialize for Members {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let earlier = [&0].into_iter().chain(&self.0);
        serializer.collect_seq(self.0.iter().zip(earlier).map(|(this, last)| this - last))
    }
}

impl<'a> ListIndex<'a> {
    /// It knows the first `most_causes` causes of each code. `shown` gives a message as the page shows it.
    pub fn new(
        status: &'a Status,
        catalogue: &'a Catalogue,
        most_causes: usize,
        shown: impl Fn(&str) -> String,
        now: Timestamp,
    ) -> Result<Self, FilterError> {
        let documents = &status.documents;
        let texts = Vec::from_iter(documents.iter().map(searched_text));
        let people = members_by(status, |document| {
            let pointers = document.contributors.iter();
            pointers.map(|pointer| place_and_name(pointer))
        });
        let idle_days = documents.iter().map(|document| {
            idle_days(document, now).map(|days| u32::try_from(days).unwrap_or(u32::MAX))
        });
        let codes = catalogue.codes.iter();
        let sorter = Sorter::new(status, now);
        let orders = order::orders(status).into_iter();
        let orders = orders.map(|name| sorter.order(&name, None).map(|order| (name, order)));
        let reviewed = status.workflows.iter().flat_map(|outline| &outline.tracks);
        let reviewed = reviewed.filter(|track| !track.review.is_empty());
        let reviewed = BTreeSet::from_iter(reviewed.map(|track| track.name.as_str()));
        let queue = |track| Ok((track, sorter.order("waiting", Some(track))?));
        Ok(Self {
            filters: vec![
                Lookup::new(
                    &["collection"],
                    members_by(status, |document| {
                        document.collection.as_ref().map(|name| [name])
                    }),
                ),
                Lookup::new(
                    &["workflow"],
                    members_by(status, |document| {
                        document.workflow.as_ref().map(|name| [name])
                    }),
                ),
                by_progress(status, now),
            ],
            codes: Vec::from_iter(codes.map(|code| IndexedCode::new(code, most_causes, &shown))),
            states: states(status),
            people: people.into_iter().collect(),
            idle_days: idle_days.collect(),
            folding: folding_table(&texts),
            texts,
            orders: orders.collect::<Result<_, _>>()?,
            queues: reviewed.into_iter().map(queue).collect::<Result<_, _>>()?,
            conditions: Condition::ALL,
            severities: SEVERITIES,
            most_words: MOST_WORDS,
            usual_per_page: Paging::USUAL,
            most_per_page: Paging::MOST,
        })
    }
}

impl<'a> IndexedCode<'a> {
    fn new(code: &'a CodeCauses, most_causes: usize, shown: impl Fn(&str) -> String) -> Self {
        let causes = code.causes.iter().take(most_causes).chain(&code.singles);
        let causes = causes.map(|cause| {
            let message = cause.message.as_deref().map(&shown);
            (&*cause.id, message, Members(cause.documents.clone()))
        });
        Self {
            code: &code.code,
            severity: code.severity,
            members: Members(code.documents.clone()),
            causes: causes.collect(),
        }
    }
}

impl<'a> Lookup<'a> {
    fn new(parameters: &'a [&'a str], results: BTreeMap<impl Serialize, Members>) -> Self {
        let results = results.into_iter();
        let results = results.map(|(values, members)| (serde_json::json!(values), members));
        Self {
            parameters,
            results: results.collect(),
        }
    }
}

/// The documents that have each key.
fn members_by<'a, K: Ord, I: IntoIterator<Item = K>>(
    status: &'a Status,
    keys: impl Fn(&'a DocumentStatus) -> I,
) -> BTreeMap<K, Members> {
    let mut members = BTreeMap::<K, Members>::new();
    for (number, document) in status.documents.iter().enumerate() {
        for key in keys(document) {
            members.entry(key).or_default().add(number);
        }
    }
    members
}

/// The tracks that a workflow or a document has.
fn all_tracks(status: &Status) -> BTreeSet<&str> {
    let outlines = status.workflows.iter().flat_map(|outline| &outline.tracks);
    let declared = outlines.map(|track| track.name.as_str());
    declared.chain(track_names(&status.documents)).collect()
}

fn states(status: &Status) -> Vec<(&str, BTreeSet<&str>)> {
    let each = all_tracks(status).into_iter().map(|track| {
        let filter = Filter {
            track: Some(track.to_owned()),
            ..Filter::default()
        };
        let mut states = filter.known_steps(status);
        states.extend(OTHER_STATES.into_iter().chain(OTHER_ROWS));
        (track, states)
    });
    each.collect()
}

/// The chosen track changes what a state and a condition mean.
fn by_progress(status: &Status, now: Timestamp) -> Lookup<'static> {
    // Status values can be free text, so trying each on all documents would take too long.
    let candidates = members_by(status, |document| {
        let tracks = document.tracks.iter();
        let steps = tracks.filter_map(|state| state.step.as_deref());
        let states = steps.chain(OTHER_STATES).chain(OTHER_ROWS);
        states.map(Some).chain([None])
    });
    let mut results = BTreeMap::new();
    for track in all_tracks(status).into_iter().map(Some).chain([None]) {
        for (&state, candidates) in &candidates {
            for show in Condition::ALL.into_iter().map(Some).chain([None]) {
                let query = Query {
                    track: track.map(str::to_owned),
                    state: state.map(str::to_owned),
                    show,
                    ..Query::default()
                };
                let filter = query.filter();
                let (passes, is_admitted) = (filter.test(status, now), query.test(status));
                let mut found = candidates.0.clone();
                found.retain(|&number| {
                    let document = &status.documents[number];
                    passes(document) && is_admitted(document)
                });
                if !found.is_empty() {
                    results.insert((track, state, show), Members(found));
                }
            }
        }
    }
    Lookup::new(&["track", "state", "show"], results)
}

/// Gives the numbers of all documents in some order.
struct Sorter<'a> {
    status: &'a Status,
    by_path: Vec<&'a DocumentStatus>,
    numbers: HashMap<&'a String, usize>,
    now: Timestamp,
}

impl<'a> Sorter<'a> {
    fn new(status: &'a Status, now: Timestamp) -> Self {
        let paths = status.documents.iter().map(|document| &document.path);
        Self {
            status,
            by_path: in_path_order(status),
            numbers: paths.zip(0..).collect(),
            now,
        }
    }

    fn order(&self, name: &str, track: Option<&str>) -> Result<Vec<usize>, FilterError> {
        let mut documents = self.by_path.clone();
        sort(&mut documents, name, track, self.status, self.now)?;
        let number = |document: &DocumentStatus| self.numbers[&document.path];
        Ok(documents.into_iter().map(number).collect())
    }
}
