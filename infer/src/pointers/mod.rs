//! Pointer rules, for each element and attribute whose values nearly all resolve.

mod datatypes;
mod reading;
mod targets;
mod wording;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

pub use self::datatypes::Datatypes;
use self::reading::{Lookup, Reading, Values, resolve_as_a_rule};
pub use self::targets::Targets;
use crate::share::Share;
use crate::survey::File;
use crate::survey::pointers::is_always_pointer;

/// Fewer pointers on an element do not show that it uses an attribute in a way of its own.
const FEWEST_TO_DIFFER: usize = 5;
/// Fewer pointers may resolve by chance.
const FEWEST_RESOLVED: usize = 2;

/// The pointer rules of one collection.
pub struct Pointers<'a> {
    uses: Vec<Use<'a>>,
    /// For each attribute, the elements on which the files have it.
    elements: BTreeMap<&'a str, Vec<&'a str>>,
}

/// One attribute on elements of one name.
struct Use<'a> {
    attribute: &'a str,
    /// An XPath step.
    element: &'a str,
    reading: Reading,
    placeholders: BTreeSet<&'a str>,
    /// How many of its pointers the check refused.
    refused: usize,
    is_in_force: bool,
}

type ByElement<'a> = BTreeMap<&'a str, Values<'a>>;

fn local_name(step: &str) -> &str {
    step.rsplit(':').next().unwrap_or(step)
}

impl<'a> Pointers<'a> {
    pub fn of(files: &[&'a File], targets: &Targets<'_>, datatypes: &Datatypes<'_>) -> Self {
        let mut values: FxHashMap<(&str, &str), Values<'_>> = FxHashMap::default();
        for &file in files {
            for usage in &file.pointers {
                values
                    .entry((&usage.attribute, &usage.element))
                    .or_default()
                    .add(file, usage);
            }
        }
        let mut attributes: BTreeMap<&str, ByElement<'_>> = BTreeMap::new();
        for ((attribute, element), values) in values {
            attributes
                .entry(attribute)
                .or_default()
                .insert(element, values);
        }
        let mut uses = Vec::new();
        for (attribute, elements) in &attributes {
            let found = readings(attribute, elements, targets, datatypes);
            let resolved = |lookup: &Lookup| -> usize {
                let alike = found
                    .iter()
                    .filter(|(_, reading)| reading.lookup == *lookup);
                alike.map(|(_, reading)| reading.resolved.count).sum()
            };
            for (element, reading) in found
                .iter()
                .filter(|(_, it)| resolved(&it.lookup) >= FEWEST_RESOLVED)
            {
                let placeholders = elements[element].placeholders.iter().copied();
                uses.push(Use {
                    attribute,
                    element,
                    reading: reading.clone(),
                    placeholders: placeholders
                        .filter(|it| !targets.has_key(&reading.lookup, it))
                        .collect(),
                    refused: 0,
                    is_in_force: true,
                });
            }
        }
        let each = attributes
            .iter()
            .map(|(attribute, elements)| (*attribute, elements.keys().copied().collect()));
        Self {
            uses,
            elements: each.collect(),
        }
    }

    pub fn checks(&self, attribute: &str) -> bool {
        self.uses.iter().any(|it| it.attribute == attribute)
    }

    pub fn forget_run(&mut self) {
        let in_force = self.uses.iter_mut().filter(|it| it.is_in_force);
        in_force.for_each(|it| it.refused = 0);
    }

    /// Counts a pointer that the check refused. `element` is an XPath step.
    pub fn count(&mut self, element: &str, attribute: &str) {
        let is_meant = |it: &&mut Use<'_>| (it.element, it.attribute) == (element, attribute);
        if let Some(known) = self.uses.iter_mut().find(is_meant) {
            known.refused += 1;
        }
    }

    /// Withdraws each element of which the check refused more pointers than expected. Gives whether there was one.
    pub fn withdraw_surprises(&mut self) -> bool {
        let surprising =
            |it: &&mut Use<'_>| it.is_in_force && it.refused > it.reading.resolved.rest();
        let surprises = self.uses.iter_mut().filter(surprising);
        surprises.map(|it| it.is_in_force = false).count() > 0
    }
}

/// The elements on which an attribute can be checked, and how.
fn readings<'a>(
    attribute: &str,
    elements: &ByElement<'a>,
    targets: &Targets<'_>,
    datatypes: &Datatypes<'_>,
) -> Vec<(&'a str, Reading)> {
    let as_uris = Vec::from_iter(elements.values().map(|values| values.as_uris(targets)));
    let overall = as_uris
        .iter()
        .fold(Share::default(), |sum, it| sum + it.resolved);
    let each = elements
        .iter()
        .zip(as_uris)
        .filter_map(|((element, values), as_uri)| {
            let is_pointer = || datatypes.is_pointer(local_name(element), attribute);
            let reading = values.reading(targets);
            // A date or a word from a list is at most by chance the key of something.
            let reading =
                reading.filter(|it| it.lookup == Lookup::Uri || is_pointer() != Some(false));
            // Where URIs are the rule, a few stray values on one element are faults and no other convention.
            let has_few_strays = || {
                resolve_as_a_rule(overall)
                    && as_uri.resolved.rest() < FEWEST_TO_DIFFER
                    && match as_uri.resolved.rest() {
                        0 => is_always_pointer(attribute),
                        _ => is_pointer().unwrap_or_else(|| values.look_like_pointers()),
                    }
            };
            Some((
                *element,
                reading.or_else(|| has_few_strays().then(|| as_uri.clone()))?,
            ))
        });
    each.collect()
}
