//! The ways in which an XSD or a DTD allows more than the grammar.

use std::collections::BTreeSet;

use crate::markup::wrapped;
use crate::xml::comment;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    SeveralDefinitions,
    Impossible,
    Interleave,
    Ambiguity,
    TextPlace,
    MixedOrder,
    AnyElement,
    AttributeChoice,
    AnyAttribute,
    SharedAttribute,
    Datatype,
    Exception,
    Facet,
    ListItems,
    Identifier,
    Reference,
}

pub type Losses = BTreeSet<Loss>;

impl Loss {
    fn reason(self) -> &'static str {
        match self {
            Loss::SeveralDefinitions => {
                "the grammar has several definitions for this name, and each is allowed everywhere"
            }
            Loss::Impossible => "the grammar allows no content at all that would make this valid",
            Loss::Interleave => {
                "where the order is free, each element may come any number of times"
            }
            Loss::Ambiguity => {
                "a content model must be deterministic, so some elements may come in any order and number"
            }
            Loss::TextPlace => "any text may stand anywhere between the elements",
            Loss::MixedOrder => "beside text, the elements may come in any order and number",
            Loss::AnyElement => {
                "a wildcard checks only the namespace, without other exceptions, and not the content"
            }
            Loss::AttributeChoice => {
                "attributes cannot exclude or need each other, or depend on the content"
            }
            Loss::AnyAttribute => {
                "the wildcard for attributes has no exceptions, and does not check their values"
            }
            Loss::SharedAttribute => {
                "an attribute in a namespace has one type, which allows the values of all its uses"
            }
            Loss::Datatype => "the datatype is not checked in full",
            Loss::Exception => "the values that the grammar excepts are allowed",
            Loss::Facet => "a restriction that cannot stand beside the others is left out",
            Loss::ListItems => "the items of the list may come in any order",
            Loss::Identifier => "this identifier does not have to be unique",
            Loss::Reference => "this reference does not have to match an identifier",
        }
    }

    pub fn sentence(self) -> String {
        format!("Allows more than the grammar: {}.", self.reason())
    }
}

/// Why the default `value` of an attribute is only mentioned.
pub fn undeclared_default(value: &str) -> String {
    format!("The default \"{value}\" is not declared, because parsers would add it to documents.")
}

/// An XML comment of readable width, in which each of `paragraphs` begins a line.
pub fn remark(paragraphs: &[String]) -> String {
    let lines: Vec<String> = paragraphs.iter().flat_map(|it| wrapped(it, 90)).collect();
    comment(&lines.join("\n     "))
}
