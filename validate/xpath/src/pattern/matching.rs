//! Testing a node against a pattern.

use corpus_xml::{Node, NodeKind};

use super::{Condition, Matcher, Pattern};
use crate::error::{ErrorKind, Result};
use crate::eval::{Focus, Session};
use crate::syntax::{Axis, Expr};

impl Pattern {
    /// The session's current node must be `node`.
    #[inline(always)]
    pub(crate) fn matches<'a>(&'a self, node: Node<'a>, session: &mut Session<'a>) -> Result<bool> {
        self.matcher.matches(node, session)
    }
}

impl Matcher {
    /// Most nodes are refused by their name, without a call.
    #[inline(always)]
    fn matches<'a>(&'a self, node: Node<'a>, session: &mut Session<'a>) -> Result<bool> {
        session.budget.spend(1)?;
        match self {
            Self::Anything => Ok(true),
            Self::Step { test, .. } if !test.matches(node) => Ok(false),
            _ => self.matches_but_for_name(node, session),
        }
    }

    #[inline(never)]
    fn matches_but_for_name<'a>(
        &'a self,
        node: Node<'a>,
        session: &mut Session<'a>,
    ) -> Result<bool> {
        match self {
            Self::Anything => Ok(true),
            Self::Root => Ok(node.kind() == NodeKind::Document),
            Self::AnyOf(branches) => {
                for branch in branches {
                    if branch.matches(node, session)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Self::Selected(all) => selects(all, node, node, session),
            Self::Step {
                origin,
                axis,
                condition,
                ..
            } => {
                let (mut candidate, climbs) = first_origin(*axis, node);
                while let Some(from) = candidate {
                    if origin.matches(from, session)? {
                        match condition {
                            Condition::Predicates(predicates) => {
                                return forgiving(session.passes(predicates, node));
                            }
                            Condition::Among(step) if selects(step, from, node, session)? => {
                                return Ok(true);
                            }
                            Condition::Among(_) => {}
                        }
                    }
                    candidate = from.parent().filter(|_| climbs);
                }
                Ok(false)
            }
        }
    }
}

/// The nearest node from which `axis` leads to `node`, and whether it does so from that one's ancestors too.
fn first_origin(axis: Axis, node: Node<'_>) -> (Option<Node<'_>>, bool) {
    let is_attribute = node.kind() == NodeKind::Attribute;
    match axis {
        Axis::Child | Axis::Descendant => (
            node.parent().filter(|_| !is_attribute),
            axis == Axis::Descendant,
        ),
        Axis::Attribute | Axis::DescendantAttribute => (
            node.parent().filter(|_| is_attribute),
            axis != Axis::Attribute,
        ),
        _ => (Some(node), axis == Axis::DescendantOrSelf && !is_attribute),
    }
}

fn selects<'a>(
    expr: &'a Expr,
    from: Node<'a>,
    node: Node<'a>,
    session: &mut Session<'a>,
) -> Result<bool> {
    forgiving(session.with_scratch_memory(|session| {
        session
            .evaluate(expr, &Focus::on(from))
            .map(|nodes| nodes.contains_in_order(node))
    }))
}

/// In XSLT an error in a pattern means no match. What could not be checked is still reported.
#[inline(always)]
fn forgiving(outcome: Result<bool>) -> Result<bool> {
    match outcome {
        Err(error) if error.kind == ErrorKind::Invalid => Ok(false),
        other => other,
    }
}
