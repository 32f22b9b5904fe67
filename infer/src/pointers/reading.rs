//! Finds the way of reading an attribute's values in which nearly all of them resolve.

use std::collections::{BTreeMap, BTreeSet};

use super::targets::{Authority, ROOT_ID, Targets};
use crate::share::Share;
use crate::survey::key;
use crate::survey::pointers::{Destination, Pointer, PointerUse};

/// One register may be spread over so many files.
const MOST_FILES: usize = 3;
/// Fewer values may be the ids of other documents by chance.
const FEWEST_DOCUMENTS: usize = 3;
const PLACEHOLDER_WORDS: [&str; 6] = ["none", "null", "tba", "tbd", "todo", "unknown"];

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
    /// Whether URLs stand among the keys and must be passed over.
    pub skips_urls: bool,
}

/// The values of one attribute, over many documents.
#[derive(Default)]
pub struct Values<'a> {
    settled: usize,
    open: Vec<&'a Pointer>,
    pub placeholders: BTreeSet<&'a str>,
}

/// Such as `???`, `#`, `...`, `xxx` or `TODO`.
fn is_placeholder(written: &str) -> bool {
    let word = written.trim_start_matches('#').to_lowercase();
    !word.contains(char::is_alphanumeric)
        || word.contains("??")
        || word.contains("...")
        || (word.len() >= 2 && word.chars().all(|letter| letter == 'x'))
        || PLACEHOLDER_WORDS.contains(&word.as_str())
}

impl<'a> Values<'a> {
    pub fn add(&mut self, usage: &'a PointerUse) {
        self.settled += usage.settled;
        for pointer in &usage.open {
            if is_placeholder(&pointer.written) {
                self.placeholders.insert(&pointer.written);
            } else {
                self.open.push(pointer);
            }
        }
    }

    /// The share of values for which `resolves` is true, among those for which it has an answer.
    fn share(&self, settled_resolve: bool, resolves: impl Fn(&Pointer) -> Option<bool>) -> Share {
        let each = self.open.iter().filter_map(|pointer| {
            Some(Share {
                count: if resolves(pointer)? { pointer.count } else { 0 },
                total: pointer.count,
            })
        });
        each.fold(
            Share {
                count: if settled_resolve { self.settled } else { 0 },
                total: self.settled,
            },
            |sum, share| sum + share,
        )
    }

    pub fn as_uris(&self, targets: &Targets<'_>) -> Reading {
        let resolved = self.share(true, |pointer| match &pointer.destination {
            Destination::Url => targets.has(&pointer.written),
            Destination::Uri(uri) => targets.has(uri),
            Destination::OwnElement => Some(true),
            Destination::BareId | Destination::Nowhere => Some(false),
        });
        Reading {
            lookup: Lookup::Uri,
            resolved,
            strip: BTreeSet::new(),
            skips_urls: false,
        }
    }

    /// The first reading that works, if any does.
    pub fn reading(&self, targets: &Targets<'_>) -> Option<Reading> {
        let works = |reading: &Reading| resolve_as_a_rule(reading.resolved);
        let as_uris = Some(self.as_uris(targets)).filter(works);
        as_uris
            .or_else(|| Some(self.as_own_ids()).filter(works))
            .or_else(|| self.as_keys(&targets.authorities).filter(works))
    }

    fn has_urls(&self) -> bool {
        self.open.iter().any(|pointer| is_url(pointer))
    }

    fn as_own_ids(&self) -> Reading {
        let resolved = self.share(true, |pointer| {
            (!is_url(pointer)).then_some(matches!(pointer.destination, Destination::BareId))
        });
        Reading {
            lookup: Lookup::OwnIds,
            resolved,
            strip: BTreeSet::new(),
            skips_urls: self.has_urls(),
        }
    }

    fn as_keys(&self, authorities: &[Authority]) -> Option<Reading> {
        let mut unresolved: BTreeMap<&str, usize> = BTreeMap::new();
        for pointer in &self.open {
            *unresolved.entry(&pointer.written).or_default() += pointer.count;
        }
        let mut unresolved: Vec<(Citation<'_>, usize)> = unresolved
            .into_iter()
            .map(|(written, count)| (Citation::of(written), count))
            .collect();
        let (mut chosen, mut strip, mut resolved) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        let mut target = None;
        while chosen.len() < MOST_FILES {
            let hits = |authority: &Authority| -> usize {
                unresolved
                    .iter()
                    .filter(|(citation, _)| citation.cut(authority).is_some())
                    .map(|(_, count)| count)
                    .sum()
            };
            let usable = authorities
                .iter()
                .enumerate()
                .filter(|(_, authority)| target.is_none_or(|target| target == authority.target));
            let best = usable
                .map(|(number, authority)| (hits(authority), number, authority))
                .rev()
                .max_by_key(|(hits, ..)| *hits);
            let Some((_, number, authority)) = best.filter(|(hits, ..)| *hits > 0) else {
                break;
            };
            unresolved.retain(|(citation, _)| {
                let Some(cut) = citation.cut(authority) else {
                    return true;
                };
                strip.extend((!matches!(cut, "" | "#")).then(|| cut.to_owned()));
                resolved.insert(citation.written);
                false
            });
            target = Some(authority.target);
            chosen.insert(number);
        }
        if target == Some(Some(ROOT_ID)) && resolved.len() < FEWEST_DOCUMENTS {
            return None;
        }
        let skips_urls = self.has_urls() && !resolved.iter().any(|written| written.contains("://"));
        let resolved = self.share(false, |pointer| {
            (!(skips_urls && is_url(pointer))).then(|| resolved.contains(&*pointer.written))
        });
        (!chosen.is_empty()).then_some(Reading {
            lookup: Lookup::Keys(chosen),
            resolved,
            strip,
            skips_urls,
        })
    }
}

fn is_url(pointer: &Pointer) -> bool {
    matches!(pointer.destination, Destination::Url)
}

/// A pointer as a key: whole, or after its last `#`, `/` or `:`.
struct Citation<'a> {
    written: &'a str,
    start: &'a str,
    whole_key: u64,
    end_key: u64,
}

impl<'a> Citation<'a> {
    fn of(written: &'a str) -> Self {
        let (start, end) = written.split_at(
            written
                .rfind(['#', '/', ':'])
                .map_or(0, |separator| separator + 1),
        );
        Self {
            written,
            start,
            whole_key: key(written),
            end_key: key(end),
        }
    }

    /// What must be cut off for it to be a key of `authority`.
    fn cut(&self, authority: &Authority) -> Option<&'a str> {
        if authority.keys.contains(&self.whole_key) {
            Some("")
        } else {
            authority.keys.contains(&self.end_key).then_some(self.start)
        }
    }
}
