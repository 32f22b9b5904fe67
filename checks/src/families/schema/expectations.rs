//! What all the grammars of one document allow at a place.

use std::sync::Arc;

use corpus_relaxng::{Expected, ExpectedName, ExpectedValues, Selection};
use corpus_xml::{Document, Limits, Node};

use super::grammar::Grammar;
use super::loading::LoadedSchema;
use super::{Schemas, choice};

/// A document must satisfy each of its grammars, so only what all of them allow is expected. One
/// that does not know the place has no say.
pub(crate) struct Grammars {
    schemas: Vec<Arc<LoadedSchema>>,
    limits: Limits,
}

impl Schemas {
    /// The grammars that `document`, the file at `path`, is checked against.
    pub fn grammars_of(&self, path: &str, document: &Document) -> Grammars {
        let references = || corpus_xml::named_schemas(document);
        let choice = choice::choose(references, path, Some(document), &self.sources);
        let wanted = choice.schemas.iter().filter(|it| it.set.first.grammar);
        Grammars {
            schemas: wanted.map(|it| self.get_chosen(it)).collect(),
            limits: self.sources.settings.limits().clone(),
        }
    }
}

impl Grammars {
    fn each(&self) -> impl Iterator<Item = &dyn Grammar> {
        self.schemas
            .iter()
            .filter_map(|schema| schema.grammar.as_deref())
    }

    /// The elements that may come in `parent` before its child `before`, or else at its end.
    pub fn elements(&self, parent: Node<'_>, before: Option<Node<'_>>) -> Vec<ExpectedName> {
        let answers = self
            .each()
            .map(|it| it.expected_at(parent, before, &self.limits));
        common(answers, |it| &it.elements, Expected::allows_element)
    }

    /// The attributes that `element` may get, if its attribute `without` is left out.
    pub fn attributes<'d>(
        &self,
        element: Node<'d>,
        without: Option<Node<'d>>,
    ) -> Vec<ExpectedName> {
        let answers = self
            .each()
            .map(|it| it.expected_in_tag(element, without, &self.limits));
        common(answers, |it| &it.attributes, Expected::allows_attribute)
    }

    /// The elements that may be put around `selection`.
    pub fn wrappers(&self, selection: &Selection<'_>) -> Vec<ExpectedName> {
        let answers = self.each().map(|it| it.wrappers(selection, &self.limits));
        common(answers, |it| &it.elements, Expected::allows_element)
    }

    /// The values of an attribute or element. In a list, those that may follow the items `earlier`.
    pub fn values(&self, node: Node<'_>, earlier: &str) -> Option<ExpectedValues> {
        let answers = self
            .each()
            .filter_map(|it| it.expected_values(node, earlier, &self.limits));
        answers.reduce(|mut common, mut other| {
            let lists = |values: &ExpectedValues, value: &str| {
                values.values.iter().any(|it| it.value == value)
            };
            if other.datatype.is_none() {
                common.values.retain(|it| lists(&other, &it.value));
            }
            if common.datatype.is_some() {
                other.values.retain(|it| !lists(&common, &it.value));
                common.values.append(&mut other.values);
            }
            common.datatype = other.datatype.and(common.datatype);
            common.is_list |= other.is_list;
            common
        })
    }

    /// What is said of an element, wherever it stands.
    pub fn element_documentation(&self, namespace: &str, local: &str) -> Option<Arc<str>> {
        self.each()
            .find_map(|it| it.element_documentation(namespace, local))
    }
}

/// The names that some answer lists and each allows, sorted. What any grammar requires is required.
fn common(
    answers: impl Iterator<Item = Expected>,
    listed: fn(&Expected) -> &Vec<ExpectedName>,
    allows: fn(&Expected, &str, &str) -> bool,
) -> Vec<ExpectedName> {
    let answers: Vec<_> = answers.filter(|answer| answer.is_known).collect();
    let is_common = |name: &&ExpectedName| {
        let mut answers = answers.iter();
        answers.all(|answer| allows(answer, &name.namespace, &name.local))
    };
    let all = answers.iter().flat_map(listed);
    let mut names: Vec<_> = all.filter(is_common).cloned().collect();
    names.sort_by(|one, other| key(one).cmp(&key(other)));
    names.dedup_by(|later, first| {
        if key(later) != key(first) {
            return false;
        }
        first.is_required |= later.is_required;
        first.is_empty |= later.is_empty;
        first.documentation = first.documentation.take().or(later.documentation.take());
        for attribute in later.required_attributes.drain(..) {
            if !first
                .required_attributes
                .iter()
                .any(|it| key(it) == key(&attribute))
            {
                first.required_attributes.push(attribute);
            }
        }
        true
    });
    names
}

fn key(name: &ExpectedName) -> (&str, &str) {
    (&name.local, &name.namespace)
}
