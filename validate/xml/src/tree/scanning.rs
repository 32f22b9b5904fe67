//! Quick searches through the nodes of a document. They test the name first, because that seldom
//! fits, while the kind of the next node cannot be foreseen by the processor.

use std::ops::Range;

use super::{Document, Name, Node, NodeData, NodeKind};

impl NodeData {
    /// `kind` must be one that has names.
    #[inline(always)]
    pub(super) fn is_named(&self, names: &[Name], kind: NodeKind, key: u64) -> bool {
        let name = names.get((self.header >> Self::NAME_SHIFT) as usize);
        name.is_some_and(|name| name.key() == key) && self.is(kind) && self.name().is_some()
    }
}

impl Document {
    /// The first node at these indexes that has this kind and this [`name_key`](crate::name_key).
    #[inline]
    pub fn first_named(&self, indexes: Range<usize>, kind: NodeKind, key: u64) -> Option<Node<'_>> {
        let mut nodes = self.nodes.get(indexes.clone())?.iter();
        let offset = nodes.position(|data| data.is_named(&self.names, kind, key))?;
        Some(Node::new(self, (indexes.start + offset) as u32))
    }

    /// The nodes at these indexes whose kind and [index of name](Node::name_index) are `wanted`.
    pub fn nodes_where<F: Fn(NodeKind, Option<usize>) -> bool>(
        &self,
        indexes: Range<usize>,
        wanted: F,
    ) -> impl Iterator<Item = Node<'_>> + use<'_, F> {
        use NodeKind::{Attribute, Comment, Document, Element, ProcessingInstruction, Text};
        let bits = |kinds: [NodeKind; 3], name| {
            let bit = |kind| u8::from(wanted(kind, name)) << kind as u8;
            kinds.into_iter().map(bit).sum::<u8>()
        };
        let named = |index| bits([Element, Attribute, ProcessingInstruction], Some(index));
        // A node without a name has 0 in the place of one.
        let mut table: Vec<u8> = (0..self.names.len()).map(named).collect();
        table.resize(table.len().max(1), 0);
        table[0] |= bits([Document, Text, Comment], None);
        let is_wanted = move |data: &NodeData| {
            let kinds = table.get((data.header >> NodeData::NAME_SHIFT) as usize);
            kinds.is_some_and(|kinds| kinds >> (data.header & NodeData::KIND_MASK) & 1 == 1)
        };
        let mut nodes = self.nodes.get(indexes.clone()).unwrap_or(&[]).iter();
        std::iter::from_fn(move || {
            nodes.find(|data| is_wanted(data))?;
            Some(Node::new(self, (indexes.end - nodes.len() - 1) as u32))
        })
    }
}
