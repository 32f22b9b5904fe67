//! Identifiers that are used twice.

use std::collections::HashMap;

use corpus_finding::{Code, Finding, Fix};

use crate::text::excerpt;
use crate::{Document, Limits, ns};

/// An `xml/duplicate-id` at each `xml:id` whose value an earlier one has.
pub fn check_ids(document: &Document, limits: &Limits) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut numbers: HashMap<&str, usize> = HashMap::new();
    for (first, later) in document.repeated_ids() {
        if !later.has_name(ns::XML, "id") {
            continue;
        }
        let (location, first_location) = (later.location(), first.location());
        if findings.len() == limits.findings_per_file {
            let what = "there are more repeated identifiers, which are not listed";
            let limit = limits.findings_per_file;
            findings.push(*crate::limits::exceeded(
                what,
                "findings-per-file",
                limit,
                later.anchor(),
            ));
            break;
        }
        let id = excerpt(later.value().trim_matches(crate::is_space));
        let message = if location == first_location {
            format!(
                "the xml:id \"{id}\" is included twice, by an XInclude or an entity; include it only once"
            )
        } else {
            let place = first_location.seen_from(&location);
            format!(
                "the xml:id \"{id}\" is already used on {place}; give one of the two another identifier"
            )
        };
        let value = later.value().trim_matches(crate::is_space);
        let number = numbers.entry(value).or_insert(1);
        let mut others = std::iter::repeat_with(|| {
            *number += 1;
            format!("{value}-{number}")
        });
        let free = others.find(|other| document.element_by_id(other).is_none());
        let written = later.written_value().filter(|_| location != first_location);
        let fix = written.zip(free).map(|(written, free)| {
            let edit = written
                .trimmed()
                .replace(crate::escaped(&free, later.whole_value().quote()));
            Fix::new(format!("Change to \"{}\"", excerpt(&free)), vec![edit])
        });
        findings.push(
            later
                .finding(Code::DuplicateXmlId, message)
                .with_related(first_location, first.value_range(), "first used here")
                .with_range(later.value_range())
                .with_cause(id)
                .with_fixes(fix),
        );
    }
    findings
}
