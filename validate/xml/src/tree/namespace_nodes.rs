//! The nodes of XPath's namespace axis. Few documents are asked for them, so they are made on request.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Document, Name, Node, NodeData, NodeKind};
use crate::ns;

/// They are numbered after the nodes of the tree, in the order in which they were asked for.
#[derive(Default)]
pub(super) struct NamespaceNodes {
    nodes: boxcar::Vec<NamespaceNode>,
    by_element: Mutex<HashMap<u32, Range<usize>>>,
}

pub(super) struct NamespaceNode {
    pub data: NodeData,
    /// The prefix. The default namespace has no name.
    pub name: Option<Name>,
    pub uri: Box<str>,
}

impl Document {
    #[cold]
    pub(super) fn namespace_node(&self, index: u32) -> &NamespaceNode {
        let made = self.namespace_nodes.get_or_init(Box::default);
        &made.nodes[index as usize - self.nodes.len()]
    }
}

impl Node<'_> {
    /// The indexes of an element's namespace nodes: one for each prefix in scope, with `xml`.
    pub fn namespace_indexes(self) -> Range<usize> {
        if !self.is_element() {
            return 0..0;
        }
        let made = self.document.namespace_nodes.get_or_init(Box::default);
        let mut by_element = made
            .by_element
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let indexes = by_element.entry(self.index).or_insert_with(|| {
            let next = || self.document.nodes.len() + made.nodes.count();
            let start = next();
            let declared = self.namespaces().into_iter();
            let declared = declared.filter(|(prefix, _)| *prefix != "xml");
            for (prefix, uri) in declared.chain([("xml", ns::XML)]) {
                made.nodes.push(NamespaceNode {
                    data: NodeData {
                        header: NodeKind::Namespace as u32 | NodeData::IMPLIED,
                        parent: self.index,
                        position: self.data().position,
                        payload: [0, 0],
                    },
                    name: (!prefix.is_empty()).then(|| Name::new(&Arc::default(), prefix)),
                    uri: uri.into(),
                });
            }
            start..next()
        });
        indexes.clone()
    }

    /// Whether it is a namespace node.
    #[inline]
    pub fn is_namespace(self) -> bool {
        self.index as usize >= self.document.nodes.len()
    }

    /// The node itself or, for a namespace node, its element: what stands for it in document order.
    #[inline]
    pub fn in_tree(self) -> Self {
        match self.is_namespace() {
            true => Self::new(self.document, self.data().parent),
            false => self,
        }
    }
}
