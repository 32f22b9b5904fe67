//! The storage of sequences with several items, and parts of it that need no copy.

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::sequence::StringSet;
use super::{Item, document_order};
use crate::eval::{Charge, Notes};

/// Ranges of indexes into a list, ascending and apart.
pub(crate) type Runs = SmallVec<[Range<usize>; 2]>;

#[derive(Default)]
pub(crate) struct List<'a> {
    pub items: Vec<Item<'a>>,
    pub searches: Cell<usize>,
    pub strings: StringSet,
    /// Set when its memory counts as that of the shortcuts, and no longer as that of a value.
    pub charge: OnceCell<Charge>,
    bytes: OnceCell<usize>,
    has_only_nodes: OnceCell<bool>,
    is_in_document_order: OnceCell<bool>,
    notes: OnceCell<Box<Notes<'a>>>,
}

impl<'a> List<'a> {
    pub fn new(items: Vec<Item<'a>>) -> Self {
        Self {
            items,
            ..Self::default()
        }
    }

    pub fn bytes(&self) -> usize {
        *self
            .bytes
            .get_or_init(|| self.items.iter().map(Item::weight).sum())
    }

    pub fn has_only_nodes(&self) -> bool {
        *self
            .has_only_nodes
            .get_or_init(|| self.items.iter().all(|item| item.as_node().is_some()))
    }

    /// Whether it has only nodes, each once and in document order.
    pub fn is_in_document_order(&self) -> bool {
        *self.is_in_document_order.get_or_init(|| {
            self.items.is_sorted_by(|one, other| {
                let nodes = one.as_node().zip(other.as_node());
                nodes.is_some_and(|(one, other)| document_order(one, other).is_lt())
            })
        })
    }

    pub fn notes(&self) -> &Notes<'a> {
        self.notes.get_or_init(Box::default)
    }
}

/// Some of the items of a list, in their order.
pub(crate) struct Part<'a> {
    pub whole: Rc<List<'a>>,
    pub runs: Runs,
    /// The number of items up to the end of each run.
    totals: SmallVec<[usize; 2]>,
}

impl<'a> Part<'a> {
    pub fn new(whole: Rc<List<'a>>, runs: Runs) -> Self {
        let totals = runs.iter().scan(0, |total, run| {
            *total += run.len();
            Some(*total)
        });
        Self {
            totals: totals.collect(),
            whole,
            runs,
        }
    }

    pub fn len(&self) -> usize {
        self.totals.last().copied().unwrap_or(0)
    }

    #[inline(never)]
    pub fn get(&self, index: usize) -> Option<Item<'a>> {
        let run = self.totals.partition_point(|total| *total <= index);
        let from_end = self.totals.get(run)? - index;
        self.whole.items.get(self.runs[run].end - from_end).cloned()
    }

    /// The bytes that it takes beside its list.
    pub fn bytes(&self) -> usize {
        self.runs.len() * (size_of::<Range<usize>>() + size_of::<usize>())
    }
}

/// Adds a run that starts no earlier than the last one ends.
pub(crate) fn push_run(runs: &mut Runs, run: Range<usize>) {
    match runs.last_mut() {
        _ if run.is_empty() => {}
        Some(last) if last.end == run.start => last.end = run.end,
        _ => runs.push(run),
    }
}

/// What is left of `runs` without `removed`, each of which lies within one of them.
pub(crate) fn without_runs(runs: &Runs, removed: &Runs) -> Runs {
    let mut removed = removed.iter().peekable();
    let mut left = Runs::new();
    for run in runs {
        let mut start = run.start;
        while let Some(hole) = removed.next_if(|hole| hole.start < run.end) {
            push_run(&mut left, start..hole.start);
            start = hole.end;
        }
        push_run(&mut left, start..run.end);
    }
    left
}

/// The indexes that are in both.
pub(crate) fn overlap(one: &Runs, other: &Runs) -> Runs {
    let mut common = Runs::new();
    for run in one {
        let first = other.partition_point(|it| it.end <= run.start);
        for it in other[first..].iter().take_while(|it| it.start < run.end) {
            push_run(&mut common, run.start.max(it.start)..run.end.min(it.end));
        }
    }
    common
}
