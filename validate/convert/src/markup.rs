//! Reading the XML syntax of RELAX NG.

use corpus_xml::{Node, is_space, normalize_space, ns};

/// A namespace and a local name.
pub type Name<'d> = (&'d str, &'d str);

/// Whether `node` is an element of ISO Schematron or of version 1.5.
pub fn is_schematron(node: Node) -> bool {
    node.is_element() && matches!(node.namespace(), ns::SCHEMATRON | ns::SCHEMATRON_1_5)
}

pub fn is_part(node: Node) -> bool {
    node.is_element() && node.namespace() == ns::RELAX_NG
}

/// The children of `node` that are not annotations.
pub fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    node.children().filter(|child| is_part(*child))
}

/// An attribute's value without surrounding space. It is empty if there is none.
pub fn trimmed<'d>(node: Node<'d>, name: &str) -> &'d str {
    let value = node.attribute(name).unwrap_or_default();
    value.trim_matches(is_space)
}

/// The `ns` or the `datatypeLibrary` that is in force at `node`.
pub fn inherited<'d>(node: Node<'d>, attribute: &str) -> &'d str {
    let mut holders = std::iter::once(node).chain(node.ancestors());
    let found = holders.find_map(|holder| holder.attribute(attribute));
    found.unwrap_or_default()
}

/// What the name `written` in `node` stands for, if one without a prefix is in `default`.
pub fn resolve<'d>(written: &'d str, default: &'d str, node: Node<'d>) -> Name<'d> {
    let written = written.trim_matches(is_space);
    match written.split_once(':') {
        Some(("xml", local)) => (ns::XML, local),
        Some((prefix, local)) => (node.lookup_namespace(prefix).unwrap_or_default(), local),
        None => (default, written),
    }
}

/// The name that a `name` holds, or that an `element` or `attribute` gives in its start tag.
pub fn single_name(node: Node<'_>) -> Option<Name<'_>> {
    let (written, default) = match node.local_name() {
        "name" | "value" => {
            let mut texts = node.children().filter(|child| child.is_text());
            let text = texts.find(|text| !text.value().trim_matches(is_space).is_empty())?;
            (text.value(), inherited(node, "ns"))
        }
        "element" => (node.attribute("name")?, inherited(node, "ns")),
        "attribute" => (
            node.attribute("name")?,
            node.attribute("ns").unwrap_or_default(),
        ),
        _ => return None,
    };
    Some(resolve(written, default, node))
}

/// Whether `node` is a `value` whose meaning depends on the prefixes around it.
pub fn is_name_value(node: Node) -> bool {
    node.local_name() == "value" && matches!(trimmed(node, "type"), "QName" | "NOTATION")
}

pub fn is_documentation(node: Node) -> bool {
    node.is_element() && node.has_name(ns::RELAX_NG_ANNOTATIONS, "documentation")
}

/// `text` in lines of about `width` characters.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in normalize_space(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// `text` with two more spaces before each line that is not empty.
pub fn indent(text: &str) -> String {
    let margin = |line: &str| if line.is_empty() { "" } else { "  " };
    let lines = text.split('\n').map(|line| [margin(line), line].concat());
    lines.collect::<Vec<_>>().join("\n")
}
