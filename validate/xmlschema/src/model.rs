//! The components of a schema. They refer to one another by their indices in the [`Model`].

use std::sync::Arc;

use corpus_relaxng::typed::Origin;
use corpus_xml::{Document, Node, name_key};
use corpus_xsd::Datatype;
use rustc_hash::FxHashMap;

use crate::paths::Paths;
use crate::xpath::Test;

pub(crate) type TypeId = usize;
pub(crate) type SimpleId = usize;
pub(crate) type ElementId = usize;
pub(crate) type AttributeId = usize;
pub(crate) type ParticleId = usize;
pub(crate) type TestId = usize;
pub(crate) type ConstraintId = usize;

pub(crate) const ANY_TYPE: TypeId = 0;
pub(crate) const ANY_SIMPLE_TYPE: TypeId = 1;
/// `xs:error`, which has no values.
pub(crate) const ERROR_TYPE: TypeId = 2;

/// Each of the other built-in types, after the type that it is derived from.
#[rustfmt::skip]
pub(crate) const BUILT_IN: &[(&str, &[&str])] = &[
    ("anySimpleType", &["anyAtomicType", "NMTOKENS", "IDREFS", "ENTITIES"]),
    ("anyAtomicType", &[
        "string", "boolean", "decimal", "float", "double", "duration", "dateTime", "time", "date",
        "gYearMonth", "gYear", "gMonthDay", "gDay", "gMonth", "hexBinary", "base64Binary", "anyURI",
        "QName", "NOTATION",
    ]),
    ("string", &["normalizedString"]),
    ("normalizedString", &["token"]),
    ("token", &["language", "Name", "NMTOKEN"]),
    ("Name", &["NCName"]),
    ("NCName", &["ID", "IDREF", "ENTITY"]),
    ("decimal", &["integer"]),
    ("integer", &["long", "nonPositiveInteger", "nonNegativeInteger"]),
    ("long", &["int"]),
    ("int", &["short"]),
    ("short", &["byte"]),
    ("nonPositiveInteger", &["negativeInteger"]),
    ("nonNegativeInteger", &["positiveInteger", "unsignedLong"]),
    ("unsignedLong", &["unsignedInt"]),
    ("unsignedInt", &["unsignedShort"]),
    ("unsignedShort", &["unsignedByte"]),
];

pub(crate) fn is_built_in(local: &str) -> bool {
    matches!(local, "anyType" | "anySimpleType" | "error")
        || BUILT_IN.iter().any(|(_, names)| names.contains(&local))
}

#[derive(Default)]
pub(crate) struct Model {
    pub documents: Vec<Arc<Document>>,
    pub types: Vec<Type>,
    /// Each comes after those that it is made of.
    pub simples: Vec<Simple>,
    pub elements: Vec<Element>,
    pub attributes: Vec<Attribute>,
    /// Each comes after those that it is made of.
    pub particles: Vec<Particle>,
    pub tests: Vec<Test>,
    pub constraints: Vec<Constraint>,
    pub global_types: ByName,
    pub global_elements: ByName,
    pub global_attributes: ByName,
    pub has_inheritable: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Name {
    pub namespace: Box<str>,
    pub local: Box<str>,
    pub key: u64,
}

impl Name {
    pub fn new(namespace: &str, local: &str) -> Name {
        Name {
            namespace: namespace.into(),
            local: local.into(),
            key: name_key(namespace, local),
        }
    }

    pub fn parts(&self) -> (&str, &str) {
        (&self.namespace, &self.local)
    }
}

/// Indices by local name, and then by namespace.
#[derive(Default)]
pub(crate) struct ByName(FxHashMap<Box<str>, Vec<(Box<str>, usize)>>);

impl ByName {
    pub fn insert(&mut self, (namespace, local): (&str, &str), index: usize) {
        let namesakes = self.0.entry(local.into()).or_default();
        namesakes.push((namespace.into(), index));
    }

    pub fn get(&self, namespace: &str, local: &str) -> Option<usize> {
        let found = self.0.get(local)?.iter().find(|it| *it.0 == *namespace);
        found.map(|it| it.1)
    }

    pub fn of(&self, node: Node) -> Option<usize> {
        self.get(node.namespace(), node.local_name())
    }

    /// In the order in which they were read.
    pub fn indices(&self) -> Vec<usize> {
        let mut indices = Vec::from_iter(self.0.values().flatten().map(|it| it.1));
        indices.sort_unstable();
        indices
    }
}

/// A set of ways to derive a type or to replace an element.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Methods(u8);

impl Methods {
    pub const EXTENSION: Methods = Methods(1);
    pub const RESTRICTION: Methods = Methods(2);
    pub const SUBSTITUTION: Methods = Methods(4);
    pub const LIST: Methods = Methods(8);
    pub const UNION: Methods = Methods(16);

    pub fn parse(words: &str) -> Methods {
        let each = words.split_ascii_whitespace().map(|word| match word {
            "extension" => Self::EXTENSION,
            "restriction" => Self::RESTRICTION,
            "substitution" => Self::SUBSTITUTION,
            "list" => Self::LIST,
            "union" => Self::UNION,
            _ => Methods(u8::MAX),
        });
        each.fold(Methods::default(), Methods::and)
    }

    pub fn and(self, other: Methods) -> Methods {
        Methods(self.0 | other.0)
    }

    pub fn meets(self, other: Methods) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Default)]
pub(crate) struct Type {
    pub name: Option<Name>,
    /// `None` if it is built in.
    pub origin: Option<Origin>,
    pub base: TypeId,
    pub derivation: Methods,
    /// The number of its ancestors.
    pub depth: usize,
    pub is_complex: bool,
    pub is_abstract: bool,
    /// Types that are derived in these ways may not stand in for it.
    pub blocks: Methods,
    /// No type may be derived from it in these ways.
    pub forbids: Methods,
    pub content: Content,
    pub attributes: Attributes,
    pub assertions: Vec<TestId>,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Content {
    #[default]
    Empty,
    Simple(SimpleId),
    Elements(ParticleId),
    Mixed(Option<ParticleId>),
}

impl Type {
    pub fn simple(&self) -> Option<SimpleId> {
        match self.content {
            Content::Simple(simple) => Some(simple),
            _ => None,
        }
    }
}

/// The values of a simple type, or the simple content of a complex one.
#[derive(Clone)]
pub(crate) struct Simple {
    pub datatype: Arc<Datatype>,
    pub variety: Variety,
    /// The `value` attributes of its enumeration.
    pub listed: Vec<Origin>,
    pub has_pattern: bool,
    pub assertions: Vec<TestId>,
    /// Whether it or one of its parts has any.
    pub has_assertions: bool,
    pub has_id_kind: bool,
    /// The number of types in it, with each counted as often as it occurs.
    pub size: usize,
}

#[derive(Clone)]
pub(crate) enum Variety {
    Atomic,
    List {
        item: SimpleId,
        least: u32,
        most: u32,
    },
    Union(Vec<TypeId>),
}

pub(crate) struct Element {
    pub name: Name,
    pub origin: Origin,
    pub type_id: TypeId,
    /// The last may have no test.
    pub alternatives: Vec<(Option<TestId>, TypeId)>,
    pub value: Option<Preset>,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub blocks: Methods,
    /// The element that it may replace.
    pub head: Option<ElementId>,
    pub constraints: Vec<ConstraintId>,
}

/// A default or fixed value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Preset {
    /// The attribute that gives it.
    pub origin: Origin,
    pub is_fixed: bool,
}

pub(crate) struct Attribute {
    pub name: Name,
    pub origin: Origin,
    pub simple: SimpleId,
    pub value: Option<Preset>,
    pub is_inheritable: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct AttributeUse {
    /// That of its name.
    pub key: u64,
    pub attribute: AttributeId,
    pub is_required: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Attributes {
    /// In a type, they are sorted by key.
    pub uses: Vec<AttributeUse>,
    pub wildcard: Option<Wildcard>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Wildcard {
    /// Those that it allows, or with `is_negated` those that it does not.
    pub namespaces: Vec<Arc<str>>,
    pub is_negated: bool,
    pub processing: Processing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Processing {
    Strict,
    Lax,
    Skip,
}

impl Wildcard {
    pub fn any(processing: Processing) -> Wildcard {
        Wildcard {
            namespaces: Vec::new(),
            is_negated: true,
            processing,
        }
    }

    pub fn allows(&self, namespace: &str) -> bool {
        self.namespaces.iter().any(|it| **it == *namespace) != self.is_negated
    }

    /// The union or the intersection, by what `join` says of a namespace. The processing stays.
    pub fn combined(&self, other: &Wildcard, join: fn(bool, bool) -> bool) -> Wildcard {
        let is_negated = join(self.is_negated, other.is_negated);
        let mut namespaces = [&self.namespaces[..], &other.namespaces].concat();
        namespaces.sort();
        namespaces.dedup();
        namespaces.retain(|it| join(self.allows(it), other.allows(it)) != is_negated);
        Wildcard {
            namespaces,
            is_negated,
            processing: self.processing,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Particle {
    pub term: Term,
    pub least: u32,
    pub most: u32,
    pub origin: Origin,
}

#[derive(Clone)]
pub(crate) enum Term {
    Element(ElementId),
    Any(Wildcard),
    Sequence(Vec<ParticleId>),
    Choice(Vec<ParticleId>),
    All(Vec<ParticleId>),
}

/// An identity constraint.
pub(crate) struct Constraint {
    pub name: Box<str>,
    pub kind: ConstraintKind,
    pub selector: Paths,
    pub fields: Vec<Paths>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ConstraintKind {
    Unique,
    Key,
    Reference(ConstraintId),
}

impl Model {
    pub fn node(&self, origin: Origin) -> Node<'_> {
        self.documents[origin.document as usize].node(origin.node)
    }

    /// Whether `derived` may stand in for `base`, if the ways in `blocked` are ruled out.
    pub fn derives(&self, derived: TypeId, base: TypeId, blocked: Methods) -> bool {
        let mut current = derived;
        while current != base && current != ANY_TYPE {
            if self.types[current].derivation.meets(blocked) {
                return false;
            }
            current = self.types[current].base;
        }
        let base_type = &self.types[base];
        let simple = base_type.simple().filter(|_| !base_type.is_complex);
        current == base
            || match simple.map(|simple| &self.simples[simple].variety) {
                Some(Variety::Union(members)) => {
                    members.iter().any(|&it| self.derives(derived, it, blocked))
                }
                _ => false,
            }
    }

    /// The attribute that a type declares with the name of `node`.
    pub fn declared_attribute(&self, owner: &Type, node: Node) -> Option<&Attribute> {
        let (uses, name) = (&owner.attributes.uses, node.name()?);
        let index = uses.binary_search_by_key(&name.key(), |it| it.key).ok()?;
        let attribute = &self.attributes[uses[index].attribute];
        (*attribute.name.local == *name.local()).then_some(attribute)
    }

    /// The declaration that an attribute is checked against, by its name or through a wildcard.
    pub fn attribute_of(&self, owner: &Type, node: Node) -> Option<&Attribute> {
        self.declared_attribute(owner, node).or_else(|| {
            let wildcard = owner.attributes.wildcard.as_ref()?;
            if wildcard.processing == Processing::Skip || !wildcard.allows(node.namespace()) {
                return None;
            }
            Some(&self.attributes[self.global_attributes.of(node)?])
        })
    }

    /// The attributes that `element` does not have, but gets by default, with their values.
    pub fn default_attributes<'m>(
        &'m self,
        owner: &'m Type,
        element: Node<'m>,
    ) -> impl Iterator<Item = (&'m Attribute, Node<'m>)> {
        owner.attributes.uses.iter().filter_map(move |it| {
            let attribute = &self.attributes[it.attribute];
            let (value, (namespace, local)) = (attribute.value?, attribute.name.parts());
            let is_absent = element.attribute_node(namespace, local).is_none();
            is_absent.then(|| (attribute, self.node(value.origin)))
        })
    }
}
