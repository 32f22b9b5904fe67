//! What the menus of the search form offer.

use std::collections::{BTreeMap, BTreeSet};

use corpus_checks::Status;
use serde::Serialize;

use super::folding::reading_order;
use crate::counts::track_names;
use crate::filter::place_and_name;

/// Values outside a workflow are free text, so there may be as many as documents.
const MOST_FOUND_VALUES: usize = 100;

/// The values for each menu.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Choices<'a> {
    collections: BTreeSet<&'a String>,
    workflows: BTreeSet<&'a String>,
    tracks: Vec<&'a str>,
    steps: Vec<&'a String>,
    people: Vec<&'a str>,
}

impl<'a> Choices<'a> {
    pub(super) fn of(status: &'a Status) -> Self {
        let documents = || status.documents.iter();
        Self {
            collections: documents().flat_map(|one| &one.collection).collect(),
            workflows: documents().flat_map(|one| &one.workflow).collect(),
            tracks: track_names(&status.documents),
            steps: steps(status),
            people: people(status),
        }
    }
}

fn steps(status: &Status) -> Vec<&String> {
    let outside = status.documents.iter().filter(|one| one.workflow.is_none());
    let states = outside.flat_map(|document| &document.tracks);
    let found = BTreeSet::from_iter(states.filter_map(|state| state.step.as_ref()));
    let tracks = status.workflows.iter().flat_map(|outline| &outline.tracks);
    let mut seen = BTreeSet::new();
    tracks
        .flat_map(|track| &track.steps)
        .chain(found.into_iter().take(MOST_FOUND_VALUES))
        .filter(|step| seen.insert(*step))
        .collect()
}

/// The name of each person, and also the full pointers where one name occurs in several places.
fn people(status: &Status) -> Vec<&str> {
    let documents = status.documents.iter();
    let pointers = BTreeSet::from_iter(documents.flat_map(|document| &document.contributors));
    let mut places_of_names = BTreeMap::<&str, BTreeMap<&str, &str>>::new();
    for pointer in pointers {
        let (place, name) = place_and_name(pointer);
        let places = places_of_names.entry(name).or_default();
        if !place.is_empty() {
            places.insert(place, pointer);
        }
    }
    let mut names = Vec::from_iter(places_of_names);
    names.sort_by_cached_key(|(name, _)| reading_order(name));
    let mut people = Vec::new();
    for (name, places) in names.into_iter().filter(|(name, _)| !name.is_empty()) {
        people.push(name);
        if places.len() > 1 {
            people.extend(places.into_values());
        }
    }
    people
}
