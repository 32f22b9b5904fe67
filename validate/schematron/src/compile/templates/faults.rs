//! Why an instruction cannot be compiled.

use corpus_finding::{Code, Finding};
use corpus_xml::{Location, Node};
use corpus_xpath::Error;

use crate::compile::expressions::anchor_of;
use crate::compile::source::describe;
use crate::problems::{excerpt, of_error};

/// Why something cannot be compiled.
pub(in crate::compile) struct Fault {
    pub location: Location,
    pub reason: String,
    /// As a problem of the schema. `None` if its cause has been reported.
    pub(super) problem: Option<Box<Finding>>,
}

pub(in crate::compile) type Compiled<T> = Result<T, Fault>;

pub(super) fn refusal<T>(code: Code, node: Node, reason: String) -> Compiled<T> {
    Err(Fault {
        location: node.location(),
        problem: Some(Box::new(node.anchor().finding(code, reason.clone()))),
        reason,
    })
}

pub(in crate::compile) fn fault<T>(node: Node, reason: impl Into<String>) -> Compiled<T> {
    refusal(Code::SchemaInvalid, node, reason.into())
}

pub(in crate::compile) fn unsupported<T>(node: Node) -> Compiled<T> {
    let reason = format!("{} is not supported here", describe(node));
    refusal(Code::SchemaUnsupported, node, reason)
}

/// For an error in `text`, which is written on `node`.
pub(super) fn wrong_expression(node: Node, text: &str, error: &Error) -> Fault {
    Fault {
        location: node.location(),
        reason: format!("in {}, {error}", excerpt(text)),
        problem: Some(Box::new(of_error(error, text, &anchor_of(node, text)))),
    }
}

pub(in crate::compile) fn required<'s>(node: Node<'s>, attribute: &str) -> Compiled<&'s str> {
    match node.attribute(attribute) {
        Some(value) => Ok(value),
        None => fault(
            node,
            format!("{} needs the attribute `{attribute}`", describe(node)),
        ),
    }
}
