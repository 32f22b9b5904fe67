//! Identifier attributes by value.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Document, Node, NodeData, NodeId, NodeKind};
use crate::{Name, is_space, ns};

#[derive(Default)]
pub(super) struct IdIndex {
    hasher: DefaultHashBuilder,
    attributes: HashTable<NodeId>,
    /// The first attribute with a value and a later one, in the order of the later ones.
    pub repeats: Vec<(NodeId, NodeId)>,
}

impl IdIndex {
    pub fn of(document: &Document) -> Self {
        let is_xml_id = |name: &Name| name.qualified() == "xml:id" && name.namespace() == ns::XML;
        let xml_id = document.names.iter().position(is_xml_id);
        let has_declared = document.nodes.iter().fold(false, |found, data| {
            found | (data.is(NodeKind::Attribute) & data.has(NodeData::DECLARED_ID))
        });
        let candidates = document.nodes_where(0..document.node_count(), |kind, name| {
            kind == NodeKind::Attribute && (has_declared || name == xml_id)
        });
        let is_id =
            |node: &Node<'_>| node.name_index() == xml_id || node.data().has(NodeData::DECLARED_ID);
        let mut index = Self::default();
        for attribute in candidates.filter(is_id) {
            let id = value(document, attribute.id());
            let entry = index.attributes.entry(
                index.hasher.hash_one(id),
                |other| value(document, *other) == id,
                |other| index.hasher.hash_one(value(document, *other)),
            );
            match entry {
                Entry::Occupied(first) => index.repeats.push((*first.get(), attribute.id())),
                Entry::Vacant(free) => drop(free.insert(attribute.id())),
            }
        }
        index
    }

    pub fn attribute<'a>(&self, document: &'a Document, id: &str) -> Option<Node<'a>> {
        let found = self.attributes.find(self.hasher.hash_one(id), |other| {
            value(document, *other) == id
        });
        found.map(|attribute| document.node(*attribute))
    }
}

fn value(document: &Document, attribute: NodeId) -> &str {
    document.node(attribute).value().trim_matches(is_space)
}
