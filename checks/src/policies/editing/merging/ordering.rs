//! The order of the entries that the two sides have added at one place.

use std::collections::{BTreeMap, HashMap, VecDeque};

use super::additions::Added;
use super::history::date_of;

pub(super) fn by_date(
    mut added: [Vec<Added<'_>>; 2],
    is_newest_first: bool,
    ours_is_older: bool,
) -> Vec<Added<'_>> {
    if is_newest_first {
        added.iter_mut().for_each(|side| side.reverse());
    }
    let mut merged = interleave(added, |ours, theirs| {
        match date_of(ours.node).zip(date_of(theirs.node)) {
            Some((ours, theirs)) if ours.precedes(theirs) => true,
            Some((ours, theirs)) if theirs.precedes(ours) => false,
            _ => ours_is_older,
        }
    });
    if is_newest_first {
        merged.reverse();
    }
    merged
}

/// The entries of both sides, each side's in its own order. One that both have is there once.
pub(super) fn interleave<'a>(
    added: [Vec<Added<'a>>; 2],
    is_ours_first: impl Fn(&Added<'a>, &Added<'a>) -> bool,
) -> Vec<Added<'a>> {
    let [mut ours, mut theirs] = added.map(Waiting::new);
    let mut merged = Vec::new();
    while let (Some(our), Some(their)) = (ours.first(), theirs.first()) {
        let (key, is_theirs_shared) = (our.key, ours.has(their.key));
        let takes_ours = if theirs.has(key) || is_theirs_shared {
            is_theirs_shared
        } else {
            is_ours_first(our, their)
        };
        if takes_ours {
            merged.extend(ours.take(key));
            theirs.take(key);
        } else {
            merged.extend(theirs.take(their.key));
        }
    }
    merged.extend(
        ours.entries
            .into_values()
            .chain(theirs.entries.into_values()),
    );
    merged
}

/// The entries of one side that have no place yet.
struct Waiting<'a> {
    /// By their positions.
    entries: BTreeMap<usize, Added<'a>>,
    by_key: HashMap<u64, VecDeque<usize>>,
}

impl<'a> Waiting<'a> {
    fn new(entries: Vec<Added<'a>>) -> Self {
        let mut by_key: HashMap<u64, VecDeque<usize>> = HashMap::new();
        for (position, entry) in entries.iter().enumerate() {
            by_key.entry(entry.key).or_default().push_back(position);
        }
        let entries = entries.into_iter().enumerate().collect();
        Self { entries, by_key }
    }

    fn first(&self) -> Option<&Added<'a>> {
        self.entries.values().next()
    }

    fn has(&self, key: u64) -> bool {
        self.by_key.get(&key).is_some_and(|it| !it.is_empty())
    }

    /// Takes out the first entry with `key`.
    fn take(&mut self, key: u64) -> Option<Added<'a>> {
        self.entries
            .remove(&self.by_key.get_mut(&key)?.pop_front()?)
    }
}
