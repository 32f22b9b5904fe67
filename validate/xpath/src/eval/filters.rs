//! Predicates.

use std::ops::Range;

use super::shortcuts::{Asker, Selection};
use super::{Focus, Session};
use crate::error::Result;
use crate::syntax::{Class, Expr, Operation as Op, Uses};
use crate::value::cast::untyped_to;
use crate::value::compare::{Comparison, equal};
use crate::value::{Atomic, AtomicType, Item, Sequence};

impl<'a> Session<'a> {
    /// Shows items to `visit` until it answers yes, and notes how many `asker` has looked at.
    #[inline]
    pub(super) fn any_item(
        &mut self,
        source: &Sequence<'a>,
        asker: Option<Asker>,
        is_reverse: bool,
        mut visit: impl FnMut(&mut Self, Item<'a>) -> Result<bool>,
    ) -> Result<bool> {
        let (size, mut count, mut found) = (source.len(), 0, Ok(false));
        while count < size && matches!(found, Ok(false)) {
            let item = source.get(if is_reverse { size - 1 - count } else { count });
            found = item.map_or(Ok(false), |item| visit(self, item));
            count += 1;
        }
        if let Some(asker) = asker {
            self.wear(source, asker, count);
        }
        found
    }

    /// The nodes that pass predicates that are not positional. Only the first `wanted` ones are
    /// needed, or the last ones if `is_reverse`.
    pub(super) fn sieve(
        &mut self,
        nodes: Sequence<'a>,
        predicates: &'a [Expr],
        is_reverse: bool,
        wanted: usize,
    ) -> Result<Sequence<'a>> {
        if wanted == 0 {
            return Ok(Sequence::Empty);
        }
        let (nodes, applied) = self.narrowed_by_all(nodes, predicates);
        let rest @ [next, ..] = &predicates[applied..] else {
            return Ok(nodes);
        };
        let mut kept = Vec::new();
        self.any_item(
            &nodes,
            Some(Asker::at(next)),
            is_reverse,
            |session, item| {
                if let Item::Node(node) = item
                    && session.passes(rest, node)?
                {
                    session.budget.push(&mut kept, item)?;
                }
                Ok(kept.len() == wanted)
            },
        )?;
        if is_reverse {
            kept.reverse();
        }
        Ok(kept.into())
    }

    /// `source[predicate]`. If `is_reverse`, positions count from the end.
    pub(super) fn filter(
        &mut self,
        source: &Sequence<'a>,
        predicate: &'a Expr,
        is_reverse: bool,
    ) -> Result<Sequence<'a>> {
        let size = source.len();
        if size == 0 {
            return Ok(Sequence::Empty);
        }
        if is_same_for_all(predicate) {
            return match self.evaluate(predicate, &focus_at(source, 1, is_reverse))? {
                Sequence::One(Item::Atomic(number)) if number.is_numeric() => {
                    let position = number.to_double() as usize;
                    let is_valid = (1..=size).contains(&position) && is_position(&number, position);
                    let item = is_valid.then(|| focus_at(source, position, is_reverse).item);
                    Ok(item.flatten().into())
                }
                other => Ok(other.truth()?.then(|| source.clone()).into()),
            };
        }
        if !self.is_long(source) {
            return self.filter_among(source, 1..size + 1, predicate, is_reverse);
        }
        if !predicate.is_positional() {
            let items = match self.narrowed(Selection::passing(source, predicate)) {
                Some(narrowed) if narrowed.is_exact => return Ok(narrowed.items),
                Some(narrowed) => narrowed.items,
                None => source.clone(),
            };
            self.wear(&items, Asker::at(predicate), items.len());
            return self.filter_among(&items, 1..items.len() + 1, predicate, is_reverse);
        }
        let first = match (&predicate.operation, predicate.operands.first()) {
            (Op::And, Some(first)) => first,
            _ => predicate,
        };
        let positions = self.with_scratch_memory(|it| it.positions_passing(first, source));
        if let Some(Range { start, end }) = positions.clone()
            && std::ptr::eq(first, predicate)
        {
            let indexes = if is_reverse {
                size + 1 - end..size + 1 - start
            } else {
                start - 1..end - 1
            };
            if let Some(part) = self.pick(source, &[indexes]) {
                return Ok(part);
            }
        }
        self.filter_among(
            source,
            positions.unwrap_or(1..size + 1),
            predicate,
            is_reverse,
        )
    }

    fn filter_among(
        &mut self,
        source: &Sequence<'a>,
        positions: Range<usize>,
        predicate: &'a Expr,
        is_reverse: bool,
    ) -> Result<Sequence<'a>> {
        let mut kept = Vec::new();
        for position in positions {
            let focus = focus_at(source, position, is_reverse);
            let passes = match predicate.traits.class {
                Class::Any => {
                    match self.with_scratch_memory(|session| session.evaluate(predicate, &focus))? {
                        Sequence::One(Item::Atomic(number)) if number.is_numeric() => {
                            is_position(&number, position)
                        }
                        other => other.truth()?,
                    }
                }
                _ => self.truth(predicate, &focus)?,
            };
            if let Some(item) = focus.item.filter(|_| passes) {
                self.budget.push(&mut kept, item)?;
            }
        }
        if is_reverse {
            kept.reverse();
        }
        Ok(kept.into())
    }

    /// For a comparison of `position()` with a number, the positions for which it holds.
    fn positions_passing(
        &mut self,
        condition: &'a Expr,
        source: &Sequence<'a>,
    ) -> Option<Range<usize>> {
        let (Op::General { comparison, .. } | Op::Value(comparison)) = condition.operation else {
            return None;
        };
        let (comparison, bound) = match condition.operands.as_slice() {
            [left, bound] if left.calls("position") => (comparison, bound),
            [bound, right] if right.calls("position") => (comparison.mirrored(), bound),
            _ => return None,
        };
        is_same_for_all(bound).then_some(())?;
        let bound = self.operand(bound, &focus_at(source, 1, false)).ok()??;
        let bound = match condition.operation {
            Op::General { .. } => untyped_to(bound, AtomicType::Double).ok()?,
            _ => bound,
        };
        let bound = match bound {
            Atomic::Integer(..) | Atomic::Double(_) if !bound.is_nan() => bound.to_double(),
            _ => return None,
        };
        let end = source.len() + 1;
        // The casts saturate.
        let from_bound = (bound.ceil() as usize).clamp(1, end);
        let after_bound = ((bound.floor() + 1.0) as usize).clamp(1, end);
        Some(match comparison {
            Comparison::Less => 1..from_bound,
            Comparison::LessOrEqual => 1..after_bound,
            Comparison::Equal => from_bound..after_bound,
            Comparison::GreaterOrEqual => from_bound..end,
            Comparison::Greater => after_bound..end,
            Comparison::NotEqual => return None,
        })
    }
}

#[inline]
fn focus_at<'a>(source: &Sequence<'a>, position: usize, is_reverse: bool) -> Focus<'a> {
    let size = source.len();
    let index = if is_reverse {
        size - position
    } else {
        position - 1
    };
    Focus {
        item: source.get(index),
        position,
        size,
    }
}

/// Whether an expression asks for nothing of the focus but its size.
fn is_same_for_all(expr: &Expr) -> bool {
    let uses = expr.traits.uses;
    if !uses.any(Uses::FOCUS) || expr.calls("last") {
        return true;
    }
    let mut operands = expr.operands.iter().enumerate();
    !uses.any(Uses::ITEM.and(Uses::ROOT))
        && !expr.operands.is_empty()
        && operands.all(|(index, it)| expr.operation.refocuses(index) || is_same_for_all(it))
}

fn is_position(number: &Atomic, position: usize) -> bool {
    equal(number, &Atomic::count(position))
}
