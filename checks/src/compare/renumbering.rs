//! Follows documents whose paths are used again, as when 2 becomes 3, 1 becomes 2, and a new 1 is added.
//!
//! Git sees only edited files there. Identifiers are no guide, since they may be renumbered too, and
//! plain similarity is none either, since short documents are mostly the same header. So a document is
//! known by its *marks*: the word pairs that no other document at hand has. A path is *reused* if its
//! new content has few of the old marks and mostly other ones. Only such paths take part in a move.

use std::collections::{HashMap, HashSet};

use super::Version;
use super::likeness::{similarity, word_pairs, words};
use super::neighbours::Neighbours;
use crate::model::{FileResult, file_name};

/// A file that is this similar to what was at its path is not looked at further.
const HARDLY_EDITED: f64 = 0.97;
/// The share of its marks that a document keeps in a move.
const KEPT: f64 = 0.5;
/// Above this many changed documents, only a sample of their word pairs is held in memory.
const MANY: usize = 2000;

/// The old and the new path of each document that moved from or to a reused path.
pub(super) fn find<'a>(old: &'a Version, new: &'a Version) -> Vec<(&'a str, &'a str)> {
    let is_changed = |path: &str| match (&old.files, &new.files) {
        (Some(old), Some(new)) => !old.has_same(path, new, path),
        (old, new) => old.is_some() || new.is_some(),
    };
    let changed = |version: &'a Version| -> Vec<&'a FileResult> {
        version
            .documents()
            .filter(|result| is_changed(&result.path))
            .collect()
    };
    let (before, after) = (changed(old), changed(new));
    let has_edited = before
        .iter()
        .any(|result| new.result(&result.path).is_some());
    if !has_edited || before.len() + after.len() <= 2 {
        return Vec::new();
    }
    let sample = before.len().max(after.len()).div_ceil(MANY) as u64;
    let pairs = |version, result| features(version, result, sample);

    let (mut old_pairs, mut new_pairs) = (Vec::new(), HashMap::new());
    for result in before {
        let (then, now) = (
            pairs(old, result),
            new.result(&result.path).map(|now| pairs(new, now)),
        );
        if now.as_ref().is_none_or(|now| {
            similarity(&then, now) < HARDLY_EDITED || differs_in_name(result, new)
        }) {
            new_pairs.extend(now.map(|now| (result.path.as_str(), now)));
            old_pairs.push((result.path.as_str(), then));
        }
    }
    let added = after
        .into_iter()
        .filter(|result| old.result(&result.path).is_none());
    new_pairs.extend(added.map(|result| (result.path.as_str(), pairs(new, result))));

    let first = old_pairs.first().into_iter();
    let unchanged = first.flat_map(|(path, _)| Neighbours::default().of(old, new, path));
    let common = unchanged.flat_map(|source| word_pairs(words(&source.text)));
    let marks = Marks::new(&old_pairs, common.collect());
    let is_reused = |path: &str| {
        let own = old_pairs.binary_search_by_key(&path, |(path, _)| path).ok();
        own.zip(new_pairs.get(path))
            .is_some_and(|(own, now)| !marks.is_still(own, now))
    };
    let mut moves = Vec::new();
    for (&to, now) in &new_pairs {
        let is_target_reused = is_reused(to);
        for (owner, count) in marks.owners(now) {
            let (from, share) = (
                old_pairs[owner].0,
                count as f64 / marks.counts[owner] as f64,
            );
            if share < KEPT || from == to {
                continue;
            }
            let is_source_reused = is_reused(from);
            let are_free = (is_source_reused || new.result(from).is_none())
                && (is_target_reused || old.result(to).is_none());
            if are_free && (is_source_reused || is_target_reused) {
                moves.push((share, from, to));
            }
        }
    }
    moves.sort_by(|a, b| b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let (mut sources, mut targets) = (HashSet::new(), HashSet::new());
    moves.retain(|(_, from, to)| {
        !sources.contains(from) && targets.insert(*to) && sources.insert(*from)
    });
    moves.into_iter().map(|(_, from, to)| (from, to)).collect()
}

fn differs_in_name(old: &FileResult, new: &Version) -> bool {
    let name = |result: &FileResult| {
        result
            .document
            .as_ref()
            .map(|document| (document.id.clone(), document.title.clone()))
    };
    name(old) != new.result(&old.path).and_then(name)
}

/// The word pairs of a document, without the words of its identifier and file name, which may follow its number.
fn features(version: &Version, result: &FileResult, sample: u64) -> HashSet<u64> {
    let id = result
        .document
        .as_ref()
        .and_then(|document| document.id.as_deref());
    let name = file_name(&result.path);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let own: Vec<&str> = words(stem).chain(id.into_iter().flat_map(words)).collect();
    let source = version.text(&result.path);
    let text = source.as_ref().map_or("", |source| &source.text);
    let mut pairs = word_pairs(words(text).filter(|word| !own.contains(word)));
    pairs.retain(|pair| pair % sample == 0);
    pairs.shrink_to_fit();
    pairs
}

/// The marks of the old documents, which are numbered.
struct Marks {
    /// The document that each word pair is a mark of, or `None` if several have it.
    owner: HashMap<u64, Option<usize>>,
    counts: Vec<usize>,
}

impl Marks {
    fn new(documents: &[(&str, HashSet<u64>)], common: HashSet<u64>) -> Self {
        let mut owner: HashMap<u64, Option<usize>> =
            common.into_iter().map(|pair| (pair, None)).collect();
        for (number, (_, pairs)) in documents.iter().enumerate() {
            for &pair in pairs {
                owner
                    .entry(pair)
                    .and_modify(|known| *known = None)
                    .or_insert(Some(number));
            }
        }
        let mut counts = vec![0; documents.len()];
        for &number in owner.values().flatten() {
            counts[number] += 1;
        }
        Self { owner, counts }
    }

    /// How many marks of each old document are among `pairs`.
    fn owners(&self, pairs: &HashSet<u64>) -> HashMap<usize, usize> {
        let mut counts = HashMap::new();
        for number in pairs.iter().filter_map(|pair| *self.owner.get(pair)?) {
            *counts.entry(number).or_default() += 1;
        }
        counts
    }

    /// Whether `pairs` are still the old document with this number: most of it, or mostly from it.
    fn is_still(&self, number: usize, pairs: &HashSet<u64>) -> bool {
        let kept = self.owners(pairs).get(&number).copied().unwrap_or(0) as f64;
        let unusual = pairs
            .iter()
            .filter(|pair| self.owner.get(pair) != Some(&None))
            .count();
        let is_most_of = |all: usize| all > 0 && kept >= KEPT * all as f64;
        is_most_of(self.counts[number]) || is_most_of(unusual)
    }
}
