//! Lists of the nodes that pass a test, of which an axis is a part.

use std::rc::Rc;

use corpus_xml::{Node, NodeKind};
use rustc_hash::FxHashMap;

use super::search_steps;
use crate::eval::Session;
use crate::eval::axes::stretch;
use crate::syntax::{Axis, NodeTest};
use crate::value::{Item, List, Runs, Sequence, push_run, without_runs};

/// The counts start again when there are more than this.
const MOST_COUNTED: usize = 1 << 16;

/// The step that gives a whole list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Whole<'a> {
    origin: Node<'a>,
    axis: Axis,
    test: &'a NodeTest,
}

#[derive(Default)]
struct Walked {
    times: usize,
    steps: usize,
}

#[derive(Default)]
pub(super) struct AxisLists<'a> {
    walked: FxHashMap<Whole<'a>, Walked>,
    lists: FxHashMap<Whole<'a>, Rc<List<'a>>>,
}

impl<'a> Whole<'a> {
    fn around(axis: Axis, test: &'a NodeTest, origin: Node<'a>) -> Option<Self> {
        let is_child = !matches!(origin.kind(), NodeKind::Attribute | NodeKind::Namespace);
        let root = origin.document().root();
        let (origin, axis) = match axis {
            Axis::Child => (origin, Axis::Child),
            Axis::PrecedingSibling | Axis::FollowingSibling if is_child => {
                (origin.parent()?, Axis::Child)
            }
            Axis::Descendant | Axis::DescendantOrSelf if is_child => (root, Axis::DescendantOrSelf),
            Axis::Preceding | Axis::Following => (root, Axis::DescendantOrSelf),
            Axis::DescendantAttribute if is_child => (root, axis),
            _ => return None,
        };
        Some(Self { origin, axis, test })
    }
}

impl<'a> Session<'a> {
    /// The nodes of a step without predicates, in document order, if there is a list of them.
    #[inline]
    pub(in crate::eval) fn listed(
        &mut self,
        axis: Axis,
        test: &'a NodeTest,
        origin: Node<'a>,
    ) -> Option<Sequence<'a>> {
        if self.shortcuts.axes.lists.is_empty() {
            return None;
        }
        self.part_on_axis(axis, test, origin)
    }

    #[inline(never)]
    fn part_on_axis(
        &mut self,
        axis: Axis,
        test: &'a NodeTest,
        origin: Node<'a>,
    ) -> Option<Sequence<'a>> {
        let whole = Whole::around(axis, test, origin)?;
        let list = self.shortcuts.axes.lists.get(&whole)?.clone();
        let place = |index: usize| {
            let items = &list.items;
            items.partition_point(|it| it.as_node().is_some_and(|it| it.id().index() < index))
        };
        let mut runs = Runs::new();
        if axis == Axis::Child {
            push_run(&mut runs, 0..list.items.len());
            return self.part(&list, runs);
        }
        let indexes = stretch(axis, origin);
        push_run(&mut runs, place(indexes.start)..place(indexes.end));
        let search = search_steps(list.items.len());
        let mut steps = 2 * search;
        if axis == Axis::Preceding {
            let mut ancestors = Runs::new();
            for ancestor in origin.in_tree().ancestors() {
                steps += 1;
                if test.matches(ancestor) {
                    let index = place(ancestor.id().index());
                    ancestors.push(index..index + 1);
                    steps += search;
                }
            }
            ancestors.reverse();
            runs = without_runs(&runs, &ancestors);
        }
        self.budget.spend(steps).ok()?;
        self.part(&list, runs)
    }

    /// Notes a walk that began when `start` steps had been spent.
    #[inline]
    pub(in crate::eval) fn note_walk(
        &mut self,
        (axis, test, origin): (Axis, &'a NodeTest, Node<'a>),
        start: usize,
    ) {
        let steps = self.budget.spent - start;
        if steps >= self.shortcuts.thresholds.long_walk {
            self.note_long_walk(axis, test, origin, steps);
        }
    }

    #[inline(never)]
    fn note_long_walk(
        &mut self,
        axis: Axis,
        test: &'a NodeTest,
        origin: Node<'a>,
        steps: usize,
    ) -> Option<()> {
        let thresholds = self.shortcuts.thresholds;
        // Most documents are checked in fewer steps, and then nothing is counted.
        if self.budget.spent < thresholds.small_job {
            return None;
        }
        let whole = Whole::around(axis, test, origin)?;
        let all = &mut self.shortcuts.axes.walked;
        if all.len() >= MOST_COUNTED {
            all.clear();
        }
        let walked = all.entry(whole).or_default();
        walked.times += 1;
        walked.steps = walked.steps.saturating_add(steps);
        let size = whole.origin.subtree_end() - whole.origin.id().index();
        if walked.times <= thresholds.rounds || walked.steps < thresholds.rounds * size {
            return None;
        }
        all.remove(&whole);
        let list = self.with_scratch_memory(|session| {
            let mut walk = session.walk(whole.axis, test, whole.origin).ok()?;
            let mut nodes = Vec::new();
            while let Some(node) = walk.next(&mut session.budget).ok()? {
                session.budget.push(&mut nodes, Item::Node(node)).ok()?;
            }
            session.keep(nodes)
        })?;
        self.shortcuts.axes.lists.insert(whole, list);
        Some(())
    }
}
