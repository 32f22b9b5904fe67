//! W3C XML Schema as a [`Grammar`].

use std::sync::Arc;

use corpus_finding::{Family, Finding};
use corpus_relaxng::{ElementDescription, Expected, ExpectedValues, Selection};
use corpus_xml::{Document, Limits, Node};
use corpus_xmlschema::{Schema, SchemaFiles};

use super::grammar::{Grammar, Validation};
use super::relaxng::RelaxNg;

struct Xsd {
    schema: Schema,
    patterns: RelaxNg,
}

pub(super) fn compile(
    files: &SchemaFiles,
    limits: &Limits,
) -> Result<Box<dyn Grammar>, Vec<Finding>> {
    let schema = Schema::compile(files, limits)?;
    let patterns = RelaxNg::new(schema.grammar().clone());
    Ok(Box::new(Xsd { schema, patterns }))
}

impl Grammar for Xsd {
    fn family(&self) -> Family {
        Family::Xsd
    }

    fn validate(&self, document: &Document, limits: &Limits, now: i64) -> Validation {
        let outcome = self
            .patterns
            .with_validator(|validator| self.schema.check(validator, document, limits, now));
        Validation {
            findings: outcome.findings,
            used_clock: outcome.used_clock,
        }
    }

    fn validate_example(&self, element: Node<'_>, limits: &Limits, feasible: bool) -> Vec<Finding> {
        self.patterns.validate_example(element, limits, feasible)
    }

    fn element_names(&self) -> Vec<&str> {
        self.patterns.element_names()
    }

    fn describe(&self, element: &str) -> Vec<ElementDescription> {
        self.patterns.describe(element)
    }

    fn expected_at(&self, parent: Node<'_>, before: Option<Node<'_>>, limits: &Limits) -> Expected {
        self.patterns.expected_at(parent, before, limits)
    }

    fn expected_in_tag<'d>(
        &self,
        element: Node<'d>,
        without: Option<Node<'d>>,
        limits: &Limits,
    ) -> Expected {
        self.patterns.expected_in_tag(element, without, limits)
    }

    fn expected_values(
        &self,
        node: Node<'_>,
        earlier: &str,
        limits: &Limits,
    ) -> Option<ExpectedValues> {
        self.patterns.expected_values(node, earlier, limits)
    }

    fn wrappers(&self, selection: &Selection<'_>, limits: &Limits) -> Expected {
        self.patterns.wrappers(selection, limits)
    }

    fn element_documentation(&self, namespace: &str, local: &str) -> Option<Arc<str>> {
        self.patterns.element_documentation(namespace, local)
    }
}
