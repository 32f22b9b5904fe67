//! `pointer/dangling`: a pointer into another file has no target.

use crate::corpus_pass::Definitions;
use crate::facts::{Fact, Space};
use crate::finding::{Finding, quoted};
use crate::rules::Rules;
use crate::suggestions::did_you_mean;

/// The pointer as it would be written with `nearest` in place of `key`.
pub(super) fn respelt(pointer: &str, key: &str, nearest: &str) -> String {
    format!("{}{nearest}", pointer.strip_suffix(key).unwrap_or_default())
}

/// What a pointer's finding is about, and in which space a better value might be.
enum Fault<'a> {
    NoFile(&'a str),
    NoTarget,
    Unreadable(&'a str),
}

fn fault<'a, 'd: 'a>(fact: &'a Fact, definitions: &Definitions<'d>) -> Option<Fault<'a>> {
    let detail = fact.detail();
    if definitions.has(fact.key())
        || detail
            .and_then(|detail| detail.whole)
            .is_some_and(|key| definitions.has(key))
    {
        return None;
    }
    if let Some((path, _)) = definitions.of(fact.space.unreadable()).next() {
        return Some(Fault::Unreadable(path));
    }
    Some(match detail.and_then(|detail| detail.file.as_deref()) {
        Some(file) if !definitions.has(Space::FILES.key(file)) => Fault::NoFile(file),
        None if fact.space == Space::FILES => Fault::NoFile(&fact.value),
        _ => Fault::NoTarget,
    })
}

/// The space whose values a finding about this pointer would choose its suggestion from.
pub(crate) fn space_to_search(fact: &Fact, definitions: &Definitions<'_>) -> Option<Space> {
    match fault(fact, definitions)? {
        Fault::NoFile(_) => Some(Space::FILES),
        Fault::NoTarget => Some(fact.space),
        Fault::Unreadable(_) => None,
    }
}

pub(crate) fn check(
    path: &str,
    fact: &Fact,
    definitions: &Definitions<'_>,
    rules: &Rules,
) -> Option<Finding> {
    let fault = fault(fact, definitions)?;
    let detail = fact.detail();
    let pointer = detail
        .and_then(|detail| detail.written.as_deref())
        .unwrap_or(&fact.value);
    let complaint = match fault {
        Fault::Unreadable(file) => {
            let message = format!(
                "pointers into {file} were not checked, because that file cannot be read as XML"
            );
            return Some(Finding::warning(
                "pointer/unreadable-target",
                fact.place(path),
                message,
            ));
        }
        Fault::NoFile(file) => {
            format!(
                "leads to {file}, which does not exist{}",
                did_you_mean(definitions.nearest(Space::FILES, file))
            )
        }
        Fault::NoTarget => {
            let keys = rules
                .key_spaces
                .iter()
                .find(|keys| keys.space == fact.space)
                .map(|keys| keys.description.as_str());
            let files = detail
                .and_then(|detail| detail.file.as_deref())
                .or(keys)
                .unwrap_or_default();
            let nearest = definitions
                .nearest(fact.space, &fact.value)
                .map(|nearest| respelt(pointer, &fact.value, nearest));
            format!(
                "has no target in {files}{}",
                did_you_mean(nearest.as_deref())
            )
        }
    };
    let message = format!("the pointer {} {complaint}", quoted(pointer));
    // The value and not its spelling, so that a moved file's adjusted `../` leaves an old error old.
    Some(Finding::error("pointer/dangling", fact.place(path), message).with_cause(&fact.value))
}
