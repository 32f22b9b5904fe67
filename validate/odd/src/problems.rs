//! Collects the errors and warnings of one compilation.

use std::cell::RefCell;

use corpus_finding::{Code, Finding, SuggestionKind};
use corpus_xml::{Document, Node};
use rustc_hash::FxHashSet;

/// A suggestion takes a search of all names, and a range one of the attribute, so both are limited.
const MOST_WITH_SUGGESTIONS: usize = 500;

/// The work cannot go on. The reason is already among the [`Problems`].
#[derive(Clone, Copy, Debug)]
pub struct Stopped;

/// A wrong word in an attribute.
pub struct WrongValue<'a> {
    element: Node<'a>,
    attribute: &'a str,
    word: &'a str,
    meant: Option<&'a str>,
}

impl<'a> WrongValue<'a> {
    pub fn new(element: Node<'a>, attribute: &'a str, word: &'a str) -> Self {
        WrongValue {
            element,
            attribute,
            word,
            meant: None,
        }
    }
}

#[derive(Default)]
pub struct Problems {
    found: RefCell<Vec<Finding>>,
    /// The URIs of published sources. Users cannot fix them, so they get no warnings.
    published: RefCell<FxHashSet<String>>,
}

impl Problems {
    pub fn add(&self, finding: Finding) -> Stopped {
        self.found.borrow_mut().push(finding);
        Stopped
    }

    pub fn invalid(&self, node: Node, message: impl Into<String>) -> Stopped {
        self.add(node.anchor().finding(Code::SchemaInvalid, message))
    }

    pub fn unsupported(&self, node: Node, message: impl Into<String>) -> Stopped {
        self.add(node.anchor().finding(Code::SchemaUnsupported, message))
    }

    pub fn over_limit(&self, node: Node, message: impl Into<String>) -> Stopped {
        self.add(node.anchor().finding(Code::SchemaLimit, message))
    }

    /// `what` is plural, such as "classes".
    pub fn too_deep(&self, node: Node, what: &str, limit: usize) -> Stopped {
        self.over_limit(
            node,
            format!("{what} are nested too deeply (limit `schema-depth` = {limit})"),
        )
    }

    /// Notes a mistake that the TEI's own tools tolerate, or a place where they give other results.
    pub fn warn(&self, node: Node, message: impl Into<String>) {
        if !self.is_published(node) {
            self.add(node.anchor().finding(Code::OddMistake, message));
        }
    }

    pub fn invalid_value(&self, value: &WrongValue, message: String) -> Stopped {
        self.add_value(value, Code::SchemaInvalid, message)
    }

    pub fn warn_of_value(&self, value: &WrongValue, message: String) {
        if !self.is_published(value.element) {
            self.add_value(value, Code::OddMistake, message);
        }
    }

    fn add_value(&self, value: &WrongValue, code: Code, message: String) -> Stopped {
        let finding = value.element.anchor().finding(code, message);
        if self.found.borrow().len() > MOST_WITH_SUGGESTIONS {
            return self.add(finding);
        }
        let word = value.element.attribute_token(value.attribute, value.word);
        self.add(word.suggest(finding, SuggestionKind::Value, value.meant, false))
    }

    pub fn mark_published(&self, document: &Document) {
        self.published
            .borrow_mut()
            .insert(document.uri().to_owned());
    }

    pub fn published(&self) -> FxHashSet<String> {
        self.published.borrow().clone()
    }

    pub fn is_published(&self, node: Node) -> bool {
        self.published.borrow().contains(node.document().uri())
    }

    /// The errors and the warnings, each in order of place and without repeats.
    pub fn finish(&self) -> (Vec<Finding>, Vec<Finding>) {
        let mut found = self.found.take();
        found.sort_by(|a, b| (&a.place, &a.message).cmp(&(&b.place, &b.message)));
        found.dedup();
        found.into_iter().partition(Finding::is_error)
    }

    /// `value` with the candidate that it is most likely a typo of.
    pub fn with_nearest<'a>(
        &self,
        mut value: WrongValue<'a>,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> WrongValue<'a> {
        if self.found.borrow().len() <= MOST_WITH_SUGGESTIONS {
            value.meant = corpus_xml::nearest(value.word, candidates);
        }
        value
    }
}
