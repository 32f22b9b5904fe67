//! The values that the grammar allows in an attribute, or as the text of an element.

use std::sync::Arc;

use corpus_xml::{Node, NodeKind, ns};
use corpus_xsd::IdKind;
use rustc_hash::FxHashSet;

use crate::pattern::{NOT_ALLOWED, Named, Pattern, PatternId};
use crate::phrases::listed;
use crate::validator::derive::Opening;
use crate::validator::values::Place;
use crate::validator::walk::Walk;

/// What may be typed as a value, or as the next item of a list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpectedValues {
    /// Those that the schema lists or suggests, in its order, then the document's identifiers.
    pub values: Vec<ExpectedValue>,
    /// What else is allowed, such as "a date". `None` if nothing is.
    pub datatype: Option<String>,
    /// Whether the value is a list, whose items have spaces between them.
    pub is_list: bool,
}

/// A value that is allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpectedValue {
    /// Not escaped.
    pub value: String,
    /// What the schema says of it. For an identifier, the name of its element.
    pub documentation: Option<Arc<str>>,
}

impl<'d> Walk<'_, 'd> {
    /// `earlier` is the part of the value before the item in question.
    pub(in crate::validator) fn expected_values(
        &mut self,
        node: Node<'d>,
        earlier: &str,
    ) -> Option<ExpectedValues> {
        let (content, samples) = if node.is_element() {
            self.enter(node, None);
            self.close_start_tag(node);
            (self.state, Vec::new())
        } else {
            self.enter(node.parent()?, Some(node));
            self.content_of_attribute(node)
        };
        if content == NOT_ALLOWED {
            return None;
        }
        let (next, is_list) = self.next_items(content, earlier, node);
        let grammar = self.deriver.grammar;
        let kinds = grammar.kinds_of_value(&next);
        let origins = next
            .iter()
            .flat_map(|&leaf| match grammar.patterns.get(leaf) {
                Pattern::Values(index) => &grammar.enumeration(index).values[..],
                _ => &[],
            });
        let mut values = Vec::from_iter(origins.map(|&origin| ExpectedValue {
            value: grammar.node(origin).string_value().into_owned(),
            documentation: grammar.shared_documentation(origin),
        }));
        let datatypes = grammar.datatypes_among(&next);
        let mut others = samples;
        if datatypes
            .iter()
            .any(|datatype| datatype.name() == "boolean")
        {
            others.extend(["true", "false"].map(|value| ExpectedValue {
                value: value.to_owned(),
                documentation: None,
            }));
        }
        let has_kind = |kind| datatypes.iter().any(|it| it.id_kind() == Some(kind));
        if has_kind(IdKind::Reference) || has_kind(IdKind::References) {
            others.extend(self.identifiers());
        }
        others.retain(|other| {
            let mut leaves = next.iter();
            leaves.any(|&leaf| self.deriver.allows_text(leaf, &other.value, &Place(node)))
        });
        values.append(&mut others);
        let mut seen = FxHashSet::default();
        values.retain(|it| !it.value.is_empty() && seen.insert(it.value.clone()));
        let expected = ExpectedValues {
            values,
            datatype: (!kinds.is_empty()).then(|| listed(kinds, "or", 8)),
            is_list: is_list || has_kind(IdKind::References),
        };
        (!self.is_stopped()).then_some(expected)
    }

    /// What the attribute may hold, and the sample values in its documentation.
    fn content_of_attribute(&mut self, attribute: Node<'d>) -> (PatternId, Vec<ExpectedValue>) {
        let name = self.name_of(attribute);
        let step = self.deriver.step(self.state, Opening::Attribute, name);
        let contents = Vec::from_iter(self.deriver.branches(step).iter().map(|branch| branch.0));
        let documentation = self.documented(self.state, Named::Attribute).remove(&name);
        let samples = documentation.map_or(Vec::new(), |text| samples(&text));
        (self.deriver.patterns().choice(&contents), samples)
    }

    /// The patterns for a whole value or for a list's item after `earlier`, and whether it is a list.
    fn next_items(
        &mut self,
        content: PatternId,
        earlier: &str,
        node: Node<'d>,
    ) -> (Vec<PatternId>, bool) {
        let mut whole = self.deriver.view().leaves(content, true);
        let mut items = Vec::new();
        let mut is_list = false;
        for &leaf in &whole {
            if let Pattern::List(list) = self.deriver.patterns().get(leaf) {
                let words = earlier.split_ascii_whitespace();
                let rest = words.fold(list, |state, word| {
                    match self.deriver.after_data(state, word, &Place(node)) {
                        // A wrong item is passed over.
                        NOT_ALLOWED => state,
                        rest => rest,
                    }
                });
                items.extend(self.deriver.view().leaves(rest, true));
                is_list = true;
            }
        }
        if is_list && !earlier.trim_ascii().is_empty() {
            whole.clear();
        }
        whole.retain(|&leaf| !matches!(self.deriver.patterns().get(leaf), Pattern::List(_)));
        whole.extend(items);
        (whole, is_list)
    }

    fn identifiers(&self) -> Vec<ExpectedValue> {
        let kinds = &self.deriver.grammar.id_kinds;
        let attributes = self.root.document().nodes();
        let attributes = attributes.filter(|node| node.kind() == NodeKind::Attribute);
        let identifier = |attribute: Node<'d>| {
            let element = attribute.parent()?;
            let kind = kinds.get(&(self.name_of(element), self.name_of(attribute)));
            let is_id = kind == Some(&IdKind::Id) || attribute.has_name(ns::XML, "id");
            is_id.then(|| ExpectedValue {
                value: attribute.value().trim().to_owned(),
                documentation: Some(format!("<{}>", element.local_name()).into()),
            })
        };
        attributes.filter_map(identifier).collect()
    }
}

/// The values of an open list. RELAX NG has no place for them, so the TEI's tools and our own
/// compiler of ODDs put them at the end of the attribute's documentation.
fn samples(documentation: &str) -> Vec<ExpectedValue> {
    let sample = |item: &str| {
        let (value, gloss) = match item.split_once(" (") {
            Some((value, gloss)) => (value, gloss.strip_suffix(')')),
            None => (item, None),
        };
        ExpectedValue {
            value: value.trim().to_owned(),
            documentation: gloss.map(Arc::from),
        }
    };
    if let Some((_, list)) = documentation.rsplit_once("Sample values: ") {
        let list = list.strip_suffix('.').unwrap_or(list);
        return list.split(", ").map(sample).collect();
    }
    // The words before the list are in the language of the schema.
    let Some((_, mut rest)) = documentation.split_once(": 1] ") else {
        return Vec::new();
    };
    let mut samples = Vec::new();
    while let Some((item, later)) = rest.split_once(&format!("; {}] ", samples.len() + 2)) {
        samples.push(sample(item));
        rest = later;
    }
    samples.push(sample(rest));
    samples
}
