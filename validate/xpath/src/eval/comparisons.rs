//! Value, general and node comparisons.

use std::cmp::Ordering;
use std::collections::HashSet;

use corpus_xml::Node;

use super::budget::EXPRESSION_STEPS;
use super::shortcuts::Rules;
use super::{Focus, Session};
use crate::error::{Error, Result};
use crate::syntax::{Expr, Operation};
use crate::value::compare::Comparison;
use crate::value::{Atomic, Item, Sequence, document_order};

impl<'a> Session<'a> {
    pub(super) fn compare_values(
        &mut self,
        comparison: Comparison,
        left: &'a Expr,
        right: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Option<bool>> {
        let Some(left) = self.operand(left, focus)? else {
            return Ok(None);
        };
        if let Operation::Literal(right) = &right.operation {
            self.budget.scan(right.heap_size())?;
            return comparison.of_values(&left, right).map(Some);
        }
        self.operand(right, focus)?
            .map(|right| comparison.of_values(&left, &right))
            .transpose()
    }

    pub(super) fn compare_nodes(
        &mut self,
        ordering: Ordering,
        left: &'a Expr,
        right: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<Option<bool>> {
        let mut operand = |expr| -> Result<Option<Node<'a>>> {
            match self.evaluate(expr, focus)? {
                Sequence::Empty => Ok(None),
                Sequence::One(Item::Node(node)) => Ok(Some(node)),
                other => Err(Error::mistyped(format!(
                    "one node is expected, not {}",
                    other.describe()
                ))),
            }
        };
        Ok(operand(left)?
            .zip(operand(right)?)
            .map(|(left, right)| document_order(left, right) == ordering))
    }

    pub(super) fn compare_generally(
        &mut self,
        comparison: Comparison,
        is_compatible: bool,
        left: &'a Expr,
        right: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<bool> {
        if let (Operation::Literal(Atomic::String(literal, _)), Comparison::Equal) =
            (&right.operation, comparison)
            && ends_in_step(left)
        {
            if let Some(Item::Node(origin)) = focus.item
                && let Some(found) = self.short_step(left, origin)
            {
                return found.map_or(Ok(false), |node| Ok(*self.string_value(node)? == **literal));
            }
            return self.find_node(left, focus, None, &mut |session, node| {
                Ok(*session.string_value(node)? == **literal)
            });
        }
        let left = self.evaluate(left, focus)?;
        if left.is_empty() && !is_compatible {
            return Ok(false);
        }
        let right = self.evaluate(right, focus)?;
        self.compare_sequences(comparison, is_compatible, &left, &right)
    }

    pub(super) fn compare_sequences(
        &mut self,
        comparison: Comparison,
        is_compatible: bool,
        left: &Sequence<'a>,
        right: &Sequence<'a>,
    ) -> Result<bool> {
        let is_boolean =
            |value: &Sequence| matches!(value, Sequence::One(Item::Atomic(Atomic::Boolean(_))));
        if is_compatible && (is_boolean(left) || is_boolean(right)) {
            return Ok(comparison.holds(Some(left.truth()?.cmp(&right.truth()?))));
        }
        let (short, long, from_long) = if left.len() <= right.len() {
            (left, right, comparison.mirrored())
        } else {
            (right, left, comparison)
        };
        if short.is_empty() {
            return Ok(false);
        }
        if comparison == Comparison::Equal
            && let Some(answer) = self.share_a_string(short, long)?
        {
            return Ok(answer);
        }
        if self.is_long(long)
            && let Some(answer) =
                self.compared(long, (from_long, Rules::general(is_compatible)), short)
        {
            return Ok(answer);
        }
        let holds = if is_compatible {
            Comparison::of_pair_compatibly
        } else {
            Comparison::of_pair
        };
        for left in left.iter() {
            let left = self.atomize(left)?;
            for right in right.iter() {
                self.budget.spend(EXPRESSION_STEPS)?;
                if self.with_scratch_memory(|session| {
                    holds(comparison, &left, &session.atomize(right)?)
                })? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Answers `=` from a hash set of the long side, if that pays and all the values are strings.
    fn share_a_string(
        &mut self,
        short: &Sequence<'a>,
        long: &Sequence<'a>,
    ) -> Result<Option<bool>> {
        let Some(place) = long.string_set(short.len()) else {
            return Ok(None);
        };
        let strings = match place.get() {
            Some(strings) => strings,
            None => {
                let strings = self.hash_strings(long)?;
                place.get_or_init(|| strings)
            }
        };
        let Some(strings) = strings else {
            return Ok(None);
        };
        for item in short.iter() {
            self.budget.spend(EXPRESSION_STEPS)?;
            match self.atomize(item)? {
                Atomic::String(text, _) if strings.contains(&*text) => return Ok(Some(true)),
                Atomic::String(..) => {}
                _ => return Ok(None),
            }
        }
        Ok(Some(false))
    }

    fn hash_strings(&mut self, sequence: &Sequence<'a>) -> Result<Option<HashSet<Box<str>>>> {
        let mut strings = HashSet::new();
        for item in sequence.iter() {
            let Atomic::String(text, _) = self.atomize(item)? else {
                return Ok(None);
            };
            self.budget.spend(8 * EXPRESSION_STEPS)?;
            self.budget.allocate(text.len() + size_of::<Item>())?;
            strings.insert(Box::from(&*text));
        }
        Ok(Some(strings))
    }
}

/// Such an expression is better searched node by node than evaluated: its value is not remembered.
fn ends_in_step(expr: &Expr) -> bool {
    match (&expr.operation, expr.operands.as_slice()) {
        (Operation::Path, [_, last]) => last.axis().is_some(),
        _ => expr.axis().is_some(),
    }
}
