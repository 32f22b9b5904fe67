//! Recognizes an error after an `xml:id` or a file was renamed.
//!
//! `pairing` knows an error by its element's content, or by the nearest identifier above it. A new
//! identifier can change both at once, and the cause too if the message quotes a pointer to it.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Family, Finding};

use super::likeness::lines;
use super::{Older, Version};
use crate::model::file_name;

/// A change that renames more in one file is no rename of one thing.
const MOST_IN_ONE_FILE: usize = 8;
const MOST_IN_ALL: usize = 64;

#[derive(Default)]
pub(super) struct RenamedIds {
    /// The old and the new identifiers, for each side.
    pairs: HashMap<usize, Vec<(String, String)>>,
    /// The lines of a file of a side, or else of the new version.
    lines: HashMap<(Option<usize>, String), Vec<String>>,
}

fn ids(text: &str) -> Vec<String> {
    let each = text.split("xml:id").skip(1).filter_map(|rest| {
        let quoted = rest.trim_start().strip_prefix('=')?.trim_start();
        let value = quoted
            .strip_prefix(['"', '\''])?
            .split(['"', '\''])
            .next()?;
        Some(value.to_owned())
    });
    each.collect()
}

/// The identifiers that have taken the place of others, in files that have as many as before, and the new names of files.
fn pairs(older: &Older, new: &Version) -> Vec<(String, String)> {
    let files = older.version.files.as_ref().zip(new.files.as_ref());
    let edited = files.and_then(|(old, new)| old.edited_in(new).ok());
    let mut pairs = Vec::new();
    for path in edited.unwrap_or_default() {
        let origin = older.renames.origin(&path).unwrap_or(&path);
        let (then, now) = (
            older.version.measured(origin, ids),
            new.measured(&path, ids),
        );
        let [had, has] = [&then, &now].map(HashSet::<&String>::from_iter);
        let changed = then.iter().zip(&now).filter(|(then, now)| then != now);
        let is_renamed =
            |(then, now): (&String, &String)| !has.contains(then) && !had.contains(now);
        if then.len() == now.len()
            && changed.clone().count() <= MOST_IN_ONE_FILE
            && changed.clone().all(is_renamed)
        {
            pairs.extend(changed.map(|(then, now)| (then.clone(), now.clone())));
        }
        if file_name(origin) != file_name(&path) {
            pairs.push((file_name(origin).to_owned(), file_name(&path).to_owned()));
        }
        if pairs.len() > MOST_IN_ALL {
            return Vec::new();
        }
    }
    pairs.retain(|(then, _)| !then.is_empty());
    pairs
}

/// Whether `now` is `then`, in which any of the old identifiers may have become the new ones.
fn is_respelled(mut then: &str, mut now: &str, pairs: &[(String, String)]) -> bool {
    loop {
        let mut renamed = pairs.iter();
        let rests =
            renamed.find_map(|(old, new)| then.strip_prefix(old).zip(now.strip_prefix(new)));
        let (mut old, mut new) = (then.chars(), now.chars());
        (then, now) = match (rests, old.next(), new.next()) {
            (Some(rests), ..) => rests,
            (None, Some(one), Some(other)) if one == other => (old.as_str(), new.as_str()),
            (None, one, other) => return one == other,
        };
    }
}

impl RenamedIds {
    /// Whether `finding` is `old` of the side with this number, with nothing changed but identifiers.
    pub fn is_same(
        &mut self,
        (side, older): (usize, &Older),
        new: &Version,
        old: &Finding,
        finding: &Finding,
    ) -> bool {
        // One wrong identifier does not excuse another.
        if old.cause != finding.cause && finding.code().family() == Family::Identity {
            return false;
        }
        let pairs = self.pairs.entry(side).or_insert_with(|| pairs(older, new));
        if pairs.is_empty() || !is_respelled(&old.message, &finding.message, pairs) {
            return false;
        }
        let versions = [(Some(side), &older.version, old), (None, new, finding)];
        let [then, now] = versions.map(|(side, version, Finding { place, .. })| {
            let read = |text: &str| lines(text).map(str::to_owned).collect();
            let lines = self.lines.entry((side, place.path.clone()));
            let lines = lines.or_insert_with(|| version.measured(&place.path, read));
            lines.get((place.line as usize).checked_sub(1)?).cloned()
        });
        // In a start tag of several lines, the identifier may stand on another one.
        let has_stayed = old.place.point() == finding.place.point();
        then.zip(now).is_some_and(|(then, now)| {
            (then != now || has_stayed) && is_respelled(&then, &now, pairs)
        })
    }
}
