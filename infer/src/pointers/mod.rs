//! Pointer rules, for the attributes whose values nearly all resolve.

mod reading;
mod targets;

use std::collections::{BTreeMap, BTreeSet};

use self::reading::{Lookup, RESOLVING, Reading, Values};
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
    let own: Vec<(&str, Option<Reading>)> = elements
        .iter()
        .map(|(element, values)| (*element, values.reading(targets)))
        .collect();
    let as_uris: Vec<(&str, Reading)> = elements
        .iter()
        .map(|(element, values)| (*element, values.as_uris(targets)))
        .collect();
    // Where URIs are the rule, a stray value on a rare element is a fault and no other convention.
    let overall = as_uris
        .iter()
        .fold(Share::default(), |sum, (_, reading)| sum + reading.resolved);
    let conforms = |((_, own), (_, as_uri)): (&(&str, Option<Reading>), &(&str, Reading))| match own
    {
        Some(reading) => reading.lookup == Lookup::Uri,
        None => as_uri.resolved.total < FEWEST_TO_DIFFER,
    };
    if overall.is_nearly_all(RESOLVING) && own.iter().zip(&as_uris).all(conforms) {
        return as_uris;
    }
    own.into_iter()
        .filter_map(|(element, reading)| Some((element, reading?)))
        .collect()
}

impl<'a> Rule<'a> {
    fn add(&mut self, attribute: &str, users: &[(&str, Reading)], elements: &ByElement<'a>) {
        let filter = if users.iter().any(|(_, reading)| reading.skips_urls) {
            "[not(contains(., '://'))]"
        } else {
            ""
        };
        // Beside keys, an attribute of the same name may mean something else on another element.
        let is_everywhere = users.len() == elements.len()
            && users
                .iter()
                .all(|(_, reading)| reading.lookup == Lookup::Uri);
        if is_everywhere {
            self.selects
                .push((format!("//@{attribute}"), format!("@{attribute}")));
        }
        for (element, reading) in users {
            if !is_everywhere {
                let name = element.rsplit(':').next().unwrap_or(element);
                self.selects.push((
                    format!("//{element}/@{attribute}{filter}"),
                    format!("{name}/@{attribute}"),
                ));
            }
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
                "resolve in their own document or the file that they name".to_owned(),
                None,
            ),
            Lookup::OwnIds => (
                "are an xml:id of their own document".to_owned(),
                Some("//@xml:id"),
            ),
            Lookup::Keys(_) => (
                format!("resolve in {}", listed(&files)),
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
