//! The examples in an ODD.

use corpus_xml::{Document, Node, ns};

use crate::markup::trimmed;

/// What an example claims of itself in its `valid` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Validity {
    /// It is valid as it stands. This is the default.
    True,
    /// It would be valid if what it leaves out were added.
    Feasible,
    /// It is not meant to be valid.
    False,
}

/// An `egXML` element.
#[derive(Clone, Copy)]
pub struct Example<'a> {
    /// The `egXML` itself. Its children are the example.
    pub node: Node<'a>,
    /// What its content is to be checked for.
    pub valid: Validity,
}

/// The examples in document order. An `egXML` inside another is part of the outer one.
pub fn examples(document: &Document) -> Vec<Example<'_>> {
    let mut found = Vec::new();
    let mut end_of_last = 0;
    for node in document.root().descendants() {
        if node.id().index() < end_of_last || !node.has_name(ns::TEI_EXAMPLES, "egXML") {
            continue;
        }
        end_of_last = node.subtree_end();
        let valid = match trimmed(node, "valid") {
            Some("false") => Validity::False,
            Some("feasible") => Validity::Feasible,
            _ => Validity::True,
        };
        found.push(Example { node, valid });
    }
    found
}
