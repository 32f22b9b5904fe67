//! What a grammar says of all its elements at once, for a handbook.

use std::collections::{BTreeMap, BTreeSet};

use corpus_xml::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::describe::{AttributeDescription, ValueDescription};
use crate::grammar::Grammar;
use crate::names::NameId;
use crate::pattern::{NOT_ALLOWED, Named, Pattern, PatternId};

/// The elements that a document may use, and their attributes.
#[derive(Default)]
#[non_exhaustive]
pub struct Survey<'g> {
    /// One for each name, sorted by local name.
    pub elements: Vec<SurveyedElement<'g>>,
    /// An attribute that several elements share is here once.
    pub attributes: Vec<SurveyedAttribute<'g>>,
}

/// All that the definitions of one name allow together.
#[non_exhaustive]
pub struct SurveyedElement<'g> {
    /// Empty for no namespace.
    pub namespace: &'g str,
    /// The local name.
    pub local: &'g str,
    /// The `element` patterns that define it.
    pub patterns: Vec<Node<'g>>,
    /// From `a:documentation`.
    pub documentation: Option<String>,
    /// Whether a document may start with it.
    pub is_root: bool,
    /// What it may contain, as places in [`Survey::elements`].
    pub children: Vec<usize>,
    /// Places in [`Survey::attributes`].
    pub attributes: Vec<usize>,
    /// Whether a wildcard stands for more children.
    pub allows_other_elements: bool,
    /// Whether a wildcard stands for more attributes.
    pub allows_other_attributes: bool,
    /// Whether it may contain text.
    pub allows_text: bool,
    /// The values that the schema lists for its content.
    pub values: Vec<ValueDescription>,
}

/// An attribute of one or more elements.
#[non_exhaustive]
pub struct SurveyedAttribute<'g> {
    /// Empty for no namespace.
    pub namespace: &'g str,
    /// The local name.
    pub local: &'g str,
    /// The `attribute` patterns that define it.
    pub patterns: Vec<Node<'g>>,
    /// Whether its value is a list, with spaces between the items.
    pub is_list: bool,
    /// Whether it may have values, or items, that the schema does not list.
    pub is_open: bool,
    /// It is required only if each definition of the element requires it.
    pub description: AttributeDescription,
}

/// What the content of one element declaration names.
struct Parts {
    leaves: Vec<PatternId>,
    elements: Vec<u32>,
    attributes: Vec<u32>,
}

struct Surveyor<'g> {
    grammar: &'g Grammar,
    parts: FxHashMap<u32, Parts>,
    /// The declarations of each element, in the order of the survey.
    named: Vec<(NameId, Vec<u32>)>,
    /// For each declaration, the places of the elements that it defines.
    places: FxHashMap<u32, Vec<usize>>,
    known_attributes: FxHashMap<(NameId, Vec<u32>, bool), usize>,
    attributes: Vec<SurveyedAttribute<'g>>,
}

impl Grammar {
    /// Describes every element. This is much faster than [`Self::describe`] for each name.
    pub fn survey(&self) -> Survey<'_> {
        let mut surveyor = Surveyor::new(self);
        let view = self.view();
        let roots = view.declarations(view.leaves(self.start, false), Named::Element);
        let roots = surveyor.places_of(roots);
        let elements = (0..surveyor.named.len())
            .map(|place| surveyor.element(place, roots.binary_search(&place).is_ok()))
            .collect();
        Survey {
            elements,
            attributes: surveyor.attributes,
        }
    }
}

impl<'g> Surveyor<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let mut surveyor = Self {
            grammar,
            parts: FxHashMap::default(),
            named: Vec::new(),
            places: FxHashMap::default(),
            known_attributes: FxHashMap::default(),
            attributes: Vec::new(),
        };
        let (view, names) = (grammar.view(), &grammar.names);
        let mut by_name = BTreeMap::<_, Vec<u32>>::new();
        for &index in &grammar.elements {
            let declaration = grammar.declaration(index);
            if declaration.content == NOT_ALLOWED {
                continue;
            }
            let leaves = view.leaves(declaration.content, false);
            let of_kind = |kind| view.declarations(leaves.clone(), kind).collect();
            let parts = Parts {
                elements: of_kind(Named::Element),
                attributes: of_kind(Named::Attribute),
                leaves,
            };
            surveyor.parts.insert(index, parts);
            for &name in &declaration.class.names {
                let key = (names.local(name), names.namespace(name), name);
                by_name.entry(key).or_default().push(index);
            }
        }
        for ((_, _, name), mut declarations) in by_name {
            declarations.retain(|&index| !surveyor.is_part_of_wildcard(index));
            if declarations.is_empty() {
                continue;
            }
            let place = surveyor.named.len();
            declarations.sort_unstable();
            for &index in &declarations {
                surveyor.places.entry(index).or_default().push(place);
            }
            surveyor.named.push((name, declarations));
        }
        surveyor
    }

    fn is_wildcard(&self, index: u32) -> bool {
        self.grammar.declaration(index).class.is_infinite()
    }

    /// A wildcard must spell out the names of the elements that have an ID. That does not define them.
    fn is_part_of_wildcard(&self, element: u32) -> bool {
        let parts = &self.parts[&element];
        let has_wildcard =
            |declarations: &[u32]| declarations.iter().any(|&it| self.is_wildcard(it));
        has_wildcard(&parts.elements)
            && has_wildcard(&parts.attributes)
            && parts.elements.contains(&element)
    }

    fn places_of(&self, declarations: impl Iterator<Item = u32>) -> Vec<usize> {
        let places = declarations.filter_map(|index| self.places.get(&index));
        Vec::from_iter(BTreeSet::from_iter(places.flatten().copied()))
    }

    fn element(&mut self, place: usize, is_root: bool) -> SurveyedElement<'g> {
        let (grammar, (name, indices)) = (self.grammar, self.named[place].clone());
        let attributes = self.attributes_of(&indices);
        let declarations = || indices.iter().map(|&index| grammar.declaration(index));
        let parts = || indices.iter().map(|index| &self.parts[index]);
        let children = || parts().flat_map(|parts| &parts.elements).copied();
        let leaves = Vec::from_iter(parts().flat_map(|parts| &parts.leaves).copied());
        SurveyedElement {
            namespace: grammar.names.namespace(name),
            local: grammar.names.local(name),
            patterns: self.patterns_of(&indices),
            documentation: declarations().find_map(|it| grammar.documentation(it.origin)),
            is_root,
            children: self.places_of(children()),
            attributes,
            allows_other_elements: children().any(|child| self.is_wildcard(child)),
            allows_other_attributes: parts()
                .flat_map(|parts| &parts.attributes)
                .any(|&attribute| self.is_wildcard(attribute)),
            allows_text: declarations()
                .map(|it| grammar.patterns.traits(it.content))
                .any(|traits| traits.has_text || traits.has_data),
            values: grammar.listed_values(&leaves),
        }
    }

    /// A file that is included twice gives two declarations for one pattern.
    fn patterns_of(&self, declarations: &[u32]) -> Vec<Node<'g>> {
        let mut seen = FxHashSet::default();
        let origins = declarations.iter();
        origins
            .map(|&index| self.grammar.declaration(index).origin)
            .filter(|&origin| seen.insert(origin))
            .map(|origin| self.grammar.node(origin))
            .collect()
    }

    fn attributes_of(&mut self, elements: &[u32]) -> Vec<usize> {
        let grammar = self.grammar;
        let mut by_name = BTreeMap::<NameId, Vec<u32>>::new();
        for &index in elements.iter().flat_map(|it| &self.parts[it].attributes) {
            for &name in &grammar.declaration(index).class.names {
                by_name.entry(name).or_default().push(index);
            }
        }
        let contents = elements.iter().map(|&it| grammar.declaration(it).content);
        let missing =
            Vec::from_iter(contents.map(|it| grammar.view().missing(it, Named::Attribute)));
        let each = by_name.into_iter().map(|(name, mut declarations)| {
            declarations.sort_unstable();
            declarations.dedup();
            let is_required = missing.iter().all(|it| it.all && it.names.contains(&name));
            self.attribute((name, declarations, is_required))
        });
        each.collect()
    }

    fn attribute(&mut self, key: (NameId, Vec<u32>, bool)) -> usize {
        if let Some(&place) = self.known_attributes.get(&key) {
            return place;
        }
        let (grammar, (name, indices, is_required)) = (self.grammar, &key);
        let declared = Vec::from_iter(indices.iter().map(|&index| grammar.declaration(index)));
        let (mut is_list, mut is_open) = (false, false);
        let mut contents = Vec::from_iter(declared.iter().map(|it| it.content));
        while let Some(content) = contents.pop() {
            for leaf in grammar.view().leaves(content, false) {
                match grammar.patterns.get(leaf) {
                    Pattern::List(item) => {
                        is_list = true;
                        contents.push(item);
                    }
                    Pattern::Text | Pattern::Data { .. } => is_open = true,
                    _ => {}
                }
            }
        }
        let plain = grammar.names.plain(*name);
        self.attributes.push(SurveyedAttribute {
            namespace: grammar.names.namespace(*name),
            local: grammar.names.local(*name),
            patterns: self.patterns_of(indices),
            is_list,
            is_open,
            description: grammar.describe_attribute(*is_required, plain, &declared),
        });
        self.known_attributes.insert(key, self.attributes.len() - 1);
        self.attributes.len() - 1
    }
}
