//! How a query is answered, wherever the results are kept.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use super::tables::Table;
use super::{Answer, Overview, Query};
use crate::model::{Fact, Facts, FileResult, Input, Key, Slot, Space};

/// The parts of a [`Query::Facts`], and the files that may answer it.
pub(crate) struct WantedFacts<'a> {
    pub defining: &'a [Key],
    pub citing: &'a [Key],
    pub spaces: &'a [Space],
    pub is_from: &'a dyn Fn(u32) -> bool,
}

/// Results, numbered in the order of their paths.
pub(crate) trait Records {
    type Error;

    fn overview(&self) -> Result<Overview, Self::Error>;

    fn everything(&self) -> Result<Vec<Arc<FileResult>>, Self::Error>;

    fn result(&self, file: u32) -> Result<Arc<FileResult>, Self::Error>;

    fn path(&self, file: u32) -> Result<String, Self::Error>;

    fn facts(&self, file: u32) -> Result<Cow<'_, Facts>, Self::Error>;

    fn copy_fact(&self, slot: Slot, to: &mut Facts) -> Result<(), Self::Error>;

    /// In no particular order.
    fn find(&self, table: Table, key: Key) -> Result<Vec<Slot>, Self::Error>;

    /// The files that `table` has for any of `keys`.
    fn files_in(
        &self,
        table: Table,
        keys: impl Iterator<Item = Key>,
    ) -> Result<BTreeSet<u32>, Self::Error> {
        let mut files = BTreeSet::new();
        for key in keys {
            files.extend(self.find(table, key)?.into_iter().map(|(file, _)| file));
        }
        Ok(files)
    }

    /// The files that depend on any of `inputs`.
    fn readers(&self, inputs: &[Input]) -> Result<BTreeSet<u32>, Self::Error> {
        self.files_in(Table::Readers, inputs.iter().map(Key::of))
    }

    /// The results of `paths`, and of the files that depend on `inputs`.
    fn results_for(
        &self,
        paths: &[impl AsRef<str>],
        inputs: &[Input],
    ) -> Result<Vec<Arc<FileResult>>, Self::Error> {
        let keys = paths.iter().map(|path| Key::of(path.as_ref()));
        let mut files = self.files_in(Table::Paths, keys)?;
        files.append(&mut self.readers(inputs)?);
        files.into_iter().map(|file| self.result(file)).collect()
    }

    fn reply(&self, query: &Query) -> Result<Answer, Self::Error> {
        let results = match query {
            Query::Overview => return self.overview().map(Answer::Overview),
            Query::Everything => self.everything(),
            Query::Results { paths, readers_of } => self.results_for(paths, readers_of),
            Query::Facts {
                defining,
                citing,
                spaces,
            } => self.cut_down(&WantedFacts {
                defining,
                citing,
                spaces,
                is_from: &|_| true,
            }),
        };
        results.map(Answer::Results)
    }

    /// Results that have nothing but their paths and the wanted facts, sorted by path.
    fn cut_down(&self, wanted: &WantedFacts<'_>) -> Result<Vec<Arc<FileResult>>, Self::Error> {
        let mut chosen: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        let mut choose = |files: BTreeSet<u32>, fits: &mut dyn FnMut(Fact<'_>) -> bool| {
            for file in files.into_iter().filter(|file| (wanted.is_from)(*file)) {
                let facts = self.facts(file)?;
                let fitting = (0..).zip(facts.iter()).filter(|(_, fact)| fits(*fact));
                let fitting = fitting.map(|(number, _)| number);
                chosen.entry(file).or_default().extend(fitting);
            }
            Ok(())
        };

        let cited: HashSet<Key> = wanted.citing.iter().copied().collect();
        let mut needed: HashSet<Key> = wanted.defining.iter().copied().collect();
        let citers = self.files_in(Table::Citations, cited.iter().copied())?;
        choose(citers, &mut |fact| {
            let depends = fact.is_pointer() && fact.keys().any(|key| cited.contains(&key));
            if depends {
                needed.extend(fact.keys());
            }
            depends
        })?;
        let spaces: HashSet<&Space> = wanted.spaces.iter().collect();
        let holders = self.files_in(Table::Spaces, wanted.spaces.iter().map(Key::of))?;
        choose(holders, &mut |fact| {
            fact.is_offerable() && spaces.contains(&fact.space)
        })?;
        for key in needed {
            for (file, number) in self.find(Table::Definitions, key)? {
                if (wanted.is_from)(file) {
                    chosen.entry(file).or_default().push(number);
                }
            }
        }

        let results = chosen.into_iter().map(|(file, mut numbers)| {
            numbers.sort_unstable();
            numbers.dedup();
            let mut facts = Facts::default();
            for number in numbers {
                self.copy_fact((file, number), &mut facts)?;
            }
            Ok(Arc::new(FileResult {
                path: self.path(file)?,
                facts,
                ..FileResult::default()
            }))
        });
        results.collect()
    }
}
