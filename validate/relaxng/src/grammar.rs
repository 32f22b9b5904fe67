//! A compiled schema.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use corpus_finding::Finding;
use corpus_xml::{Document, Limits, Node, NodeId, Resolver, normalize_space, ns};
use corpus_xsd::{Datatype, IdKind, ValueContext};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::{NameClass, NameId, NameTable};
use crate::pattern::{NOT_ALLOWED, Named, Pattern, PatternId, Patterns};
use crate::typed::Typing;
use crate::{compile, read};

/// A RELAX NG schema, simplified and checked against the specification's restrictions.
pub struct Grammar {
    /// Kept for their documentation, which is read only when a message needs it.
    pub(crate) documents: Vec<Arc<Document>>,
    pub(crate) names: NameTable,
    pub(crate) patterns: Patterns,
    pub(crate) start: PatternId,
    pub(crate) declarations: Vec<Declaration>,
    /// The element declarations that can be reached from the start.
    pub(crate) elements: Vec<u32>,
    pub(crate) datatypes: Vec<Datatype>,
    pub(crate) enumerations: Vec<Enumeration>,
    /// By the names of the element and the attribute. Empty if it would add nothing to the
    /// check that `xml:id` is unique.
    pub(crate) id_kinds: FxHashMap<(NameId, NameId), IdKind>,
    /// For each element name, the names of the elements that may contain it.
    pub(crate) parents: OnceLock<FxHashMap<NameId, Vec<NameId>>>,
    /// Set if the grammar was built from a language with types.
    pub(crate) typing: Option<Arc<dyn Typing>>,
    /// The documentation that an editor has asked for. It asks again at each keystroke.
    documentation: Mutex<FxHashMap<Origin, Option<Arc<str>>>>,
}

/// An `element` or `attribute` pattern.
pub(crate) struct Declaration {
    pub class: NameClass,
    pub content: PatternId,
    pub origin: Origin,
    /// The number by which the grammar's typing knows it.
    pub label: u32,
}

/// A run of `value` patterns of one type.
pub(crate) struct Enumeration {
    pub datatype: u32,
    pub keys: FxHashSet<Box<str>>,
    pub values: Vec<Origin>,
}

/// A node of one of the schema's documents.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The index of the document.
    pub document: u32,
    /// The node in it.
    pub node: NodeId,
}

impl Grammar {
    /// Reads and compiles the schema at `uri`, in whichever syntax it is written.
    pub fn read(
        uri: &str,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<Grammar, Vec<Finding>> {
        Self::compile_files(&read::read_schema_files(uri, resolver, limits)?, limits)
    }

    /// Compiles a schema in the XML syntax, reading what it includes.
    pub fn compile(
        document: Arc<Document>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<Grammar, Vec<Finding>> {
        Self::compile_files(&read::with_references(document, resolver, limits)?, limits)
    }

    /// Compiles what [`read_schema_files`](crate::read_schema_files) gave.
    pub fn compile_files(
        documents: &[Arc<Document>],
        limits: &Limits,
    ) -> Result<Grammar, Vec<Finding>> {
        compile::compile(documents, limits)
    }

    pub(crate) fn blank(documents: &[Arc<Document>]) -> Grammar {
        Grammar {
            documents: documents.to_vec(),
            names: NameTable::default(),
            patterns: Patterns::default(),
            start: NOT_ALLOWED,
            declarations: Vec::new(),
            elements: Vec::new(),
            datatypes: Vec::new(),
            enumerations: Vec::new(),
            id_kinds: FxHashMap::default(),
            parents: OnceLock::new(),
            typing: None,
            documentation: Mutex::default(),
        }
    }

    pub(crate) fn declaration(&self, index: u32) -> &Declaration {
        &self.declarations[index as usize]
    }

    pub(crate) fn datatype(&self, index: u32) -> &Datatype {
        &self.datatypes[index as usize]
    }

    pub(crate) fn enumeration(&self, index: u32) -> &Enumeration {
        &self.enumerations[index as usize]
    }

    /// Whether `text` is one of the values of an enumeration.
    #[inline]
    pub(crate) fn lists_value(&self, index: u32, text: &str, place: &impl ValueContext) -> bool {
        let enumeration = self.enumeration(index);
        let key = self.datatype(enumeration.datatype).key(text, place);
        key.is_some_and(|key| enumeration.keys.contains(&*key))
    }

    /// The datatype of a `Data` or `Values` pattern.
    pub(crate) fn datatype_of(&self, pattern: Pattern) -> Option<&Datatype> {
        match pattern {
            Pattern::Data { datatype, .. } => Some(self.datatype(datatype)),
            Pattern::Values(index) => Some(self.datatype(self.enumeration(index).datatype)),
            _ => None,
        }
    }

    pub(crate) fn element_declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.elements.iter().map(|&index| self.declaration(index))
    }

    /// The contents of the declarations that spell out an element's name. A wildcard says
    /// nothing of an element that stands elsewhere.
    pub(crate) fn contents_of(&self, name: NameId) -> Vec<PatternId> {
        if self.names.local(name).is_empty() {
            return Vec::new();
        }
        let named = self
            .element_declarations()
            .filter(|element| element.class.names.contains(&name));
        named.map(|element| element.content).collect()
    }

    /// The names of the elements that may contain `child` by its name.
    pub(crate) fn parents_of(&self, child: NameId) -> &[NameId] {
        let parents = self.parents.get_or_init(|| {
            let mut parents = FxHashMap::<NameId, Vec<NameId>>::default();
            for element in self.element_declarations() {
                for child in self.view().mentioned(element.content, Named::Element).names {
                    parents
                        .entry(child)
                        .or_default()
                        .extend(&element.class.names);
                }
            }
            parents
        });
        parents.get(&child).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn node(&self, origin: Origin) -> Node<'_> {
        self.documents[origin.document as usize].node(origin.node)
    }

    /// What the schema says of an element, by the first of its definitions that says anything.
    pub fn element_documentation(&self, namespace: &str, local: &str) -> Option<Arc<str>> {
        let name = self.names.find(namespace, local)?;
        self.element_declarations()
            .filter(|element| element.class.names.contains(&name))
            .find_map(|element| self.shared_documentation(element.origin))
    }

    /// As [`Self::documentation`], but read only once.
    pub(crate) fn shared_documentation(&self, origin: Origin) -> Option<Arc<str>> {
        let mut known = self
            .documentation
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let read = || self.documentation(origin).map(Arc::from);
        known.entry(origin).or_insert_with(read).clone()
    }

    /// The `a:documentation` of an element or attribute, or that which follows a value.
    pub(crate) fn documentation(&self, origin: Origin) -> Option<String> {
        let is_documentation =
            |node: &Node| node.has_name(ns::RELAX_NG_ANNOTATIONS, "documentation");
        let node = self.node(origin);
        if let Some(typing) = &self.typing {
            return typing.documentation(node);
        }
        let found = if node.local_name() == "value" {
            let mut following =
                std::iter::successors(node.next_sibling(), |node| node.next_sibling());
            following
                .find(|node| node.is_element())
                .filter(is_documentation)
        } else {
            let definition = node
                .parent()
                .filter(|parent| parent.local_name() == "define");
            let mut places = [Some(node), definition].into_iter().flatten();
            places.find_map(|place| place.child_elements().find(is_documentation))
        };
        Some(normalize_space(&found?.string_value()).into_owned()).filter(|text| !text.is_empty())
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let uri = self.documents.first().map(|document| document.uri());
        out.debug_struct("Grammar")
            .field("uri", &uri)
            .finish_non_exhaustive()
    }
}
