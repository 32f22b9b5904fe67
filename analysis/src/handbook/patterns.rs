//! The named patterns of a grammar, and the Schematron between them.

use corpus_xml::{Document, Node, ns};

pub(super) fn definitions(file: &Document) -> impl Iterator<Item = Node<'_>> {
    let nodes = file.root().descendants();
    nodes.filter(|node| node.has_name(ns::RELAX_NG, "define"))
}

pub(super) fn name_of(definition: Node<'_>) -> &str {
    definition.attribute("name").unwrap_or_default().trim()
}

/// The `define` that has nothing but `element` in it.
pub(super) fn own_definition(element: Node<'_>) -> Option<Node<'_>> {
    let definition = element
        .parent()
        .filter(|it| it.has_name(ns::RELAX_NG, "define"))?;
    let patterns = definition
        .child_elements()
        .filter(|it| it.namespace() == ns::RELAX_NG);
    (patterns.count() == 1).then_some(definition)
}

/// The nearest `element` or `define` around `node`.
pub(super) fn holder(node: Node<'_>) -> Option<Node<'_>> {
    let mut patterns = node.ancestors().filter(|it| it.namespace() == ns::RELAX_NG);
    patterns.find(|it| matches!(it.local_name(), "element" | "define"))
}

/// The outermost Schematron elements in `file`, apart from declarations of prefixes.
pub(super) fn constraints(file: &Document) -> impl Iterator<Item = Node<'_>> {
    let is_schematron =
        |node: Node| matches!(node.namespace(), ns::SCHEMATRON | ns::SCHEMATRON_1_5);
    file.root().descendants().filter(move |node| {
        is_schematron(*node)
            && node.local_name() != "ns"
            && !node.parent().is_some_and(is_schematron)
    })
}
