//! Lists that hold, in order, what each item of another list gives.

use std::rc::Rc;

use corpus_xml::NodeKind;

use super::ranking::Scale;
use super::{Asker, Charge, Subject, search_steps};
use crate::error::Result;
use crate::eval::{Focus, Session};
use crate::syntax::{Axis, Expr, Operation};
use crate::value::{Item, List, Runs, Sequence, document_order, push_run};

/// What a place in the program derives from a list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    /// What an expression gives for each item.
    Results,
    /// The attributes with this key of a name, for all the places that ask for them.
    Attribute(u64),
    /// The items for which a condition has this truth.
    Kept(bool),
    /// The items that have one key, which is known by its first place in a ranking.
    Group(Scale, usize),
    /// The positions of those items.
    Positions(Scale, usize),
    /// The first item with each value.
    Distinct,
}

pub(super) struct Derived<'a> {
    list: Rc<List<'a>>,
    /// For each item, the index of the one that it comes from.
    origins: Vec<usize>,
    _charge: Charge,
}

/// A derived list under construction.
#[derive(Default)]
pub(super) struct Derivation<'a> {
    items: Vec<Item<'a>>,
    origins: Vec<usize>,
}

impl<'a> Derivation<'a> {
    pub fn add(&mut self, session: &mut Session<'a>, origin: usize, item: Item<'a>) -> Option<()> {
        self.origins.push(origin);
        session.budget.push(&mut self.items, item).ok()
    }

    /// Whether a path would give `item` next, without sorting and without an error.
    fn is_continued_by(&self, item: &Item<'a>) -> bool {
        match (self.items.last(), item) {
            (Some(Item::Node(last)), Item::Node(node)) => document_order(*last, *node).is_lt(),
            (None, _) | (Some(Item::Atomic(_)), Item::Atomic(_)) => true,
            _ => false,
        }
    }
}

impl<'a> Session<'a> {
    /// What comes from the items of `source`. `build` derives it for the whole list, the first time.
    pub(super) fn derive(
        &mut self,
        source: &Sequence<'a>,
        note: (Asker, Topic),
        build: impl FnOnce(&mut Self, &[Item<'a>], &mut Derivation<'a>) -> Option<()>,
    ) -> Option<Sequence<'a>> {
        let whole = source.list()?;
        let derived = self.noted(&whole.notes().derived, note, |session| {
            let mut derivation = Derivation::default();
            build(session, &whole.items, &mut derivation)?;
            let Derivation { items, origins } = derivation;
            Some(Derived {
                _charge: session.charge(size_of::<Derived>() + 2 * size_of_val(&*origins))?,
                list: session.keep(items)?,
                origins,
            })
        })?;
        let place = |index| derived.origins.partition_point(|origin| *origin < index);
        let mut runs = Runs::new();
        for run in source.runs() {
            let steps = search_steps(derived.origins.len());
            self.budget.spend(steps).ok()?;
            push_run(&mut runs, place(run.start)..place(run.end));
        }
        self.part(&derived.list, runs)
    }

    /// The items for which a condition that depends on nothing else is `wanted`.
    pub(super) fn kept(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        condition: &'a Expr,
        wanted: bool,
    ) -> Option<Sequence<'a>> {
        let note = (Asker::at(condition), Topic::Kept(wanted));
        self.derive(source, note, |session, items, kept| {
            for (index, item) in items.iter().enumerate() {
                let truth = subject.give(session, item, |it, focus| it.truth(condition, focus));
                if truth.ok()? == wanted {
                    kept.add(session, index, item.clone())?;
                }
            }
            Some(())
        })
    }

    /// `source ! expr`, or `for $item in source return expr`.
    #[inline]
    pub(in crate::eval) fn mapped(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        expr: &'a Expr,
    ) -> Option<Sequence<'a>> {
        if !self.is_long(source) || !subject.decides(expr) || !self.is_due(source, Asker::at(expr))
        {
            return None;
        }
        self.results(
            source,
            (Asker::at(expr), Topic::Results),
            false,
            |session, item| subject.give(session, item, |it, focus| it.evaluate(expr, focus)),
        )
    }

    /// `origins/right`, for `origins` that may well be given again.
    #[inline(never)]
    pub(in crate::eval) fn followed(
        &mut self,
        origins: &Sequence<'a>,
        right: &'a Expr,
    ) -> Option<Result<Sequence<'a>>> {
        let note = note_of_path(right);
        if Subject::Focus.decides(right) {
            let evaluate = |session: &mut Self, item: &Item<'a>| {
                session.evaluate(right, &Focus::on(item.as_node()))
            };
            self.is_due(origins, note.0).then_some(())?;
            return self.results(origins, note, true, evaluate).map(Ok);
        }
        let Operation::Step(axis, test) = &right.operation else {
            return None;
        };
        let predicates = right.operands.as_slice();
        if axis.is_reverse()
            || predicates.iter().any(Expr::is_positional)
            || !self.is_due(origins, note.0)
        {
            return None;
        }
        let nodes = self.results(origins, note, true, |session, item| {
            session.step(*axis, test, &[], Focus::on(item.as_node()).node()?)
        })?;
        Some(self.sieve(nodes, predicates, false, usize::MAX))
    }

    fn results(
        &mut self,
        source: &Sequence<'a>,
        note: (Asker, Topic),
        is_path: bool,
        evaluate: impl Fn(&mut Self, &Item<'a>) -> Result<Sequence<'a>>,
    ) -> Option<Sequence<'a>> {
        self.derive(source, note, |session, items, results| {
            for (index, item) in items.iter().enumerate() {
                let value = session.with_scratch_memory(|session| evaluate(session, item));
                for result in value.ok()?.iter() {
                    if is_path && !results.is_continued_by(&result) {
                        return None;
                    }
                    results.add(session, index, result)?;
                }
            }
            Some(())
        })
    }
}

fn note_of_path(right: &Expr) -> (Asker, Topic) {
    if let (Operation::Step(Axis::Attribute, test), []) = (&right.operation, &*right.operands)
        && let Some((NodeKind::Attribute, key)) = test.exact()
    {
        return (Asker::VALUES, Topic::Attribute(key));
    }
    (Asker::at(right), Topic::Results)
}
