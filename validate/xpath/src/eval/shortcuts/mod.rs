//! Shortcuts for rules that ask about the same long list from each of its members.
//!
//! `count(preceding-sibling::l[@n])` on every line is quadratic as it is written. So the work that
//! is done on a list is counted, and once it would have paid for an index several times, the index
//! is built:
//!
//! - An axis that is walked again and again becomes a list, of which each step takes a part.
//! - What a predicate or a step gives for each item of a list is kept as a list derived from it.
//!   A part of the first then leads to a part of the second.
//! - The keys of a list are sorted, which answers comparisons with a value that changes. So are
//!   their substrings for `contains`, and the hashes of their trees for `deep-equal`.
//!
//! A shortcut never raises an error. It gives `None` unless it is sure of what plain evaluation
//! would give, and plain evaluation then goes on. So results and errors do not depend on shortcuts,
//! and neither does the limit on values: shortcuts have room of their own, and give up when it is full.

mod aggregates;
mod axis_lists;
mod calls;
mod column;
mod derived;
mod keyed;
mod narrowing;
mod notes;
mod ranking;
mod sets;
mod shared;
mod subject;
mod substrings;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

pub(super) use keyed::{Question, Rules};
pub(super) use narrowing::Selection;
pub(super) use notes::Asker;
pub(crate) use notes::Notes;
pub(crate) use shared::Index;
pub(super) use subject::Subject;

use super::Session;
use crate::value::{Item, List, Part, Runs, Sequence, push_run};

/// When a shortcut pays.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    /// A shorter list is always worked through.
    pub long_list: usize,
    /// How often a list or an axis must have been worked through.
    rounds: usize,
    /// The steps that one walk of an axis must take to be counted.
    long_walk: usize,
    /// The steps that all walks of an axis may take in a document of any size.
    small_job: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            long_list: 16,
            rounds: 3,
            long_walk: 64,
            small_job: 20_000,
        }
    }
}

/// What a session keeps for its shortcuts, beside the notes in its lists.
#[derive(Default)]
pub(super) struct Shortcuts<'a> {
    pub thresholds: Thresholds,
    /// The sum of the charges that are alive.
    held: Rc<Cell<usize>>,
    axes: axis_lists::AxisLists<'a>,
    joined: sets::Joined<'a>,
}

/// Memory that counts as that of the shortcuts until this is dropped.
pub(crate) struct Charge {
    held: Rc<Cell<usize>>,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.held.set(self.held.get() - self.bytes);
    }
}

impl<'a> Session<'a> {
    #[inline]
    pub(crate) fn is_long(&self, sequence: &Sequence) -> bool {
        sequence.len() >= self.shortcuts.thresholds.long_list
    }

    fn charge(&mut self, bytes: usize) -> Option<Charge> {
        let held = self.shortcuts.held.clone();
        let room = self.budget.room_for_shortcuts(held.get() + bytes);
        if bytes <= room && held.get() + bytes > room {
            self.shortcuts.axes = Default::default();
            self.shortcuts.joined.clear();
        }
        (held.get() + bytes <= room).then(|| {
            held.set(held.get() + bytes);
            Charge { held, bytes }
        })
    }

    /// Makes a list count as memory of the shortcuts, so that its parts weigh nothing.
    fn adopt(&mut self, list: &List<'a>) -> Option<()> {
        if list.charge.get().is_none() {
            let charge = self.charge(size_of::<List>() + list.bytes())?;
            list.charge.get_or_init(|| charge);
        }
        Some(())
    }

    fn keep(&mut self, mut items: Vec<Item<'a>>) -> Option<Rc<List<'a>>> {
        items.shrink_to_fit();
        let list = Rc::new(List::new(items));
        self.adopt(&list).map(|()| list)
    }

    fn part(&mut self, whole: &Rc<List<'a>>, runs: Runs) -> Option<Sequence<'a>> {
        self.budget.spend(8 + 4 * runs.len()).ok()?;
        let part = Part::new(whole.clone(), runs);
        Some(match part.len() {
            0 | 1 => part.get(0).into(),
            length if length == whole.items.len() => Sequence::Many(part.whole),
            _ => {
                self.adopt(whole)?;
                Sequence::Part(Rc::new(part))
            }
        })
    }

    /// The items of a long sequence at some ascending ranges of indexes, which may reach beyond it.
    pub(crate) fn pick(
        &mut self,
        source: &Sequence<'a>,
        ranges: &[Range<usize>],
    ) -> Option<Sequence<'a>> {
        let whole = source.list().filter(|_| self.is_long(source))?;
        let runs = source.runs();
        self.budget.spend(runs.len() * ranges.len()).ok()?;
        let (mut picked, mut before) = (Runs::new(), 0);
        for run in runs {
            let place = |index: usize| run.start + index.saturating_sub(before).min(run.len());
            for range in ranges {
                push_run(&mut picked, place(range.start)..place(range.end));
            }
            before += run.len();
        }
        self.part(whole, picked)
    }
}

/// The steps of one binary search.
fn search_steps(length: usize) -> usize {
    2 * (length.max(1).ilog2() as usize + 1)
}
