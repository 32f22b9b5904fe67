//! What a grammar says of an element, for people.

use std::collections::{BTreeMap, BTreeSet};

use corpus_xsd::Datatype;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Declaration, Grammar};
use crate::names::NameId;
use crate::pattern::{Named, Pattern, PatternId};
use crate::phrases::listed;

/// One definition of an element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ElementDescription {
    /// The local name.
    pub name: String,
    /// Empty for no namespace.
    pub namespace: String,
    /// From `a:documentation`.
    pub documentation: Option<String>,
    /// Sorted by name.
    pub attributes: Vec<AttributeDescription>,
    /// The names of the elements that it may contain, sorted. `*` stands for a wildcard.
    pub children: Vec<String>,
    /// Whether it may contain text.
    pub allows_text: bool,
    /// The names of the elements that may contain it, sorted.
    pub parents: Vec<String>,
}

/// An attribute of an element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AttributeDescription {
    /// The local name, with `xml:` where that belongs. `*` stands for a wildcard.
    pub name: String,
    /// From `a:documentation`.
    pub documentation: Option<String>,
    /// Whether the element must have it.
    pub required: bool,
    /// What it may hold besides `values`, such as "a date". `None` if the list is closed.
    pub datatype: Option<String>,
    /// The values that the schema lists, in its order.
    pub values: Vec<ValueDescription>,
    /// Whether it holds URIs or references to identifiers. `None` if its type leaves that open.
    pub is_pointer: Option<bool>,
}

/// A value that a schema lists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ValueDescription {
    /// As the schema writes it.
    pub value: String,
    /// From the `a:documentation` that follows it.
    pub gloss: Option<String>,
}

impl Grammar {
    /// The local names of the elements that a document may use, sorted.
    pub fn element_names(&self) -> Vec<&str> {
        let names = self
            .element_declarations()
            .flat_map(|element| &element.class.names);
        BTreeSet::from_iter(names.map(|&name| self.names.local(name)))
            .into_iter()
            .collect()
    }

    /// Each definition of the elements with this local name.
    pub fn describe(&self, local_name: &str) -> Vec<ElementDescription> {
        let mut definitions = Vec::new();
        for &name in self.names.with_local(local_name) {
            let has_name = |index: &&u32| self.declaration(**index).class.names.contains(&name);
            definitions.extend(
                self.elements
                    .iter()
                    .filter(has_name)
                    .map(|&index| (name, index)),
            );
        }
        if definitions.is_empty() {
            return Vec::new();
        }
        let view = self.view();
        let mut parents = FxHashMap::from_iter(definitions.iter().map(|it| (it.1, Vec::new())));
        for parent in self.element_declarations() {
            for child in view.declarations(view.leaves(parent.content, false), Named::Element) {
                parents
                    .entry(child)
                    .and_modify(|parents| parents.push(parent));
            }
        }
        let describe = |(name, index)| self.describe_element(name, index, &parents[&index]);
        let mut descriptions = Vec::from_iter(definitions.into_iter().map(describe));
        descriptions.dedup();
        descriptions
    }

    fn describe_element(
        &self,
        name: NameId,
        index: u32,
        parents: &[&Declaration],
    ) -> ElementDescription {
        let (view, element) = (self.view(), self.declaration(index));
        let inside = |parent: &Declaration, kind| {
            view.declarations(view.leaves(parent.content, false), kind)
        };
        let sorted_names = |declarations: Vec<&Declaration>| {
            let names = declarations
                .into_iter()
                .flat_map(|declaration| self.names_of(declaration));
            BTreeSet::from_iter(names).into_iter().collect()
        };
        let mut attributes = BTreeMap::<String, Vec<&Declaration>>::new();
        for attribute in inside(element, Named::Attribute).map(|index| self.declaration(index)) {
            self.names_of(attribute)
                .for_each(|name| attributes.entry(name).or_default().push(attribute));
        }
        let missing = view.missing(element.content, Named::Attribute);
        let required = |name: &str| {
            missing.all
                && missing
                    .names
                    .iter()
                    .any(|&needed| self.names.plain(needed) == name)
        };
        let attributes = attributes
            .into_iter()
            .map(|(name, declared)| self.describe_attribute(required(&name), name, &declared));
        let traits = self.patterns.traits(element.content);
        ElementDescription {
            name: self.names.local(name).to_owned(),
            namespace: self.names.namespace(name).to_owned(),
            documentation: self.documentation(element.origin),
            attributes: attributes.collect(),
            children: sorted_names(
                inside(element, Named::Element)
                    .map(|child| self.declaration(child))
                    .collect(),
            ),
            allows_text: traits.has_text || traits.has_data,
            parents: sorted_names(parents.to_vec()),
        }
    }

    fn names_of(&self, declaration: &Declaration) -> impl Iterator<Item = String> {
        let names = declaration
            .class
            .names
            .iter()
            .map(|&name| self.names.plain(name));
        names.chain(declaration.class.is_infinite().then(|| "*".to_owned()))
    }

    pub(crate) fn describe_attribute(
        &self,
        required: bool,
        name: String,
        declared: &[&Declaration],
    ) -> AttributeDescription {
        let view = self.view();
        let leaves: Vec<_> = declared
            .iter()
            .flat_map(|attribute| view.leaves(attribute.content, false))
            .collect();
        let kinds = self.kinds_of_value(&leaves);
        let items = leaves
            .iter()
            .flat_map(|&leaf| match self.patterns.get(leaf) {
                Pattern::List(item) => view.leaves(item, false),
                _ => vec![leaf],
            });
        let items = Vec::from_iter(items);
        let datatypes = self.datatypes_among(&items);
        let is_any = |names: &[&str]| datatypes.iter().any(|it| names.contains(&it.name()));
        let is_open = is_any(&[
            "string",
            "token",
            "normalizedString",
            "NCName",
            "Name",
            "NMTOKEN",
            "NMTOKENS",
        ]) || items
            .iter()
            .any(|&it| matches!(self.patterns.get(it), Pattern::Text));
        let is_pointer = is_any(&["anyURI", "IDREF", "IDREFS"]);
        AttributeDescription {
            is_pointer: (is_pointer || !is_open).then_some(is_pointer),
            name,
            documentation: declared
                .iter()
                .find_map(|attribute| self.documentation(attribute.origin)),
            required,
            datatype: (!kinds.is_empty()).then(|| listed(kinds, "or", 8)),
            values: self.listed_values(&items),
        }
    }

    /// The values of the enumerations among some leaves.
    pub(crate) fn listed_values(&self, leaves: &[PatternId]) -> Vec<ValueDescription> {
        let origins = leaves
            .iter()
            .flat_map(|&leaf| match self.patterns.get(leaf) {
                Pattern::Values(index) => &self.enumeration(index).values[..],
                _ => &[],
            });
        let mut seen = FxHashSet::default();
        let values = origins.map(|&origin| ValueDescription {
            value: self.node(origin).string_value().into_owned(),
            gloss: self.documentation(origin),
        });
        values
            .filter(|value| seen.insert(value.value.clone()))
            .collect()
    }

    /// The datatypes of the `data` patterns among some leaves.
    pub(crate) fn datatypes_among(&self, leaves: &[PatternId]) -> Vec<&Datatype> {
        let data = leaves
            .iter()
            .map(|&leaf| self.patterns.get(leaf))
            .filter(|leaf| matches!(leaf, Pattern::Data { .. }));
        data.filter_map(|leaf| self.datatype_of(leaf)).collect()
    }

    /// What some leaves allow besides listed values: "a date", "a list (each item a URI)".
    pub(crate) fn kinds_of_value(&self, leaves: &[PatternId]) -> Vec<String> {
        let datatypes = self.datatypes_among(leaves);
        let noun = |datatype: &&Datatype| {
            if is_date_among(datatype, &datatypes) {
                "a date".to_owned()
            } else {
                datatype.describe()
            }
        };
        let others = leaves
            .iter()
            .filter_map(|&leaf| match self.patterns.get(leaf) {
                Pattern::Text => Some("text".to_owned()),
                Pattern::List(item) => Some(
                    match self.kinds_of_value(&self.view().leaves(item, false)) {
                        kinds if kinds.is_empty() => "a list of the given values".to_owned(),
                        kinds => format!("a list (each item {})", listed(kinds, "or", 4)),
                    },
                ),
                _ => None,
            });
        let mut seen = FxHashSet::default();
        datatypes
            .iter()
            .map(noun)
            .chain(others)
            .filter(|kind| seen.insert(kind.clone()))
            .collect()
    }
}

/// Whether `datatype` is one of several forms of a date. To a reader, the TEI's eight are one.
pub(crate) fn is_date_among(datatype: &Datatype, all: &[&Datatype]) -> bool {
    datatype.is_temporal()
        && all
            .iter()
            .any(|other| other.is_temporal() && other.name() != datatype.name())
}
