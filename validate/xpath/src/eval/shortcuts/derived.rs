//! Lists that hold, in order, what each item of another list gives.

use std::rc::Rc;

use corpus_xml::NodeKind;

use super::ranking::Scale;
use super::{Asker, Charge, Selection, Subject, search_steps};
use crate::error::Result;
use crate::eval::{Focus, Session};
use crate::syntax::{Axis, Expr, Operation};
use crate::value::{Item, List, Runs, Sequence, document_order, push_run};

/// What a place in the program derives from a list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    /// What an expression gives for each item, or else its value.
    Results,
    /// The attributes with this key of a name, for all the places that ask for them.
    Attribute(u64),
    /// The items for which a condition has this truth.
    Kept(bool),
    /// The items that have one key, which is known by its first place in a ranking.
    Group(Scale, usize),
    /// The positions of those items.
    Positions(Scale, usize),
    /// The items whose key has one substring, which is known by its places among all substrings.
    Containing(usize, usize),
    /// The first item with each value.
    Distinct,
}

pub(super) struct Derived<'a> {
    list: Rc<List<'a>>,
    /// The index of each origin with that of an item that it gives. Both ascend.
    links: Vec<(usize, usize)>,
    _charge: Charge,
}

/// A derived list under construction.
#[derive(Default)]
pub(super) struct Derivation<'a> {
    items: Vec<Item<'a>>,
    links: Vec<(usize, usize)>,
}

impl<'a> Derivation<'a> {
    pub fn add(&mut self, session: &mut Session<'a>, origin: usize, item: Item<'a>) -> Option<()> {
        self.links.push((origin, self.items.len()));
        session.budget.push(&mut self.items, item).ok()
    }

    /// Adds what a path gives, unless the path would have to sort its nodes or raise an error.
    fn add_in_order(
        &mut self,
        session: &mut Session<'a>,
        origin: usize,
        item: Item<'a>,
    ) -> Option<()> {
        match (self.items.last(), &item) {
            (Some(Item::Node(last)), Item::Node(node)) if last == node => {
                self.links.push((origin, self.items.len() - 1));
                session.budget.allocate(size_of::<(usize, usize)>()).ok()
            }
            (Some(Item::Node(last)), Item::Node(node)) if document_order(*last, *node).is_lt() => {
                self.add(session, origin, item)
            }
            (None, _) | (Some(Item::Atomic(_)), Item::Atomic(_)) => self.add(session, origin, item),
            _ => None,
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
            let Derivation { items, mut links } = derivation;
            links.shrink_to_fit();
            Some(Derived {
                _charge: session.charge(size_of::<Derived>() + size_of_val(&*links))?,
                list: session.keep(items)?,
                links,
            })
        })?;
        let place = |index| derived.links.partition_point(|(origin, _)| *origin < index);
        let mut runs = Runs::new();
        for run in source.runs() {
            self.budget.spend(search_steps(derived.links.len())).ok()?;
            let links = &derived.links[place(run.start)..place(run.end)];
            if let (Some((_, first)), Some((_, last))) = (links.first(), links.last()) {
                // The run before may have given the first item too.
                let given = runs.last().map_or(0, |run| run.end);
                push_run(&mut runs, given.max(*first)..last + 1);
            }
        }
        self.part(&derived.list, runs)
    }

    /// Makes a selection whose condition depends on nothing but the item.
    pub(super) fn kept(&mut self, selection: Selection<'_, 'a>) -> Option<Sequence<'a>> {
        let Selection {
            subject, condition, ..
        } = selection;
        let note = (Asker::at(condition), Topic::Kept(selection.wanted));
        self.derive(selection.source, note, |session, items, kept| {
            for (index, item) in items.iter().enumerate() {
                let truth = subject.give(session, item, |it, focus| it.truth(condition, focus));
                if truth.ok()? == selection.wanted {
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
        if predicates.iter().any(Expr::is_positional) || !self.is_due(origins, note.0) {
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
                    if is_path {
                        results.add_in_order(session, index, result)?;
                    } else {
                        results.add(session, index, result)?;
                    }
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
