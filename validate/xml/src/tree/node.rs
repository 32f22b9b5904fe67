//! Moving about in a tree and reading its nodes.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::iter::successors;
use std::{fmt, ptr};

use super::{Declaration, Document, IdRole, Name, NodeData, NodeId, NodeKind};
use crate::{ShortText, ns, same_text};

/// A node of a [`Document`]. Two are equal if they are the same node of the same document.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(super) document: &'a Document,
    pub(super) index: u32,
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn new(document: &'a Document, index: u32) -> Self {
        Self { document, index }
    }

    #[inline(always)]
    pub(super) fn data(self) -> &'a NodeData {
        match self.document.nodes.get(self.index as usize) {
            Some(data) => data,
            None => self.namespace_data(),
        }
    }

    #[cold]
    fn namespace_data(self) -> &'a NodeData {
        &self.document.namespace_node(self.index).data
    }

    #[inline]
    fn at(self, index: usize) -> Self {
        Self::new(self.document, index as u32)
    }

    /// Its number in its document.
    #[inline]
    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    /// The document that it belongs to.
    #[inline]
    pub fn document(self) -> &'a Document {
        self.document
    }

    /// What it is.
    #[inline]
    pub fn kind(self) -> NodeKind {
        self.data().kind()
    }

    /// Whether it is an element.
    #[inline]
    pub fn is_element(self) -> bool {
        self.data().is(NodeKind::Element)
    }

    /// Whether it is text.
    #[inline]
    pub fn is_text(self) -> bool {
        self.data().is(NodeKind::Text)
    }

    /// Whether it is a text that the parser took for indentation. Other texts can be blank too.
    #[doc(hidden)]
    #[inline]
    pub fn is_indentation(self) -> bool {
        let flags = self.data().header & (NodeData::KIND_MASK | NodeData::INDENTATION);
        flags == NodeKind::Text as u32 | NodeData::INDENTATION
    }

    #[inline]
    fn is_attribute(self) -> bool {
        self.data().is(NodeKind::Attribute)
    }

    /// The name of an element or attribute, the target of a processing instruction, or a namespace node's prefix.
    #[inline]
    pub fn name(self) -> Option<&'a Name> {
        if self.is_namespace() {
            return self.document.namespace_node(self.index).name.as_ref();
        }
        self.document.names.get(self.name_index()?)
    }

    /// The index of its name in [`Document::names`].
    #[inline]
    pub fn name_index(self) -> Option<usize> {
        self.data().name()
    }

    /// Its name without the prefix, or `""` if it has no name.
    #[inline]
    pub fn local_name(self) -> &'a str {
        self.name().map_or("", Name::local)
    }

    /// The namespace of its name, or `""`.
    #[inline]
    pub fn namespace(self) -> &'a str {
        self.name().map_or("", Name::namespace)
    }

    /// Whether it has this namespace and local name.
    #[inline]
    pub fn has_name(self, namespace: &str, local: &str) -> bool {
        self.name().is_some_and(|name| {
            same_text(name.local(), local) && same_text(name.namespace(), namespace)
        })
    }

    /// Whether it has this kind, and a name with this [`name_key`](crate::name_key).
    #[inline(always)]
    pub fn is_named(self, kind: NodeKind, key: u64) -> bool {
        match self.document.nodes.get(self.index as usize) {
            Some(data) => data.is_named(&self.document.names, kind, key),
            None => self.is_namespace_named(kind, key),
        }
    }

    #[cold]
    fn is_namespace_named(self, kind: NodeKind, key: u64) -> bool {
        kind == NodeKind::Namespace && self.name().is_some_and(|name| name.key() == key)
    }

    /// The value of an attribute, text, comment, processing instruction or namespace node; else `""`.
    #[inline(always)]
    pub fn value(self) -> &'a str {
        match self.document.nodes.get(self.index as usize) {
            Some(data) if data.is_container() => "",
            Some(data) => self.document.text(data.span()),
            None => self.namespace_value(),
        }
    }

    /// The value of an attribute, if it is short.
    #[doc(hidden)]
    #[inline(always)]
    pub fn short_value(self) -> Option<ShortText> {
        let data = Some(self.data()).filter(|data| data.is(NodeKind::Attribute))?;
        self.document.short_text(data.span())
    }

    #[cold]
    fn namespace_value(self) -> &'a str {
        &self.document.namespace_node(self.index).uri
    }

    /// All the text inside an element or document; else the value.
    #[inline]
    pub fn string_value(self) -> Cow<'a, str> {
        if self.data().is_container() {
            self.text_inside()
        } else {
            Cow::Borrowed(self.value())
        }
    }

    fn text_inside(self) -> Cow<'a, str> {
        let inside = self
            .document
            .nodes
            .get(self.index as usize + 1..self.subtree_end())
            .unwrap_or(&[]);
        let texts = inside.iter().filter(|data| data.is(NodeKind::Text));
        let mut spans = texts.map(NodeData::span);
        let Some(first) = spans.next() else {
            return Cow::Borrowed("");
        };
        let more: usize = spans.clone().map(|it| (it.end - it.start) as usize).sum();
        let first = self.document.text(first);
        if more == 0 {
            return Cow::Borrowed(first);
        }
        let mut text = String::with_capacity(first.len() + more);
        text.push_str(first);
        text.extend(spans.map(|span| self.document.text(span)));
        Cow::Owned(text)
    }

    /// The node that holds it. An attribute's parent is its element.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.index != 0).then(|| Self::new(self.document, self.data().parent))
    }

    /// Its first child. Attributes are not children.
    #[inline]
    pub fn first_child(self) -> Option<Self> {
        self.descendants().next()
    }

    /// The next child of its parent. An attribute has no siblings.
    #[inline]
    pub fn next_sibling(self) -> Option<Self> {
        let next = self.subtree_end();
        let is_sibling = self.document.nodes.get(next)?.parent == self.data().parent;
        (is_sibling && !self.is_attribute()).then(|| self.at(next))
    }

    /// The previous child of its parent. An attribute has no siblings.
    pub fn previous_sibling(self) -> Option<Self> {
        let parent = self.parent().filter(|_| !self.is_namespace())?;
        let before = self.at(self.index as usize - 1);
        successors(Some(before), |node| node.parent())
            .take_while(|node| node.index > parent.index)
            .last()
            .filter(|node| !node.is_attribute())
    }

    /// Its children, in order.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        successors(self.first_child(), |node| node.next_sibling())
    }

    /// Those of its children that are elements.
    #[inline]
    pub fn child_elements(self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        self.children().filter(|node| node.is_element())
    }

    /// An element's attributes, in the order written, then those that a DTD adds.
    #[inline]
    pub fn attributes(self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        let (first, nodes) = (self.index as usize + 1, &self.document.nodes);
        // The attributes of an element come right after it, and no others can come there.
        let later = nodes
            .get(first..)
            .filter(|_| self.is_element())
            .unwrap_or(&[]);
        let attributes = later.iter().take_while(|data| data.is(NodeKind::Attribute));
        attributes
            .zip(first..)
            .map(move |(_, index)| self.at(index))
    }

    /// Its parent, that one's parent, and so on up to the document node.
    #[inline]
    pub fn ancestors(self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        successors(self.parent(), |node| node.parent())
    }

    /// All nodes inside it in document order, without attributes.
    #[inline]
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Node<'a>> + Clone + use<'a> {
        self.inside().filter(|node| !node.is_attribute())
    }

    #[inline]
    fn inside(self) -> impl DoubleEndedIterator<Item = Node<'a>> + Clone + use<'a> {
        (self.index as usize + 1..self.subtree_end()).map(move |index| self.at(index))
    }

    /// The index after its last attribute or descendant.
    #[inline]
    pub fn subtree_end(self) -> usize {
        let data = self.data();
        if data.is_container() {
            data.payload[0] as usize
        } else {
            self.index as usize + 1
        }
    }

    /// The value of its attribute with this name and no namespace.
    #[inline]
    pub fn attribute(self, local: &str) -> Option<&'a str> {
        self.attribute_ns("", local)
    }

    /// The value of its attribute with this namespace and local name.
    #[inline]
    pub fn attribute_ns(self, namespace: &str, local: &str) -> Option<&'a str> {
        self.attribute_node(namespace, local).map(Node::value)
    }

    /// Its attribute with this namespace and local name.
    #[inline]
    pub fn attribute_node(self, namespace: &str, local: &str) -> Option<Self> {
        self.attributes()
            .find(|attribute| attribute.has_name(namespace, local))
    }

    /// The `xml:lang` in force here.
    pub fn language(self) -> Option<&'a str> {
        self.and_ancestors()
            .find_map(|node| node.attribute_ns(ns::XML, "lang"))
    }

    /// Whether it is an attribute that a DTD gives the type IDREF or IDREFS.
    pub fn is_id_reference(self) -> bool {
        self.data().id_role() == IdRole::Reference
    }

    /// The namespace that `prefix` stands for here. `""` asks for the default namespace.
    pub fn lookup_namespace(self, prefix: &str) -> Option<&'a str> {
        if prefix == "xml" {
            return Some(ns::XML);
        }
        self.and_ancestors()
            .find_map(|node| {
                let own = node.own_declarations();
                let found = own.binary_search_by(|declared| declared.prefix.as_str().cmp(prefix));
                found.ok().map(|index| &*own[index].uri)
            })
            .filter(|uri| !uri.is_empty())
    }

    /// The prefixes in scope with their namespaces, sorted by prefix. The default namespace has
    /// the prefix `""`. `xml`, which is always bound, is left out.
    pub fn namespaces(self) -> Vec<(&'a str, &'a str)> {
        let mut bound = BTreeMap::new();
        for (prefix, uri) in self.and_ancestors().flat_map(Node::declarations) {
            bound.entry(prefix).or_insert(uri);
        }
        bound
            .into_iter()
            .filter(|(_, uri)| !uri.is_empty())
            .collect()
    }

    /// The prefixes and namespaces that this element itself declares.
    pub(crate) fn declarations(self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        self.own_declarations()
            .iter()
            .map(|declared| (declared.prefix.as_str(), &*declared.uri))
    }

    fn own_declarations(self) -> &'a [Declaration] {
        if !self.is_element() || !self.data().has(NodeData::DECLARES) {
            return &[];
        }
        let all = &self.document.declarations;
        let start = all.partition_point(|declared| declared.element < self.index);
        let end = all.partition_point(|declared| declared.element <= self.index);
        &all[start..end]
    }

    pub(crate) fn and_ancestors(self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        successors(Some(self), |node| node.parent())
    }
}

impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && ptr::eq(self.document, other.document)
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        ptr::hash(self.document, state);
        self.index.hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name().map_or("", Name::qualified);
        write!(formatter, "{:?}({name} #{})", self.kind(), self.index)
    }
}
