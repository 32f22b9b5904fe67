//! Trees as text.

use crate::{Node, NodeKind};

/// The XML of `node` and all inside it, without an XML declaration or added white space.
pub fn serialize(node: Node<'_>) -> String {
    let mut output = String::new();
    let mut open: Vec<Node<'_>> = Vec::new();
    for current in std::iter::once(node).chain(node.descendants()) {
        while let Some(element) = open.pop_if(|last| last.subtree_end() <= current.id().index()) {
            write_end_tag(element, &mut output);
        }
        match current.kind() {
            NodeKind::Document | NodeKind::Namespace => {}
            NodeKind::Element => {
                write_start_tag(current, current == node, &mut output);
                if current.first_child().is_some() {
                    output.push('>');
                    open.push(current);
                } else {
                    output.push_str("/>");
                }
            }
            NodeKind::Attribute => {
                write_attribute(qualified(current), current.value(), &mut output)
            }
            NodeKind::Text => write_escaped(current.value(), false, &mut output),
            NodeKind::Comment => write_comment(current.value(), &mut output),
            NodeKind::ProcessingInstruction => {
                let gap = if current.value().is_empty() { "" } else { " " };
                output.extend(["<?", qualified(current), gap, current.value(), "?>"]);
            }
        }
    }
    while let Some(element) = open.pop() {
        write_end_tag(element, &mut output);
    }
    output
}

fn qualified(node: Node<'_>) -> &str {
    node.name().map_or("", |name| name.qualified())
}

fn write_start_tag(element: Node<'_>, is_outermost: bool, output: &mut String) {
    output.extend(["<", qualified(element)]);
    let declarations = if is_outermost {
        element.namespaces()
    } else {
        element.declarations().collect()
    };
    for (prefix, uri) in declarations {
        if prefix.is_empty() {
            output.push(' ');
            write_attribute("xmlns", uri, output);
        } else if prefix != "xml" && !uri.is_empty() {
            output.push_str(" xmlns:");
            write_attribute(prefix, uri, output);
        }
    }
    for attribute in element.attributes() {
        output.push(' ');
        write_attribute(qualified(attribute), attribute.value(), output);
    }
}

fn write_end_tag(element: Node<'_>, output: &mut String) {
    output.extend(["</", qualified(element), ">"]);
}

fn write_attribute(name: &str, value: &str, output: &mut String) {
    output.extend([name, "=\""]);
    write_escaped(value, true, output);
    output.push('"');
}

/// A built comment may hold hyphens where XML allows none; a space keeps them apart.
fn write_comment(text: &str, output: &mut String) {
    output.push_str("<!--");
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        output.push(character);
        if character == '-' && matches!(characters.peek(), None | Some('-')) {
            output.push(' ');
        }
    }
    output.push_str("-->");
}

fn write_escaped(text: &str, in_attribute: bool, output: &mut String) {
    for character in text.chars() {
        match character {
            '&' => output.push_str("&amp;"),
            '<' => output.push_str("&lt;"),
            '>' => output.push_str("&gt;"),
            '\r' => output.push_str("&#13;"),
            '"' if in_attribute => output.push_str("&quot;"),
            '\n' if in_attribute => output.push_str("&#10;"),
            '\t' if in_attribute => output.push_str("&#9;"),
            _ => output.push(character),
        }
    }
}
