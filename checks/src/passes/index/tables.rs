//! Sorted tables that lead from a key to files and facts.

use std::sync::Arc;

use rayon::prelude::*;

use crate::model::{FileResult, Key, workers};

/// The number of a result, and of its fact. Where the whole file is meant, the second is zero.
pub(crate) type Slot = (u32, u32);

pub(super) type Entry = (Key, Slot);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Table {
    /// Each identifier and target.
    Definitions,
    /// The files with a pointer that depends on a key.
    Citations,
    /// The files with targets in a space.
    Spaces,
    /// The files that depend on an input.
    Readers,
    /// The file with a path.
    Paths,
}

impl Table {
    pub const ALL: [Self; 5] = [
        Self::Definitions,
        Self::Citations,
        Self::Spaces,
        Self::Readers,
        Self::Paths,
    ];

    fn add(self, file: u32, result: &FileResult, entries: &mut Vec<Entry>) {
        let facts = result.facts.iter();
        let mut keys: Vec<Key> = match self {
            Self::Definitions => {
                let defined = (0..).zip(facts).filter(|(_, fact)| !fact.is_pointer());
                return entries.extend(defined.map(|(number, fact)| (fact.key(), (file, number))));
            }
            Self::Citations => {
                let pointers = facts.filter(|fact| fact.is_pointer());
                pointers.flat_map(|fact| fact.keys()).collect()
            }
            Self::Spaces => {
                let targets = facts.filter(|fact| fact.is_offerable());
                let mut spaces = Vec::from_iter(targets.map(|fact| fact.space));
                spaces.dedup();
                spaces.into_iter().map(Key::of).collect()
            }
            Self::Readers => result.inputs.iter().map(Key::of).collect(),
            Self::Paths => vec![Key::of(&result.path)],
        };
        keys.sort_unstable();
        keys.dedup();
        entries.extend(keys.into_iter().map(|key| (key, (file, 0))));
    }

    fn build(self, results: &[Arc<FileResult>]) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (file, result) in (0..).zip(results) {
            self.add(file, result, &mut entries);
        }
        entries.shrink_to_fit();
        entries.par_sort_unstable();
        entries
    }
}

/// In the order of [`Table::ALL`].
pub(super) struct Tables(Vec<Vec<Entry>>);

impl Tables {
    /// The tables that are not `wanted` stay empty.
    pub fn new(results: &[Arc<FileResult>], wanted: &[Table]) -> Self {
        let build = |table: &Table| {
            let results = if wanted.contains(table) { results } else { &[] };
            table.build(results)
        };
        Self(workers(|| Table::ALL.par_iter().map(build).collect()))
    }

    pub fn get(&self, table: Table) -> &[Entry] {
        &self.0[table as usize]
    }
}

pub(super) fn with_key(sorted: &[Entry], key: Key) -> impl Iterator<Item = Slot> {
    let rest = &sorted[sorted.partition_point(|entry| entry.0 < key)..];
    let found = rest.iter().take_while(move |entry| entry.0 == key);
    found.map(|entry| entry.1)
}
