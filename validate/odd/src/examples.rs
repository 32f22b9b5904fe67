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

/// The content of an `egXML` as an editor would type it: without namespace declarations or a left margin.
pub fn example_text(example: Node<'_>) -> String {
    let mut text: String = example.children().map(corpus_xml::serialize).collect();
    for (prefix, namespace) in example.namespaces() {
        let colon = if prefix.is_empty() { "" } else { ":" };
        text = text.replace(&format!(" xmlns{colon}{prefix}=\"{namespace}\""), "");
    }
    without_margin(&text)
}

/// The lines of `text` that are not blank, moved to the left as far as possible. The first line
/// began in the middle of a line of its file, so it does not count.
pub fn without_margin(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let is_filled = |line: &&str| !line.trim().is_empty();
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let rest = || rest.lines().filter(is_filled);
    let margin = rest().map(indent).min().unwrap_or(0);
    let first = Some(first.trim()).filter(is_filled);
    let rest = rest().map(|line| line[margin..].trim_end());
    Vec::from_iter(first.into_iter().chain(rest)).join("\n")
}
