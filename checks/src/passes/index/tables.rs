//! Sorted tables that lead from a key to files and facts.

use std::sync::Arc;

use rayon::prelude::*;

use crate::model::{Fact, FileResult, Key, KeyTable, TableEntry, workers};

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

    /// The keys under which the whole file is found, each once.
    fn keys_of(self, result: &FileResult) -> Vec<Key> {
        let mut keys: Vec<Key> = match self {
            Self::Definitions => Vec::new(),
            Self::Citations => result.facts.pointers().flat_map(Fact::keys).collect(),
            Self::Spaces => {
                let targets = result.facts.iter().filter(Fact::is_offerable);
                let mut spaces = Vec::from_iter(targets.map(|fact| fact.space));
                spaces.dedup();
                spaces.into_iter().map(Key::of).collect()
            }
            Self::Readers => result.inputs.iter().map(Key::of).collect(),
            Self::Paths => vec![Key::of(&result.path)],
        };
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    fn build(self, results: &[Arc<FileResult>]) -> KeyTable {
        // Tables are searched only a few times, so their buckets may be large.
        let (expected, numbered) = (results.len(), || (0..).zip(results));
        if self == Self::Definitions {
            return KeyTable::new(expected, || numbered().flat_map(definitions));
        }
        KeyTable::new(expected, || {
            numbered().flat_map(|(file, result)| {
                let keys = self.keys_of(result).into_iter();
                keys.map(move |key| (key, (file, 0)))
            })
        })
    }
}

fn definitions((file, result): (u32, &Arc<FileResult>)) -> impl Iterator<Item = TableEntry> {
    let defined = result.facts.definitions();
    defined.map(move |(number, fact)| (fact.key(), (file, number)))
}

/// In the order of [`Table::ALL`].
pub(super) struct Tables(Vec<KeyTable>);

impl Tables {
    /// The tables that are not `wanted` stay empty.
    pub fn new(results: &[Arc<FileResult>], wanted: &[Table]) -> Self {
        let build = |table: &Table| {
            let results = if wanted.contains(table) { results } else { &[] };
            table.build(results)
        };
        let each = Table::ALL.par_iter().with_max_len(1).map(build);
        Self(workers(|| each.collect()))
    }

    pub fn get(&self, table: Table) -> &KeyTable {
        &self.0[table as usize]
    }
}
