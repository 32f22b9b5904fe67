//! Finds, in one walk of a document, the few patterns that each node might match.

use corpus_xml::{Document, Node, NodeKind};
use rustc_hash::FxHashMap;

use super::{Condition, Matcher, Pattern};
use crate::syntax::{Axis, Class, Expr, NameTest, NodeTest, Operation};

/// An index of patterns by the names and kinds of the nodes that they can match.
#[derive(Default)]
pub struct Dispatcher {
    by_name: FxHashMap<u64, Named>,
    /// The patterns that name no name, by `NodeKind`.
    by_kind: [Vec<usize>; NodeKind::Namespace as usize + 1],
}

/// The patterns that one name calls up.
#[derive(Default)]
struct Named {
    element: Vec<usize>,
    attribute: Vec<usize>,
    /// For an element of any name that has this attribute.
    owner: Vec<usize>,
}

impl Dispatcher {
    /// Indexes patterns. They are known by their positions from then on.
    pub fn new<'p>(patterns: impl IntoIterator<Item = &'p Pattern>) -> Self {
        let mut dispatcher = Self::default();
        for (position, pattern) in patterns.into_iter().enumerate() {
            dispatcher.add(&pattern.matcher, position);
        }
        dispatcher
    }

    fn add(&mut self, matcher: &Matcher, position: usize) {
        let (test, condition) = match matcher {
            Matcher::AnyOf(branches) => {
                return branches
                    .iter()
                    .for_each(|branch| self.add(branch, position));
            }
            Matcher::Root => {
                return push_once(&mut self.by_kind[NodeKind::Document as usize], position);
            }
            Matcher::Step {
                origin,
                axis: Axis::Itself,
                test: NodeTest { kind: None, .. },
                ..
            } => {
                return self.add(origin, position);
            }
            Matcher::Step {
                test, condition, ..
            } if test.kind.is_some() => (test, condition),
            _ => {
                return self
                    .by_kind
                    .iter_mut()
                    .for_each(|patterns| push_once(patterns, position));
            }
        };
        let required = match condition {
            Condition::Predicates(predicates) => predicates.iter().find_map(required_attributes),
            Condition::Among(_) => None,
        };
        match (test.kind.unwrap_or(NodeKind::Element), &test.name, required) {
            (NodeKind::Element, NameTest::Exact(key), _) => {
                push_once(&mut self.by_name.entry(*key).or_default().element, position)
            }
            (NodeKind::Attribute, NameTest::Exact(key), _) => push_once(
                &mut self.by_name.entry(*key).or_default().attribute,
                position,
            ),
            (NodeKind::Element, _, Some(keys)) => {
                for key in keys {
                    push_once(&mut self.by_name.entry(key).or_default().owner, position);
                }
            }
            (kind, ..) => push_once(&mut self.by_kind[kind as usize], position),
        }
    }

    /// Calls `visit`, in document order, on each node that some patterns might match, with their positions in
    /// ascending order. The first error ends the walk.
    pub fn walk<'a, E>(
        &self,
        document: &'a Document,
        mut visit: impl FnMut(Node<'a>, &[usize]) -> Result<(), E>,
    ) -> Result<(), E> {
        let names = document.names().iter();
        let by_name =
            Vec::from_iter(names.map(|it| self.by_name.get(&it.key()).unwrap_or(&UNNAMED)));
        let named = |node: Node| node.name_index().map_or(&UNNAMED, |index| by_name[index]);
        let any_name = self.by_kind.each_ref().map(|patterns| !patterns.is_empty());
        let may_matter = |kind: NodeKind, name: Option<usize>| {
            let patterns = name.map_or(&UNNAMED, |index| by_name[index]);
            any_name[kind as usize]
                | match kind {
                    NodeKind::Element => !patterns.element.is_empty(),
                    NodeKind::Attribute => {
                        !patterns.attribute.is_empty() | !patterns.owner.is_empty()
                    }
                    _ => false,
                }
        };
        let (mut candidates, mut last_element) = (Candidates::default(), None);
        for node in document.nodes_where(0..document.node_count(), may_matter) {
            let kind = node.kind();
            // An attribute may call up patterns for its element, which comes first.
            let element = match kind {
                NodeKind::Element => Some(node),
                NodeKind::Attribute => node.parent().filter(|it| Some(it.id()) != last_element),
                _ => None,
            };
            if let Some(element) = element {
                last_element = Some(element.id());
                candidates.add(&self.by_kind[NodeKind::Element as usize]);
                candidates.add(&named(element).element);
                for attribute in element.attributes() {
                    candidates.add(&named(attribute).owner);
                }
                candidates.offer(element, &mut visit)?;
            }
            if kind != NodeKind::Element {
                candidates.add(&self.by_kind[kind as usize]);
                if kind == NodeKind::Attribute {
                    candidates.add(&named(node).attribute);
                }
                candidates.offer(node, &mut visit)?;
            }
        }
        Ok(())
    }
}

/// For a name that no pattern has.
static UNNAMED: Named = Named {
    element: Vec::new(),
    attribute: Vec::new(),
    owner: Vec::new(),
};

/// Sorted lists of patterns, which are only copied if there are several.
#[derive(Default)]
struct Candidates<'d> {
    first: &'d [usize],
    merged: Vec<usize>,
}

impl<'d> Candidates<'d> {
    #[inline(always)]
    fn add(&mut self, patterns: &'d [usize]) {
        if self.first.is_empty() {
            self.first = patterns;
        } else if !patterns.is_empty() {
            self.merged.extend_from_slice(patterns);
        }
    }

    /// Gives the patterns to `visit`, if there are any, and forgets them.
    #[inline(always)]
    fn offer<'a, E>(
        &mut self,
        node: Node<'a>,
        visit: &mut impl FnMut(Node<'a>, &[usize]) -> Result<(), E>,
    ) -> Result<(), E> {
        let first = std::mem::take(&mut self.first);
        if first.is_empty() {
            return Ok(());
        } else if self.merged.is_empty() {
            return visit(node, first);
        }
        self.merged.extend_from_slice(first);
        self.merged.sort_unstable();
        self.merged.dedup();
        let outcome = visit(node, &self.merged);
        self.merged.clear();
        outcome
    }
}

fn push_once(patterns: &mut Vec<usize>, position: usize) {
    if patterns.last() != Some(&position) {
        patterns.push(position);
    }
}

/// Attributes of which an element must have at least one for a predicate to hold.
fn required_attributes(predicate: &Expr) -> Option<Vec<u64>> {
    let operands = &predicate.operands;
    match &predicate.operation {
        Operation::Step(
            Axis::Attribute,
            NodeTest {
                name: NameTest::Exact(key),
                ..
            },
        ) => Some(vec![*key]),
        Operation::Path | Operation::Filter => required_nodes(operands.first()?),
        Operation::And => operands.iter().find_map(required_attributes),
        Operation::Or | Operation::Union => Some(
            operands
                .iter()
                .map(required_attributes)
                .collect::<Option<Vec<_>>>()?
                .concat(),
        ),
        Operation::Value(_)
        | Operation::General {
            is_compatible: false,
            ..
        } => operands.iter().find_map(required_nodes),
        _ => None,
    }
}

/// Attributes without which a sequence is empty. A boolean is never empty, even when it is false.
fn required_nodes(sequence: &Expr) -> Option<Vec<u64>> {
    required_attributes(sequence).filter(|_| sequence.traits.class == Class::Nodes)
}
