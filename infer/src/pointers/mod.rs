//! Pointer rules, for the attributes whose values nearly all resolve.

mod reading;
mod targets;

use std::collections::{BTreeMap, BTreeSet};

use self::reading::{Lookup, Reading, Values, resolve_as_a_rule};
pub use self::targets::Targets;
use crate::draft::Draft;
use crate::share::{Share, listed};
use crate::survey::File;

/// Fewer pointers on an element do not show that it uses an attribute in a way of its own.
const FEWEST_TO_DIFFER: usize = 5;
/// Fewer pointers may resolve by chance.
const FEWEST_RESOLVED: usize = 2;
const MOST_PLACEHOLDERS: usize = 8;

/// The attributes that are looked up in one way.
#[derive(Default)]
struct Rule<'a> {
    /// XPaths, and how people would say them.
    selects: Vec<(String, String)>,
    resolved: Share,
    strip: BTreeSet<String>,
    placeholders: BTreeSet<&'a str>,
}

type ByElement<'a> = BTreeMap<&'a str, Values<'a>>;

pub fn write(files: &[&File], targets: &Targets<'_>, draft: &mut Draft) {
    let mut attributes: BTreeMap<&str, ByElement<'_>> = BTreeMap::new();
    for usage in files.iter().flat_map(|file| &file.pointers) {
        attributes
            .entry(&usage.attribute)
            .or_default()
            .entry(&usage.element)
            .or_default()
            .add(usage);
    }
    let mut rules: BTreeMap<Lookup, Rule<'_>> = BTreeMap::new();
    for (attribute, elements) in &attributes {
        let mut by_lookup: BTreeMap<Lookup, Vec<(&str, Reading)>> = BTreeMap::new();
        for (element, reading) in readings(elements, targets) {
            by_lookup
                .entry(reading.lookup.clone())
                .or_default()
                .push((element, reading));
        }
        by_lookup.retain(|_, users| {
            users
                .iter()
                .map(|(_, reading)| reading.resolved.count)
                .sum::<usize>()
                >= FEWEST_RESOLVED
        });
        for (lookup, users) in by_lookup {
            rules
                .entry(lookup)
                .or_default()
                .add(attribute, &users, elements);
        }
    }
    rules
        .iter()
        .for_each(|(lookup, rule)| rule.write(lookup, targets, draft));
}

/// The elements on which an attribute can be checked, and how.
fn readings<'a>(elements: &ByElement<'a>, targets: &Targets<'_>) -> Vec<(&'a str, Reading)> {
    let as_uris: Vec<Reading> = elements
        .values()
        .map(|values| values.as_uris(targets))
        .collect();
    let overall = as_uris
        .iter()
        .fold(Share::default(), |sum, reading| sum + reading.resolved);
    let each = elements
        .iter()
        .zip(as_uris)
        .filter_map(|((element, values), as_uri)| {
            // Where URIs are the rule, a few stray values on one element are faults and no other convention.
            let strays = resolve_as_a_rule(overall) && as_uri.resolved.rest() < FEWEST_TO_DIFFER;
            Some((
                *element,
                values.reading(targets).or(strays.then_some(as_uri))?,
            ))
        });
    each.collect()
}

impl<'a> Rule<'a> {
    fn add(&mut self, attribute: &str, users: &[(&'a str, Reading)], elements: &ByElement<'a>) {
        let filter = if users.iter().any(|(_, reading)| reading.skips_urls) {
            "[not(contains(., '://'))]"
        } else {
            ""
        };
        let name = |element: &'a str| element.rsplit(':').next().unwrap_or(element);
        let others: Vec<&str> = elements
            .keys()
            .copied()
            .filter(|element| users.iter().all(|(user, _)| user != element))
            .collect();
        // Beside keys, an attribute of the same name may mean something else on another element.
        let are_uris = users
            .iter()
            .all(|(_, reading)| reading.lookup == Lookup::Uri);
        if are_uris && others.is_empty() {
            self.selects
                .push((format!("//@{attribute}"), format!("@{attribute}")));
        } else if are_uris && others.len() * 2 < users.len() {
            let parents: Vec<String> = others
                .iter()
                .map(|other| format!("parent::{other}"))
                .collect();
            let names: Vec<&str> = others.iter().map(|other| name(other)).collect();
            let select = format!("//@{attribute}[not({})]", parents.join(" or "));
            self.selects.push((
                select,
                format!("@{attribute} (except on {})", listed(&names)),
            ));
        } else {
            let each = users.iter().map(|(element, _)| {
                (
                    format!("//{element}/@{attribute}{filter}"),
                    format!("{}/@{attribute}", name(element)),
                )
            });
            self.selects.extend(each);
        }
        for (element, reading) in users {
            self.resolved = self.resolved + reading.resolved;
            self.strip.extend(reading.strip.iter().cloned());
            self.placeholders.extend(
                elements
                    .get(element)
                    .into_iter()
                    .flat_map(|values| &values.placeholders),
            );
        }
    }

    fn write(&self, lookup: &Lookup, targets: &Targets<'_>, draft: &mut Draft) {
        let authorities: Vec<_> = match lookup {
            Lookup::Keys(numbers) => numbers
                .iter()
                .filter_map(|number| targets.authorities.get(*number))
                .collect(),
            _ => Vec::new(),
        };
        let files: Vec<&String> = authorities
            .iter()
            .flat_map(|authority| &authority.files)
            .collect();
        let (outcome, target) = match lookup {
            Lookup::Uri => (
                "have a target in their own document or in the file that they name".to_owned(),
                None,
            ),
            Lookup::OwnIds => (
                "match an xml:id in their own document".to_owned(),
                Some("//@xml:id"),
            ),
            Lookup::Keys(_) => (
                format!("have a target in {}", listed(&files)),
                authorities.first().and_then(|authority| authority.target),
            ),
        };
        let (selects, labels): (Vec<&str>, Vec<&str>) = self
            .selects
            .iter()
            .map(|(select, label)| (select.as_str(), label.as_str()))
            .unzip();
        draft.table("[[collection.pointer]]");
        draft.reason(&format!(
            "{} pointers in {} {outcome}.",
            self.resolved,
            listed(&labels)
        ));
        draft.text("select", &selects.join(" | "));
        draft.list("files", &files);
        if let Some(target) = target {
            draft.text("target", target);
        }
        // The first beginning that fits is cut off, so a longer one must come before its own start.
        draft.list("strip", &self.strip.iter().rev().collect::<Vec<_>>());
        let patterns = self
            .placeholders
            .iter()
            .take(MOST_PLACEHOLDERS)
            .map(|written| format!("^{}$", regex::escape(written)));
        draft.list("placeholders", &patterns.collect::<Vec<_>>());
    }
}
