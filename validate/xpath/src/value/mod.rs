//! The data model: items and sequences, and what can be done to atomic values.

pub(crate) mod arithmetic;
mod atomic;
pub(crate) mod cast;
pub(crate) mod compare;
pub(crate) mod lexical;
mod list;
mod sequence;
mod text;
mod types;

use std::cmp::Ordering;

use corpus_xml::{Node, NodeKind};

pub(crate) use atomic::{Atomic, QName};
pub(crate) use list::{List, Part, Runs, overlap, push_run, without_runs};
pub(crate) use sequence::{Sequence, StoredItem, StoredList};
pub(crate) use text::Text;
pub(crate) use types::AtomicType;

/// A member of a sequence.
#[derive(Clone)]
pub(crate) enum Item<'a> {
    Node(Node<'a>),
    Atomic(Atomic<'a>),
}

impl<'a> Item<'a> {
    #[inline]
    pub fn as_node(&self) -> Option<Node<'a>> {
        match self {
            Self::Node(node) => Some(*node),
            Self::Atomic(_) => None,
        }
    }

    pub fn as_atomic(&self) -> Option<&Atomic<'a>> {
        match self {
            Self::Node(_) => None,
            Self::Atomic(value) => Some(value),
        }
    }

    /// The bytes that the item keeps alive.
    pub fn weight(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Node(_) => 0,
                Self::Atomic(value) => value.heap_size(),
            }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Node(_) => "a node".to_owned(),
            Self::Atomic(value) => value.describe(),
        }
    }
}

/// The type that a node's value has without a schema.
pub(crate) fn value_type(node: Node) -> AtomicType {
    match node.kind() {
        NodeKind::Comment | NodeKind::ProcessingInstruction | NodeKind::Namespace => {
            AtomicType::String
        }
        _ => AtomicType::Untyped,
    }
}

/// Document order. Documents are ordered by URI, so that every run gives the same answer.
#[inline]
pub(crate) fn document_order(left: Node, right: Node) -> Ordering {
    let (one, other) = (left.document(), right.document());
    if std::ptr::eq(one, other) {
        // A namespace node has a higher number than its element, and comes before the attributes.
        return (left.in_tree().id(), left.id()).cmp(&(right.in_tree().id(), right.id()));
    }
    one.uri()
        .cmp(other.uri())
        .then_with(|| std::ptr::from_ref(one).cmp(&std::ptr::from_ref(other)))
}

/// Whether `outer` is an ancestor of `inner`.
pub(crate) fn is_above(outer: Node, inner: Node) -> bool {
    std::ptr::eq(outer.document(), inner.document())
        && outer.id() < inner.id()
        && (outer.id().index()..outer.subtree_end()).contains(&inner.in_tree().id().index())
}
