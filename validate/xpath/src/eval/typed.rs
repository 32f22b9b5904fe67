//! The types that an XML Schema gives to nodes, for its assertions.

use std::collections::HashMap;

use corpus_xml::{Document, Limits, Node, NodeId};

use super::Session;
use crate::value::{self, Atomic, AtomicType, cast::cast, cast::to_qname};
use crate::{DocumentPool, Item, Program};

/// For some nodes of a session's document, the local name of a built-in type of XML Schema.
pub type NodeTypes = HashMap<NodeId, &'static str>;

impl<'a> Session<'a> {
    /// Starts a session in which the values of some nodes of `document` have types. Without a
    /// pool, it can read neither other files nor the clock.
    pub fn with_types(
        program: &'a Program,
        (document, types): (&'a Document, &'a NodeTypes),
        pool: Option<&'a DocumentPool>,
        limits: &'a Limits,
    ) -> Self {
        Self {
            node_types: Some(types),
            ..Self::start(program, Some(document), pool, limits)
        }
    }

    pub(crate) fn has_types(&self) -> bool {
        self.node_types.is_some()
    }

    /// The value of `node`, which is `untyped` without a schema.
    #[inline(never)]
    pub(super) fn typed(&self, node: Node<'a>, untyped: Atomic<'a>) -> Atomic<'a> {
        let is_own = |own: &Document| std::ptr::eq(own, node.document());
        match self.node_types.and_then(|types| types.get(&node.id())) {
            Some(name) if self.document.is_some_and(is_own) => converted(untyped, name, node),
            _ => untyped,
        }
    }
}

impl Item<'_> {
    /// A value of the built-in type `name`, written at `place`. It stays untyped if XPath cannot hold it.
    pub fn typed(text: &str, name: &str, place: Node) -> Self {
        let untyped = Atomic::String(text.to_owned().into(), AtomicType::Untyped);
        Self(value::Item::Atomic(converted(untyped, name, place)))
    }
}

fn converted<'a>(untyped: Atomic<'a>, name: &str, place: Node) -> Atomic<'a> {
    if let ("QName", Atomic::String(text, _)) = (name, &untyped) {
        let namespace_of = |prefix: &str| place.lookup_namespace(prefix);
        return to_qname(text, "FORG0001", namespace_of).unwrap_or(untyped);
    }
    let target = AtomicType::named(name).filter(|it| !it.is_abstract());
    target
        .and_then(|target| cast(&untyped, target).ok())
        .unwrap_or(untyped)
}
