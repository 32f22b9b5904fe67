//! Walking an axis.

use std::ops::Range;

use corpus_xml::{Node, NodeId, NodeKind};

use super::Session;
use super::budget::Budget;
use super::made::holder_count;
use crate::error::Result;
use crate::syntax::{Axis, Expr, NodeTest, Operation};

/// The nodes on an axis that pass a test, nearest first.
pub(super) struct Walk<'a> {
    axis: Axis,
    test: &'a NodeTest,
    origin: Node<'a>,
    /// For the axes that follow links.
    next: Option<Node<'a>>,
    /// For the axes that scan a stretch of the document. For those that go up, the nodes to leave out.
    indexes: Range<usize>,
}

const NAMESPACE_NODE_BYTES: usize = 128;

impl<'a> Session<'a> {
    #[inline]
    pub(super) fn walk(
        &mut self,
        axis: Axis,
        test: &'a NodeTest,
        origin: Node<'a>,
    ) -> Result<Walk<'a>> {
        let mut walk = Walk::new(axis, test, origin);
        if axis == Axis::Namespace {
            walk.indexes = self.namespace_indexes(origin)?;
        }
        if self.has_holders && axis.goes_up() {
            walk.indexes = 0..holder_count(origin);
        }
        Ok(walk)
    }

    /// For a step that gives at most one node and is quickly taken, that node. Most steps are such.
    #[inline(always)]
    pub(super) fn short_step(&mut self, expr: &Expr, origin: Node<'a>) -> Option<Option<Node<'a>>> {
        let (Operation::Step(axis, test), []) = (&expr.operation, expr.operands.as_slice()) else {
            return None;
        };
        match (axis, test.exact()) {
            (Axis::Attribute, Some((kind, key))) => Some(self.attribute_named(origin, kind, key)),
            (Axis::Itself, _) => Some(test.matches(origin).then_some(origin)),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn attribute_named(
        &mut self,
        element: Node<'a>,
        kind: NodeKind,
        key: u64,
    ) -> Option<Node<'a>> {
        let mut steps = 0;
        let mut attributes = element.attributes().inspect(|_| steps += 1);
        let found = attributes.find(|node| node.is_named(kind, key));
        drop(attributes);
        self.budget.owe(steps);
        found
    }

    /// The document keeps the nodes that are made here, so their memory is not given back.
    #[cold]
    fn namespace_indexes(&mut self, element: Node<'a>) -> Result<Range<usize>> {
        let indexes = element.namespace_indexes();
        if self.with_namespace_nodes.insert(element) {
            let nodes = indexes.clone().map(NodeId::from_index);
            let nodes = nodes.map(|id| element.document().node(id));
            let texts = nodes.map(|node| node.local_name().len() + node.value().len());
            self.budget.spend(8 * element.ancestors().count())?;
            self.budget
                .retain(NAMESPACE_NODE_BYTES * indexes.len() + texts.sum::<usize>())?;
        }
        Ok(indexes)
    }
}

impl<'a> Walk<'a> {
    #[inline]
    fn new(axis: Axis, test: &'a NodeTest, origin: Node<'a>) -> Self {
        let next = match axis {
            Axis::Itself | Axis::AncestorOrSelf => Some(origin),
            Axis::Parent | Axis::Ancestor => origin.parent(),

            Axis::PrecedingSibling if !is_attribute(origin) => origin.previous_sibling(),
            _ => None,
        };
        Self {
            axis,
            test,
            origin,
            next,
            indexes: stretch(axis, origin),
        }
    }

    #[inline]
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Node<'a>>> {
        let (axis, test, origin) = (self.axis, self.test, self.origin);
        let node_at = |index| origin.document().node(NodeId::from_index(index));
        let unseen = self.indexes.len();
        if let (Axis::Descendant | Axis::DescendantAttribute | Axis::Following, Some((kind, key))) =
            (axis, test.exact())
            && (kind == NodeKind::Attribute) == (axis == Axis::DescendantAttribute)
        {
            let found = origin
                .document()
                .first_named(self.indexes.clone(), kind, key);
            self.indexes.start = found.map_or(self.indexes.end, |node| node.id().index() + 1);
            return budget.spend(unseen - self.indexes.len()).map(|()| found);
        }
        let nodes = self.indexes.by_ref().map(node_at);
        let found = match axis {
            Axis::Child | Axis::FollowingSibling => return self.next_child(budget),
            Axis::PrecedingSibling => return self.follow(budget, |node| node.previous_sibling()),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                let found = self.follow(budget, |node| node.parent())?;
                return Ok(found.filter(|node| node.id().index() >= unseen));
            }
            Axis::Parent => {
                let found = self.follow(budget, |_| None)?;
                return Ok(found.filter(|node| node.id().index() >= unseen));
            }
            Axis::Itself => return self.follow(budget, |_| None),
            Axis::Attribute => nodes
                .take_while(|node| is_attribute(*node))
                .find(|node| test.matches(*node)),
            Axis::Preceding => nodes
                .rev()
                .find(|node| test.matches(*node) && is_on_axis(axis, origin, *node)),
            _ => { nodes }.find(|node| test.matches(*node) && is_on_axis(axis, origin, *node)),
        };
        budget.spend(unseen - self.indexes.len()).map(|()| found)
    }

    /// Passes over the inside of each node, and so stays among the children of one parent.
    #[inline]
    fn next_child(&mut self, budget: &mut Budget) -> Result<Option<Node<'a>>> {
        let (document, mut steps) = (self.origin.document(), 0);
        let (Range { mut start, end }, mut found) = (self.indexes.clone(), None);
        while start < end {
            let node = document.node(NodeId::from_index(start));
            (start, steps) = (node.subtree_end(), steps + 1);
            if self.test.matches(node) && !is_attribute(node) {
                found = Some(node);
                break;
            }
        }
        self.indexes.start = start;
        budget.spend(steps).map(|()| found)
    }

    #[inline]
    fn follow(
        &mut self,
        budget: &mut Budget,
        link: impl Fn(Node<'a>) -> Option<Node<'a>>,
    ) -> Result<Option<Node<'a>>> {
        let mut steps = 0;
        while let Some(node) = self.next {
            self.next = link(node);
            steps += 1;
            if self.test.matches(node) {
                return budget.spend(steps).map(|()| Some(node));
            }
        }
        budget.spend(steps).map(|()| None)
    }
}

#[inline]
fn is_attribute(node: Node) -> bool {
    node.kind() == NodeKind::Attribute
}

/// The indexes between which the nodes of a downward or sideways axis lie.
#[inline]
pub(super) fn stretch(axis: Axis, origin: Node) -> Range<usize> {
    let index = origin.id().index();
    let parent = || {
        origin
            .parent()
            .filter(|_| !is_attribute(origin) && !origin.is_namespace())
    };
    match axis {
        Axis::Attribute | Axis::Child | Axis::Descendant | Axis::DescendantAttribute => {
            index + 1..origin.subtree_end()
        }
        Axis::DescendantOrSelf => index..origin.subtree_end(),
        Axis::Following if origin.is_namespace() => {
            origin.in_tree().id().index() + 1..origin.document().node_count()
        }
        Axis::Following => origin.subtree_end()..origin.document().node_count(),
        Axis::Preceding => 0..origin.in_tree().id().index(),
        Axis::FollowingSibling => {
            parent().map_or(0..0, |parent| origin.subtree_end()..parent.subtree_end())
        }
        Axis::PrecedingSibling => parent().map_or(0..0, |parent| parent.id().index()..index),
        _ => 0..0,
    }
}

/// Whether a node in the [`stretch`] of a scanned axis is on it.
#[inline]
fn is_on_axis(axis: Axis, origin: Node, node: Node) -> bool {
    match axis {
        Axis::DescendantAttribute => is_attribute(node),
        _ if is_attribute(node) => node.id() == origin.id(),
        Axis::Preceding => node.subtree_end() <= origin.in_tree().id().index(),

        _ => true,
    }
}
