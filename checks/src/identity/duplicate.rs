//! `identity/duplicate`: a unique identifier stands in two places.

use crate::corpus_pass::Definitions;
use crate::facts::{Fact, Role};
use crate::finding::{Finding, Place, quoted};

/// How many of the other places a finding lists.
const PLACES_SHOWN: usize = 3;

/// Each place gets its own finding, because neither file is known to be the one in the wrong.
pub(crate) fn check(path: &str, fact: &Fact, definitions: &Definitions<'_>) -> Option<Finding> {
    let is_unique = |fact: &Fact| matches!(fact.role, Role::Identifier { unique: true, .. });
    if !is_unique(fact) {
        return None;
    }
    let place = fact.place(path);
    let others = definitions
        .of(fact.key())
        .filter(|(_, other)| !std::ptr::eq(*other, fact) && is_unique(other));
    let places = others.map(|(owner, other)| other.place(owner));
    // A fragment that several documents include is still one place.
    let related: Vec<Place> = places
        .filter(|other| *other != place || other.path == path)
        .take(PLACES_SHOWN)
        .collect();
    let first = related.first()?;
    let message = format!(
        "the identifier {} is also used in {}:{}; give one of them another",
        quoted(&fact.value),
        first.path,
        first.line
    );
    let mut finding =
        Finding::error("identity/duplicate", place, message).with_cause((fact.space, &fact.value));
    finding.related = related;
    Some(finding)
}
