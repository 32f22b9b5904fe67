//! Declarations of elements, attributes, entities and notations.

use std::collections::BTreeSet;
use std::sync::Arc;

use corpus_finding::Code;
use hashbrown::{HashMap, HashSet};

use crate::tree::IdRole;
use crate::{Anchor, ResolveError, names, uri};

/// All of a DTD but the general entities that a document declares in its own file.
#[derive(Clone, Default)]
pub struct Declarations {
    pub(crate) elements: Vec<Arc<Element>>,
    pub(crate) element_indexes: HashMap<String, usize>,
    pub(crate) attribute_lists: HashMap<String, Arc<AttributeList>>,
    pub(crate) general: HashMap<String, Arc<Entity>>,
    pub(crate) parameter: HashMap<String, Arc<Entity>>,
    pub(crate) unparsed: BTreeSet<String>,
    pub(crate) notations: HashSet<String>,
    /// The notations that declarations name. They may be declared later.
    pub(crate) notation_uses: Vec<(String, Site)>,
    /// The elements with an attribute of the type NOTATION.
    pub(crate) notation_holders: Vec<(String, Site)>,
    pub(crate) faults: Vec<Fault>,
    /// The name of the first part of the DTD that could not be read, and why.
    pub(crate) first_unread: Option<(String, ResolveError)>,
    /// The parameter entities whose files have been referred to before.
    pub(crate) used_files: HashSet<String>,
    /// The general entities in the defaults of attributes. A document may declare them otherwise.
    pub(crate) entities_in_defaults: HashSet<String>,
    pub(crate) count: usize,
}

impl Declarations {
    /// The elements, in the order of their declarations.
    pub fn elements(&self) -> &[Arc<Element>] {
        &self.elements
    }

    /// The position in [`Self::elements`] of the element with this name.
    pub fn element_index(&self, name: &str) -> Option<usize> {
        self.element_indexes.get(name).copied()
    }

    /// The element with this name.
    pub fn element(&self, name: &str) -> Option<&Element> {
        Some(&self.elements[self.element_index(name)?])
    }

    /// Whether it declares an entity of this name with `NDATA`.
    pub fn has_unparsed_entity(&self, name: &str) -> bool {
        self.unparsed.contains(name)
    }

    /// The attributes of the element with this name.
    pub fn attributes(&self, element: &str) -> Option<&AttributeList> {
        self.attribute_lists.get(element).map(|list| &**list)
    }
}

/// Where a declaration stands. [`Doctype::anchor`](super::Doctype::anchor) reads it.
#[derive(Clone)]
pub enum Site {
    /// In a file of the DTD.
    File(Anchor),
    /// In the DOCTYPE, by its number. The place differs between the documents that share it.
    Own(usize),
}

/// A declaration that is well-formed, but not valid or not available.
#[derive(Clone)]
pub(crate) struct Fault {
    pub site: Site,
    pub code: Code,
    pub message: String,
}

/// `<!ELEMENT …>`.
pub struct Element {
    /// With its prefix, since a DTD knows nothing of namespaces.
    pub name: String,
    /// What it may contain.
    pub content: ContentModel,
    /// The comment right before the declaration.
    pub comment: Option<String>,
    /// Where it is declared.
    pub site: Site,
    /// Whether that is outside the document's own file, or in a parameter entity.
    pub is_external: bool,
}

/// What an element may contain.
#[derive(PartialEq)]
pub enum ContentModel {
    /// Nothing at all.
    Empty,
    /// Text and any declared element.
    Any,
    /// Text and these elements.
    Mixed(Vec<String>),
    /// Only elements. Each particle comes after its parts, so that reading them needs no recursion.
    Elements(Vec<Particle>),
}

/// A part of a content model.
#[derive(PartialEq)]
pub enum Particle {
    /// An element.
    Name(String),
    /// This many of the last parts, in their order.
    Sequence(usize),
    /// One of this many of the last parts.
    Choice(usize),
    /// `?` after the last part.
    Optional,
    /// `*`.
    ZeroOrMore,
    /// `+`.
    OneOrMore,
}

/// The attributes that are declared for one element.
#[derive(Clone, Default)]
pub struct AttributeList {
    all: Vec<Attribute>,
    indexes: HashMap<String, usize>,
    with_default: Vec<usize>,
    pub(crate) has_id: bool,
    pub(crate) has_notation: bool,
}

impl AttributeList {
    /// In the order of their declarations.
    pub fn all(&self) -> &[Attribute] {
        &self.all
    }

    /// The attribute with this name.
    pub fn get(&self, name: &str) -> Option<&Attribute> {
        Some(&self.all[*self.indexes.get(name)?])
    }

    pub(crate) fn defaults(&self) -> impl Iterator<Item = (&Attribute, &str)> {
        let attributes = self.with_default.iter().map(|&index| &self.all[index]);
        attributes.filter_map(|attribute| Some((attribute, attribute.presence.value()?)))
    }

    pub(crate) fn push(&mut self, attribute: Attribute) {
        self.has_id |= attribute.kind == AttributeType::Id;
        self.has_notation |= matches!(attribute.kind, AttributeType::Notation(_));
        if attribute.shapes_tree && attribute.presence.value().is_some() {
            self.with_default.push(self.all.len());
        }
        self.indexes.insert(attribute.name.clone(), self.all.len());
        self.all.push(attribute);
    }
}

/// One attribute in `<!ATTLIST …>`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Attribute {
    /// With its prefix.
    pub name: String,
    /// Its type.
    pub kind: AttributeType,
    /// Whether it must be given, and its default.
    pub presence: Presence,
    /// Whether it is declared outside the document's own file, or in a parameter entity.
    pub is_external: bool,
    /// Whether the parser applies its type and its default.
    pub(crate) shapes_tree: bool,
}

/// The type of an attribute.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum AttributeType {
    /// `CDATA`.
    Text,
    /// `ID`.
    Id,
    /// `IDREF`.
    Reference,
    /// `IDREFS`.
    References,
    /// `ENTITY`.
    Entity,
    /// `ENTITIES`.
    Entities,
    /// `NMTOKEN`.
    Token,
    /// `NMTOKENS`.
    Tokens,
    /// `NOTATION (a|b)`.
    Notation(Vec<String>),
    /// `(a|b)`.
    Choice(Vec<String>),
}

impl AttributeType {
    pub(crate) fn id_role(&self) -> IdRole {
        match self {
            Self::Id => IdRole::Identifier,
            Self::Reference | Self::References => IdRole::Reference,
            _ => IdRole::None,
        }
    }

    /// Whether a value is a list of words.
    pub fn is_list(&self) -> bool {
        matches!(self, Self::References | Self::Entities | Self::Tokens)
    }

    /// The values that it lists.
    pub fn values(&self) -> Option<&[String]> {
        match self {
            Self::Notation(values) | Self::Choice(values) => Some(values),
            _ => None,
        }
    }

    /// Whether `word` has the form of a value, or of one item of a list.
    pub fn allows_word(&self, word: &str) -> bool {
        match self {
            Self::Text => true,
            Self::Token | Self::Tokens => names::is_nmtoken(word),
            Self::Notation(values) | Self::Choice(values) => values.iter().any(|it| it == word),
            _ => names::is_name(word),
        }
    }
}

/// Whether an attribute must be given, and what it is otherwise.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Presence {
    /// `#REQUIRED`.
    Required,
    /// `#IMPLIED`.
    Optional,
    /// A default.
    Default(String),
    /// `#FIXED`: the default is the only value.
    Fixed(String),
}

impl Presence {
    /// The default.
    pub fn value(&self) -> Option<&str> {
        match self {
            Self::Default(value) | Self::Fixed(value) => Some(value),
            Self::Required | Self::Optional => None,
        }
    }
}

pub(crate) struct Entity {
    pub name: String,
    pub is_parameter: bool,
    pub content: Content,
}

pub(crate) enum Content {
    Internal(String),
    External(EntityFile),
    /// An image or the like, which can be named but not expanded.
    Unparsed,
}

pub(crate) struct EntityFile {
    pub uri: String,
    /// What messages call it.
    pub name: String,
    pub public_id: Option<String>,
}

impl EntityFile {
    /// The file whose address is `written` in the file at `base`.
    pub fn new(base: &str, written: &str, public_id: Option<&str>) -> Self {
        let uri = uri::resolve(base, written);
        Self {
            name: uri::shown(&uri, written),
            uri,
            public_id: public_id.map(|id| crate::normalize_space(id).into_owned()),
        }
    }

    /// What messages call it, if it was looked for at `tried`.
    pub fn name_of(&self, tried: &str) -> String {
        if tried == self.uri {
            self.name.clone()
        } else {
            uri::shown(tried, "")
        }
    }
}
