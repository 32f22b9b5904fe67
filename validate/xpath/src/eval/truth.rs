//! Evaluates an expression for its effective boolean value, with as little work as that takes.
//!
//! Most tests of a schema only ask for the attributes, the name or the ancestors of one node. Those
//! are answered without a focus and without sequences.

use corpus_xml::{Node, NodeId, is_space};

use super::budget::EXPRESSION_STEPS;
use super::shortcuts::{Asker, Selection, Subject};
use super::{Focus, Session};
use crate::error::Result;
use crate::syntax::{Axis, Class, Expr, Operation as Op, Uses};
use crate::value::Item;

impl<'a> Session<'a> {
    #[inline]
    pub(crate) fn truth(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<bool> {
        match focus.item {
            Some(Item::Node(node)) if !expr.traits.uses.any(Uses::POSITION) => {
                self.truth_at(expr, node)
            }
            _ => {
                self.budget.spend(EXPRESSION_STEPS)?;
                self.truth_in(expr, focus)
            }
        }
    }

    /// The truth with only `node` as the focus.
    #[inline(always)]
    pub(super) fn truth_at(&mut self, expr: &'a Expr, node: Node<'a>) -> Result<bool> {
        self.budget.spend(EXPRESSION_STEPS)?;
        match self.short_step(expr, node) {
            Some(found) => Ok(found.is_some()),
            None => self.truth_of_operation_at(expr, node),
        }
    }

    #[inline(never)]
    fn truth_of_operation_at(&mut self, expr: &'a Expr, node: Node<'a>) -> Result<bool> {
        let gives_nodes = |it: &Expr| it.traits.class == Class::Nodes;
        match (&expr.operation, expr.operands.as_slice()) {
            (Op::Not, [operand]) => self.truth_at(operand, node).map(|truth| !truth),
            (Op::And, operands) => self.passes(operands, node),
            (Op::Or, operands) => self.passes_any(operands, node),
            (Op::Union, parts) if parts.iter().all(gives_nodes) => self.passes_any(parts, node),
            (Op::Step(..), _) => self.leads_on(expr, expr, None, node),
            (Op::Path, [step, rest]) if gives_nodes(rest) => {
                self.leads_on(expr, step, Some(rest), node)
            }
            (Op::NormalizedLength(comparison, bound), _) if !self.has_types() => {
                let length = self.normalized_length(node, bound + 1)?;
                Ok(comparison.holds(Some(length.cmp(bound))))
            }
            _ => self.truth_with_focus_on(expr, node),
        }
    }

    #[inline(never)]
    fn truth_with_focus_on(&mut self, expr: &'a Expr, node: Node<'a>) -> Result<bool> {
        self.truth_in(expr, &Focus::on(node))
    }

    /// Whether a node passes predicates that are not positional.
    #[inline]
    pub(crate) fn passes(&mut self, predicates: &'a [Expr], node: Node<'a>) -> Result<bool> {
        for predicate in predicates {
            if !self.truth_at(predicate, node)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn passes_any(&mut self, conditions: &'a [Expr], node: Node<'a>) -> Result<bool> {
        for condition in conditions {
            if self.truth_at(condition, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `path`, which is `step/rest` or only `step`, leads anywhere from `origin`.
    #[inline(never)]
    fn leads_on(
        &mut self,
        path: &'a Expr,
        step: &'a Expr,
        rest: Option<&'a Expr>,
        origin: Node<'a>,
    ) -> Result<bool> {
        let needs_positions = step.operands.iter().any(Expr::is_positional)
            || rest.is_some_and(|rest| rest.traits.uses.any(Uses::POSITION));
        let (Op::Step(axis, test), false) = (&step.operation, needs_positions || self.has_holders)
        else {
            return self.exists(path, &Focus::on(origin));
        };
        let mut next = match (axis, test.exact()) {
            (Axis::Itself | Axis::AncestorOrSelf, _) => Some(origin),
            (Axis::Parent | Axis::Ancestor, _) => origin.parent(),
            (Axis::Attribute, Some((kind, key))) => self.attribute_named(origin, kind, key),
            _ => return self.exists(path, &Focus::on(origin)),
        };
        let climbs = matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf);
        let mut steps = 0;
        while let Some(node) = next {
            steps += 1;
            if test.matches(node)
                && self.passes(&step.operands, node)?
                && self.passes(rest.map_or(&[], std::slice::from_ref), node)?
            {
                break;
            }
            next = if climbs { node.parent() } else { None };
        }
        self.budget.spend(steps).map(|()| next.is_some())
    }

    /// `string-length(normalize-space(node))`. It stops counting when it has reached `enough`.
    #[inline(never)]
    fn normalized_length(&mut self, node: Node<'a>, enough: usize) -> Result<usize> {
        let (mut length, mut follows_space) = (0, false);
        for index in node.id().index()..node.subtree_end() {
            let inner = node.document().node(NodeId::from_index(index));
            self.budget.spend(1)?;
            if !inner.is_text() && inner != node {
                continue;
            }
            for (offset, character) in inner.value().char_indices() {
                if is_space(character) {
                    follows_space = length > 0;
                    continue;
                }
                length += 1 + usize::from(std::mem::take(&mut follows_space));
                if length >= enough {
                    return self.budget.scan(offset).map(|()| length);
                }
            }
            self.budget.scan(inner.value().len())?;
        }
        Ok(length)
    }

    /// The truth in any focus.
    #[inline(never)]
    fn truth_in(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<bool> {
        match (&expr.operation, expr.operands.as_slice()) {
            (Op::And | Op::NormalizedLength(..), operands) => {
                self.any_is(false, operands, focus).map(|found| !found)
            }
            (Op::Or, operands) => self.any_is(true, operands, focus),
            (Op::Not, [operand]) => self.truth(operand, focus).map(|truth| !truth),
            (Op::Some(slot), [source, body]) => self.any_gives(true, *slot, source, body, focus),
            (Op::Every(slot), [source, body]) => self
                .any_gives(false, *slot, source, body, focus)
                .map(|found| !found),
            (
                Op::General {
                    comparison,
                    is_compatible,
                },
                [left, right],
            ) => self.with_scratch_memory(|session| {
                session.compare_generally(*comparison, *is_compatible, left, right, focus)
            }),
            (Op::Value(comparison), [left, right]) => self.with_scratch_memory(|session| {
                Ok(session.compare_values(*comparison, left, right, focus)? == Some(true))
            }),
            _ if expr.traits.class == Class::Nodes => self.exists(expr, focus),
            _ => self.with_scratch_memory(|session| session.evaluate(expr, focus)?.truth()),
        }
    }

    fn any_is(&mut self, sought: bool, operands: &'a [Expr], focus: &Focus<'a>) -> Result<bool> {
        for operand in operands {
            if self.truth(operand, focus)? == sought {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `body` has the truth `sought` for some item of `source`.
    #[inline(never)]
    fn any_gives(
        &mut self,
        sought: bool,
        slot: usize,
        source: &'a Expr,
        body: &'a Expr,
        focus: &Focus<'a>,
    ) -> Result<bool> {
        self.with_scratch_memory(|session| {
            let source = session.evaluate(source, focus)?;
            let selection = Selection {
                source: &source,
                subject: Subject::Slot(slot, focus),
                condition: body,
                wanted: sought,
            };
            let items = match session.narrowed(selection) {
                Some(narrowed) if narrowed.is_exact => return Ok(!narrowed.items.is_empty()),
                Some(narrowed) => narrowed.items,
                None => source,
            };
            session.any_item(&items, Some(Asker::at(body)), false, |session, item| {
                Ok(session.with_slot(slot, item.into(), |it| it.truth(body, focus))? == sought)
            })
        })
    }
}
