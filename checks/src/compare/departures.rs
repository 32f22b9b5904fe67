//! Documents that a change moves to where no collection has them.

use std::collections::{BTreeMap, BTreeSet};

use super::renames::Renames;
use super::{Comparison, Older};

/// Of a larger file, so much is enough to tell XML from a picture.
const BEGINNING: usize = 16;

/// The old path of each such document, by its new one. `outside` gives the files that were added outside the corpus root.
pub(super) fn find(
    comparison: &Comparison,
    touched: &BTreeSet<String>,
    outside: impl Fn() -> Vec<String>,
) -> BTreeMap<String, String> {
    let (new, mut departures) = (&comparison.new, BTreeMap::new());
    for (_, older) in comparison.older.binding() {
        let is_gone = |path: &&str| {
            older
                .renames
                .successor(path)
                .is_none_or(|path| new.result(path).is_none())
        };
        let gone: Vec<&str> = older
            .version
            .documents()
            .map(|result| result.path.as_str())
            .filter(is_gone)
            .collect();
        if gone.is_empty() {
            continue;
        }
        let outside = outside();
        let is_no_document = |path: &&String| {
            new.result(path)
                .is_some_and(|result| result.document.is_none())
        };
        let is_added = |path: &&str| {
            let has_it = |side: &Older| {
                side.version
                    .files
                    .as_ref()
                    .is_some_and(|files| files.id(path).is_some())
            };
            !comparison.older.values().any(has_it)
        };
        let has_markup = |path: &&str| {
            new.bytes(path)
                .is_some_and(|bytes| bytes.iter().take(BEGINNING).any(|byte| *byte == b'<'))
        };
        let others = touched
            .iter()
            .filter(is_no_document)
            .chain(&outside)
            .map(String::as_str);
        let moves = Renames::among(
            gone,
            &older.version,
            others.filter(is_added).filter(has_markup).collect(),
            new,
        );
        departures.extend(
            moves
                .iter()
                .map(|(to, from)| (to.to_owned(), from.path.clone())),
        );
    }
    departures
}
