//! Documentation, comments, and markup of other vocabularies such as Schematron.

use corpus_xml::names::is_ncname;
use corpus_xml::{Node, NodeKind, is_space, ns};

use super::Writer;
use super::tokens::{block, comment, documentation, identifier, literal};
use crate::markup::{is_documentation, is_part};

/// A child that is RELAX NG, with what is written around it.
pub struct Child<'d> {
    pub node: Node<'d>,
    /// The comments before it, each with its line end.
    pub comments: String,
    /// The annotations after it.
    pub following: Vec<Node<'d>>,
}

impl Writer<'_> {
    /// The annotations that `node` begins with, and its other children.
    pub(super) fn children<'d>(&self, node: Node<'d>) -> (Vec<Node<'d>>, Vec<Child<'d>>) {
        let (mut leading, mut children) = (Vec::new(), Vec::<Child>::new());
        let mut comments = String::new();
        for node in node.children() {
            if is_part(node) {
                children.push(Child {
                    node,
                    comments: std::mem::take(&mut comments),
                    following: Vec::new(),
                });
            } else if self.keeps_annotations && node.is_element() {
                let last = children.last_mut();
                last.map_or(&mut leading, |it| &mut it.following).push(node);
            } else if self.keeps_annotations && node.kind() == NodeKind::Comment {
                comments += &comment(node.value());
            }
        }
        (leading, children)
    }

    /// What stands before the construct for `node`: its foreign attributes, and `annotations`.
    pub(super) fn lead(&mut self, node: Node, annotations: &[Node]) -> String {
        let count = annotations.iter().take_while(|it| is_plain(**it)).count();
        let (plain, others) = annotations.split_at(count);
        let described = plain.iter().map(|it| documentation(&it.string_value()));
        let mut text = described.collect::<Vec<_>>().join("\n");
        let is_kept = |it: &Node| self.keeps_annotations && !it.namespace().is_empty();
        let foreign: Vec<Node> = node.attributes().filter(is_kept).collect();
        let mut items: Vec<String> = foreign.iter().map(|it| self.foreign(*it)).collect();
        items.extend(others.iter().map(|it| self.foreign(*it)));
        if !items.is_empty() {
            text += &(block("[", &items, "]") + "\n");
        }
        text
    }

    /// An attribute or an element as an annotation.
    pub(super) fn foreign(&mut self, node: Node) -> String {
        let (namespace, local) = (node.namespace(), node.local_name());
        let written = node.name().map_or("", |name| name.prefix());
        let name = if namespace.is_empty() {
            identifier(local)
        } else if self.prefixes.bind(written, namespace) {
            format!("{written}:{local}")
        } else {
            format!("{}:{local}", self.prefixes.of(namespace, node))
        };
        if !node.is_element() {
            let namespace = node
                .parent()
                .and_then(|parent| namespace_of_new_element(parent, node));
            let prefix = namespace.map(|it| self.prefixes.of(it, node) + ":");
            return format!(
                "{name} = {}",
                literal(&(prefix.unwrap_or_default() + node.value()))
            );
        }
        let mut items: Vec<String> = node.attributes().map(|it| self.foreign(it)).collect();
        for child in node.children() {
            if child.is_element() {
                items.push(self.foreign(child));
            } else if child.is_text() && !is_only_layout(child, node) {
                items.push(literal(child.value()));
            }
        }
        block(&format!("{name} ["), &items, "]")
    }
}

/// The default namespace, if `attribute` names an element that `instruction` makes in it. An
/// annotation cannot have a default namespace, so that name needs a prefix.
fn namespace_of_new_element<'d>(instruction: Node<'d>, attribute: Node) -> Option<&'d str> {
    let is_name = match (instruction.namespace(), attribute.local_name()) {
        (ns::QUICK_FIXES, "target") => instruction.attribute("node-type") == Some("element"),
        (ns::XSLT, "name") => instruction.local_name() == "element",
        _ => false,
    };
    let is_plain = is_ncname(attribute.value()) && instruction.attribute("namespace").is_none();
    let default = instruction
        .lookup_namespace("")
        .filter(|_| is_name && is_plain)?;
    let is_language = matches!(
        default,
        ns::RELAX_NG | ns::SCHEMATRON | ns::SCHEMATRON_1_5 | ns::XSLT | ns::QUICK_FIXES
    );
    (!is_language && !default.is_empty()).then_some(default)
}

/// Whether `node` is documentation that `##` can stand for.
pub fn is_plain(node: Node) -> bool {
    is_documentation(node)
        && node.attributes().next().is_none()
        && node.child_elements().next().is_none()
}

/// Whether `text` is white space that means nothing in `parent`.
fn is_only_layout(text: Node, parent: Node) -> bool {
    let has_no_text = match (parent.namespace(), parent.local_name()) {
        (ns::SCHEMATRON | ns::SCHEMATRON_1_5, local) => matches!(
            local,
            "schema" | "pattern" | "rule" | "diagnostics" | "properties" | "phase"
        ),
        (ns::QUICK_FIXES, local) => matches!(local, "fixes" | "group" | "fix" | "description"),
        _ => false,
    };
    has_no_text && text.value().trim_matches(is_space).is_empty()
}
