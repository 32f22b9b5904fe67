//! Shortcuts for joining, intersecting and subtracting long lists of nodes.

use std::rc::{Rc, Weak};

use corpus_xml::Node;
use rustc_hash::FxHashMap;

use super::derived::Topic;
use super::{Asker, Charge, search_steps};
use crate::eval::Session;
use crate::value::{List, Runs, Sequence, document_order, overlap, push_run, without_runs};

/// For each place, the long list that it made last, and what it made it from.
pub(super) type Joined<'a> = FxHashMap<Asker, (Vec<Sequence<'a>>, Sequence<'a>, Charge)>;

/// The list that another one was last intersected with.
pub(super) type Partner<'a> = Weak<List<'a>>;

impl<'a> Session<'a> {
    /// What `asker` made last, if it made it from the very same inputs.
    #[inline]
    pub(in crate::eval) fn joined_before(
        &self,
        asker: Asker,
        inputs: &[Sequence<'a>],
    ) -> Option<Sequence<'a>> {
        if self.shortcuts.joined.is_empty() {
            return None;
        }
        let (known, result, _) = self.shortcuts.joined.get(&asker)?;
        let is_same = |(one, other): (&Sequence<'a>, &Sequence<'a>)| {
            let mut pairs = one.iter().zip(other.iter());
            one.is_same_list(other)
                || (one.len() == other.len()
                    && !self.is_long(one)
                    && pairs.all(|(it, other)| {
                        it.as_node().is_some_and(|it| Some(it) == other.as_node())
                    }))
        };
        let is_same = known.len() == inputs.len() && known.iter().zip(inputs).all(is_same);
        is_same.then(|| result.clone())
    }

    #[inline]
    pub(in crate::eval) fn note_joined(
        &mut self,
        asker: Asker,
        inputs: &[Sequence<'a>],
        result: &Sequence<'a>,
    ) {
        // Fewer nodes are soon joined again.
        if result.len() < 4 * self.shortcuts.thresholds.long_list {
            return;
        }
        self.shortcuts.joined.remove(&asker);
        let bytes = inputs.iter().chain([result]).map(Sequence::weight).sum();
        if let Some(charge) = self.charge(bytes) {
            let entry = (inputs.to_vec(), result.clone(), charge);
            self.shortcuts.joined.insert(asker, entry);
        }
    }

    /// The union of some sequences or else their concatenation, if it is a part of one list.
    pub(in crate::eval) fn merged(
        &mut self,
        parts: &[Sequence<'a>],
        is_union: bool,
    ) -> Option<Sequence<'a>> {
        let whole = parts.iter().find(|part| self.is_long(part))?.list()?;
        (!is_union || whole.is_in_document_order()).then_some(())?;
        let mut pieces = Vec::new();
        for part in parts {
            if part.list().is_some_and(|list| Rc::ptr_eq(list, whole)) {
                pieces.extend(part.runs());
                continue;
            }
            (!self.is_long(part) && whole.is_in_document_order()).then_some(())?;
            for item in part.iter() {
                let place = place_in(whole, item.as_node()?)?;
                pieces.push(place..place + 1);
            }
        }
        let steps = pieces.len() * search_steps(whole.items.len());
        self.budget.spend(steps).ok()?;
        if is_union {
            pieces.sort_unstable_by_key(|piece| piece.start);
        }
        let (mut runs, mut end) = (Runs::new(), 0);
        for piece in pieces {
            (is_union || piece.start >= end).then_some(())?;
            push_run(&mut runs, piece.start.max(end)..piece.end);
            end = end.max(piece.end);
        }
        self.part(whole, runs)
    }

    /// `left intersect right`, or `left except right`. Both are in document order.
    pub(in crate::eval) fn sifted(
        &mut self,
        asker: Asker,
        [left, right]: [&Sequence<'a>; 2],
        keeps_common: bool,
    ) -> Option<Sequence<'a>> {
        let whole = left.list().filter(|_| self.is_long(left))?;
        whole.is_in_document_order().then_some(())?;
        let common = match right.list().filter(|_| self.is_long(right)) {
            None if self.is_long(right) => return None,
            None => {
                let steps = right.len() * search_steps(whole.items.len());
                self.budget.spend(steps).ok()?;
                let places = right.iter().filter_map(|it| place_in(whole, it.as_node()?));
                overlap(&left.runs(), &places.map(|at| at..at + 1).collect())
            }
            Some(other) if Rc::ptr_eq(whole, other) => overlap(&left.runs(), &right.runs()),
            Some(other) if other.items.len() == right.len() => {
                return self.sifted_by_list(asker, left, right, keeps_common);
            }
            Some(_) if keeps_common && whole.items.len() == left.len() => {
                return self.sifted(asker, [right, left], true);
            }
            Some(_) => return None,
        };
        if keeps_common {
            return self.part(whole, common);
        }
        self.part(whole, without_runs(&left.runs(), &common))
    }

    fn sifted_by_list(
        &mut self,
        asker: Asker,
        left: &Sequence<'a>,
        right: &Sequence<'a>,
        keeps_common: bool,
    ) -> Option<Sequence<'a>> {
        let (notes, partner) = (left.list()?.notes(), Rc::downgrade(right.list()?));
        let note = (asker, Topic::Kept(keeps_common));
        let former = notes.partners.borrow_mut().insert(asker, partner.clone());
        if !former.is_some_and(|former| former.ptr_eq(&partner)) {
            notes.wear.borrow_mut().remove(&asker);
            notes.derived.borrow_mut().remove(&note);
        }
        self.is_due(left, asker).then_some(())?;
        self.derive(left, note, |session, items, kept| {
            for (index, item) in items.iter().enumerate() {
                session.budget.spend(search_steps(right.len())).ok()?;
                if right.contains_in_order(item.as_node()?) == keeps_common {
                    kept.add(session, index, item.clone())?;
                }
            }
            Some(())
        })
    }
}

/// Where a node stands in a list that is in document order.
fn place_in<'a>(list: &List<'a>, node: Node<'a>) -> Option<usize> {
    let is_before = |it| document_order(it, node).is_lt();
    let items = &list.items;
    let place = items.partition_point(|it| it.as_node().is_some_and(is_before));
    (items.get(place)?.as_node() == Some(node)).then_some(place)
}
