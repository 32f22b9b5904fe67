//! The list of documents for a browser that has no daemon to ask.
//!
//! The filters and orders of the daemon's list are run here in advance. The script only looks up
//! their results and intersects them, so it does not need to know what a filter means.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use corpus_checks::{DocumentStatus, Evaluation, Status};
use jiff::Timestamp;
use serde::{Serialize, Serializer};

use super::Overview;
use super::folding::folding_table;
use super::query::{Condition, Paging, Query};
use super::search::{MOST_WORDS, ORDERS, searched_text, sort};
use crate::causes::cause_id;
use crate::counts::track_names;
use crate::filter::{FilterError, OTHER_STATES, idle_days, place_and_name};

/// What `list.js` calls `Index`. A document is known by its number in the order of paths.
#[derive(Serialize)]
pub struct ListIndex<'a> {
    filters: Vec<Lookup<'a>>,
    /// Each pointer to a person, as its place and name.
    people: Vec<((&'a str, &'a str), Members)>,
    /// For each document, the highest `stale` that it passes.
    idle_days: Vec<Option<u32>>,
    /// For each document, what a search looks in.
    texts: Vec<String>,
    folding: Vec<(char, String)>,
    /// All documents in each order.
    orders: Vec<(String, Vec<usize>)>,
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
    /// It knows the causes that `overview` shows, and the next most frequent ones.
    pub fn new(
        status: &'a Status,
        evaluation: &Evaluation,
        overview: &Overview,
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
                by_progress(status, evaluation, now),
                by_error(status, evaluation, &overview.cause_ids),
            ],
            people: people.into_iter().collect(),
            idle_days: idle_days.collect(),
            folding: folding_table(&texts),
            texts,
            orders: orders(status)?,
            most_words: MOST_WORDS,
            usual_per_page: Paging::USUAL,
            most_per_page: Paging::MOST,
        })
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

/// The chosen track changes what a state and a condition mean.
fn by_progress(status: &Status, evaluation: &Evaluation, now: Timestamp) -> Lookup<'static> {
    // Status values can be free text, so trying each on all documents would take too long.
    let candidates = members_by(status, |document| {
        let tracks = document.tracks.iter();
        let steps = tracks.filter_map(|state| state.step.as_deref());
        steps.chain(OTHER_STATES).map(Some).chain([None])
    });
    let outlines = status.workflows.iter().flat_map(|outline| &outline.tracks);
    let declared = outlines.map(|track| track.name.as_str());
    let tracks = BTreeSet::from_iter(declared.chain(track_names(&status.documents)));
    let (mut results, no_faults) = (BTreeMap::new(), HashSet::new());
    for track in tracks.into_iter().map(Some).chain([None]) {
        for (&state, candidates) in &candidates {
            for show in Condition::ALL.into_iter().map(Some).chain([None]) {
                let query = Query {
                    track: track.map(str::to_owned),
                    state: state.map(str::to_owned),
                    show,
                    ..Query::default()
                };
                let filter = query.filter();
                let passes = filter.test(status, now);
                let mut found = candidates.0.clone();
                found.retain(|&number| {
                    let document = &status.documents[number];
                    passes(document) && query.admits(document, evaluation, &no_faults)
                });
                if !found.is_empty() {
                    results.insert((track, state, show), Members(found));
                }
            }
        }
    }
    Lookup::new(&["track", "state", "show"], results)
}

/// With both a code and a cause, one error must have both.
fn by_error(status: &Status, evaluation: &Evaluation, cause_ids: &[String]) -> Lookup<'static> {
    let errors_of = |path: &str| {
        let result = evaluation.result(path).into_iter();
        let findings = result.flat_map(|result| evaluation.findings_of(result));
        findings.filter(|finding| finding.is_error())
    };
    // Documents that include one file can give a fault in it different causes. It counts for each.
    let indexed: HashSet<&str> = cause_ids.iter().map(String::as_str).collect();
    let mut causes_of_faults = HashMap::<_, BTreeSet<&str>>::new();
    let results = evaluation.results().iter();
    for error in results.flat_map(|result| errors_of(&result.path)) {
        if let Some(cause) = indexed.get(cause_id(error).as_str()) {
            let causes = causes_of_faults.entry(error.fault_key()).or_default();
            causes.insert(cause);
        }
    }
    let results = members_by(status, |document| {
        let mut keys = BTreeSet::new();
        for error in errors_of(&document.path) {
            let code = Some(error.code_name());
            keys.insert((code, None));
            let causes = causes_of_faults.get(&error.fault_key());
            for &cause in causes.into_iter().flatten() {
                keys.extend([(None, Some(cause)), (code, Some(cause))]);
            }
        }
        keys
    });
    Lookup::new(&["code", "cause"], results)
}

fn orders(status: &Status) -> Result<Vec<(String, Vec<usize>)>, FilterError> {
    let paths = status.documents.iter().map(|document| &document.path);
    let numbers: HashMap<_, _> = paths.zip(0..).collect();
    let tracks = track_names(&status.documents).into_iter();
    let names = ORDERS.map(str::to_owned).into_iter();
    let names = names.chain(tracks.map(|track| format!("track:{track}")));
    let each = names.map(|name| {
        let mut documents = Vec::from_iter(&status.documents);
        sort(&mut documents, &name, status)?;
        let order = documents.iter().map(|document| numbers[&document.path]);
        Ok((name, order.collect()))
    });
    each.collect()
}
