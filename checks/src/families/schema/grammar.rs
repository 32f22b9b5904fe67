//! The one interface of grammars, whatever language they are written in.

use std::sync::Arc;

use corpus_finding::{Family, Finding};
use corpus_relaxng::{ElementDescription, Expected, ExpectedValues, Selection};
use corpus_xml::{Document, Limits, Node};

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

    /// Checks a document at the Unix time `now`.
    fn validate(&self, document: &Document, limits: &Limits, now: i64) -> Validation;

    /// Whether it knows the root of `document`, in which it has found `findings`.
    fn accepts_root(&self, document: &Document, findings: &[Finding]) -> bool {
        let root = document.root_element().map(|root| root.id().into());
        let rejects_root = |found: &Finding| found.node == root && found.code().rejects_element();
        !findings.iter().any(rejects_root)
    }

    /// The errors in one element of an ODD's example. If that is only `feasible`, it may lack parts.
    fn validate_example(&self, element: Node<'_>, limits: &Limits, feasible: bool) -> Vec<Finding>;

    /// The local names of its elements, sorted.
    fn element_names(&self) -> Vec<&str>;

    /// Each definition that it has for a local name.
    fn describe(&self, element: &str) -> Vec<ElementDescription>;

    /// What may come in `parent` before its child `before`, or else at its end.
    fn expected_at(&self, parent: Node<'_>, before: Option<Node<'_>>, limits: &Limits) -> Expected;

    /// The attributes that `element` may get, if its attribute `without` is left out.
    fn expected_in_tag<'d>(
        &self,
        element: Node<'d>,
        without: Option<Node<'d>>,
        limits: &Limits,
    ) -> Expected;

    /// The values of an attribute or element. In a list, those that may follow the items `earlier`.
    fn expected_values(
        &self,
        node: Node<'_>,
        earlier: &str,
        limits: &Limits,
    ) -> Option<ExpectedValues>;

    /// The elements that may be put around `selection`.
    fn wrappers(&self, selection: &Selection<'_>, limits: &Limits) -> Expected;

    /// What it says of an element, wherever that stands.
    fn element_documentation(&self, namespace: &str, local: &str) -> Option<Arc<str>>;
}
