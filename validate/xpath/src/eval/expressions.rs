//! Evaluates an expression for its items.

use smallvec::SmallVec;

use super::budget::EXPRESSION_STEPS;
use super::shortcuts::{Asker, Selection, Subject};
use super::{Focus, Items, Session};
use crate::error::{Error, Result};
use crate::functions::Call;
use crate::syntax::{Expr, Operation as Op};
use crate::value::{Atomic, Item, Sequence};

impl<'a> Session<'a> {
    pub(crate) fn evaluate(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<Sequence<'a>> {
        self.budget.spend(EXPRESSION_STEPS)?;
        match (&expr.operation, expr.operands.as_slice()) {
            (Op::Literal(value), _) => Ok(value.borrowed().into()),
            (Op::Constant(list), _) => Ok(list.sequence()),
            (Op::ContextItem, _) => Ok(focus.item()?.clone().into()),
            (Op::Root, _) => Ok(self.root_of(focus.node()?).into()),
            (Op::Current, _) => self
                .current
                .map(Sequence::from)
                .ok_or_else(|| Error::new("XTDE1360", "there is no current node")),
            (Op::Variable(slot), _) => match self.slots.get(*slot) {
                None | Some(Sequence::Empty) => self.pending_value(*slot),
                Some(value) => Ok(value.clone()),
            },
            (Op::Invoke(invocation), arguments) => self.invoke(invocation, arguments, focus),
            (Op::Cell(cell), _) => self.cell(*cell, focus),
            (Op::Call(callee), arguments) => (callee.function.body)(&mut Call {
                session: self,
                callee,
                arguments,
                focus,
            }),
            (Op::Step(axis, test), predicates) => {
                let origin = focus.node()?;
                match self.short_step(expr, origin) {
                    Some(node) => Ok(node.into()),
                    None => self.step(*axis, test, predicates, origin),
                }
            }
            (Op::Path, [left, right]) => self.path(left, right, focus),
            (Op::Filter, [source, predicate]) if is_first_of_steps(source, predicate) => {
                self.first_of(&source.operands, focus)
            }
            (Op::Filter, [source, predicate]) => {
                let source = self.evaluate(source, focus)?;
                self.filter(&source, predicate, false)
            }
            (Op::If, [condition, then, otherwise]) => {
                let branch = if self.truth(condition, focus)? {
                    then
                } else {
                    otherwise
                };
                self.evaluate(branch, focus)
            }
            (
                Op::And
                | Op::Or
                | Op::Not
                | Op::Some(_)
                | Op::Every(_)
                | Op::General { .. }
                | Op::NormalizedLength(..),
                _,
            ) => self.truth(expr, focus).map(Sequence::from),
            (Op::Value(comparison), [left, right]) => self
                .compare_values(*comparison, left, right, focus)
                .map(Sequence::from),
            _ => self.evaluate_rarer(expr, focus),
        }
    }

    /// Kept apart so that the common operations have a small stack frame.
    #[inline(never)]
    fn evaluate_rarer(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<Sequence<'a>> {
        match (&expr.operation, expr.operands.as_slice()) {
            (Op::Sequence, parts) => {
                let values = self.evaluate_each(parts, focus)?;
                match self.merged(&values, false) {
                    Some(items) => Ok(items),
                    None => self.concatenate(&values).map(Sequence::from),
                }
            }
            (Op::Lookup(lookup), [source, key, sought]) => {
                self.look_up_all(lookup, [source, key, sought], focus)
            }
            (Op::Map, [left, right]) => {
                let left = self.evaluate(left, focus)?;
                match self.mapped(&left, Subject::Focus, right) {
                    Some(items) => Ok(items),
                    None => self.map(&left, right).map(Sequence::from),
                }
            }
            (Op::For(slot), [source, body]) => self.for_each(*slot, source, body, focus),
            (Op::Let(slot), [value, body]) => {
                let value = self.evaluate(value, focus)?;
                self.with_slot(*slot, value, |session| session.evaluate(body, focus))
            }
            (Op::Reuse(slot), [list, body]) => self.reuse(*slot, list, body, focus),
            (Op::Range, [from, to]) => self.range(from, to, focus),
            (Op::NodeOrder(ordering), [left, right]) => self
                .compare_nodes(*ordering, left, right, focus)
                .map(Sequence::from),
            (
                Op::Arithmetic {
                    operator,
                    is_compatible,
                },
                [left, right],
            ) => self.calculate(*operator, *is_compatible, left, right, focus),
            (
                Op::Sign {
                    negates,
                    is_compatible,
                },
                [operand],
            ) => self.sign(*negates, *is_compatible, operand, focus),
            (Op::Union, parts) => self.union(parts, focus),
            (Op::Intersect, [left, right]) => self.sift(left, right, true, focus),
            (Op::Except, [left, right]) => self.sift(left, right, false, focus),
            (Op::InstanceOf(kind) | Op::Treat(kind), [operand]) => {
                let value = self.evaluate(operand, focus)?;
                self.budget.spend(value.len())?;
                match (&expr.operation, kind.matches(&value)) {
                    (Op::InstanceOf(_), matches) => Ok(matches.into()),
                    (_, true) => Ok(value),
                    _ => Err(Error::new(
                        "XPDY0050",
                        format!(
                            "{} does not have the type that `treat as` requires",
                            value.describe()
                        ),
                    )),
                }
            }
            (Op::Convert(declared), [operand]) => {
                let value = Items(self.evaluate(operand, focus)?);
                Ok(self.conform(value, declared)?.0)
            }
            (Op::Cast(cast), [operand]) => self.cast(cast, operand, focus),
            (Op::Castable(cast), [operand]) => {
                self.castable(cast, operand, focus).map(Sequence::from)
            }
            _ => Err(Error::new(
                "XPST0003",
                "an operator has the wrong number of operands",
            )),
        }
    }

    /// The first item that any of `parts` gives.
    #[inline(never)]
    fn first_of(&mut self, parts: &'a [Expr], focus: &Focus<'a>) -> Result<Sequence<'a>> {
        for part in parts {
            match self.with_scratch_memory(|session| session.evaluate(part, focus))? {
                Sequence::Empty => {}
                items => return Ok(items.get(0).into()),
            }
        }
        Ok(Sequence::Empty)
    }

    pub(super) fn with_slot<T>(
        &mut self,
        slot: usize,
        value: Sequence<'a>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(self.slots.get_mut(slot).ok_or_else(foreign_query)?, value);
        let result = work(self);
        self.slots[slot] = outer;
        result
    }

    fn for_each(
        &mut self,
        slot: usize,
        source: &'a Expr,
        body: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Sequence<'a>> {
        let (mut source, subject) = (self.evaluate(source, focus)?, Subject::Slot(slot, focus));
        if let Some(items) = self.mapped(&source, subject, body) {
            return Ok(items);
        }
        if let Some((condition, wanted)) = body.guard() {
            let selection = Selection {
                source: &source,
                subject,
                condition,
                wanted,
            };
            match self.narrowed(selection) {
                Some(narrowed) => source = narrowed.items,
                None => self.wear(&source, Asker::at(condition), source.len()),
            }
        }
        let mut items = Vec::new();
        for item in source.iter() {
            self.with_slot(slot, item.into(), |session| {
                session.evaluate_into(body, focus, &mut items)
            })?;
        }
        Ok(items.into())
    }

    /// The items of `expr` with each item of `source` as the focus.
    pub(super) fn map(&mut self, source: &Sequence<'a>, expr: &'a Expr) -> Result<Vec<Item<'a>>> {
        let mut items = Vec::new();
        Focus::each(source).try_for_each(|focus| self.evaluate_into(expr, &focus, &mut items))?;
        Ok(items)
    }

    /// The values of some expressions. The caller pays for the memory of what it keeps of them.
    pub(super) fn evaluate_each(
        &mut self,
        parts: &'a [Expr],
        focus: &Focus<'a>,
    ) -> Result<SmallVec<[Sequence<'a>; 4]>> {
        self.with_scratch_memory(|session| {
            let mut values = SmallVec::new();
            for part in parts {
                values.push(session.keeping_result(|it| it.evaluate(part, focus))?.0);
            }
            Ok(values)
        })
    }

    pub(super) fn concatenate(&mut self, values: &[Sequence<'a>]) -> Result<Vec<Item<'a>>> {
        let mut items = Vec::new();
        for item in values.iter().flat_map(Sequence::iter) {
            self.budget.push(&mut items, item)?;
        }
        Ok(items)
    }

    pub(super) fn evaluate_into(
        &mut self,
        expr: &'a Expr,
        focus: &Focus<'a>,
        items: &mut Vec<Item<'a>>,
    ) -> Result<()> {
        let value = self.with_scratch_memory(|session| session.evaluate(expr, focus))?;
        value
            .iter()
            .try_for_each(|item| self.budget.push(items, item))
    }
}

/// Whether `source[predicate]` is like `(@notBefore, @from)[1]`. Its later steps can raise no new error.
#[inline]
fn is_first_of_steps(source: &Expr, predicate: &Expr) -> bool {
    let is_bare_step = |it: &Expr| it.axis().is_some() && it.operands.is_empty();
    matches!(source.operation, Op::Sequence)
        && matches!(predicate.operation, Op::Literal(Atomic::Integer(1, _)))
        && source.operands.iter().all(is_bare_step)
}

pub(super) fn foreign_query() -> Box<Error> {
    Error::new("XPST0001", "the expression belongs to another program")
}
