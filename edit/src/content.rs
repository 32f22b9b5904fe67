//! Changes to the tree of a document, and the nodes that they bring.

use std::borrow::Cow;
use std::ops::Range;

use corpus_xml::{Node, NodeKind};

/// One change for [`Editor::change`](crate::Editor::change).
#[derive(Debug)]
#[non_exhaustive]
pub enum Change<'a> {
    /// Adds content at a node. Attributes go to the element itself, and replace those of the same name.
    Insert(Node<'a>, Position, Vec<Content<'a>>),
    /// Removes a node.
    Remove(Node<'a>),
    /// Puts content in the place of a node. Text in the place of an attribute is its new value.
    Replace(Node<'a>, Vec<Content<'a>>),
    /// Replaces some bytes of the value of a text or an attribute. They are in order and apart.
    ReplaceParts(Node<'a>, Vec<(Range<usize>, Vec<Content<'a>>)>),
}

/// Where content goes. An attribute stands for its element, and in a node that has no children it goes after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// After the start tag.
    FirstChild,
    /// Before the end tag.
    LastChild,
    /// Before the node.
    Before,
    /// After the node.
    After,
}

/// A node to be written.
#[derive(Debug)]
#[non_exhaustive]
pub enum Content<'a> {
    /// Text, not escaped.
    Text(String),
    /// A node with all inside it. Within one file, it keeps the bytes that it is written with.
    Copy(Node<'a>),
    /// An element with its attributes and children. Of two attributes with one name, the later counts.
    Element(NewName, Vec<Content<'a>>),
    /// An attribute with its value.
    Attribute(NewName, String),
    /// A comment.
    Comment(String),
    /// A processing instruction: its target and its data.
    Instruction(String, String),
}

/// The name of a new element or attribute.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewName {
    /// Empty for none.
    pub namespace: String,
    /// Used only if the file has no prefix for the namespace.
    pub prefix: String,
    /// The name without a prefix.
    pub local: String,
}

impl NewName {
    /// The name `qualified`, which may have a prefix, in `namespace`.
    pub fn new(namespace: &str, qualified: &str) -> Self {
        let (prefix, local) = qualified.split_once(':').unwrap_or(("", qualified));
        Self {
            namespace: namespace.to_owned(),
            prefix: prefix.to_owned(),
            local: local.to_owned(),
        }
    }

    /// The name that `node` has.
    pub fn of(node: Node<'_>) -> Self {
        let qualified = node.name().map_or("", |name| name.qualified());
        Self::new(node.namespace(), qualified)
    }

    /// With its prefix, if it has one.
    pub fn qualified(&self) -> String {
        with_prefix(&self.prefix, &self.local)
    }
}

pub(crate) fn with_prefix(prefix: &str, local: &str) -> String {
    if prefix.is_empty() {
        local.to_owned()
    } else {
        format!("{prefix}:{local}")
    }
}

impl<'a> Content<'a> {
    /// The kind of node that it makes.
    pub fn kind(&self) -> NodeKind {
        match self {
            Self::Text(_) => NodeKind::Text,
            Self::Copy(node) => node.kind(),
            Self::Element(..) => NodeKind::Element,
            Self::Attribute(..) => NodeKind::Attribute,
            Self::Comment(_) => NodeKind::Comment,
            Self::Instruction(..) => NodeKind::ProcessingInstruction,
        }
    }

    /// What XPath's `string()` would give for it.
    pub fn string_value(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text)
            | Self::Attribute(_, text)
            | Self::Comment(text)
            | Self::Instruction(_, text) => text.into(),
            Self::Copy(node) => node.string_value(),
            Self::Element(_, content) => content
                .iter()
                .filter(|inner| matches!(inner.kind(), NodeKind::Text | NodeKind::Element))
                .map(Self::string_value)
                .collect::<String>()
                .into(),
        }
    }

    /// Its name and value, if it is an attribute.
    pub(crate) fn as_attribute(&self) -> Option<(NewName, &str)> {
        match self {
            Self::Attribute(name, value) => Some((name.clone(), value)),
            Self::Copy(node) if node.kind() == NodeKind::Attribute => {
                Some((NewName::of(*node), node.value()))
            }
            _ => None,
        }
    }

    /// Whether it is, or has inside it, a copy of `node`.
    pub(crate) fn copies(&self, node: Node<'a>) -> bool {
        match self {
            Self::Copy(copied) => *copied == node,
            Self::Element(_, content) => content.iter().any(|inner| inner.copies(node)),
            _ => false,
        }
    }
}

/// All of `content` that is neither an attribute nor empty text.
pub(crate) fn children<'c, 'a>(content: &'c [Content<'a>]) -> Vec<&'c Content<'a>> {
    let is_child = |item: &&Content| match item {
        Content::Text(text) => !text.is_empty(),
        _ => item.kind() != NodeKind::Attribute,
    };
    content.iter().filter(is_child).collect()
}

/// The text of `content`, if that is nothing but text.
pub(crate) fn only_text(content: &[Content<'_>]) -> Option<String> {
    let each = content.iter();
    each.map(|item| (item.kind() == NodeKind::Text).then(|| item.string_value()))
        .collect()
}
