//! Mixed content: messages, and the simple XSLT in them and in variables, which is rewritten as XPath.

use corpus_finding::Code;
use corpus_xml::{Node, is_space, ns};

use super::Compiler;
use super::expressions::Scope;
use super::source::{Element, describe, element};

use crate::rules::{Message, Part};

/// Whether a node is text that survives in an XSLT stylesheet, which is what other processors make of a schema.
pub(super) fn is_kept_text(node: Node) -> bool {
    let has_words = |node: Node| node.is_text() && !node.value().chars().all(is_space);
    // Text on both sides of a comment counts as one.
    let continues_words = |next: fn(Node) -> Option<Node>| {
        std::iter::successors(next(node), |node| next(*node))
            .take(8)
            .take_while(|node| !node.is_element())
            .any(has_words)
    };
    node.is_text()
        && (has_words(node)
            || continues_words(|node| node.previous_sibling())
            || continues_words(|node| node.next_sibling())
            || node
                .parent()
                .is_some_and(|parent| element(parent) == Element::Xslt("text"))
            || node
                .ancestors()
                .find_map(|ancestor| ancestor.attribute_ns(ns::XML, "space"))
                == Some("preserve"))
}

fn string_literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

impl<'s> Compiler<'s> {
    /// A part that cannot be compiled is reported and left out, so that the assertion still runs.
    pub(super) fn message(&mut self, parent: Node<'s>, scope: &Scope<'s>) -> Message {
        let mut parts = Vec::new();
        for node in parent.children() {
            if self.grow(node, node.value().len()).is_none() {
                break;
            }
            let expression = match element(node) {
                _ if is_kept_text(node) => {
                    parts.push(Part::Text(node.value().to_owned()));
                    continue;
                }
                Element::Schematron("name") => {
                    Some(node.attribute("path").unwrap_or("name()").to_owned())
                }
                Element::Schematron("value-of") => self.required(node, "select").map(str::to_owned),
                Element::Xslt("value-of")
                    if node.attribute("separator").is_none()
                        && node.attribute("select").is_some() =>
                {
                    node.attribute("select").map(str::to_owned)
                }
                Element::Xslt(_) => self.instruction(node),
                _ => {
                    parts.extend(self.message(node, scope));
                    continue;
                }
            };
            parts.extend(
                expression
                    .and_then(|text| self.query(node, &text, scope))
                    .map(|query| Part::Value(Box::new(query))),
            );
        }
        parts
    }

    /// The expression for the content of a variable or key.
    pub(super) fn content_expression(&mut self, parent: Node<'s>) -> Option<String> {
        let content: Vec<_> = parent
            .children()
            .filter(|node| node.is_element() || is_kept_text(*node))
            .collect();
        match content.as_slice() {
            [] => Some(
                if parent.attribute("as").is_some() {
                    "()"
                } else {
                    "''"
                }
                .to_owned(),
            ),
            [only]
                if matches!(element(*only), Element::Xslt("sequence" | "copy-of"))
                    && parent.attribute("as").is_some() =>
            {
                self.required(*only, "select").map(str::to_owned)
            }
            _ => Some(format!(
                "xs:untypedAtomic({})",
                self.text_expression(parent)?
            )),
        }
    }

    /// The expression for the text that an element's content makes.
    fn text_expression(&mut self, parent: Node<'s>) -> Option<String> {
        let mut parts = vec!["''".to_owned()];
        for node in parent.children() {
            if node.is_element() {
                parts.push(self.instruction(node)?);
            } else if is_kept_text(node) {
                parts.push(string_literal(node.value()));
            }
        }
        Some(format!("concat({}, '')", parts.join(", ")))
    }

    fn instruction(&mut self, node: Node<'s>) -> Option<String> {
        match (element(node), node.attribute("select")) {
            (Element::Xslt("value-of") | Element::Schematron("value-of"), Some(select)) => {
                let separator = string_literal(node.attribute("separator").unwrap_or(" "));
                Some(format!("string-join(({select}), {separator})"))
            }
            (Element::Xslt("text" | "value-of"), None) => self.text_expression(node),
            (Element::Xslt("if"), _) => Some(format!("({} '')", self.branch(node)?)),
            (Element::Xslt("choose"), _) => {
                let (whens, otherwise): (Vec<_>, Vec<_>) = node
                    .child_elements()
                    .partition(|branch| branch.local_name() == "when");
                let branches = whens
                    .into_iter()
                    .map(|when| self.branch(when))
                    .collect::<Option<String>>()?;
                let last = otherwise
                    .first()
                    .map_or(Some("''".to_owned()), |otherwise| {
                        self.text_expression(*otherwise)
                    })?;
                Some(format!("({branches}{last})"))
            }
            _ => self.refuse(
                Code::SchemaUnsupported,
                node,
                format!(
                    "{} is not supported in a message or a variable",
                    describe(node)
                ),
            ),
        }
    }

    /// A conditional up to and including its `else`.
    fn branch(&mut self, node: Node<'s>) -> Option<String> {
        Some(format!(
            "if ({}) then {} else ",
            self.required(node, "test")?,
            self.text_expression(node)?
        ))
    }
}
