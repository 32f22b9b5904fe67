//! The schemas as indented files.

use corpus_xml::{Document, DocumentBuilder, Node, ns};

use crate::markup::QUICK_FIXES;

pub fn rules(rules: &Document) -> String {
    file(rules, Vec::new())
}

pub fn grammar_with_rules(grammar: &Document, rules: &Document) -> String {
    let embedded = rules
        .root_element()
        .into_iter()
        .flat_map(|schema| schema.child_elements());
    file(grammar, embedded.collect())
}

/// The document, with `appended` at the end of its root element.
fn file<'a>(document: &'a Document, appended: Vec<Node<'a>>) -> String {
    let mut builder = DocumentBuilder::new(document.uri());
    if let Some(root) = document.root_element() {
        indent(&mut builder, root, appended, 0);
    }
    let indented = builder.finish();
    let markup = indented
        .root_element()
        .map(corpus_xml::serialize)
        .unwrap_or_default();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- Generated from an \
         ODD by `corpus schema compile`. Edit the ODD, not this file. \
         -->\n{markup}\n"
    )
}

fn indent<'a>(
    builder: &mut DocumentBuilder,
    element: Node<'a>,
    appended: Vec<Node<'a>>,
    depth: usize,
) {
    let Some(name) = element.name() else { return };
    if !has_element_content(element) {
        return builder.copy(element);
    }
    builder.start_element(name.namespace(), name.qualified(), element.location());
    for (prefix, namespace) in element.namespaces() {
        builder.declare_namespace(prefix, namespace);
    }
    for attribute in element.attributes() {
        if let Some(name) = attribute.name() {
            builder.attribute(name.namespace(), name.qualified(), attribute.value());
        }
    }
    let line_start = |depth| format!("\n{}", "  ".repeat(depth));
    for child in element.child_elements().chain(appended) {
        builder.text(&line_start(depth + 1));
        indent(builder, child, Vec::new(), depth + 1);
    }
    builder.text(&line_start(depth));
    builder.end_element();
}

/// Whether white space between its children means nothing.
fn has_element_content(element: Node) -> bool {
    let is_structural = match element.namespace() {
        ns::RELAX_NG => true,
        ns::SCHEMATRON => matches!(
            element.local_name(),
            "schema" | "pattern" | "rule" | "diagnostics"
        ),
        QUICK_FIXES => element.local_name() == "fixes",
        _ => false,
    };
    is_structural && element.child_elements().next().is_some()
}
