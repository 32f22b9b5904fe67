//! The schemas while they are being put together.

use std::borrow::Cow;

use corpus_xml::{Anchor, Document, DocumentBuilder, Node};

#[derive(Clone)]
pub struct Element<'a> {
    namespace: &'a str,
    pub name: &'a str,
    prefixes: Vec<(&'a str, &'a str)>,
    /// Namespace, qualified name and value.
    attributes: Vec<(&'a str, &'a str, Cow<'a, str>)>,
    children: Vec<Child<'a>>,
    /// What it was made from. Without one it has the location of its parent.
    origin: Option<Node<'a>>,
}

#[derive(Clone)]
enum Child<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
    Copy(Node<'a>),
}

impl<'a> Element<'a> {
    pub fn new(namespace: &'a str, name: &'a str) -> Self {
        Element {
            namespace,
            name,
            prefixes: Vec::new(),
            attributes: Vec::new(),
            children: Vec::new(),
            origin: None,
        }
    }

    pub fn at(mut self, origin: Node<'a>) -> Self {
        self.origin = Some(origin);
        self
    }

    /// Gives it an origin unless it has one.
    pub fn or_at(mut self, origin: Node<'a>) -> Self {
        self.origin.get_or_insert(origin);
        self
    }

    /// Binds a prefix. The empty one is the default namespace.
    pub fn prefix(mut self, prefix: &'a str, namespace: &'a str) -> Self {
        self.prefixes.push((prefix, namespace));
        self
    }

    pub fn attribute(self, name: &'a str, value: impl Into<Cow<'a, str>>) -> Self {
        self.attribute_ns("", name, value)
    }

    pub fn attribute_ns(
        mut self,
        namespace: &'a str,
        name: &'a str,
        value: impl Into<Cow<'a, str>>,
    ) -> Self {
        self.attributes.push((namespace, name, value.into()));
        self
    }

    /// Gives an attribute another value.
    pub fn replacing(mut self, name: &'a str, value: &'a str) -> Self {
        self.attributes.retain(|(_, other, _)| *other != name);
        self.attribute(name, value)
    }

    pub fn child(self, child: Element<'a>) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Element<'a>>) -> Self {
        self.children
            .extend(children.into_iter().map(Child::Element));
        self
    }

    pub fn text(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        self.children.push(Child::Text(text.into()));
        self
    }

    /// Appends deep copies.
    pub fn copies(mut self, nodes: impl IntoIterator<Item = Node<'a>>) -> Self {
        self.children.extend(nodes.into_iter().map(Child::Copy));
        self
    }

    pub fn into_document(self, uri: &str, origin: Node) -> Document {
        let mut builder = DocumentBuilder::new(uri);
        self.build(&mut builder, &origin.anchor());
        builder.finish()
    }

    fn build(&self, builder: &mut DocumentBuilder, parent_anchor: &Anchor) {
        let own_anchor = self.origin.map(|origin| origin.anchor());
        let anchor = own_anchor.as_ref().unwrap_or(parent_anchor);
        builder.start_element_at(self.namespace, self.name, anchor.clone());
        for (prefix, namespace) in &self.prefixes {
            builder.declare_namespace(prefix, namespace);
        }
        for (namespace, name, value) in &self.attributes {
            builder.attribute(namespace, name, value);
        }
        for child in &self.children {
            match child {
                Child::Element(element) => element.build(builder, anchor),
                Child::Text(text) => builder.text(text),
                Child::Copy(node) => builder.copy(*node),
            }
        }
        builder.end_element();
    }
}
