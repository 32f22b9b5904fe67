//! Mixed content: messages, and the XSLT in them and in keys.

use corpus_xml::{Node, is_space, ns};
use corpus_xpath::{Program, Query};

use super::Compiler;
use super::expressions::Scope;
use super::source::{Element, describe, element};

use crate::rules::{Message, Part, Placed};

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

impl<'s> Compiler<'s> {
    /// A part that cannot be compiled is reported and left out, so that the assertion still runs.
    pub(super) fn message(&mut self, parent: Node<'s>, scope: &Scope<'s>) -> Message {
        // A variable is visible in the rest of the message.
        if parent
            .child_elements()
            .any(|child| element(child) == Element::Xslt("variable"))
        {
            let all: Vec<_> = parent.children().collect();
            return Vec::from_iter(self.instructions(&all, parent, scope));
        }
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
                Element::Xslt(_) => {
                    parts.extend(self.instructions(&[node], node, scope));
                    continue;
                }
                _ => {
                    parts.extend(self.message(node, scope));
                    continue;
                }
            };
            parts.extend(
                expression
                    .and_then(|text| self.expression(node, &text, scope, Program::compile_for_text))
                    .map(|query| Part::Value(Box::new(query))),
            );
        }
        parts
    }

    /// The part of a message that `nodes` make. Errors in it are shown at `holder`.
    fn instructions(
        &mut self,
        nodes: &[Node<'s>],
        holder: Node<'s>,
        scope: &Scope<'s>,
    ) -> Option<Part> {
        let (body, dependence) = self.with_templates(scope, |it| it.text(nodes, holder))?;
        let query = self.program.query_of(body, dependence);
        let placed = self.placed(query, &describe(holder), holder.anchor())?;
        Some(Part::Value(Box::new(placed)))
    }

    /// What the content of a key gives.
    pub(super) fn content_query(&mut self, key: Node<'s>) -> Option<Placed<Query>> {
        let (body, dependence) = self.with_templates(&Scope::default(), |it| it.content(key))?;
        let query = self.program.query_of(body, dependence);
        self.placed(query, &describe(key), key.anchor())
    }
}
