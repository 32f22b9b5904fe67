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
        let is_xml_id = |name: &Name| name.namespace() == ns::XML && name.qualified() == "xml:id";
        let xml_id = document.names.iter().position(is_xml_id);
        if xml_id.is_none() && !document.has_declared_ids {
            return Self::default();
        }
        // The name is tested first, because it seldom fits.
        let is_id = |data: &NodeData| {
            let may_be = Some((data.header >> NodeData::NAME_SHIFT) as usize) == xml_id
                || document.has_declared_ids && data.has(NodeData::DECLARED_ID);
            may_be && data.is(NodeKind::Attribute)
        };
        let found = document.nodes.iter().enumerate().filter(|it| is_id(it.1));
        let attributes: Vec<_> = found.map(|it| NodeId::from_index(it.0)).collect();
        let mut index = Self {
            attributes: HashTable::with_capacity(attributes.len()),
            ..Self::default()
        };
        for attribute in attributes {
            let id = value(document, attribute);
            let entry = index.attributes.entry(
                index.hasher.hash_one(id),
                |other| value(document, *other) == id,
                |other| index.hasher.hash_one(value(document, *other)),
            );
            match entry {
                Entry::Occupied(first) => index.repeats.push((*first.get(), attribute)),
                Entry::Vacant(free) => drop(free.insert(attribute)),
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
