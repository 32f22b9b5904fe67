//! Finds the files that were renamed since their errors were recorded.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use corpus_finding::digest;

use super::{Entry, Present};
use crate::compare::files::Files;
use crate::compare::likeness::{TELLING, pairs_of_text, word_pairs, words, words_of_body};
use crate::model::file_name;

const SAMPLES: usize = 12;
/// From so many equal samples, the text alone shows that two files are one.
const MOST: usize = 8;
/// So many are enough beside the same title.
const SOME: usize = 4;
/// The old paths that are kept in mind for one file. Only near copies have more than one.
const MOST_CANDIDATES: usize = 64;

/// Two bytes of a hash of the identifier, two of the title, and a MinHash of the text: the more text
/// two files share, the more of those bytes are equal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sketch(pub [u8; 4 + SAMPLES]);

impl Sketch {
    /// `None` if there is no file at `path`.
    pub fn of(path: &str, present: Present<'_>) -> Option<Self> {
        let source = Files::of(present.checker).text(path)?;
        let mut features = words_of_body(&source.text);
        if features.len() < TELLING {
            features.extend(pairs_of_text(&source.text));
        }
        if features.is_empty() {
            features = word_pairs(words(&source.text));
        }
        let document = (present.result)(path).and_then(|result| result.document.as_ref());
        let hash = |text: Option<&String>| text.map_or(0, |text| (digest(text) as u16).max(1));
        let mut bytes = [0; 4 + SAMPLES];
        bytes[..2].copy_from_slice(&hash(document.and_then(|it| it.id.as_ref())).to_be_bytes());
        bytes[2..4].copy_from_slice(&hash(document.and_then(|it| it.title.as_ref())).to_be_bytes());
        for (byte, seed) in bytes[4..].iter_mut().zip(0_u64..) {
            let factor = digest(seed) | 1;
            let least = features.iter().min_by_key(|it| it.wrapping_mul(factor));
            *byte = least.map_or(0, |least| (least >> 24) as u8);
        }
        Some(Self(bytes))
    }

    fn equal_samples(&self, other: &Self) -> usize {
        let pairs = self.0[4..].iter().zip(&other.0[4..]);
        pairs.filter(|(one, other)| one == other).count()
    }

    /// Whether the two have most of their text in common.
    pub fn resembles(&self, other: &Self) -> bool {
        self.equal_samples(other) >= MOST
    }

    /// Its pairs of bytes, each with its position. Two sketches that have any [`Sketch::likeness`] share one.
    fn parts(&self) -> impl Iterator<Item = (usize, [u8; 2])> {
        let parts = self.0.as_chunks().0.iter().copied().enumerate();
        // Zero stands for no identifier or no title.
        parts.filter(|(position, bytes)| *position >= 2 || *bytes != [0, 0])
    }

    fn has_same_hash(&self, other: &Self, start: usize) -> bool {
        let hash = &self.0[start..start + 2];
        hash != [0, 0] && *hash == other.0[start..start + 2]
    }

    /// How sure it is that `now` is this file at another path, if it is. `heir` is what has its old path.
    fn likeness(&self, now: &Self, heir: Option<&Self>) -> Option<(usize, bool, bool)> {
        let samples = self.equal_samples(now);
        let (has_id, has_title) = (self.has_same_hash(now, 0), self.has_same_hash(now, 2));
        let has_moved = match heir {
            None => has_id || samples >= MOST || (has_title && samples >= SOME),
            // Identifiers stay with the paths when files are renumbered, so only the text counts.
            Some(heir) => samples >= MOST && !self.resembles(heir),
        };
        has_moved.then_some((samples, has_id, has_title))
    }
}

/// Old files, by each part of their sketches.
type ByPart<'a> = HashMap<(usize, [u8; 2]), Vec<(&'a str, Sketch)>>;

fn by_their_parts<'a>(files: &BTreeSet<(&'a str, Sketch)>) -> ByPart<'a> {
    let mut all = ByPart::new();
    for file in files {
        for part in file.1.parts() {
            all.entry(part).or_default().push(*file);
        }
    }
    all
}

/// The new path of each renamed file, by its old one.
///
/// `unexplained` are the files that have errors without an entry, and `causes_in` gives the causes of a file's errors.
pub(super) fn find<'a>(
    entries: &'a [Entry],
    mut unexplained: Vec<&'a str>,
    causes_in: &dyn Fn(&str) -> HashSet<u64>,
    present: Present<'_>,
) -> BTreeMap<String, String> {
    let mut by_cause: HashMap<u64, BTreeSet<(&str, Sketch)>> = HashMap::new();
    for entry in entries {
        let files = by_cause.entry(entry.signs.cause).or_default();
        files.insert((&entry.path, entry.sketch));
    }
    let mut by_part: HashMap<u64, ByPart<'_>> = HashMap::new();
    let mut sketches: HashMap<String, Option<Sketch>> = HashMap::new();
    let mut sketch_of = |path: &str| {
        let known = sketches.entry(path.to_owned());
        *known.or_insert_with(|| Sketch::of(path, present))
    };
    let (mut moved, mut placed) = (BTreeMap::new(), HashSet::new());
    let mut seen: HashSet<&str> = unexplained.iter().copied().collect();
    // A file whose entries went to another path may have taken the place of a third, and so on.
    while !unexplained.is_empty() {
        let mut pairs = Vec::new();
        for path in std::mem::take(&mut unexplained) {
            let mut causes = causes_in(path);
            causes.retain(|cause| by_cause.contains_key(cause));
            let Some(now) = (!causes.is_empty()).then(|| sketch_of(path)).flatten() else {
                continue;
            };
            let mut candidates: BTreeSet<(&str, Sketch)> = BTreeSet::new();
            for cause in causes {
                let files = by_part.entry(cause);
                let files = files.or_insert_with(|| by_their_parts(&by_cause[&cause]));
                let alike = now.parts().filter_map(|part| files.get(&part)).flatten();
                candidates.extend(alike.filter(|(_, then)| then.likeness(&now, None).is_some()));
            }
            let mut best = BTreeSet::new();
            for &(old, then) in candidates.iter().filter(|(old, _)| *old != path) {
                if let Some(likeness) = then.likeness(&now, sketch_of(old).as_ref()) {
                    best.insert((likeness, file_name(old) == file_name(path), old, path));
                    if best.len() > MOST_CANDIDATES {
                        best.pop_first();
                    }
                }
            }
            pairs.extend(best);
        }
        pairs.sort_by(|one, other| other.cmp(one));
        for (_, _, old, new) in pairs {
            if !moved.contains_key(old) && placed.insert(new) {
                moved.insert(old.to_owned(), new.to_owned());
                unexplained.extend(seen.insert(old).then_some(old));
            }
        }
    }
    moved
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn sketches_with_any_likeness_share_a_part() {
        let (mut rng, mut alike) = (Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let [one, other] = [(); 2].map(|()| Sketch(std::array::from_fn(|_| rng.u8(..2))));
            if one.likeness(&other, None).is_some() {
                alike += 1;
                assert!(one.parts().any(|part| other.parts().any(|it| it == part)));
            }
        }
        assert!(alike > 1000, "{alike}");
    }
}
