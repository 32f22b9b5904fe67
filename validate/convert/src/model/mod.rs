//! A grammar as a tree of patterns that still has its named definitions.
//!
//! The validator's own patterns will not do here: they have lost the names and the order that make
//! a generated schema readable.

mod names;
mod read;

use corpus_xml::{Node, normalize_space};

pub use self::names::{NameClass, Namespaces};
use crate::markup::is_documentation;

#[derive(Clone)]
pub enum Pattern<'d> {
    Empty,
    /// It is never a part of another pattern.
    NotAllowed,
    Text,
    Element(usize),
    Attribute(usize),
    Data(Node<'d>),
    Value(Node<'d>),
    List(Box<Pattern<'d>>),
    Reference(usize),
    Choice(Vec<Pattern<'d>>),
    Group(Vec<Pattern<'d>>),
    Interleave(Vec<Pattern<'d>>),
    OneOrMore(Box<Pattern<'d>>),
}

impl<'d> Pattern<'d> {
    pub fn choice(mut parts: Vec<Self>) -> Self {
        parts.retain(|part| !matches!(part, Pattern::NotAllowed));
        match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Pattern::NotAllowed),
            _ => Pattern::Choice(parts),
        }
    }

    /// The patterns directly inside it, but not the content of an element, attribute or list.
    pub fn parts(&self) -> &[Self] {
        match self {
            Pattern::Choice(parts) | Pattern::Group(parts) | Pattern::Interleave(parts) => parts,
            Pattern::OneOrMore(part) => std::slice::from_ref(part),
            _ => &[],
        }
    }
}

/// An `element` or `attribute`.
pub struct Declaration<'d> {
    pub names: NameClass<'d>,
    pub content: Pattern<'d>,
    pub node: Node<'d>,
}

pub struct Definition<'d> {
    /// Nested grammars may give one name to several definitions.
    pub name: &'d str,
    pub pattern: Pattern<'d>,
    pub holds: Holds,
    pub node: Node<'d>,
}

/// What a pattern can match, outside the elements and attributes in it.
#[derive(Clone, Copy, Default)]
pub struct Holds {
    pub elements: bool,
    pub any_element: bool,
    pub attributes: bool,
    pub text: bool,
    pub data: bool,
}

impl Holds {
    pub fn content(self) -> bool {
        self.elements || self.text || self.data
    }
}

#[derive(Default)]
pub struct Model<'d> {
    /// Each comes after those that it refers to.
    pub definitions: Vec<Definition<'d>>,
    pub elements: Vec<Declaration<'d>>,
    pub attributes: Vec<Declaration<'d>>,
    /// The elements that a document can begin with.
    pub roots: Vec<usize>,
    /// The elements that a document can have, in the order of the grammar.
    pub reachable: Vec<usize>,
}

impl<'d> Model<'d> {
    pub fn holds(&self, pattern: &Pattern) -> Holds {
        let mut all = Holds::default();
        match pattern {
            Pattern::Reference(index) => return self.definitions[*index].holds,
            Pattern::Text => all.text = true,
            Pattern::Attribute(_) => all.attributes = true,
            Pattern::Data(_) | Pattern::Value(_) | Pattern::List(_) => all.data = true,
            Pattern::Element(index) => {
                all.elements = true;
                all.any_element = !self.elements[*index].names.wildcards.is_empty();
            }
            _ => {}
        }
        for part in pattern.parts().iter().map(|part| self.holds(part)) {
            all.elements |= part.elements;
            all.any_element |= part.any_element;
            all.attributes |= part.attributes;
            all.text |= part.text;
            all.data |= part.data;
        }
        all
    }

    /// The one part of a group or interleave that is `wanted`, as deep as there is only one.
    pub fn only_part<'p>(
        &self,
        pattern: &'p Pattern<'d>,
        wanted: fn(Holds) -> bool,
    ) -> &'p Pattern<'d> {
        let (Pattern::Group(parts) | Pattern::Interleave(parts)) = pattern else {
            return pattern;
        };
        let mut found = parts.iter().filter(|part| wanted(self.holds(part)));
        match (found.next(), found.next()) {
            (Some(only), None) => self.only_part(only, wanted),
            _ => pattern,
        }
    }

    /// What `pattern` refers to in the end, or else itself.
    pub fn followed<'p>(&'p self, mut pattern: &'p Pattern<'d>) -> &'p Pattern<'d> {
        while let Pattern::Reference(index) = pattern {
            pattern = &self.definitions[*index].pattern;
        }
        pattern
    }
}

/// What the grammar says of a definition, element, attribute or value.
pub fn documentation(node: Node) -> Option<String> {
    let own = |node: Node<'_>| {
        let found = node.child_elements().filter(|it| is_documentation(*it));
        found
            .map(|it| it.string_value().into_owned() + " ")
            .collect()
    };
    let mut text: String = own(node);
    if node.local_name() == "value" {
        let mut siblings = std::iter::successors(node.next_sibling(), |it| it.next_sibling());
        let next = siblings.find(|it| it.is_element());
        text = next
            .filter(|it| is_documentation(*it))?
            .string_value()
            .into_owned();
    } else if text.is_empty() && node.local_name() == "element" {
        text = own(node.parent().filter(|it| it.local_name() == "define")?);
    }
    Some(normalize_space(&text).into_owned()).filter(|text| !text.is_empty())
}
