//! Documents that a change moves to where no collection has them.

use std::collections::BTreeMap;

use super::renames::Renames;
use super::{Comparison, Older};

/// Of a larger file, so much is enough to tell XML from a picture.
const BEGINNING: usize = 16;

/// The old path of each such document, by its new one. `outside` gives the files that were added outside the corpus root.
pub(super) fn find(
    comparison: &Comparison,
    outside: impl Fn() -> Vec<String>,
) -> BTreeMap<String, String> {
    let (new, mut departures) = (&comparison.new, BTreeMap::new());
    for (_, older) in comparison.older.binding() {
        let successor = |path| {
            older
                .renames
                .successor(path)
                .filter(|path| new.result(path).is_some())
        };
        // A new document that only looks similar must not hide where the old one went.
        let is_gone =
            |path: &_| successor(*path).is_none_or(|path| !older.renames.is_certain(path));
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
        let has = |side: &Older, path: &str| {
            let files = side.version.files.as_ref();
            files.is_some_and(|files| files.id(path).is_some())
        };
        let has_markup = |path: &&str| {
            new.bytes(path)
                .is_some_and(|bytes| bytes.iter().take(BEGINNING).any(|byte| *byte == b'<'))
        };
        // The move may have been made on a branch that is merged, so all changed files count.
        let results = new.results.values();
        let others = results.filter(|result| result.document.is_none());
        let others = others.map(|result| &result.path).chain(&outside);
        let added = others.map(String::as_str).filter(|path| !has(older, path));
        let moves = Renames::among(
            gone,
            &older.version,
            added.filter(has_markup).collect(),
            new,
        );
        for (to, from) in moves.iter() {
            let has_judged = |side: &Older| side.has_judged_departure(&from.path, to);
            let has_left = from.is_certain || successor(&from.path).is_none();
            if has_left && !comparison.older.accept(has_judged, |side| has(side, to)) {
                departures.insert(to.to_owned(), from.path.clone());
            }
        }
    }
    departures
}
