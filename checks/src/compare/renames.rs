//! Finds which old document each new one used to be.
//!
//! A document is usually the one that was at its path. `by_history` and `renumbering` find the
//! exceptions. Added documents are paired with deleted ones: by content, by identifier, and by similar
//! text. Identifiers may be renumbered too, so one that comes with another text counts last.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::likeness::{
    LEAST_OVERLAP, MOST_PAIRS, NEARLY_ALL, TELLING, overlap, pairs_of_text, similarity, word_pairs,
    words, words_of_body,
};
use super::neighbours::Neighbours;
use super::{Version, by_history, renumbering};
use crate::model::{DocumentResult, file_name};

/// The share of its word pairs that a file must keep to count as renamed, as in git.
const LEAST_SIMILARITY: f64 = 0.5;

/// The earlier path of a file.
#[derive(Clone)]
pub(super) struct Origin {
    pub path: String,
    /// Whether more than similar text ties the two. Short documents are mostly the same header,
    /// which is enough to keep an old error old but not to hold a new document to another's history.
    pub is_certain: bool,
}

/// The documents that are not at their old paths.
#[derive(Clone, Default)]
pub(super) struct Renames {
    /// By new path.
    origins: HashMap<String, Origin>,
    /// The new path of each old one in `origins`.
    successors: HashMap<String, String>,
}

impl Renames {
    pub fn find(old: &Version, new: &Version) -> Self {
        let mut renames = Self::default();
        if old.files.is_none() {
            return renames;
        }
        let (mut deleted, mut added) = renames.unpaired(old, new);
        renames.pair_identical((&mut deleted, &mut added));
        let moves = by_history::find(old, new);
        for (from, to) in moves.into_iter().chain(renumbering::find(old, new)) {
            if !renames.successors.contains_key(from) && !renames.origins.contains_key(to) {
                renames.add(from, to, true);
            }
        }
        let (deleted, added) = renames.unpaired(old, new);
        renames.pair(deleted, added);
        renames
    }

    /// Pairs the files at the paths `deleted` in `old` with those at `added` in `new`.
    pub fn among(deleted: Vec<&str>, old: &Version, added: Vec<&str>, new: &Version) -> Self {
        let mut renames = Self::default();
        renames.pair(File::all(deleted, old), File::all(added, new));
        renames
    }

    pub fn add(&mut self, from: &str, to: &str, is_certain: bool) {
        let path = from.to_owned();
        self.origins
            .insert(to.to_owned(), Origin { path, is_certain });
        self.successors.insert(from.to_owned(), to.to_owned());
    }

    /// The new path and the origin of each.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Origin)> {
        self.origins
            .iter()
            .map(|(path, origin)| (path.as_str(), origin))
    }

    /// The old path of the file that is now at `path`. `None` if what was there has moved on.
    pub fn origin<'a>(&'a self, path: &'a str) -> Option<&'a str> {
        match self.origins.get(path) {
            Some(origin) => Some(&origin.path),
            None => (!self.successors.contains_key(path)).then_some(path),
        }
    }

    /// The new path of the file that was at `path`. `None` if another has taken its place.
    pub fn successor<'a>(&'a self, path: &'a str) -> Option<&'a str> {
        match self.successors.get(path) {
            Some(successor) => Some(successor),
            None => (!self.origins.contains_key(path)).then_some(path),
        }
    }

    pub fn is_certain(&self, path: &str) -> bool {
        self.origins
            .get(path)
            .is_none_or(|origin| origin.is_certain)
    }

    /// The documents that have no successor yet, and those that have no origin.
    fn unpaired<'a>(&self, old: &'a Version, new: &'a Version) -> (Vec<File<'a>>, Vec<File<'a>>) {
        let paths = |version: &'a Version| version.documents().map(|result| result.path.as_str());
        let deleted = paths(old).filter(|path| {
            self.successor(path)
                .is_none_or(|now| new.result(now).is_none())
        });
        let added = paths(new).filter(|path| {
            self.origin(path)
                .is_none_or(|then| old.result(then).is_none())
        });
        (
            File::all(deleted.collect(), old),
            File::all(added.collect(), new),
        )
    }

    /// Pairs the files that have the same content, or the same identifier and much of their text.
    fn pair_identical<'a, 'r>(&mut self, files: Unpaired<'a, 'r>) -> Unpaired<'a, 'r> {
        let content = |file: &File<'_>| file.version.files.as_ref()?.id(file.path);
        let rest = self.pair_by(files, content, 0.0, |_, _| Some(true));
        self.pair_by(rest, File::id, 0.0, |old, new| {
            old.keeps_any_body(new).then_some(true)
        })
    }

    fn pair<'a>(&mut self, mut deleted: Vec<File<'a>>, mut added: Vec<File<'a>>) {
        let rest = self.pair_identical((&mut deleted, &mut added));
        let name = |file: &File<'a>| Some(file_name(file.path));
        let rest = self.pair_by(rest, name, LEAST_SIMILARITY, |old, new| {
            old.keeps_any_body(new).then_some(true)
        });
        // Many documents are called "Letter", so the title counts only together with the text.
        let title = |file: &File<'_>| file.document()?.title.clone();
        let rest = self.pair_by(rest, title, LEAST_SIMILARITY, |old, new| {
            (old.body_similarity(new)? >= LEAST_SIMILARITY).then_some(true)
        });
        let rest = self.pair_by(rest, File::id, 0.0, |_, _| Some(true));
        let rest = self.pair_by(rest, name, LEAST_SIMILARITY, |_, _| Some(false));
        let neighbours = Neighbours::default();
        self.pair_by(
            rest,
            |_| Some(()),
            LEAST_SIMILARITY,
            |old, new| (!old.has_other_body(new)).then(|| old.keeps_own_text(new, &neighbours)),
        );
    }

    /// Pairs files that have the same key, the most similar first, and gives back the others.
    /// `is_certain` gives `None` for two that are no pair.
    fn pair_by<'a, 'r, K: Hash + Eq>(
        &mut self,
        (deleted, added): Unpaired<'a, 'r>,
        key: impl Fn(&File<'a>) -> Option<K>,
        least_similarity: f64,
        is_certain: impl Fn(&File<'_>, &File<'_>) -> Option<bool>,
    ) -> Unpaired<'a, 'r> {
        if deleted.is_empty() || added.is_empty() {
            return (deleted, added);
        }
        let mut groups: HashMap<K, [Vec<File<'a>>; 2]> = HashMap::new();
        for (index, files) in [&*deleted, &*added].into_iter().enumerate() {
            for (key, file) in files.iter().filter_map(|file| Some((key(file)?, *file))) {
                groups.entry(key).or_default()[index].push(file);
            }
        }
        for [deleted, added] in groups.values() {
            for (old, new) in candidates(deleted, added, least_similarity) {
                if !self.origins.contains_key(new.path)
                    && !self.successors.contains_key(old.path)
                    && let Some(is_certain) = is_certain(&old, &new)
                {
                    self.add(old.path, new.path, is_certain);
                }
            }
        }
        deleted.retain(|file| !self.successors.contains_key(file.path));
        added.retain(|file| !self.origins.contains_key(file.path));
        (deleted, added)
    }
}

/// The deleted and the added files that have no partner yet.
type Unpaired<'a, 'r> = (&'r mut Vec<File<'a>>, &'r mut Vec<File<'a>>);

#[derive(Clone, Copy)]
struct File<'a> {
    path: &'a str,
    version: &'a Version,
}

impl<'a> File<'a> {
    fn all(paths: Vec<&'a str>, version: &'a Version) -> Vec<Self> {
        paths
            .into_iter()
            .map(|path| Self { path, version })
            .collect()
    }

    fn document(&self) -> Option<&'a DocumentResult> {
        self.version.result(self.path)?.document.as_ref()
    }

    fn id(&self) -> Option<String> {
        self.document()?.id.clone()
    }

    fn keeps_any_body(&self, other: &File<'_>) -> bool {
        self.body_similarity(other)
            .is_none_or(|share| share >= LEAST_SIMILARITY)
    }

    /// Whether the two have only their header in common.
    fn has_other_body(&self, other: &File<'_>) -> bool {
        let (one, other) = (self.measured(words_of_body), other.measured(words_of_body));
        one.len().min(other.len()) >= TELLING && overlap(&one, &other) < LEAST_OVERLAP
    }

    /// Whether `new` has nearly all the text that sets this document apart from its neighbours.
    fn keeps_own_text(&self, new: &File<'_>, neighbours: &Neighbours) -> bool {
        let (mut then, mut now) = (self.measured(pairs_of_text), new.measured(pairs_of_text));
        let body = self.body_similarity(new);
        let unchanged = neighbours.of(self.version, new.version, self.path);
        for pair in unchanged
            .iter()
            .flat_map(|source| pairs_of_text(&source.text))
        {
            then.remove(&pair);
            now.remove(&pair);
        }
        body.map_or(!unchanged.is_empty(), |share| share >= NEARLY_ALL)
            && then.len() >= TELLING
            && similarity(&then, &now) >= NEARLY_ALL
    }

    fn measured(&self, measure: impl Fn(&str) -> HashSet<u64>) -> HashSet<u64> {
        self.version.measured(self.path, measure)
    }

    fn word_pairs(&self) -> HashSet<u64> {
        self.measured(|text| word_pairs(words(text)))
    }

    /// `None` if neither has any text after its header.
    fn body_similarity(&self, other: &File<'_>) -> Option<f64> {
        let (one, other) = (self.measured(words_of_body), other.measured(words_of_body));
        (!one.is_empty() || !other.is_empty()).then(|| similarity(&one, &other))
    }
}

/// Pairs of an old and a new file, best first.
fn candidates<'a>(
    deleted: &[File<'a>],
    added: &[File<'a>],
    least_similarity: f64,
) -> Vec<(File<'a>, File<'a>)> {
    let pairs = deleted.len() * added.len();
    if pairs <= 1 || pairs > MOST_PAIRS {
        // A renaming of very many files keeps their order.
        let in_order = deleted.iter().copied().zip(added.iter().copied());
        let is_similar = |(old, new): &(File<'_>, File<'_>)| {
            least_similarity == 0.0
                || similarity(&old.word_pairs(), &new.word_pairs()) >= least_similarity
        };
        return in_order.filter(is_similar).collect();
    }
    let old_words: Vec<_> = deleted.iter().map(File::word_pairs).collect();
    let mut scored = Vec::new();
    for new in added {
        let new_words = new.word_pairs();
        let each = deleted.iter().zip(&old_words);
        scored
            .extend(each.map(|(old, old_words)| (similarity(old_words, &new_words), (*old, *new))));
    }
    scored.retain(|(score, _)| *score >= least_similarity);
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().map(|(_, pair)| pair).collect()
}
