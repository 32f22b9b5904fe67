//! Faults of schemas. Each concerns many documents and is reported once.

use std::collections::{BTreeMap, HashMap, HashSet};

use corpus_finding::{Code, Finding, Place};
use corpus_schematron::DocumentSwitches;
use corpus_xml::{ResolveError, SourceText, uri};
use rustc_hash::FxHashMap;

use super::loading::LoadedSchema;
use super::origin::Origin;
use crate::model::{FileResult, Spelling, ValueSite, as_reference, relative_path, schema_name};
use crate::settings::Settings;

/// How many of the other documents a finding lists.
const PLACES_SHOWN: usize = 3;
/// A URL further than this from a known one is another URL and not a typo.
const MOST_TYPOS: usize = 3;

/// The faults of the schema that `origin` names. `document` is the text of the document that is checked.
pub(super) fn of_schema(
    schema: &LoadedSchema,
    origin: &Origin,
    document: Option<&SourceText>,
    switches: Option<&DocumentSwitches>,
    settings: &Settings,
) -> Vec<Finding> {
    let unavailable = schema.unavailable.iter().map(|(uri, reason)| {
        let reason = match reason {
            ResolveError::NotFound => "there is no such file",
            ResolveError::Unavailable(reason) => reason,
        };
        let message = format!("{}: {reason}", cannot_be_read(uri, settings));
        origin
            .finding_about(uri, Code::SchemaUnavailable, message, document)
            .with_cause(&**uri)
    });
    let all = schema.problems.iter().cloned().enumerate();
    let remaining = all.filter_map(|(position, problem)| match switches {
        Some(switches) if schema.rule_problems.contains(&position) => {
            let position = position - schema.rule_problems.start;
            schema
                .rule_index
                .remaining_problem(position, problem, switches)
        }
        _ => Some(problem),
    });
    remaining.chain(unavailable).collect()
}

fn cannot_be_read(schema: &str, settings: &Settings) -> String {
    let (name, local) = (schema_name(schema), settings.locator.display(schema));
    if local == name {
        format!("the schema {name} cannot be read")
    } else {
        format!("the schema {name} ({local}) cannot be read")
    }
}

/// Merges the schema findings of documents, given with their paths, into one for each cause.
pub(crate) fn once_per_cause<'a>(
    findings: impl Iterator<Item = (&'a str, Finding)>,
) -> Vec<Finding> {
    let mut merged: Vec<(Finding, usize)> = Vec::new();
    let mut indexes = HashMap::new();
    let findings: Vec<_> = findings.collect();
    // An ODD can be a document too. Its own faults are then the same as those of the documents that use it.
    let in_schemas: HashSet<Place> = findings
        .iter()
        .filter(|(owner, it)| it.place.path != *owner || it.code() == Code::OddMistake)
        .map(|(_, finding)| finding.place.clone())
        .collect();
    for (owner, finding) in findings {
        let is_in_document = finding.place.path == owner && !in_schemas.contains(&finding.place);
        let key = (
            finding.cause,
            finding.new,
            finding.listing(),
            finding.severity,
            (!is_in_document).then(|| finding.place.clone()),
        );
        let index = *indexes.entry(key).or_insert(merged.len());
        match merged.get_mut(index) {
            None => merged.push((finding, 1)),
            Some((first, count)) => {
                *count += 1;
                if is_in_document && first.related.len() < PLACES_SHOWN {
                    let range = finding.range();
                    first.add_related(finding.place, range, "also named here".to_owned());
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
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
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

/// Where a schema that cannot be read is nearly one that more documents name, suggests that one.
///
/// `named` are the schemas that `findings` may be about, and `usage` counts them in the whole corpus.
pub(crate) fn suggest_known_schemas<'a>(
    findings: Vec<(&'a str, Finding)>,
    named: &BTreeMap<String, usize>,
    usage: &BTreeMap<String, usize>,
    settings: &Settings,
) -> Vec<(&'a str, Finding)> {
    let cause_of = |schema: &str| {
        Finding::new(Code::SchemaUnavailable, Place::start_of(""), "")
            .with_cause(schema)
            .cause
    };
    let by_cause: HashMap<u64, &String> = named
        .keys()
        .map(|schema| (cause_of(schema), schema))
        .collect();
    let mut nearest = HashMap::new();
    let each = findings.into_iter().map(|(owner, finding)| {
        let Some(&schema) = by_cause.get(&finding.cause) else {
            return (owner, finding);
        };
        match nearest
            .entry(schema)
            .or_insert_with(|| nearest_schema(schema, usage, settings))
        {
            Some(meant) => (owner, suggest(finding, owner, schema, meant, settings)),
            None => (owner, finding),
        }
    });
    each.collect()
}

fn nearest_schema<'a>(
    schema: &str,
    usage: &'a BTreeMap<String, usize>,
    settings: &'a Settings,
) -> Option<&'a str> {
    let users = usage.get(schema).copied().unwrap_or(0);
    let common = usage.iter().filter(|(_, count)| **count > users);
    let candidates = common
        .map(|(other, _)| other.as_str())
        .chain(settings.locator.known_urls());
    let distances = candidates.map(|other| (strsim::damerau_levenshtein(schema, other), other));
    let (_, meant) = distances
        .filter(|(distance, _)| (1..=MOST_TYPOS).contains(distance))
        .min()?;
    Some(meant)
}

fn suggest(
    mut finding: Finding,
    owner: &str,
    schema: &str,
    meant: &str,
    settings: &Settings,
) -> Finding {
    // An `href` counts from its document, and a setting from the corpus root.
    let is_in_document = finding.place.path == owner;
    let typed = match uri::to_path(meant) {
        Some(path) if is_in_document => as_reference(&relative_path(owner, &path)),
        _ => schema_name(meant),
    };
    let spelling = if is_in_document && finding.has_range() {
        Spelling::Literal
    } else {
        Spelling::Indirect
    };
    let site = ValueSite {
        range: finding.range(),
        spelling,
    };
    let suggestion = site.suggestion(&typed).because("which the other files use");
    let message = std::mem::replace(&mut finding.message, cannot_be_read(schema, settings));
    // A file that is not there needs no further word, but a URL may be right and only not pinned.
    finding.hint = uri::to_path(schema).is_none().then_some(message);
    site.offer_fix(finding, &suggestion, false)
        .with_suggestion(suggestion)
}
