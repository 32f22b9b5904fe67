//! Finds the way of reading an attribute's values in which nearly all of them resolve.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::targets::{Authority, ROOT_ID, Targets};
use crate::share::{Share, is_misspelling};
use crate::survey::pointers::{Destination, Pointer, PointerUse};
use crate::survey::{File, key};

/// One register may be spread over so many files.
const MOST_FILES: usize = 3;
/// Fewer values may be the ids of other documents by chance.
const FEWEST_DOCUMENTS: usize = 3;
/// So many different values that begin alike, and never resolve, point to something that is not here.
const FEWEST_FOREIGN: usize = 3;
const MOST_FOREIGN_STARTS: usize = 3;
/// Such as `???`, `#`, `...`, `xxx` or `TODO`.
pub const PLACEHOLDER_PATTERNS: [&str; 3] = [
    r"^[^\p{L}\p{N}]*$",
    r"\?\?|\.\.\.",
    "(?i)^#*(xx+|none|null|tba|tbd|todo|unknown)$",
];

/// Whether so many pointers resolve that the rest are faults. Pointers far outnumber files, so a
/// tenth of them is too many to report unless they are few.
pub fn resolve_as_a_rule(resolved: Share) -> bool {
    resolved.is_nearly_all(97) || (resolved.at_least(90) && resolved.rest() <= 100)
}

/// How values are looked up.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lookup {
    Uri,
    /// Among the `xml:id`s of their own document, with or without `#`.
    OwnIds,
    /// Among the keys of the authorities with these numbers.
    Keys(BTreeSet<usize>),
}

/// A way of reading values, and how well it works.
#[derive(Clone)]
pub struct Reading {
    pub lookup: Lookup,
    pub resolved: Share,
    /// What is cut off before a key.
    pub strip: BTreeSet<String>,
    /// The beginnings of values that are passed over. `://` stands for any URL.
    pub skipped: BTreeSet<String>,
}

/// The values of one attribute, over many documents.
#[derive(Default)]
pub struct Values<'a> {
    settled: usize,
    open: Vec<(&'a File, &'a Pointer)>,
    pub placeholders: BTreeSet<&'a str>,
}

/// Whether one of [`PLACEHOLDER_PATTERNS`] matches. They take longer to compile than a small corpus takes to check.
fn is_placeholder(written: &str) -> bool {
    let word = written.trim_start_matches('#');
    !word.contains(char::is_alphanumeric)
        || word.contains("??")
        || word.contains("...")
        || (word.len() >= 2
            && word
                .bytes()
                .all(|letter| letter.eq_ignore_ascii_case(&b'x')))
        || ["none", "null", "tba", "tbd", "todo", "unknown"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(word))
}

/// What a kind of keys begins with: `viaf:`, `place_`, or the `Q` of `Q42`.
fn start_of(written: &str) -> Option<&str> {
    let hash = usize::from(written.starts_with('#'));
    let length = hash + written[hash..].find(|it: char| !it.is_ascii_alphabetic())?;
    match written.as_bytes()[length] {
        _ if length == hash => None,
        b':' | b'_' | b'-' => Some(&written[..=length]),
        next => next.is_ascii_digit().then(|| &written[..length]),
    }
}

impl<'a> Values<'a> {
    pub fn add(&mut self, file: &'a File, usage: &'a PointerUse) {
        self.settled += usage.settled;
        for pointer in &usage.open {
            if is_placeholder(&pointer.written) {
                self.placeholders.insert(&pointer.written);
            } else {
                self.open.push((file, pointer));
            }
        }
    }

    pub fn look_like_pointers(&self) -> bool {
        let mut open = self.open.iter().map(|(_, pointer)| pointer);
        open.all(|it| {
            it.written.contains(['#', '/']) || matches!(it.destination, Destination::BareId)
        })
    }

    /// Counts the values for which `resolves` has an answer.
    fn tried(&self, lookup: Lookup, resolves: impl Fn(&File, &Pointer) -> Option<bool>) -> Reading {
        let answers = self
            .open
            .iter()
            .filter_map(|(file, it)| Some((*it, resolves(file, it)?)));
        let answers = Vec::from_iter(answers);
        let settled = Share {
            count: if matches!(lookup, Lookup::Keys(_)) {
                0
            } else {
                self.settled
            },
            total: self.settled,
        };
        let count = |skipped: &BTreeSet<String>| {
            let is_skipped =
                |it: &Pointer| skipped.iter().any(|start| it.written.starts_with(start));
            let counted = answers.iter().filter(|(it, _)| !is_skipped(it));
            counted.fold(settled, |sum, (it, resolves)| {
                let (count, total) = (if *resolves { it.count } else { 0 }, it.count);
                sum + Share { count, total }
            })
        };
        let mut skipped = foreign_starts(&answers, settled.count > 0);
        let (all, mut resolved) = (count(&BTreeSet::new()), count(&skipped));
        if resolved.total * 2 < all.total {
            (skipped, resolved) = (BTreeSet::new(), all);
        }
        Reading {
            lookup,
            resolved,
            strip: BTreeSet::new(),
            skipped,
        }
    }

    pub fn as_uris(&self, targets: &Targets<'_>) -> Reading {
        self.tried(Lookup::Uri, |file, pointer| match &pointer.destination {
            Destination::Url => targets.has(&pointer.written),
            Destination::Uri(uri) => targets.has(uri),
            Destination::UnknownBelow(base) => targets.has(base).map(|_| false),
            Destination::OwnElement => Some(true),
            Destination::Header(name) => Some(targets.is_in_header_above(file, *name)),
            Destination::Unchecked => None,
            Destination::BareId | Destination::Nowhere => Some(false),
        })
    }

    /// The first reading that works, if any does. One that passes over nothing comes first.
    pub fn reading(&self, targets: &Targets<'_>) -> Option<Reading> {
        let ways: [&dyn Fn() -> Option<Reading>; 3] = [
            &|| Some(self.as_uris(targets)),
            &|| Some(self.as_own_ids()),
            &|| self.as_keys(targets),
        ];
        let mut partial = None;
        for reading in ways.into_iter().filter_map(|way| way()) {
            if resolve_as_a_rule(reading.resolved) {
                if reading.skipped.iter().all(|start| start == "://") {
                    return Some(reading);
                }
                partial.get_or_insert(reading);
            }
        }
        partial
    }

    fn has_urls(&self) -> bool {
        self.open.iter().any(|(_, pointer)| is_url(pointer))
    }

    fn as_own_ids(&self) -> Reading {
        let mut reading = self.tried(Lookup::OwnIds, |_, pointer| {
            (!is_url(pointer)).then_some(matches!(pointer.destination, Destination::BareId))
        });
        reading
            .skipped
            .extend(self.has_urls().then(|| "://".to_owned()));
        reading
    }

    fn as_keys(&self, targets: &Targets<'_>) -> Option<Reading> {
        let mut unresolved: FxHashMap<&str, usize> = FxHashMap::default();
        for (_, pointer) in &self.open {
            *unresolved.entry(&pointer.written).or_default() += pointer.count;
        }
        let each = unresolved.into_iter();
        let mut unresolved =
            Vec::from_iter(each.map(|(written, count)| (Citation::of(written), count)));
        let (mut chosen, mut strip, mut resolved) =
            (BTreeSet::new(), BTreeSet::new(), FxHashSet::default());
        let mut target = None;
        while chosen.len() < MOST_FILES {
            let hits = |authority: &Authority<'_>| -> usize {
                let found = unresolved
                    .iter()
                    .filter(|(citation, _)| citation.cut(authority).is_some());
                found.map(|(_, count)| count).sum()
            };
            let usable = targets.authorities.iter().enumerate();
            let usable = usable.filter(|(_, it)| target.is_none_or(|target| target == it.target));
            let best = usable.map(|(number, authority)| (hits(authority), number, authority));
            let best = best.rev().max_by_key(|(hits, ..)| *hits);
            let Some((_, number, authority)) = best.filter(|(hits, ..)| *hits > 0) else {
                break;
            };
            unresolved.retain(|(citation, _)| {
                let Some(cut) = citation.cut(authority) else {
                    return true;
                };
                strip.extend((!matches!(cut, "" | "#")).then_some(cut));
                resolved.insert(citation.written);
                false
            });
            target = Some(authority.target);
            chosen.insert(number);
        }
        if chosen.is_empty() || (target == Some(Some(ROOT_ID)) && resolved.len() < FEWEST_DOCUMENTS)
        {
            return None;
        }
        let cites_urls = resolved.iter().any(|written| written.contains("://"));
        let is_on_the_web = |pointer: &Pointer| is_url(pointer) && !cites_urls;
        let mut reading = self.tried(Lookup::Keys(chosen), |_, pointer| {
            (!is_on_the_web(pointer)).then(|| resolved.contains(&*pointer.written))
        });
        reading
            .skipped
            .extend((self.has_urls() && !cites_urls).then(|| "://".to_owned()));
        reading.strip.extend(strip.into_iter().map(str::to_owned));
        Some(reading)
    }
}

/// The beginnings that only unresolved values have, if they are too many to be mistakes.
fn foreign_starts(answers: &[(&Pointer, bool)], has_own_targets: bool) -> BTreeSet<String> {
    let mut failing: BTreeMap<&str, FxHashSet<&str>> = BTreeMap::new();
    for (pointer, _) in answers.iter().filter(|(_, resolves)| !resolves) {
        // The survey does not keep the pointers that have a target in their own document.
        let is_own = has_own_targets && pointer.written.starts_with('#');
        let is_comparable = !is_own && !matches!(pointer.destination, Destination::BareId);
        let start = if is_url(pointer) {
            host_of(&pointer.written)
        } else {
            start_of(&pointer.written)
        };
        if let Some(start) = start.filter(|it| is_comparable && !it.contains('\'')) {
            failing.entry(start).or_default().insert(&pointer.written);
        }
    }
    failing.retain(|start, values| values.len() >= FEWEST_FOREIGN || start.contains("://"));
    if failing.is_empty() {
        return BTreeSet::new();
    }
    let resolved = answers.iter().filter(|(_, resolves)| *resolves);
    let resolved = Vec::from_iter(resolved.map(|(pointer, _)| &*pointer.written));
    let sound = FxHashSet::<&str>::from_iter(
        resolved
            .iter()
            .filter_map(|it| host_of(it).or(start_of(it))),
    );
    let is_foreign = |start: &&str| {
        let is_typo = sound
            .iter()
            .any(|it| is_misspelling((start, 1), (it, resolved.len())));
        !is_typo && !resolved.iter().any(|written| written.starts_with(start))
    };
    let starts = BTreeSet::from_iter(failing.into_keys().filter(is_foreign).map(str::to_owned));
    if starts.len() > MOST_FOREIGN_STARTS {
        BTreeSet::new()
    } else {
        starts
    }
}

/// A URL up to the `/` after its host.
fn host_of(url: &str) -> Option<&str> {
    let start = url.find("://")? + "://".len();
    Some(&url[..=start + url[start..].find('/')?])
}

fn is_url(pointer: &Pointer) -> bool {
    matches!(pointer.destination, Destination::Url)
}

/// A pointer as a key: whole, or after its last `#`, `/` or `:`. Or a document's key and an identifier in it.
struct Citation<'a> {
    written: &'a str,
    whole: u64,
    /// What comes before the key, and the key.
    end: (&'a str, u64),
    /// The same for what comes before `#`, and the identifier after it.
    part: Option<((&'a str, u64), &'a str)>,
}

impl<'a> Citation<'a> {
    fn of(written: &'a str) -> Self {
        let split = |text: &'a str| {
            let (start, end) = text.split_at(text.rfind(['#', '/', ':']).map_or(0, |it| it + 1));
            (start, key(end))
        };
        let part = written
            .split_once('#')
            .filter(|(document, _)| !document.is_empty());
        Self {
            written,
            whole: key(written),
            end: split(written),
            part: part.map(|(document, id)| (split(document), id)),
        }
    }

    /// What must be cut off for it to be a key of `authority`.
    fn cut(&self, authority: &Authority<'_>) -> Option<&'a str> {
        if authority.keys.contains(&self.whole) {
            return Some("");
        }
        if let Some(((start, document), id)) = self.part
            && let Some(file) = authority.documents.get(&document)
        {
            return file.has_id(id).then_some(start);
        }
        authority.keys.contains(&self.end.1).then_some(self.end.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patterns_match_what_is_taken_for_a_placeholder() {
        let patterns = regex::RegexSet::new(PLACEHOLDER_PATTERNS).unwrap();
        for written in [
            "", "#", "???", "p??", "a...", "#XX", "x", "TODO", "#unknown", "p1", "é", "none1",
        ] {
            assert_eq!(
                patterns.is_match(written),
                is_placeholder(written),
                "{written}"
            );
        }
    }
}
