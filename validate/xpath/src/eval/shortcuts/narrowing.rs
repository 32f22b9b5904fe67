//! Leaves out the items of a list that a condition need not be evaluated for.

use std::cmp::Ordering;

use super::{Asker, Question, Rules};
use crate::error::Result;
use crate::eval::{Focus, Session, sort_nodes};
use crate::syntax::{Expr, Operation as Op, Uses};
use crate::value::compare::Comparison;
use crate::value::{Item, Sequence};

/// How an expression is given each item of a list.
#[derive(Clone, Copy)]
pub(in crate::eval) enum Subject<'f, 'a> {
    /// As the context item.
    Focus,
    /// In a variable, while the focus stays this one.
    Slot(usize, &'f Focus<'a>),
}

impl<'a> Subject<'_, 'a> {
    /// Whether the value of an expression depends on nothing that changes, but for the item.
    pub fn decides(self, expr: &Expr) -> bool {
        let traits = expr.traits;
        match self {
            Self::Focus => traits.follows_item_alone(),
            Self::Slot(slot, _) => {
                traits.free_slot.is_none_or(|free| free == slot)
                    && !traits.uses.any(Uses::FOCUS.and(Uses::CURRENT))
            }
        }
    }

    fn matters_to(self, expr: &Expr) -> bool {
        match self {
            Self::Focus => expr.traits.uses.any(Uses::FOCUS),
            Self::Slot(slot, _) => {
                matches!(expr.operation, Op::Variable(read) if read == slot)
                    || expr.operands.iter().any(|operand| self.matters_to(operand))
            }
        }
    }

    /// The focus for an expression to which the item does not matter.
    fn outer_focus(self) -> Focus<'a> {
        match self {
            Self::Focus => Focus::on(None),
            Self::Slot(_, focus) => focus.clone(),
        }
    }

    pub fn give<T>(
        self,
        session: &mut Session<'a>,
        item: &Item<'a>,
        work: impl FnOnce(&mut Session<'a>, &Focus<'a>) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Focus => work(session, &Focus::on_item(item.clone())),
            Self::Slot(slot, focus) => {
                session.with_slot(slot, item.clone().into(), |session| work(session, focus))
            }
        }
    }
}

/// Some items of a list, in its order. For the others, a condition has not the wanted truth, and no error.
pub(in crate::eval) struct Narrowed<'a> {
    pub items: Sequence<'a>,
    /// Whether it is sure to have the wanted truth for these.
    pub is_exact: bool,
}

impl<'a> Session<'a> {
    /// Narrows `source` to the items for which a condition, in which positions do not matter, may be `wanted`.
    #[inline]
    pub(in crate::eval) fn narrowed(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        condition: &'a Expr,
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        if !self.is_worn(source, Asker::at(condition)) {
            return None;
        }
        self.with_scratch_memory(|session| session.narrow(source, subject, condition, wanted))
    }

    /// Applies as many of the conditions as there are shortcuts for, and tells how many those are.
    pub(in crate::eval) fn narrowed_by_all(
        &mut self,
        mut nodes: Sequence<'a>,
        conditions: impl IntoIterator<Item = &'a Expr>,
    ) -> (Sequence<'a>, usize) {
        let mut applied = 0;
        for condition in conditions {
            let Some(narrowed) = self.narrowed(&nodes, Subject::Focus, condition, true) else {
                break;
            };
            nodes = narrowed.items;
            if !narrowed.is_exact {
                break;
            }
            applied += 1;
        }
        (nodes, applied)
    }

    fn narrow(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        condition: &'a Expr,
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        if !self.is_long(source) {
            return None;
        }
        let exact = |items| Narrowed {
            items,
            is_exact: true,
        };
        if !subject.matters_to(condition) {
            let is_wanted = self.truth(condition, &subject.outer_focus()).ok()? == wanted;
            return Some(exact(is_wanted.then(|| source.clone()).into()));
        }
        if subject.decides(condition)
            && let Some(kept) = self.kept(source, subject, condition, wanted)
        {
            return Some(exact(kept));
        }
        match (&condition.operation, condition.operands.as_slice()) {
            (Op::Not, [operand]) => self.narrow(source, subject, operand, !wanted),
            (Op::And | Op::Or, [operand]) => self.narrow(source, subject, operand, wanted),
            (Op::And, operands) if wanted => self.narrow_in_turn(source, subject, operands, true),
            (Op::Or, operands) if !wanted => self.narrow_in_turn(source, subject, operands, false),
            (Op::And | Op::Or, operands) => self.narrow_by_any(source, subject, operands, wanted),
            (operation, [left, right]) => {
                let (rules, comparison) = rules_of(operation)?;
                let (key, sought, comparison) = if subject.matters_to(right) {
                    (right, left, comparison.mirrored())
                } else {
                    (left, right, comparison)
                };
                if !subject.decides(key) || subject.matters_to(sought) {
                    return None;
                }
                let question = Question {
                    subject,
                    key: Some(key),
                    rules,
                    comparison,
                    sought: &self.evaluate(sought, &subject.outer_focus()).ok()?,
                };
                self.answering(source, &question, wanted).map(exact)
            }
            _ => None,
        }
    }

    /// For operands that must all be `wanted`, and are evaluated until one is not.
    fn narrow_in_turn(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        operands: &'a [Expr],
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        let (first, others) = operands.split_first()?;
        let mut narrowed = self.narrow(source, subject, first, wanted)?;
        for operand in others {
            if !narrowed.is_exact {
                break;
            }
            match self.narrow(&narrowed.items, subject, operand, wanted) {
                Some(further) => narrowed = further,
                None => narrowed.is_exact = false,
            }
        }
        Some(narrowed)
    }

    /// For operands of which one must be `wanted`.
    fn narrow_by_any(
        &mut self,
        source: &Sequence<'a>,
        subject: Subject<'_, 'a>,
        operands: &'a [Expr],
        wanted: bool,
    ) -> Option<Narrowed<'a>> {
        let (mut found, mut is_exact) = (Vec::new(), true);
        for operand in operands {
            let narrowed = self.narrow(source, subject, operand, wanted)?;
            is_exact &= narrowed.is_exact;
            found.extend(Some(narrowed.items).filter(|items| !items.is_empty()));
        }
        let items = if found.len() <= 1 {
            found.pop().into()
        } else {
            // Only nodes tell where they stood.
            let count: usize = found.iter().map(Sequence::len).sum();
            if count > super::keyed::MOST_RUNS || !source.list()?.is_in_document_order() {
                return None;
            }
            let mut nodes = found.iter().flat_map(Sequence::iter).collect();
            sort_nodes(self, &mut nodes).ok()?;
            nodes.into()
        };
        Some(Narrowed { items, is_exact })
    }
}

fn rules_of(operation: &Op) -> Option<(Rules, Comparison)> {
    Some(match *operation {
        Op::General {
            comparison,
            is_compatible,
        } => (Rules::general(is_compatible), comparison),
        Op::Value(comparison) => (Rules::Value, comparison),
        Op::NodeOrder(Ordering::Less) => (Rules::Nodes, Comparison::Less),
        Op::NodeOrder(Ordering::Equal) => (Rules::Nodes, Comparison::Equal),
        Op::NodeOrder(Ordering::Greater) => (Rules::Nodes, Comparison::Greater),
        _ => return None,
    })
}
