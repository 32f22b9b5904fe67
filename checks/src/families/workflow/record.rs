//! Tells which entries of a document are new, and which accepted ones are gone.
//!
//! Entries have no identifiers. Two are the same if they have the same *record*, and a history may
//! have one record several times, so everything here is counted.

use std::collections::{BTreeSet, HashMap};

use super::past::{Content, Past};
use super::{Track, Workflow};
use crate::model::{Entry, History, Sides};

/// Looking for notes that got a step is quadratic, and nobody edits more of them in one document.
const MOST_NOTES: usize = 200;

/// What may not change in an accepted entry.
#[derive(PartialEq, Eq, Hash)]
struct Record<'a> {
    steps: &'a [(String, String)],
    tracks: &'a [String],
    date: Option<&'a str>,
    who: BTreeSet<&'a str>,
}

fn record(entry: &Entry) -> Record<'_> {
    Record {
        steps: &entry.steps,
        tracks: entry.tracks(),
        date: entry.date(),
        who: entry.who.iter().map(String::as_str).collect(),
    }
}

/// The entries of `entries` that `others` do not have, counting repetitions.
pub(super) fn without<'a>(
    entries: impl IntoIterator<Item = &'a Entry>,
    others: impl IntoIterator<Item = &'a Entry>,
) -> Vec<&'a Entry> {
    let mut counts: HashMap<Record<'_>, usize> = HashMap::new();
    for entry in others {
        *counts.entry(record(entry)).or_default() += 1;
    }
    let is_missing = |entry: &&'a Entry| match counts.get_mut(&record(entry)) {
        Some(count) if *count > 0 => {
            *count -= 1;
            false
        }
        _ => true,
    };
    entries.into_iter().filter(is_missing).collect()
}

/// The entries of `new` that `old` does not have, oldest first.
pub fn new_entries<'a>(old: &'a History, new: &'a History) -> Vec<&'a Entry> {
    without(&new.entries, &old.entries)
}

/// Whether `new` has every entry of `old`.
pub(crate) fn keeps_entries(old: &History, new: &History) -> bool {
    without(&old.entries, &new.entries).is_empty()
}

/// How the entries of a new version differ from the accepted ones.
pub(super) struct EntryChanges<'a> {
    pub added: Vec<&'a Entry>,
    pub lost: Vec<&'a Entry>,
}

impl<'a> EntryChanges<'a> {
    pub fn new(workflow: &Workflow, history: &'a History, pasts: &Sides<Past<'a>>) -> Self {
        let mut added = without(&history.entries, accepted(pasts));
        let is_mentioned = |step| {
            pasts
                .values()
                .any(|past| past.vouches_for_steps() && past.mentions(step))
        };
        added.retain(|entry| !entry.step().is_some_and(is_mentioned));
        let mut lost: Vec<&Entry> = Vec::new();
        for (index, past) in pasts.binding() {
            let missing = without(required(pasts, index, past, history), &history.entries);
            let mut unknown = without(&history.entries, past.entries());
            unknown.truncate(MOST_NOTES);
            for (number, entry) in without(missing, lost.clone()).into_iter().enumerate() {
                let completes_it = |new: &&Entry| {
                    number < MOST_NOTES
                        && (is_note_with_its_step(workflow, past, entry, new)
                            || has_only_gained_date(entry, new))
                };
                match unknown.iter().position(completes_it) {
                    Some(found) => added = without(added, [unknown.swap_remove(found)]),
                    None => lost.push(entry),
                }
            }
        }
        Self { added, lost }
    }
}

/// The entries that the new version may have without bringing them.
fn accepted<'a>(pasts: &Sides<Past<'a>>) -> Vec<&'a Entry> {
    let mut accepted = Vec::new();
    for (index, side) in pasts.sides.iter().enumerate() {
        if !side.value.vouches_for_steps() {
            continue;
        }
        let mut kept = Vec::from_iter(side.value.entries());
        for (other, fork) in pasts.partings(index).filter(|(other, _)| other.binds) {
            let removed = without(fork.entries(), other.value.entries());
            // An entry that both sides removed is not taken away twice.
            let also_removed = without(fork.entries(), side.value.entries());
            kept = without(kept, without(removed, also_removed));
        }
        // Two sides may each have added an entry with one record. A rebased or picked one is a copy.
        let forks = pasts
            .partings(index)
            .filter(|(other, _)| other.binds)
            .map(|(_, fork)| fork);
        let fullest_fork = forks.max_by_key(|fork| fork.entries().len());
        let own = match fullest_fork {
            Some(fork) if side.binds && !accepted.is_empty() => {
                without(kept.clone(), fork.entries())
            }
            _ => Vec::new(),
        };
        let further = without(without(kept, own.clone()), accepted.clone());
        accepted.extend(own.into_iter().chain(further));
    }
    accepted
}

/// The entries of one side that the new version must keep: the sound ones that no other side was allowed to remove.
fn required<'a>(
    pasts: &Sides<Past<'a>>,
    index: usize,
    past: &Past<'a>,
    new: &History,
) -> Vec<&'a Entry> {
    let Content::Parsed {
        history, flawed, ..
    } = &past.content
    else {
        return Vec::new();
    };
    let sound = history
        .entries
        .iter()
        .zip(flawed)
        .filter(|(_, flawed)| !**flawed);
    let mut required: Vec<&Entry> = sound.map(|(entry, _)| entry).collect();
    for (other, fork) in pasts.partings(index) {
        // A side that does not bind may show another document, which only has similar text.
        let entries = other.value.entries();
        let is_same_document = other.binds
            || (entries.is_empty() && other.value.is_certain)
            || without(entries, &new.entries).len() < entries.len();
        if is_same_document && other.value.vouches_for_all() && other.value.history().is_some() {
            let mut removed = without(fork.entries(), entries);
            if !other.binds {
                // It vouches for the way in which it rewrote an entry, and for no other.
                let own = without(without(&new.entries, entries), past.entries());
                let is_rewritten = |old: &Entry| {
                    own.iter().any(|new| {
                        new.steps == old.steps && (new.date() == old.date() || new.who == old.who)
                    })
                };
                removed.retain(|old| !is_rewritten(old));
            }
            required = without(required, removed);
        }
    }
    required
}

/// Whether `new` is `old`, whose date could not be read and now can, as in `<date when="2020-03">March</date>`.
fn has_only_gained_date(old: &Entry, new: &Entry) -> bool {
    let undated = Record {
        date: None,
        ..record(new)
    };
    new.when.is_none() && record(old) == undated
}

/// Whether `new` is the plain `note` of `past`, which now names the step at which the document stood then.
fn is_note_with_its_step(workflow: &Workflow, past: &Past<'_>, note: &Entry, new: &Entry) -> bool {
    let (then, now) = (record(note), record(new));
    if !note.steps.is_empty()
        || new.steps.is_empty()
        || (then.date, then.who) != (now.date, now.who)
    {
        return false;
    }
    let entries = past.entries();
    let earlier = &entries[..entries
        .iter()
        .position(|entry| std::ptr::eq(entry, note))
        .unwrap_or(0)];
    new.steps.iter().all(|(attribute, step)| {
        let reads_it = |track: &&Track| {
            new.counts_for(&track.name)
                && track.position(step).is_some()
                && track.attribute().is_none_or(|own| own == attribute)
        };
        let mut tracks = workflow.tracks.iter().filter(reads_it).peekable();
        tracks.peek().is_some()
            && tracks.all(|track| {
                if track.attribute().is_none() {
                    return past.stood_at(&track.name, step);
                }
                let mut positions = earlier
                    .iter()
                    .rev()
                    .filter_map(|entry| track.position_after(entry));
                positions.next().or(track.initial) == track.position(step)
            })
    })
}
