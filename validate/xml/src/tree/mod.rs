//! The read-only tree: one vector of nodes in document order.

mod builder;
mod copy;
mod id_index;
mod name;
mod name_table;
mod namespace_attributes;
mod namespace_nodes;
mod node;
mod places;
mod position;
mod scanning;
mod unfinished;
mod value_part;
mod writer;
mod written;

use std::fmt;
use std::sync::{Arc, OnceLock};

use compact_str::CompactString;
use corpus_finding::Finding;

use crate::ShortText;
use crate::source::Source;
pub use builder::DocumentBuilder;
pub(crate) use copy::Copier;
use id_index::IdIndex;
pub use name::{Name, name_key};
pub(crate) use name_table::{NameId, NamespaceId};
pub use namespace_attributes::NamespaceAttribute;
use namespace_nodes::NamespaceNodes;
pub use node::Node;
use places::Places;
pub(crate) use places::Position;
pub(crate) use position::tag_end;
pub(crate) use unfinished::{ElementGap, Gaps};
pub use value_part::ValuePart;
pub(crate) use writer::{Origin, Writer};
pub use written::Written;

/// A node's number in its document. But for namespace nodes, the order of numbers is document order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The number, from 0 for the document node up to [`Document::node_count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`NodeId::index`].
    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

impl From<NodeId> for u32 {
    fn from(id: NodeId) -> Self {
        id.0
    }
}

/// What a node is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// The whole document: the parent of the root element.
    Document,
    /// An element.
    Element,
    /// An attribute. Namespace declarations are not attributes.
    Attribute,
    /// All the text between two other nodes.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction. Its name is its target.
    ProcessingInstruction,
    /// A prefix in scope on an element. Only [`Node::namespace_indexes`] leads to one.
    Namespace,
}

/// What a DTD says that an attribute's value is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IdRole {
    None,
    Identifier,
    /// IDREF or IDREFS.
    Reference,
}

/// A range in a document's file followed by its `made_text`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

/// One node in 20 bytes.
#[derive(Clone, Copy)]
struct NodeData {
    /// From the lowest bit: the kind, three flags, the name.
    header: u32,
    parent: u32,
    position: Position,
    /// The value's span. An element or document has none, and keeps here the index after its
    /// last descendant and the position of its end tag.
    payload: [u32; 2],
}

impl NodeData {
    const KIND_MASK: u32 = 0b111;
    /// The node is not spelt out at its position: it was built, defaulted or is in an entity.
    const IMPLIED: u32 = 1 << 3;
    /// Of an element: it has entries in `declarations`.
    const DECLARES: u32 = 1 << 4;
    /// Of an attribute: a DTD gives it the type ID.
    const DECLARED_ID: u32 = Self::DECLARES;
    /// Of a text: the parser has seen that it is white space.
    const INDENTATION: u32 = Self::DECLARES;
    /// Of an element: it has an entry in `bases`.
    const REBASED: u32 = 1 << 5;
    /// Of an attribute: a DTD gives it the type IDREF or IDREFS.
    const DECLARED_REFERENCE: u32 = Self::REBASED;
    const NAME_SHIFT: u32 = 6;

    #[inline]
    fn kind(&self) -> NodeKind {
        match self.header & Self::KIND_MASK {
            0 => NodeKind::Document,
            1 => NodeKind::Element,
            2 => NodeKind::Attribute,
            3 => NodeKind::Text,
            4 => NodeKind::Comment,
            5 => NodeKind::ProcessingInstruction,
            _ => NodeKind::Namespace,
        }
    }

    #[inline]
    fn is(&self, kind: NodeKind) -> bool {
        self.header & Self::KIND_MASK == kind as u32
    }

    #[inline]
    fn is_container(&self) -> bool {
        self.header & Self::KIND_MASK <= NodeKind::Element as u32
    }

    #[inline]
    fn has(&self, flag: u32) -> bool {
        self.header & flag != 0
    }

    fn id_role(&self) -> IdRole {
        match self.is(NodeKind::Attribute) {
            true if self.has(Self::DECLARED_ID) => IdRole::Identifier,
            true if self.has(Self::DECLARED_REFERENCE) => IdRole::Reference,
            _ => IdRole::None,
        }
    }

    #[inline]
    fn name(&self) -> Option<usize> {
        use NodeKind::{Attribute, Element, ProcessingInstruction};
        let is_named = self.is(Element) || self.is(Attribute) || self.is(ProcessingInstruction);
        is_named.then_some((self.header >> Self::NAME_SHIFT) as usize)
    }

    #[inline]
    fn span(&self) -> Span {
        Span {
            start: self.payload[0],
            end: self.payload[1],
        }
    }
}

/// A namespace declaration. An empty `uri` undoes an outer one.
#[derive(Clone)]
struct Declaration {
    element: u32,
    prefix: CompactString,
    uri: Arc<str>,
}

/// A parsed or built document. Attributes are nodes too, right after their element.
pub struct Document {
    source: Arc<Source>,
    /// Values that do not stand in `source` as they are.
    made_text: String,
    nodes: Vec<NodeData>,
    names: Vec<Name>,
    /// Sorted by element, then prefix.
    declarations: Vec<Declaration>,
    /// The base URI around each element that came from another file, sorted by element.
    bases: Vec<(u32, Arc<str>)>,
    places: Places,
    /// The most elements that lie inside one another.
    depth: usize,
    /// Whether a DTD gives any attribute the type ID.
    has_declared_ids: bool,
    ids: OnceLock<IdIndex>,
    namespace_nodes: OnceLock<Box<NamespaceNodes>>,
    pub(crate) warnings: Vec<Finding>,
    pub(crate) converted_warnings: crate::compat::ConvertedWarnings,
    /// The system identifier of the DOCTYPE, and where the DOCTYPE stands.
    pub(crate) external_dtd: Option<(String, Position)>,
    pub(crate) doctype: Option<Arc<crate::dtd::Doctype>>,
    /// Those that it declares in its own file.
    pub(crate) unparsed_entities: std::collections::BTreeSet<String>,
}

impl Document {
    /// The document node.
    #[inline]
    pub fn root(&self) -> Node<'_> {
        Node::new(self, 0)
    }

    /// The outermost element. Only a built or recovered document can lack one.
    pub fn root_element(&self) -> Option<Node<'_>> {
        self.root().child_elements().next()
    }

    /// The URI that it was parsed or built under.
    pub fn uri(&self) -> &str {
        &self.source.uri
    }

    /// The node numbered `id`, which must be a number from this document.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node::new(self, id.0)
    }

    /// The number of nodes, with attributes and the document node.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes in document order, with attributes.
    #[inline]
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator + Clone {
        (0..self.nodes.len() as u32).map(|index| Node::new(self, index))
    }

    /// Each distinct namespace, prefix and local name once. See [`Node::name_index`].
    #[inline]
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The first element with this `xml:id`, or with this value in an attribute of DTD type ID.
    pub fn element_by_id(&self, id: &str) -> Option<Node<'_>> {
        self.id_index().attribute(self, id)?.parent()
    }

    /// What the parser found that is no reason to refuse the document.
    pub fn parse_warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// Whether the DTD declares an unparsed entity (one with `NDATA`) of this name.
    pub fn has_unparsed_entity(&self, name: &str) -> bool {
        let is_in_dtd =
            |doctype: &Arc<crate::dtd::Doctype>| doctype.declarations.unparsed.contains(name);
        self.unparsed_entities.contains(name) || self.doctype.as_ref().is_some_and(is_in_dtd)
    }

    /// Each identifier attribute that repeats a value, after the first one with that value.
    pub(crate) fn repeated_ids(&self) -> impl Iterator<Item = (Node<'_>, Node<'_>)> {
        let repeats = self.id_index().repeats.iter();
        repeats.map(|&(first, later)| (self.node(first), self.node(later)))
    }

    pub(crate) fn location(&self, position: Position) -> crate::Location {
        self.places.location(position)
    }

    /// The text of one of the files that the document is made of.
    pub(crate) fn file(&self, uri: &str) -> Option<&Source> {
        self.places.file(uri)
    }

    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// Whether all its nodes and its DTD lie in its own file.
    pub(crate) fn is_one_file(&self) -> bool {
        self.places.end as usize == self.source.text.len() + 1
    }

    /// The texts that all values are pieces of.
    pub(crate) fn stored_texts(&self) -> [&str; 2] {
        [&self.source.text, &self.made_text]
    }

    fn id_index(&self) -> &IdIndex {
        self.ids.get_or_init(|| IdIndex::of(self))
    }

    #[inline(always)]
    fn short_text(&self, span: Span) -> Option<ShortText> {
        let (start, file) = (span.start as usize, self.source.text.as_bytes());
        let bytes = match start.checked_sub(file.len()) {
            None => &file[start..],
            Some(made_start) => self.made_text.as_bytes().get(made_start..)?,
        };
        ShortText::at_start(bytes, (span.end - span.start) as usize)
    }

    #[inline(always)]
    fn text(&self, span: Span) -> &str {
        let (start, end) = (span.start as usize, span.end as usize);
        let file = self.source.text.as_str();
        let text = match start.checked_sub(file.len()) {
            None => file.get(start..end),
            Some(made_start) => self.made_text.get(made_start..end.wrapping_sub(file.len())),
        };
        text.unwrap_or("")
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "Document({}, {} nodes)",
            self.uri(),
            self.nodes.len()
        )
    }
}
