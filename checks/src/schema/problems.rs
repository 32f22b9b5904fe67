//! Faults of schemas. Each concerns many documents and is reported once.

use std::collections::{BTreeMap, HashMap};

use corpus_xml::{ResolveError, uri};

use crate::file_result::FileResult;
use crate::finding::{Finding, Place, digest};
use crate::rules::Rules;

/// How many of the other documents a finding lists.
const PLACES_SHOWN: usize = 3;
/// A URL further than this from a known one is another URL and not a slip.
const MOST_SLIPS: usize = 3;

pub(super) fn unavailable(
    schema: &str,
    reason: &ResolveError,
    origin: Place,
    rules: &Rules,
) -> Finding {
    let name = uri::to_path(schema).unwrap_or_else(|| schema.to_owned());
    let local = rules.locator.display(schema);
    let standing_for = if local == name {
        String::new()
    } else {
        format!(" ({local})")
    };
    let reason = match reason {
        ResolveError::NotFound => "there is no such file".to_owned(),
        other => other.to_string(),
    };
    let message = format!("the schema {name}{standing_for} cannot be read: {reason}");
    Finding::error("schema/unavailable", origin, message).with_cause(schema)
}

/// The same for each document that a fault of a schema, or of a shared fragment, concerns.
pub(crate) fn shared_cause(finding: &Finding, owner: &str) -> Option<u64> {
    if finding.place.path == owner {
        return None;
    }
    Some(digest((finding.cause, &finding.place.path)))
}

/// Merges the schema findings of documents, given with their paths, into one for each cause.
pub(crate) fn once_per_cause<'a>(
    findings: impl Iterator<Item = (&'a str, Finding)>,
) -> Vec<Finding> {
    let mut merged: Vec<(Finding, usize)> = Vec::new();
    let mut indexes = HashMap::new();
    for (owner, finding) in findings {
        let is_in_document = finding.place.path == owner;
        let key = (
            finding.cause,
            finding.new,
            (!is_in_document).then(|| finding.place.clone()),
        );
        let index = *indexes.entry(key).or_insert(merged.len());
        match merged.get_mut(index) {
            None => merged.push((finding, 1)),
            Some((first, count)) => {
                *count += 1;
                if is_in_document && first.related.len() < PLACES_SHOWN {
                    first.related.push(finding.place);
                }
            }
        }
    }
    let counted = merged.into_iter().map(|(mut finding, count)| {
        if count > 1 && finding.is_error() {
            finding
                .message
                .push_str(&format!(" (this concerns {count} documents)"));
        }
        finding
    });
    counted.collect()
}

/// How many of `results` name each schema.
pub(crate) fn usage<'a>(results: impl Iterator<Item = &'a FileResult>) -> BTreeMap<String, usize> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for schema in results
        .filter_map(|result| result.document.as_ref())
        .flat_map(|document| &document.schemas)
    {
        *counts.entry(&schema.uri).or_default() += 1;
    }
    counts
        .into_iter()
        .map(|(schema, count)| (schema.to_owned(), count))
        .collect()
}

/// Where a schema that cannot be had is nearly one that more documents name, says so.
pub(crate) fn offer_known_schemas(
    findings: &mut [Finding],
    named: &BTreeMap<String, usize>,
    usage: &BTreeMap<String, usize>,
    rules: &Rules,
) {
    let cause_of = |schema: &str| {
        unavailable(schema, &ResolveError::NotFound, Place::start_of(""), rules).cause
    };
    let by_cause: HashMap<u64, &String> = named
        .keys()
        .map(|schema| (cause_of(schema), schema))
        .collect();
    for finding in findings {
        let Some(&schema) = by_cause.get(&finding.cause) else {
            continue;
        };
        let users = usage.get(schema).copied().unwrap_or(0);
        let common = usage
            .iter()
            .filter(|(_, count)| **count > users)
            .map(|(other, _)| other.as_str());
        let candidates = common
            .chain(rules.locator.known_urls())
            .filter(|other| other != schema);
        let distances = candidates.map(|other| (strsim::damerau_levenshtein(schema, other), other));
        if let Some((_, meant)) = distances
            .filter(|(distance, _)| *distance <= MOST_SLIPS)
            .min()
        {
            let meant = uri::to_path(meant).unwrap_or_else(|| meant.to_owned());
            let head = finding.message.split(": ").next().unwrap_or_default();
            finding.hint = Some(finding.message.clone());
            finding.message = format!("{head}; did you mean {meant}, which the other files use?");
        }
    }
}
