//! Definitions that are sorted once and then serve many checks, as an editor needs them.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::definitions::definition_table;
use super::suggestions::{REACH, forwards};
use super::{Fact, FileResult, Key, KeyTable, Slot, Space, Suggestions};

/// Sorting more values than this would hold up a keystroke.
const QUICKLY_SORTED: usize = 1000;

/// Targets sorted from their starts, and from their ends.
type Orders = [Vec<Slot>; 2];

/// The identifiers and targets of some files.
#[derive(Default)]
pub(crate) struct Stock {
    /// Sorted by path.
    results: Vec<Arc<FileResult>>,
    keys: KeyTable,
    /// The targets of each space, and the same in the two orders of [`Suggestions`].
    spaces: FxHashMap<Space, (Vec<Slot>, OnceLock<Orders>)>,
}

fn compare(one: &str, other: &str, from_the_end: bool) -> Ordering {
    if from_the_end {
        forwards(one).rev().cmp(forwards(other).rev())
    } else {
        forwards(one).cmp(forwards(other))
    }
}

impl Stock {
    /// `results` are sorted by path.
    pub fn new(results: Vec<Arc<FileResult>>) -> Self {
        let mut stock = Self::default();
        for (file, result) in (0..).zip(&results) {
            let defined = result.facts.definitions();
            for (number, fact) in defined.filter(|(_, fact)| fact.is_offerable()) {
                let (slots, _) = stock.spaces.entry(fact.space).or_default();
                slots.push((file, number));
            }
        }
        let files = Vec::from_iter(results.iter().map(|result| &**result));
        stock.keys = definition_table(&files, |_| None, |_| true);
        Self { results, ..stock }
    }

    /// Sorts the large spaces now, and not when the first suggestion is needed.
    pub fn prepare_suggestions(&self) {
        for (space, (slots, _)) in &self.spaces {
            if slots.len() > QUICKLY_SORTED {
                self.orders(*space);
            }
        }
    }

    pub fn results(&self) -> &[Arc<FileResult>] {
        &self.results
    }

    fn number_of(&self, path: &str) -> Option<usize> {
        let by_path = |result: &Arc<FileResult>| result.path.as_str().cmp(path);
        self.results.binary_search_by(by_path).ok()
    }

    pub fn result(&self, path: &str) -> Option<&Arc<FileResult>> {
        self.number_of(path).map(|number| &self.results[number])
    }

    fn fact(&self, (file, number): Slot) -> Fact<'_> {
        self.results[file as usize].facts.get(number as usize)
    }

    fn orders(&self, space: Space) -> Option<&Orders> {
        let (slots, orders) = self.spaces.get(&space)?;
        let sorted = |from_the_end| {
            let valued = slots.iter().map(|slot| (self.fact(*slot).value, *slot));
            let mut valued = Vec::from_iter(valued);
            valued.sort_unstable_by(|a, b| compare(a.0, b.0, from_the_end).then(a.cmp(b)));
            Vec::from_iter(valued.into_iter().map(|(_, slot)| slot))
        };
        Some(orders.get_or_init(|| [false, true].map(sorted)))
    }
}

/// A stock of the whole corpus, with some files replaced by newer results.
pub(crate) struct Layers<'a> {
    /// The whole corpus comes first.
    stocks: Vec<&'a Stock>,
    /// The numbers of the replaced results in the first stock.
    replaced: Vec<u32>,
    /// What the first stock has from these included files is out of date.
    edited: Vec<&'a str>,
}

impl<'a> Layers<'a> {
    pub fn new(whole: &'a Stock, newer: Vec<&'a Stock>, edited: Vec<&'a str>) -> Self {
        let results = newer.iter().flat_map(|stock| &stock.results);
        let replaced = results.filter_map(|result| whole.number_of(&result.path));
        Self {
            replaced: replaced.map(|number| number as u32).collect(),
            stocks: [whole].into_iter().chain(newer).collect(),
            edited,
        }
    }

    fn is_current(&self, layer: usize, slot: Slot) -> bool {
        let is_edited = |file| self.edited.contains(&file);
        layer > 0
            || !(self.replaced.contains(&slot.0)
                || self.stocks[0].fact(slot).included().is_some_and(is_edited))
    }

    fn each(&self, key: Key) -> impl Iterator<Item = (&'a str, Fact<'a>)> {
        self.stocks
            .iter()
            .enumerate()
            .flat_map(move |(layer, &stock)| {
                let slots = stock.keys.find(key);
                slots
                    .filter(move |slot| self.is_current(layer, *slot))
                    .map(|slot| (&*stock.results[slot.0 as usize].path, stock.fact(slot)))
            })
    }

    pub fn has(&self, key: Key) -> bool {
        self.each(key).next().is_some()
    }

    /// Each definition of `key` with the path of its file, in the order of the paths.
    pub fn of(&self, key: Key) -> Vec<(&'a str, Fact<'a>)> {
        let mut all = Vec::from_iter(self.each(key));
        all.sort_by_key(|(path, _)| *path);
        all
    }

    /// Enough of the targets in `space` to give the suggestions for `value` that all of them would give.
    pub fn around(&self, space: Space, value: &str) -> Suggestions<'a> {
        let mut values: Vec<&'a str> = Vec::new();
        for (layer, &stock) in self.stocks.iter().enumerate() {
            for (order, from_the_end) in
                stock.orders(space).into_iter().flatten().zip([false, true])
            {
                let value_of = |slot: &Slot| stock.fact(*slot).value;
                let is_before = |slot: &Slot| compare(value_of(slot), value, from_the_end).is_lt();
                let (before, after) = order.split_at(order.partition_point(is_before));
                let mut take = |slots: &mut dyn Iterator<Item = &Slot>| {
                    let mut last = None;
                    let current = slots.filter(|slot| self.is_current(layer, **slot));
                    let distinct = current
                        .map(value_of)
                        .filter(|it| last.replace(*it) != Some(*it));
                    values.extend(distinct.take(REACH + 1));
                };
                take(&mut before.iter().rev());
                take(&mut after.iter());
            }
        }
        Suggestions::new(values.into_iter())
    }
}
