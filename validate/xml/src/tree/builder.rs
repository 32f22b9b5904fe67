//! Trees that are made, not parsed.

use super::{Copier, Document, IdRole, NamespaceId, Node, NodeKind, Origin, Writer};
use crate::source::Source;
use crate::{Anchor, Location, names};

/// Makes a [`Document`] node by node. The prefix of each name is declared where it is needed.
///
/// An element's declarations and attributes must come before its children. Attributes, text and
/// comments have the location of their element.
pub struct DocumentBuilder {
    writer: Writer,
}

impl DocumentBuilder {
    /// Begins an empty document.
    pub fn new(uri: &str) -> Self {
        Self {
            writer: Writer::new(Source::new(uri, String::new()), 64),
        }
    }

    /// As [`Self::new`], for one of many documents that have only a few nodes.
    pub fn small(uri: &str) -> Self {
        Self {
            writer: Writer::new(Source::new(uri, String::new()), 4),
        }
    }

    /// Opens an element.
    pub fn start_element(&mut self, namespace: &str, qualified_name: &str, location: Location) {
        self.start_element_at(namespace, qualified_name, location.into());
    }

    /// Opens an element, and keeps what to underline in a finding about it.
    pub fn start_element_at(&mut self, namespace: &str, qualified_name: &str, anchor: Anchor) {
        let position = self.writer.document.places.add_anchor(anchor);
        self.writer.open_element(Origin {
            position,
            is_implied: true,
        });
        let namespace = self.writer.namespace_id(namespace);
        let (name, _) = self.writer.intern(qualified_name, namespace);
        self.writer.name_element(name);
        self.writer
            .declare(names::split(qualified_name).0, namespace);
    }

    /// Binds a prefix on the open element; `""` is the default namespace. The prefix of the
    /// element's own name keeps its namespace.
    pub fn declare_namespace(&mut self, prefix: &str, uri: &str) {
        if self.writer.depth() > 0 && names::split(self.writer.current_name()).0 != prefix {
            let namespace = self.writer.namespace_id(uri);
            self.writer.declare(prefix, namespace);
        }
    }

    /// Sets an attribute of the open element. It gets another prefix if its own is taken.
    pub fn attribute(&mut self, namespace: &str, qualified_name: &str, value: &str) {
        debug_assert!(
            self.writer.is_in_start_tag(),
            "@{qualified_name} comes after content"
        );
        if !self.writer.is_in_start_tag() {
            return;
        }
        let namespace = self.writer.namespace_id(namespace);
        let (prefix, local) = names::split(qualified_name);
        let (name, _) = if namespace == NamespaceId::NONE {
            self.writer.intern(local, namespace)
        } else {
            let prefix = self.usable_prefix(prefix, namespace);
            self.writer.declare(&prefix, namespace);
            self.writer.intern(&format!("{prefix}:{local}"), namespace)
        };
        let value = self.writer.store(value);
        self.writer
            .attribute(name, value, self.origin(), IdRole::None);
    }

    fn usable_prefix(&self, wanted: &str, namespace: NamespaceId) -> String {
        let mut prefix = if namespace == NamespaceId::XML {
            "xml"
        } else {
            wanted
        }
        .to_owned();
        let mut number = 0;
        while prefix.is_empty()
            || ![NamespaceId::NONE, namespace].contains(&self.writer.bound(&prefix))
        {
            number += 1;
            prefix = format!("ns{number}");
        }
        prefix
    }

    /// Adds text.
    pub fn text(&mut self, text: &str) {
        let value = self.writer.store(text);
        self.writer.text(value, self.origin());
    }

    /// Adds a comment.
    pub fn comment(&mut self, text: &str) {
        let value = self.writer.store(text);
        self.writer.push(NodeKind::Comment, 0, value, self.origin());
    }

    /// Adds a text node that is joined to no other, and may be empty.
    pub fn lone_text(&mut self, text: &str) {
        let value = self.writer.store(text);
        self.writer.push(NodeKind::Text, 0, value, self.origin());
    }

    /// Adds a processing instruction.
    pub fn instruction(&mut self, target: &str, data: &str) {
        let (name, _) = self.writer.intern(target, NamespaceId::NONE);
        let (kind, value) = (NodeKind::ProcessingInstruction, self.writer.store(data));
        self.writer.push(kind, name, value, self.origin());
    }

    /// Ends the open element.
    pub fn end_element(&mut self) {
        if self.writer.depth() > 0 {
            self.writer.close_element(self.writer.current_position());
        }
    }

    /// Adds a copy of `node` and all inside it, with locations, base URI and namespaces in scope.
    pub fn copy(&mut self, node: Node<'_>) {
        if let (NodeKind::Attribute, Some(name)) = (node.kind(), node.name()) {
            return self.attribute(name.namespace(), name.qualified(), node.value());
        }
        let mut copier = Copier::new(node);
        while let Some(next) = copier.next_node(&mut self.writer) {
            copier.copy(next, &mut self.writer);
        }
    }

    /// Ends the elements that are still open and gives the document.
    pub fn finish(self) -> Document {
        let mut document = self.writer.finish();
        document.names.shrink_to_fit();
        document
    }

    fn origin(&self) -> Origin {
        Origin {
            position: self.writer.current_position(),
            is_implied: true,
        }
    }
}
