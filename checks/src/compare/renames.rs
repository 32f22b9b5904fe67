//! Finds which old file each added one used to be.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use corpus_finding::digest;

use super::Version;
use crate::model::{FileResult, file_name};

/// The share of its word pairs that a file must keep to count as renamed, as in git.
const LEAST_SIMILARITY: f64 = 0.5;
/// Comparing every added file with every deleted one stops being quick above this many pairs.
const MOST_PAIRS: usize = 40_000;

/// The earlier path of a file.
#[derive(Clone)]
pub(super) struct Origin {
    pub path: String,
    /// Whether more than similar text ties the two. Short documents are mostly the same header,
    /// which is enough to keep an old error old but not to hold a new document to another's history.
    pub is_certain: bool,
}

/// The origins of renamed documents, by their new paths.
pub(super) fn find(old: &Version, new: &Version) -> HashMap<String, Origin> {
    if old.files.is_none() {
        return HashMap::new();
    }
    let mut renames = Renames {
        deleted: old
            .documents()
            .filter(|result| !new.results.contains_key(&result.path))
            .map(|result| Side::new(result, old))
            .collect(),
        added: new
            .documents()
            .filter(|result| !old.results.contains_key(&result.path))
            .map(|result| Side::new(result, new))
            .collect(),
        origins: HashMap::new(),
    };
    renames.pair_by(
        |side| side.version.files.as_ref()?.id(&side.result.path),
        0.0,
        true,
    );
    renames.pair_by(|side| side.result.document.as_ref()?.id.clone(), 0.0, true);
    renames.pair_by(
        |side| Some(file_name(&side.result.path).to_owned()),
        LEAST_SIMILARITY,
        true,
    );
    renames.pair_by(
        |side| side.result.document.as_ref()?.title.clone(),
        LEAST_SIMILARITY,
        true,
    );
    renames.pair_by(|_| Some(()), LEAST_SIMILARITY, false);
    renames.origins
}

struct Side<'a> {
    result: &'a FileResult,
    version: &'a Version,
}

impl<'a> Side<'a> {
    fn new(result: &'a FileResult, version: &'a Version) -> Self {
        Self { result, version }
    }

    /// Hashes of each two neighbouring words, which re-indenting leaves alone.
    fn word_pairs(&self) -> HashSet<u64> {
        let source = self.version.text(&self.result.path);
        let text = source.as_ref().map_or("", |source| &source.text);
        let words = || {
            text.split(|character: char| !character.is_alphanumeric())
                .filter(|word| !word.is_empty())
        };
        words().zip(words().skip(1)).map(digest).collect()
    }
}

struct Renames<'a> {
    deleted: Vec<Side<'a>>,
    added: Vec<Side<'a>>,
    origins: HashMap<String, Origin>,
}

impl Renames<'_> {
    /// Pairs files that have the same key, the most similar first.
    fn pair_by<K: Hash + Eq>(
        &mut self,
        key: impl Fn(&Side<'_>) -> Option<K>,
        least_similarity: f64,
        is_certain: bool,
    ) {
        if self.deleted.is_empty() || self.added.is_empty() {
            return;
        }
        let mut groups: HashMap<K, [Vec<&Side<'_>>; 2]> = HashMap::new();
        for (index, sides) in [&self.deleted, &self.added].into_iter().enumerate() {
            for (key, side) in sides.iter().filter_map(|side| Some((key(side)?, side))) {
                groups.entry(key).or_default()[index].push(side);
            }
        }
        let mut taken = HashSet::new();
        for [deleted, added] in groups.values() {
            for (old, new) in candidates(deleted, added, least_similarity) {
                if !self.origins.contains_key(new) && taken.insert(old.to_owned()) {
                    self.origins.insert(
                        new.to_owned(),
                        Origin {
                            path: old.to_owned(),
                            is_certain,
                        },
                    );
                }
            }
        }
        self.deleted
            .retain(|side| !taken.contains(&side.result.path));
        self.added
            .retain(|side| !self.origins.contains_key(&side.result.path));
    }
}

/// Pairs of an old and a new path, best first.
fn candidates<'a>(
    deleted: &[&Side<'a>],
    added: &[&Side<'a>],
    least_similarity: f64,
) -> Vec<(&'a str, &'a str)> {
    let paths =
        |old: &Side<'a>, new: &Side<'a>| (old.result.path.as_str(), new.result.path.as_str());
    let pairs = deleted.len() * added.len();
    let similarity = |old: &HashSet<u64>, new: &HashSet<u64>| {
        old.intersection(new).count() as f64 / old.len().max(new.len()).max(1) as f64
    };
    if pairs <= 1 || pairs > MOST_PAIRS {
        // A renaming of very many files keeps their order.
        let in_order = deleted.iter().zip(added);
        let similar = in_order.filter(|(old, new)| {
            least_similarity == 0.0
                || similarity(&old.word_pairs(), &new.word_pairs()) >= least_similarity
        });
        return similar.map(|(old, new)| paths(old, new)).collect();
    }
    let old_words: Vec<_> = deleted.iter().map(|side| side.word_pairs()).collect();
    let mut scored = Vec::new();
    for new in added {
        let new_words = new.word_pairs();
        scored.extend(
            deleted
                .iter()
                .zip(&old_words)
                .map(|(old, old_words)| (similarity(old_words, &new_words), paths(old, new))),
        );
    }
    scored.retain(|(score, _)| *score >= least_similarity);
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().map(|(_, pair)| pair).collect()
}
