//! The one interface of grammars, whatever language they are written in.

use std::sync::Arc;

use corpus_finding::{Family, Finding};
use corpus_relaxng::{ElementDescription, Expected, ExpectedValues, Selection, Validator};
use corpus_xml::{Document, Limits, Node};

use super::relaxng::RelaxNg;

/// What a grammar says of a document.
pub(super) struct Validation {
    /// Every independent error.
    pub findings: Vec<Finding>,
    /// Whether they depend on the date.
    pub used_clock: bool,
}

impl From<Vec<Finding>> for Validation {
    fn from(findings: Vec<Finding>) -> Self {
        Self {
            findings,
            used_clock: false,
        }
    }
}

/// A compiled grammar, which all threads share. Its findings name files by URI.
pub(super) trait Grammar: Send + Sync {
    /// The family of its findings.
    fn family(&self) -> Family;

    /// What it was compiled to.
    fn patterns(&self) -> &RelaxNg;

    /// Checks a document at the Unix time `now`.
    fn validate(&self, document: &Document, limits: &Limits, now: i64) -> Validation;

    /// Whether it knows the root of `document`, in which it has found `findings`.
    fn accepts_root(&self, document: &Document, findings: &[Finding]) -> bool {
        let root = document.root_element().map(|root| root.id().into());
        let rejects_root = |found: &Finding| found.node == root && found.code().rejects_element();
        !findings.iter().any(rejects_root)
    }

    /// `expected`, which the patterns gave for `place`, with the names that a document has there.
    fn localize(&self, expected: Expected, _place: Node<'_>) -> Expected {
        expected
    }

    /// Each definition that it has for a local name.
    fn describe(&self, element: &str) -> Vec<ElementDescription> {
        self.patterns().grammar.describe(element)
    }

    /// What it says of an element, wherever that stands.
    fn element_documentation(&self, namespace: &str, local: &str) -> Option<Arc<str>> {
        self.patterns()
            .grammar
            .element_documentation(namespace, local)
    }
}

/// The questions that the patterns answer in the same way for every language.
impl dyn Grammar + '_ {
    /// The errors in one element of an ODD's example. If that is only `feasible`, it may lack parts.
    pub fn validate_example(
        &self,
        element: Node<'_>,
        limits: &Limits,
        feasible: bool,
    ) -> Vec<Finding> {
        self.patterns()
            .with_validator(|it| it.check_example(element, limits, feasible))
    }

    /// The local names of its elements, sorted.
    pub fn element_names(&self) -> Vec<&str> {
        self.patterns().grammar.element_names()
    }

    /// What may come in `parent` before its child `before`, or else at its end.
    pub fn expected_at(
        &self,
        parent: Node<'_>,
        before: Option<Node<'_>>,
        limits: &Limits,
    ) -> Expected {
        self.expected(parent, |it| it.expected_at(parent, before, limits))
    }

    /// The attributes that `element` may get, if its attribute `without` is left out.
    pub fn expected_in_tag<'d>(
        &self,
        element: Node<'d>,
        without: Option<Node<'d>>,
        limits: &Limits,
    ) -> Expected {
        self.expected(element, |it| it.expected_in_tag(element, without, limits))
    }

    /// The values of an attribute or element. In a list, those that may follow the items `earlier`.
    pub fn expected_values(
        &self,
        node: Node<'_>,
        earlier: &str,
        limits: &Limits,
    ) -> Option<ExpectedValues> {
        self.patterns()
            .with_validator(|it| it.expected_values(node, earlier, limits))
    }

    /// The elements that may be put around `selection`.
    pub fn wrappers(&self, selection: &Selection<'_>, limits: &Limits) -> Expected {
        self.expected(selection.parent, |it| it.wrappers(selection, limits))
    }

    fn expected(&self, place: Node<'_>, ask: impl FnOnce(&mut Validator) -> Expected) -> Expected {
        self.localize(self.patterns().with_validator(ask), place)
    }
}
