//! What the grammar allows at one place in a document.
//!
//! The ordinary walk runs up to that place, with its recovery from errors. The answer is then read
//! from the state that it has reached.

mod name_set;
mod values;
mod wrappers;

use std::sync::Arc;

use corpus_xml::{Node, NodeId, NodeKind};
use rustc_hash::FxHashMap;

use self::name_set::NameSet;
pub use self::values::{ExpectedValue, ExpectedValues};
pub use self::wrappers::{Piece, Selection};
use super::derive::Opening;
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
    other_elements: NameSet,
    other_attributes: NameSet,
}

impl Expected {
    /// Whether an element of this name may come here, by its name or by a wildcard.
    pub fn allows_element(&self, namespace: &str, local: &str) -> bool {
        is_listed(&self.elements, namespace, local)
            || self.other_elements.contains(namespace, local)
    }

    /// Whether the parent may get an attribute of this name, by its name or by a wildcard.
    pub fn allows_attribute(&self, namespace: &str, local: &str) -> bool {
        is_listed(&self.attributes, namespace, local)
            || self.other_attributes.contains(namespace, local)
    }
}

fn is_listed(names: &[ExpectedName], namespace: &str, local: &str) -> bool {
    let order = |name: &ExpectedName| (&*name.local, &*name.namespace).cmp(&(local, namespace));
    names.binary_search_by(order).is_ok()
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
    /// What the schema says of it.
    pub documentation: Option<Arc<str>>,
    /// The attributes that this element must have.
    pub required_attributes: Vec<ExpectedName>,
    /// Whether this element can have no content.
    pub is_empty: bool,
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
        let first_child = self.enter(parent, None);
        let in_start_tag = self.state;
        self.close_start_tag(parent);
        if self.state == UNCHECKED {
            return Expected::default();
        }
        let expected = if self.has_typed_content(parent) {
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
        self.with_attributes(expected, in_start_tag, parent, None)
    }

    /// The attributes that `element` may get if it loses `without`.
    pub(super) fn expected_in_tag(
        &mut self,
        element: Node<'d>,
        without: Option<Node<'d>>,
    ) -> Expected {
        self.enter(element, without);
        let known = Expected {
            is_known: true,
            ..Expected::default()
        };
        let expected = self.with_attributes(known, self.state, element, without);
        if self.state == UNCHECKED || self.is_stopped() {
            return Expected::default();
        }
        expected
    }

    fn with_attributes(
        &mut self,
        expected: Expected,
        state: PatternId,
        element: Node<'d>,
        without: Option<Node<'d>>,
    ) -> Expected {
        let (mut attributes, other_attributes) =
            self.allowed_names(state, Named::Attribute, element);
        attributes.retain(|name| {
            let present = element.attribute_node(&name.namespace, &name.local);
            present.is_none() || present == without
        });
        Expected {
            attributes,
            allows_other_attributes: other_attributes != NameSet::default(),
            other_attributes,
            ..expected
        }
    }

    /// Walks up to `element`, and reads its attributes except `without`. Gives the index of the node after them.
    fn enter(&mut self, element: Node<'d>, without: Option<Node<'d>>) -> usize {
        self.advance(self.root.id().index(), element.id().index(), element);
        self.open_element(element);
        let others = element.attributes().filter(|it| Some(*it) != without);
        others.for_each(|attribute| self.attribute(attribute));
        element.id().index() + 1 + element.attributes().count()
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
        let (elements, other_elements) = self.allowed_names(state, Named::Element, parent);
        Expected {
            is_known: true,
            elements,
            allows_other_elements: other_elements != NameSet::default(),
            other_elements,
            allows_text: self.allows_text(state),
            may_end: self.deriver.may_end(state),
            ..Expected::default()
        }
    }

    fn allows_text(&mut self, state: PatternId) -> bool {
        self.deriver.patterns().traits(state).has_data
            || self.deriver.after_text(state) != NOT_ALLOWED
    }

    /// The names that may come next, and those that wildcards allow.
    fn allowed_names(
        &mut self,
        state: PatternId,
        kind: Named,
        parent: Node<'d>,
    ) -> (Vec<ExpectedName>, NameSet) {
        let view = self.deriver.view();
        let (class, missing) = (view.expected(state, kind), view.missing(state, kind));
        let mut documented = self.documented(state, kind);
        let describe = |&name: &NameId| {
            let mut described = ExpectedName {
                is_required: missing.all && missing.names.contains(&name),
                documentation: documented.remove(&name),
                ..self.expected_name(name, kind, parent)
            };
            if kind == Named::Element {
                let content = self.deriver.step(state, Opening::Element, name).content;
                let traits = self.deriver.patterns().traits(content);
                described.is_empty = !(traits.has_text || traits.has_data || traits.has_elements);
                described.required_attributes = self.required_attributes(content, parent);
            }
            described
        };
        let mut names: Vec<_> = class.names.iter().map(describe).collect();
        names.sort_by(|one, other| {
            (&one.local, &one.namespace).cmp(&(&other.local, &other.namespace))
        });
        (
            names,
            NameSet::of_wildcards(&class, &self.deriver.grammar.names),
        )
    }

    fn required_attributes(&mut self, content: PatternId, place: Node<'d>) -> Vec<ExpectedName> {
        if self.deriver.close(content) != NOT_ALLOWED {
            return Vec::new();
        }
        let missing = self.deriver.view().missing(content, Named::Attribute);
        let names = missing
            .names
            .iter()
            .filter(|&&name| missing.all && name != NameId::FOREIGN);
        let describe = |&name: &NameId| ExpectedName {
            is_required: true,
            ..self.expected_name(name, Named::Attribute, place)
        };
        names.map(describe).collect()
    }

    fn expected_name(&self, name: NameId, kind: Named, place: Node<'d>) -> ExpectedName {
        let names = &self.deriver.grammar.names;
        ExpectedName {
            local: names.local(name).to_owned(),
            namespace: names.namespace(name).to_owned(),
            qualified: self.speller(place).typed(name, kind),
            is_required: false,
            documentation: None,
            required_attributes: Vec::new(),
            is_empty: false,
        }
    }

    /// The documentation of the names that may come next.
    fn documented(&self, state: PatternId, kind: Named) -> FxHashMap<NameId, Arc<str>> {
        let view = self.deriver.view();
        let mut documented = FxHashMap::default();
        for index in view.declarations(view.leaves(state, kind == Named::Element), kind) {
            let declaration = view.grammar.declaration(index);
            if let Some(text) = view.grammar.shared_documentation(declaration.origin) {
                for &name in &declaration.class.names {
                    documented.entry(name).or_insert_with(|| text.clone());
                }
            }
        }
        documented
    }
}
