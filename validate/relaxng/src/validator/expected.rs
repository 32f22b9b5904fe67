//! What the grammar allows at one place in a document.
//!
//! The ordinary walk runs up to that place, with its recovery from errors. The answer is then read
//! from the state that it has reached.

use corpus_xml::{Node, NodeId, NodeKind};

use super::walk::{UNCHECKED, Walk};
use crate::names::NameId;
use crate::pattern::{NOT_ALLOWED, Named, PatternId};

/// What the grammar allows at a place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expected {
    /// If false, the rest says nothing: the grammar does not define the parent, a limit was
    /// reached, or there is no such place.
    pub is_known: bool,
    /// The elements that may come here, sorted by local name.
    pub elements: Vec<ExpectedName>,
    /// Whether a wildcard allows elements that are not listed.
    pub allows_other_elements: bool,
    /// Whether text may come here.
    pub allows_text: bool,
    /// Whether the parent may end here.
    pub may_end: bool,
    /// The attributes that the parent may still get, sorted by local name.
    pub attributes: Vec<ExpectedName>,
    /// Whether a wildcard allows attributes that are not listed.
    pub allows_other_attributes: bool,
}

/// An element or attribute that is allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpectedName {
    /// The name without a prefix.
    pub local: String,
    /// Empty for no namespace.
    pub namespace: String,
    /// The name as it must be typed here. `None` if its namespace must be declared first.
    pub qualified: Option<String>,
    /// Whether the parent is not complete without it.
    pub is_required: bool,
}

impl<'d> Walk<'_, 'd> {
    pub(super) fn expected_at(&mut self, parent: Node<'d>, before: Option<Node<'d>>) -> Expected {
        let is_child =
            |node: Node| node.parent() == Some(parent) && node.kind() != NodeKind::Attribute;
        if !before.is_none_or(is_child) {
            return Expected::default();
        }
        let place = before.map_or(parent.subtree_end(), |child| child.id().index());
        let expected = match parent.kind() {
            NodeKind::Element => self.expected_in_element(parent, place),
            NodeKind::Document if self.root.is_element() && self.root.id().index() < place => {
                Expected {
                    is_known: true,
                    may_end: true,
                    ..Expected::default()
                }
            }
            NodeKind::Document => self.expected_content(self.state, parent),
            _ => Expected::default(),
        };
        if self.is_stopped() {
            Expected::default()
        } else {
            expected
        }
    }

    /// `place` is the index of the first node after it.
    fn expected_in_element(&mut self, parent: Node<'d>, place: usize) -> Expected {
        self.advance(self.root.id().index(), parent.id().index(), parent);
        let first_child = self.open_start_tag(parent);
        let in_start_tag = self.state;
        self.close_start_tag(parent);
        if self.state == UNCHECKED {
            return Expected::default();
        }
        let mut expected = if self.has_typed_content(parent) {
            let earlier = parent
                .children()
                .take_while(|child| child.id().index() < place);
            let text: String = earlier
                .filter(|child| child.is_text())
                .map(Node::value)
                .collect();
            let state = self.after_value(parent, &text);
            // More text would continue the value.
            Expected {
                allows_text: self.allows_text(self.state),
                ..self.expected_content(state, parent)
            }
        } else {
            self.advance(first_child, place, parent);
            self.expected_content(self.state, parent)
        };
        (expected.attributes, expected.allows_other_attributes) =
            self.allowed_names(in_start_tag, Named::Attribute, parent);
        expected.attributes.retain(|name| {
            parent
                .attribute_node(&name.namespace, &name.local)
                .is_none()
        });
        expected
    }

    /// Walks the nodes from `index` up to `stop`. `parent` and its ancestors stay open.
    fn advance(&mut self, mut index: usize, stop: usize, parent: Node<'d>) {
        let inside = parent.id().index();
        while index < stop && !self.is_stopped() {
            index = self.visit(parent.document().node(NodeId::from_index(index)));
            while let Some(element) = self.open.pop_if(|element| {
                element.end <= index && !(element.node.id().index()..element.end).contains(&inside)
            }) {
                self.end_element(&element);
            }
        }
    }

    fn expected_content(&mut self, state: PatternId, parent: Node<'d>) -> Expected {
        let (elements, allows_other_elements) = self.allowed_names(state, Named::Element, parent);
        Expected {
            is_known: true,
            elements,
            allows_other_elements,
            allows_text: self.allows_text(state),
            may_end: self.deriver.may_end(state),
            ..Expected::default()
        }
    }

    fn allows_text(&mut self, state: PatternId) -> bool {
        self.deriver.patterns().traits(state).has_data
            || self.deriver.after_text(state) != NOT_ALLOWED
    }

    /// The names that may come next, and whether a wildcard allows others.
    fn allowed_names(
        &self,
        state: PatternId,
        kind: Named,
        parent: Node<'d>,
    ) -> (Vec<ExpectedName>, bool) {
        let (view, speller) = (self.deriver.view(), self.speller(parent));
        let (class, missing) = (view.expected(state, kind), view.missing(state, kind));
        let describe = |&name: &NameId| ExpectedName {
            local: view.grammar.names.local(name).to_owned(),
            namespace: view.grammar.names.namespace(name).to_owned(),
            qualified: speller.typed(name, kind),
            is_required: missing.all && missing.names.contains(&name),
        };
        let mut names: Vec<_> = class.names.iter().map(describe).collect();
        names.sort_by(|one, other| {
            (&one.local, &one.namespace).cmp(&(&other.local, &other.namespace))
        });
        (names, class.is_infinite())
    }
}
