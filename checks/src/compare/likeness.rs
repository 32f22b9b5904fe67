//! Measures of text that tell whether something was moved: a document, a passage or a line.
//!
//! They work on the text as it is written, so they also serve for files that are not well-formed.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use corpus_finding::{Point, digest};
use corpus_xml::SourceText;

/// The [`overlap`] from which two texts count as versions or parts of one.
pub(super) const LEAST_OVERLAP: f64 = 0.5;
/// The [`similarity`] from which text alone shows that two files are one document.
pub(super) const NEARLY_ALL: f64 = 0.75;
/// Fewer words than this tell nothing of a document.
pub(super) const TELLING: usize = 4;
/// Comparing every old file with every new one stops being quick above this many pairs.
pub(super) const MOST_PAIRS: usize = 40_000;

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    let pieces = text.split(|character: char| !character.is_alphanumeric());
    pieces.filter(|word| !word.is_empty())
}

/// Hashes of each two neighbouring words, which re-indenting leaves alone.
pub(super) fn word_pairs<'a>(words: impl Iterator<Item = &'a str> + Clone) -> HashSet<u64> {
    words.clone().zip(words.skip(1)).map(digest).collect()
}

/// The share of the larger set that both have.
pub(super) fn similarity(one: &HashSet<u64>, other: &HashSet<u64>) -> f64 {
    one.intersection(other).count() as f64 / one.len().max(other.len()).max(1) as f64
}

/// The share of the smaller set that both have.
pub(super) fn overlap(one: &HashSet<u64>, other: &HashSet<u64>) -> f64 {
    one.intersection(other).count() as f64 / one.len().min(other.len()).max(1) as f64
}

/// The lines of a text without the white space around them. Line 1 comes first.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text
        .split('\n')
        .flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    lines.map(str::trim)
}

/// A hash of each of the [`lines`].
pub(super) fn line_hashes(text: &str) -> Vec<u64> {
    lines(text).map(digest).collect()
}

/// The bytes of each piece of text between two tags that is more than white space.
fn passages(text: &str) -> impl Iterator<Item = Range<usize>> {
    let starts = text.match_indices('>').map(|(offset, _)| offset + 1);
    let each = starts.filter_map(|start| {
        let end = start + text[start..].find(['<', '>'])?;
        text[end..].starts_with('<').then_some(start..end)
    });
    each.filter(|passage| !text[passage.clone()].trim().is_empty())
}

/// The words after the header, without markup.
pub(super) fn words_of_body(text: &str) -> HashSet<u64> {
    let body = text
        .split_once("teiHeader>")
        .and_then(|(_, rest)| rest.rfind("teiHeader>").map(|end| &rest[end..]));
    let body = body.unwrap_or(text);
    passages(body)
        .flat_map(|passage| words(&body[passage]))
        .map(digest)
        .collect()
}

/// The word pairs of the whole document, without markup and without its history.
pub(super) fn pairs_of_text(text: &str) -> HashSet<u64> {
    let history = text.find("revisionDesc").unwrap_or(0)..text.rfind("revisionDesc").unwrap_or(0);
    let kept = passages(text).filter(|passage| !history.contains(&passage.start));
    word_pairs(Vec::from_iter(kept.flat_map(|passage| words(&text[passage]))).into_iter())
}

/// The passages of one file, to recognize a place by the text next to it.
#[derive(Default)]
pub(super) struct Passages {
    /// Where each ends, and a hash of its words.
    ends: Vec<(Point, u64)>,
    counts: HashMap<u64, usize>,
    /// The bytes of a passage with each hash.
    places: HashMap<u64, Range<usize>>,
    source: Option<Arc<SourceText>>,
}

impl Passages {
    pub fn new(source: Option<Arc<SourceText>>) -> Self {
        let mut all = Self::default();
        let Some(source) = source else { return all };
        for passage in passages(&source.text) {
            let hash = digest(Vec::from_iter(
                source.text[passage.clone()].split_whitespace(),
            ));
            all.ends.push((source.point(passage.end), hash));
            *all.counts.entry(hash).or_default() += 1;
            all.places.insert(hash, passage);
        }
        all.source = Some(source);
        all
    }

    /// The passage before `point` and the one after it.
    pub fn around(&self, point: Point) -> [Option<u64>; 2] {
        let next = self.ends.partition_point(|(end, _)| *end <= point);
        [next.checked_sub(1), Some(next)].map(|index| Some(self.ends.get(index?)?.1))
    }

    /// The word pairs of the passage with this hash.
    pub fn word_pairs(&self, passage: u64) -> HashSet<u64> {
        let place = self.source.as_ref().zip(self.places.get(&passage));
        let pairs = place.map(|(source, bytes)| word_pairs(words(&source.text[bytes.clone()])));
        pairs.unwrap_or_default()
    }

    pub fn count(&self, passage: u64) -> usize {
        self.counts.get(&passage).copied().unwrap_or(0)
    }
}
