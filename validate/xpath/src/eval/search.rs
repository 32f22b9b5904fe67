//! Searching the nodes of an expression without building sequences.

use std::iter::successors;

use corpus_xml::Node;

use super::lookup::Found;
use super::shortcuts::Asker;
use super::{Focus, Session};
use crate::error::Result;
use crate::syntax::{Axis, Class, Expr, Operation as Op, Uses};
use crate::value::{Item, Sequence};

/// Is shown nodes until it answers that it has found what it looks for.
pub(super) type Seeker<'s, 'a> = dyn FnMut(&mut Session<'a>, Node<'a>) -> Result<bool> + 's;

/// What a seeker tests first, in this order. It need not be shown the nodes that fail.
#[derive(Clone, Copy)]
pub(super) struct Conditions<'c, 'a> {
    first: &'a Expr,
    rest: Option<&'c Conditions<'c, 'a>>,
}

impl<'a> Session<'a> {
    /// Whether an expression gives any item.
    pub(crate) fn exists(&mut self, expr: &'a Expr, focus: &Focus<'a>) -> Result<bool> {
        if expr.traits.class == Class::Nodes {
            return self.find_node(expr, focus, None, &mut |_, _| Ok(true));
        }
        self.with_scratch_memory(|session| Ok(!session.evaluate(expr, focus)?.is_empty()))
    }

    /// Shows the nodes of an expression to `seeker`, in any order and perhaps more than once. Tells
    /// whether it found what it looks for.
    pub(super) fn find_node(
        &mut self,
        expr: &'a Expr,
        focus: &Focus<'a>,
        conditions: Option<&Conditions<'_, 'a>>,
        seeker: &mut Seeker<'_, 'a>,
    ) -> Result<bool> {
        self.budget.spend(2)?;
        if let Some(Item::Node(origin)) = focus.item
            && let Some(node) = self.short_step(expr, origin)
        {
            return node.map_or(Ok(false), |node| {
                self.with_scratch_memory(|it| seeker(it, node))
            });
        }
        let expr = self.unless_remembered(expr, focus).unwrap_or(expr);
        match (&expr.operation, expr.operands.as_slice()) {
            (Op::Step(axis, test), predicates) if !predicates.iter().any(Expr::is_positional) => {
                let origin = focus.node()?;
                if let Some(nodes) = self.listed(*axis, test, origin) {
                    return self.find_among(
                        nodes,
                        axis.is_reverse(),
                        predicates,
                        conditions,
                        seeker,
                    );
                }
                let (start, mut is_found) = (self.budget.spent, false);
                let mut walk = self.walk(*axis, test, origin)?;
                while !is_found && let Some(node) = walk.next(&mut self.budget)? {
                    is_found = self.passes(predicates, node)?
                        && self.with_scratch_memory(|session| seeker(session, node))?;
                }
                self.note_walk((*axis, test, origin), start);
                Ok(is_found)
            }
            (Op::Path, [left, right])
                if shows_each_once(left) && !right.traits.uses.any(Uses::POSITION) =>
            {
                let leads_on = Conditions {
                    first: right,
                    rest: None,
                };
                let leads_on = (right.traits.class == Class::Nodes).then_some(&leads_on);
                self.find_node(left, focus, leads_on, &mut |session, origin| {
                    session.find_node(right, &Focus::on(origin), conditions, seeker)
                })
            }
            (Op::Union, parts) if parts.iter().all(|part| part.traits.class == Class::Nodes) => {
                for part in parts {
                    if self.find_node(part, focus, conditions, seeker)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Op::Filter, [source, predicate]) if !predicate.is_positional() => {
                let conditions = Conditions {
                    first: predicate,
                    rest: conditions,
                };
                self.find_node(source, focus, Some(&conditions), &mut |session, node| {
                    Ok(session.truth_at(predicate, node)? && seeker(session, node)?)
                })
            }
            (Op::Lookup(lookup), [source, key, sought]) => self.with_scratch_memory(|session| {
                let operands = [source, key, sought];
                let found = session.look_up(lookup, operands, focus, &mut |session, item| {
                    item.as_node()
                        .map_or(Ok(false), |node| seeker(session, node))
                })?;
                match found {
                    Found::All(nodes) => session.find_among(nodes, false, &[], conditions, seeker),
                    Found::Shown(is_found) => Ok(is_found),
                }
            }),
            _ => self.with_scratch_memory(|session| {
                let nodes = session.evaluate(expr, focus)?;
                session.find_among(nodes, false, &[], conditions, seeker)
            }),
        }
    }

    #[inline(never)]
    fn find_among(
        &mut self,
        nodes: Sequence<'a>,
        is_reverse: bool,
        predicates: &'a [Expr],
        conditions: Option<&Conditions<'_, 'a>>,
        seeker: &mut Seeker<'_, 'a>,
    ) -> Result<bool> {
        let later = successors(conditions, |it| it.rest).map(|it| it.first);
        let mut all = predicates.iter().chain(later);
        let (nodes, applied) = self.narrowed_by_all(nodes, all.clone());
        let (next, rest) = (all.nth(applied), predicates.get(applied..).unwrap_or(&[]));
        self.any_item(&nodes, next.map(Asker::at), is_reverse, |session, item| {
            session.budget.spend(1)?;
            let Some(node) = item.as_node() else {
                return Ok(false);
            };
            Ok(
                session.passes(rest, node)?
                    && session.with_scratch_memory(|it| seeker(it, node))?,
            )
        })
    }
}

/// Whether [`Session::find_node`] shows no node twice. If it did, the steps after it would multiply the work.
fn shows_each_once(expr: &Expr) -> bool {
    match (&expr.operation, expr.operands.as_slice()) {
        (Op::Path, [left, right]) => {
            matches!(
                right.axis(),
                Some(Axis::Child | Axis::Attribute | Axis::Itself)
            ) && shows_each_once(left)
        }
        (Op::Filter | Op::Lookup(_), [source, ..]) => shows_each_once(source),
        (Op::Union, _) => false,
        _ => expr.traits.class == Class::Nodes,
    }
}
