//! `identity/duplicate`: a unique identifier stands in two places.

use corpus_finding::{Code, Finding};

use crate::model::{Definitions, Fact, Role, quoted};

/// How many of the other places a finding lists.
const PLACES_SHOWN: usize = 3;

/// Each place gets its own finding, because neither file is known to be the one in the wrong.
pub(crate) fn check(path: &str, fact: Fact<'_>, definitions: &Definitions<'_>) -> Option<Finding> {
    let is_unique = |fact: Fact<'_>| matches!(fact.role, Role::Identifier { unique: true, .. });
    if !is_unique(fact) {
        return None;
    }
    let scope = |fact: Fact<'_>| fact.detail.and_then(|detail| detail.collection);
    // A file that several documents include, or that is also a document itself, is still one place.
    let is_elsewhere = |(owner, other): &(&str, Fact<'_>)| {
        *owner == path || other.place(owner) != fact.place(path)
    };
    let mut others: Vec<_> = definitions
        .of(fact.key())
        .filter(|(_, other)| !other.is(&fact) && is_unique(*other) && scope(*other) == scope(fact))
        .filter(is_elsewhere)
        .take(PLACES_SHOWN)
        .map(|(owner, other)| (other.place(owner), other.site.range))
        .collect();
    others.sort();
    others.dedup();
    let (first, _) = others.first()?;
    let message = format!(
        "the identifier {} is also used in {}:{}; change one of the two",
        quoted(fact.value),
        first.path,
        first.line
    );
    let finding = Finding::new(Code::IdentifierDuplicate, fact.place(path), message)
        .with_range(fact.site.range)
        .with_cause((fact.space, fact.value));
    Some(others.into_iter().fold(finding, |finding, (place, range)| {
        finding.with_related(place, range, "also used here")
    }))
}
