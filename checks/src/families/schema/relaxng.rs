//! RELAX NG as a [`Grammar`].

use std::sync::{Arc, Mutex, PoisonError};

use corpus_finding::{Family, Finding};
use corpus_relaxng::{ElementDescription, Expected, ExpectedValues, Selection, Validator};
use corpus_xml::{Document, Limits, Node};

use super::grammar::{Grammar, Validation};

pub(super) struct RelaxNg {
    grammar: Arc<corpus_relaxng::Grammar>,
    /// Idle validators. Each has a warm cache, so they are reused and not rebuilt.
    validators: Mutex<Vec<Validator>>,
}

impl RelaxNg {
    pub fn new(grammar: impl Into<Arc<corpus_relaxng::Grammar>>) -> Self {
        Self {
            grammar: grammar.into(),
            validators: Mutex::default(),
        }
    }

    pub fn boxed(grammar: corpus_relaxng::Grammar) -> Box<dyn Grammar> {
        Box::new(Self::new(grammar))
    }

    pub fn with_validator<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> T {
        let idle = || {
            self.validators
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let reused = idle().pop();
        let mut validator = reused.unwrap_or_else(|| Validator::new(self.grammar.clone()));
        let outcome = work(&mut validator);
        idle().push(validator);
        outcome
    }
}

impl Grammar for RelaxNg {
    fn family(&self) -> Family {
        Family::RelaxNg
    }

    fn validate(&self, document: &Document, limits: &Limits, _now: i64) -> Validation {
        self.with_validator(|validator| validator.check(document, limits).into())
    }

    fn validate_example(&self, element: Node<'_>, limits: &Limits, feasible: bool) -> Vec<Finding> {
        self.with_validator(|validator| validator.check_example(element, limits, feasible))
    }

    fn element_names(&self) -> Vec<&str> {
        self.grammar.element_names()
    }

    fn describe(&self, element: &str) -> Vec<ElementDescription> {
        self.grammar.describe(element)
    }

    fn expected_at(&self, parent: Node<'_>, before: Option<Node<'_>>, limits: &Limits) -> Expected {
        self.with_validator(|validator| validator.expected_at(parent, before, limits))
    }

    fn expected_in_tag<'d>(
        &self,
        element: Node<'d>,
        without: Option<Node<'d>>,
        limits: &Limits,
    ) -> Expected {
        self.with_validator(|validator| validator.expected_in_tag(element, without, limits))
    }

    fn expected_values(
        &self,
        node: Node<'_>,
        earlier: &str,
        limits: &Limits,
    ) -> Option<ExpectedValues> {
        self.with_validator(|validator| validator.expected_values(node, earlier, limits))
    }

    fn wrappers(&self, selection: &Selection<'_>, limits: &Limits) -> Expected {
        self.with_validator(|validator| validator.wrappers(selection, limits))
    }

    fn element_documentation(&self, namespace: &str, local: &str) -> Option<Arc<str>> {
        self.grammar.element_documentation(namespace, local)
    }
}
