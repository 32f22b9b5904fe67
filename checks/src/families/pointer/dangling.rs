//! `pointer/dangling`: a pointer into another file has no target.

use corpus_finding::{Code, Finding, Place, TextRange};

use super::PointerRules;
use super::repairs::Dangling;
use crate::model::{Definitions, Fact, Space, quoted};

/// What a pointer's finding is about, and in which space a better value might be.
enum Fault<'a> {
    NoFile(&'a str),
    NoTarget,
    /// The key leads to the document at `path`, which lacks the identifier after the `#`.
    NoPart {
        path: &'a str,
        id: &'a str,
    },
    Unreadable(&'a str),
}

fn fault<'a, 'd: 'a>(fact: Fact<'a>, definitions: &Definitions<'d>) -> Option<Fault<'a>> {
    let detail = fact.detail;
    if fact.space == Space::HEADERS
        || (fact.space == Space::FILES && fact.value.is_empty())
        || definitions.has(fact.key())
        || fact.other_key().is_some_and(|key| definitions.has(key))
        || detail
            .and_then(|detail| detail.whole)
            .is_some_and(|key| definitions.has(key))
    {
        return None;
    }
    if let Some((path, _)) = definitions.of(fact.space.unreadable()).next() {
        return Some(Fault::Unreadable(path));
    }
    if let Some((key, id)) = fact.key_and_id()
        && let Some((path, _)) = definitions.of(fact.space.key(key)).next()
    {
        return Some(Fault::NoPart { path, id });
    }
    Some(match fact.file() {
        Some(file) if !definitions.has(Space::FILES.key(file)) => Fault::NoFile(file),
        None if fact.space == Space::FILES => Fault::NoFile(fact.value),
        _ => Fault::NoTarget,
    })
}

/// The space whose values a finding about this pointer would choose its suggestion from.
pub(crate) fn space_to_search(fact: Fact<'_>, definitions: &Definitions<'_>) -> Option<Space> {
    match fault(fact, definitions)? {
        Fault::NoFile(_) => Some(Space::FILES),
        Fault::NoTarget => Some(fact.space),
        Fault::NoPart { .. } => Some(fact.space.inside()),
        Fault::Unreadable(_) => None,
    }
}

pub(crate) fn check(
    path: &str,
    fact: Fact<'_>,
    definitions: &Definitions<'_>,
    rules: &PointerRules,
) -> Option<Finding> {
    let fault = fault(fact, definitions)?;
    let (place, site) = (fact.place(path), fact.site);
    let dangling = Dangling {
        fact,
        owner: path,
        holder: &place.path,
        definitions,
    };
    let (complaint, meant) = match fault {
        Fault::Unreadable(file) => {
            let message = format!(
                "pointers into {file} were not checked, because that file cannot be read as XML"
            );
            let finding =
                Finding::new(Code::UnreadableTarget, place, message).with_range(site.range);
            return Some(finding.with_related(
                Place::start_of(file),
                TextRange::default(),
                "this file cannot be read",
            ));
        }
        Fault::NoFile(file) => {
            let meant = dangling.for_file(file);
            (format!("leads to {file}, which does not exist"), meant)
        }
        Fault::NoPart { path, id } => {
            let complaint = format!("leads to {path}, which has no identifier {}", quoted(id));
            (complaint, dangling.for_part())
        }
        Fault::NoTarget => {
            let keys = rules
                .key_spaces
                .iter()
                .find(|keys| keys.space == fact.space);
            let files = fact
                .file()
                .or(keys.map(|keys| keys.description.as_str()))
                .unwrap_or_default();
            let meant = dangling.for_target(rules);
            (format!("has no target in {files}"), meant)
        }
    };
    let message = format!("the pointer {} {complaint}", quoted(fact.written()));
    // The value and not its spelling, so that a moved file's adjusted `../` leaves an old error old.
    let finding = Finding::new(Code::Dangling, place, message)
        .with_range(site.range)
        .with_cause(fact.value);
    Some(match meant {
        Some(meant) => site.suggest(finding, &meant.pointer, meant.is_certain),
        None => finding,
    })
}
