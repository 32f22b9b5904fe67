//! An index in memory.

use std::borrow::Cow;
use std::convert::Infallible;
use std::sync::Arc;

use super::tables::{Table, Tables};
use super::{Answer, Overview, Query, Records};
use crate::model::{Facts, FileResult, Key, Slot};
use crate::passes::Evaluation;

/// The tables of the changed files are built again after each change, until they have this part of all facts.
const CHANGED_SHARE: usize = 16;

/// The results of a whole snapshot, by path, input and key.
pub struct Index {
    results: Vec<Arc<FileResult>>,
    overview: Overview,
    /// The first has all files as they once were, and a second those that have changed since.
    layers: Vec<Layer>,
}

struct Layer {
    tables: Arc<Tables>,
    /// For each file of the tables, its number in the index, unless it has changed since.
    numbers: Vec<Option<u32>>,
}

impl Layer {
    /// The tables of the `results` with these numbers.
    fn new(results: &[Arc<FileResult>], numbers: impl Iterator<Item = usize>) -> Self {
        let each = numbers.map(|number| (results[number].clone(), Some(number as u32)));
        let (results, numbers): (Vec<_>, _) = each.unzip();
        Self {
            tables: Arc::new(Tables::new(&results, &Table::ALL)),
            numbers,
        }
    }
}

/// For each of `old`, its number in `new` if it is there unchanged. Both are sorted by path.
pub(crate) fn same_results(old: &[Arc<FileResult>], new: &[Arc<FileResult>]) -> Vec<Option<u32>> {
    let mut new = (0..).zip(new).peekable();
    let each = old.iter().map(|old| {
        let is_before = |new: &Arc<FileResult>| !Arc::ptr_eq(old, new) && new.path < old.path;
        while new.next_if(|(_, new)| is_before(new)).is_some() {}
        let same = new.next_if(|(_, new)| Arc::ptr_eq(old, new) || old == *new);
        same.map(|(number, _)| number)
    });
    each.collect()
}

impl Index {
    /// Indexes an evaluation of a whole snapshot.
    pub fn new(evaluation: &Evaluation) -> Self {
        let results = evaluation.results();
        Self::with(results, vec![Layer::new(results, 0..results.len())])
    }

    /// The same for a later evaluation. It shares the tables of the unchanged files with this index.
    #[doc(hidden)]
    pub fn updated(&self, evaluation: &Evaluation) -> Self {
        let results = evaluation.results();
        let now = same_results(&self.results, results);
        let numbers = self.layers[0].numbers.iter();
        let unchanged = Layer {
            tables: self.layers[0].tables.clone(),
            numbers: numbers.map(|then| now[(*then)? as usize]).collect(),
        };
        let mut is_changed = vec![true; results.len()];
        for number in unchanged.numbers.iter().flatten() {
            is_changed[*number as usize] = false;
        }
        let changed = || (0..results.len()).filter(|number| is_changed[*number]);
        let size = |number: usize| 1 + results[number].facts.len();
        if changed().map(size).sum::<usize>() * CHANGED_SHARE > (0..results.len()).map(size).sum() {
            return Self::new(evaluation);
        }
        Self::with(results, vec![unchanged, Layer::new(results, changed())])
    }

    fn with(results: &[Arc<FileResult>], layers: Vec<Layer>) -> Self {
        Self {
            overview: Overview::of(results),
            results: results.to_vec(),
            layers,
        }
    }

    /// The reply to `query`.
    pub fn answer(&self, query: &Query) -> Answer {
        let Ok(answer) = self.reply(query);
        answer
    }
}

impl Records for Index {
    type Error = Infallible;

    fn overview(&self) -> Result<Overview, Infallible> {
        Ok(self.overview.clone())
    }

    fn everything(&self) -> Result<Vec<Arc<FileResult>>, Infallible> {
        Ok(self.results.clone())
    }

    fn result(&self, file: u32) -> Result<Arc<FileResult>, Infallible> {
        Ok(self.results[file as usize].clone())
    }

    fn path(&self, file: u32) -> Result<String, Infallible> {
        Ok(self.results[file as usize].path.clone())
    }

    fn facts(&self, file: u32) -> Result<Cow<'_, Facts>, Infallible> {
        Ok(Cow::Borrowed(&self.results[file as usize].facts))
    }

    fn copy_fact(&self, (file, number): Slot, to: &mut Facts) -> Result<(), Infallible> {
        to.push(self.results[file as usize].facts.get(number as usize));
        Ok(())
    }

    fn find(&self, table: Table, key: Key) -> Result<Vec<Slot>, Infallible> {
        let each = self.layers.iter().flat_map(|layer| {
            let slots = layer.tables.get(table).find(key);
            slots.filter_map(|(file, fact)| Some((layer.numbers[file as usize]?, fact)))
        });
        Ok(each.collect())
    }
}
