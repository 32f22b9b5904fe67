//! Keeps the errors in `corpus.baseline` known through a rename.
//!
//! Most entries find their errors again by themselves. Only the others are written anew, because a
//! new entry is a change of the rules.

use std::collections::{HashMap, HashSet, VecDeque};

use corpus_config::BASELINE_FILE;
use corpus_finding::{Edit, Finding};

use crate::compare::known::{Entry, KnownErrors, Present, Sketch};
use crate::model::decoded_text;
use crate::policies::editing::draft::Draft;

/// The errors of `draft` in the order of their places, each with the number of its entry.
fn paired<'a>(known: &KnownErrors, draft: &'a Draft) -> Vec<(&'a Finding, Option<usize>)> {
    let evaluation = draft.evaluation();
    let errors = Vec::from_iter(evaluation.owned_findings().filter(|(_, it)| it.is_error()));
    let present = Present {
        checker: draft.checker(),
        result: &|path| evaluation.result(path).map(|result| &**result),
    };
    let entries = known.pair(&errors, present).entries;
    let mut paired = Vec::from_iter(errors.iter().map(|(_, error)| *error).zip(entries));
    paired.sort_by_key(|(error, _)| (&error.place, error.cause));
    paired
}

/// The edit of `corpus.baseline` that `after` needs, if any. `moved` has the old and the new path of a file.
pub(super) fn edit(
    before: &Draft,
    after: &Draft,
    moved: Option<(&str, &str)>,
) -> Result<Option<Edit>, String> {
    let snapshot = before.checker().snapshot();
    let Some(mut known) = KnownErrors::load(&**snapshot).map_err(|error| error.to_string())? else {
        return Ok(None);
    };
    let (then, now) = (paired(&known, before), paired(&known, after));
    let used: HashSet<usize> = now.iter().filter_map(|(_, entry)| *entry).collect();
    // The errors without an entry now were, in the same order, unknown or had one that is now free.
    let mut waiting: HashMap<_, VecDeque<Option<usize>>> = HashMap::new();
    let mut seen = HashSet::new();
    for (error, entry) in then
        .iter()
        .filter(|(_, it)| it.is_none_or(|it| !used.contains(&it)))
    {
        let path = error.place.path.as_str();
        let path = moved
            .filter(|(old, _)| *old == path)
            .map_or(path, |(_, new)| new);
        if seen.insert((&error.place, error.cause)) {
            waiting
                .entry((path, error.code()))
                .or_default()
                .push_back(*entry);
        }
    }
    let evaluation = after.evaluation();
    let present = Present {
        checker: after.checker(),
        result: &|path| evaluation.result(path).map(|result| &**result),
    };
    let (mut is_changed, mut seen, mut sketches) = (false, HashSet::new(), HashMap::new());
    for (error, _) in now.iter().filter(|(_, entry)| entry.is_none()) {
        let path = error.place.path.as_str();
        if seen.insert((&error.place, error.cause))
            && let Some(Some(number)) = waiting
                .get_mut(&(path, error.code()))
                .and_then(VecDeque::pop_front)
            && let Some(sketch) = *sketches
                .entry(path)
                .or_insert_with(|| Sketch::of(path, present))
        {
            known.entries[number] = Entry::new(error, sketch);
            is_changed = true;
        }
    }
    if !is_changed {
        return Ok(None);
    }
    let content = snapshot
        .read(BASELINE_FILE, usize::MAX)
        .map_err(|error| error.to_string())?;
    let old = decoded_text(&content.bytes, BASELINE_FILE);
    Ok(Some(Edit::new(
        BASELINE_FILE,
        old.range(0..old.text.len()),
        known.text(),
    )))
}
