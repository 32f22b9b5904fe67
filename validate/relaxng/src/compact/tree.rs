//! A tree that can still be changed, as annotations and operators require.

use std::sync::Arc;

use corpus_xml::{Document, DocumentBuilder, ns};

use super::lexer::Position;
use crate::INHERITED_NAMESPACE;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub namespace: String,
    pub qualified: String,
}

impl Name {
    pub fn new(namespace: &str, qualified: &str) -> Name {
        Name {
            namespace: namespace.to_owned(),
            qualified: qualified.to_owned(),
        }
    }

    fn prefix(&self) -> &str {
        self.qualified
            .split_once(':')
            .map_or("", |(prefix, _)| prefix)
    }

    pub fn local(&self) -> &str {
        self.qualified
            .split_once(':')
            .map_or(&self.qualified, |(_, local)| local)
    }
}

pub(super) struct Element {
    pub name: Name,
    pub position: Position,
    pub attributes: Vec<(Name, String)>,
    pub children: Vec<Child>,
    /// Annotations that become its next siblings.
    pub following: Vec<Element>,
}

pub(super) enum Child {
    Element(Element),
    Text(String),
}

impl Element {
    pub fn new(name: Name, position: Position) -> Element {
        Element {
            name,
            position,
            attributes: Vec::new(),
            children: Vec::new(),
            following: Vec::new(),
        }
    }

    /// An element of RELAX NG.
    pub fn schema(local: &str, position: Position) -> Element {
        Element::new(Name::new(ns::RELAX_NG, local), position)
    }

    pub fn with_attribute<'a>(mut self, name: &str, value: impl Into<Option<&'a str>>) -> Element {
        self.attributes.extend(
            value
                .into()
                .map(|value| (Name::new("", name), value.to_owned())),
        );
        self
    }

    /// Sets `ns`. `None` is the namespace that the file inherits.
    pub fn with_namespace(self, namespace: Option<&str>) -> Element {
        self.with_attribute("ns", namespace.unwrap_or(INHERITED_NAMESPACE))
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Element>) -> Element {
        self.children
            .extend(children.into_iter().map(Child::Element));
        self
    }

    pub fn with_text(mut self, text: String) -> Element {
        self.children.push(Child::Text(text));
        self
    }
}

pub(super) fn build(root: &Element, namespaces: &[(&str, &str)], uri: &Arc<str>) -> Document {
    let mut builder = DocumentBuilder::new(uri);
    write(&mut builder, root, namespaces, "", false, uri);
    builder.finish()
}

fn write(
    builder: &mut DocumentBuilder,
    element: &Element,
    declarations: &[(&str, &str)],
    outer_default: &str,
    is_below_ns: bool,
    uri: &Arc<str>,
) {
    let name = &element.name;
    builder.start_element_at(
        &name.namespace,
        &name.qualified,
        element.position.anchor(uri),
    );
    for (prefix, namespace) in declarations {
        builder.declare_namespace(prefix, namespace);
    }
    let default = if name.prefix().is_empty() {
        &name.namespace
    } else {
        outer_default
    };
    if default != outer_default {
        builder.declare_namespace("", default);
    }
    let mut has_ns = is_below_ns;
    for (name, value) in &element.attributes {
        if is_below_ns || value != INHERITED_NAMESPACE {
            has_ns |= name.qualified == "ns";
            builder.attribute(&name.namespace, &name.qualified, value);
        }
    }
    for child in &element.children {
        match child {
            Child::Element(child) => write(builder, child, &[], default, has_ns, uri),
            Child::Text(text) => builder.text(text),
        }
    }
    builder.end_element();
    for sibling in &element.following {
        write(builder, sibling, &[], outer_default, is_below_ns, uri);
    }
}
