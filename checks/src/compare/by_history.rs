//! Follows a document by its entries, where its text has gone more than one way.
//!
//! After a split or a join, two files hold text of one document, or one file holds text of two. If
//! the files were renumbered as well, only the entries tell which document went on.

use std::collections::HashSet;

use super::Version;
use super::likeness::{
    LEAST_OVERLAP, MOST_PAIRS, overlap, pairs_of_text, similarity, words_of_body,
};
use crate::families::workflow::record::keeps_entries;
use crate::model::History;

/// The old and the new path of each document whose entries left their path and came to another,
/// together with some of its text. The best pairs come first.
pub(super) fn find<'a>(old: &'a Version, new: &'a Version) -> Vec<(&'a str, &'a str)> {
    let has_changed_hands = |path: &&str| match (history(old, path), history(new, path)) {
        (Some(then), Some(now)) => {
            !keeps_entries(then, now) && overlap(&body(old, path), &body(new, path)) < LEAST_OVERLAP
        }
        _ => old.result(path).is_none() || new.result(path).is_none(),
    };
    let [sources, targets] = [old, new].map(|version| {
        let paths = version.documents().map(|result| result.path.as_str());
        let each = paths
            .filter(has_changed_hands)
            .filter_map(|path| Some((path, history(version, path)?)));
        Vec::from_iter(each.filter(|(_, history)| !history.entries.is_empty()))
    });
    if sources.len() * targets.len() > MOST_PAIRS {
        return Vec::new();
    }
    let mut moves = Vec::new();
    for &(from, then) in &sources {
        let mut keepers = targets.iter().filter(|(_, now)| keeps_entries(then, now));
        // Documents that were made on one day have the same entries, which then tell nothing.
        if let (Some(&(to, _)), None) = (keepers.next(), keepers.next()) {
            moves.push((share_moved(old, from, new, to), from, to));
        }
    }
    moves.retain(|(share, ..)| *share >= LEAST_OVERLAP);
    moves.sort_by(|a, b| b.0.total_cmp(&a.0));
    moves.into_iter().map(|(_, from, to)| (from, to)).collect()
}

/// How much of the text at `from` has come to `to`.
fn share_moved(old: &Version, from: &str, new: &Version, to: &str) -> f64 {
    let (then, now) = (body(old, from), body(new, to));
    if !then.is_empty() || !now.is_empty() {
        return overlap(&then, &now);
    }
    // A manuscript description is all header, and much of that is the same everywhere.
    let pairs = |version: &Version, path| version.measured(path, pairs_of_text);
    let then = pairs(old, from);
    let [stayed, moved] = [from, to].map(|path| similarity(&then, &pairs(new, path)));
    if moved >= stayed { moved } else { 0.0 }
}

fn history<'a>(version: &'a Version, path: &str) -> Option<&'a History> {
    let document = version.result(path)?.document.as_ref()?;
    document.parsed.then_some(&document.history)
}

fn body(version: &Version, path: &str) -> HashSet<u64> {
    version.measured(path, words_of_body)
}
