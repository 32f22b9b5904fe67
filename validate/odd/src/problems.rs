//! Collects the errors and warnings of one compilation.

use std::cell::RefCell;

use corpus_finding::{Code, Finding};
use corpus_xml::{Document, Node};
use rustc_hash::FxHashSet;

/// The search for a suggestion reads every name, so it is not made without end.
const MOST_WITH_SUGGESTIONS: usize = 500;

/// The work cannot go on. The reason is already among the [`Problems`].
#[derive(Clone, Copy, Debug)]
pub struct Stopped;

#[derive(Default)]
pub struct Problems {
    found: RefCell<Vec<Finding>>,
    /// The URIs of published sources. Users cannot mend them, so they get no warnings.
    published: RefCell<FxHashSet<String>>,
}

impl Problems {
    pub fn add(&self, finding: Finding) -> Stopped {
        self.found.borrow_mut().push(finding);
        Stopped
    }

    pub fn invalid(&self, node: Node, message: impl Into<String>) -> Stopped {
        self.add(Finding::new(Code::SchemaInvalid, node.location(), message))
    }

    pub fn unsupported(&self, node: Node, message: impl Into<String>) -> Stopped {
        self.add(Finding::new(
            Code::SchemaUnsupported,
            node.location(),
            message,
        ))
    }

    pub fn over_limit(&self, node: Node, message: impl Into<String>) -> Stopped {
        self.add(Finding::new(Code::SchemaLimit, node.location(), message))
    }

    /// `what` is plural, such as "classes".
    pub fn too_deep(&self, node: Node, what: &str, limit: usize) -> Stopped {
        self.over_limit(
            node,
            format!("{what} are nested too deeply (limit `schema-depth` = {limit})"),
        )
    }

    /// Notes a mistake that the TEI's own tools tolerate.
    pub fn warn(&self, node: Node, message: impl Into<String>) {
        if !self.is_published(node) {
            self.add(Finding::new(Code::OddMistake, node.location(), message));
        }
    }

    pub fn mark_published(&self, document: &Document) {
        self.published
            .borrow_mut()
            .insert(document.uri().to_owned());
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

    /// The end of a message that offers the nearest candidate, or nothing.
    pub fn suggestion<'a>(
        &self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> String {
        if self.found.borrow().len() > MOST_WITH_SUGGESTIONS {
            return String::new();
        }
        corpus_xml::nearest(word, candidates)
            .filter(|nearest| *nearest != word)
            .map(|nearest| format!("; did you mean \"{nearest}\"?"))
            .unwrap_or_default()
    }
}
