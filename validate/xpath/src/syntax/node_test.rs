//! Axes and node tests.

use corpus_xml::{Node, NodeKind, same_text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Attribute,
    /// What `//@name` walks: the attributes of a node and of its descendants.
    DescendantAttribute,
    Namespace,
    Itself,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    AncestorOrSelf,
    PrecedingSibling,
    Preceding,
}

impl Axis {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "child" => Self::Child,
            "descendant" => Self::Descendant,
            "descendant-or-self" => Self::DescendantOrSelf,
            "attribute" => Self::Attribute,
            "namespace" => Self::Namespace,
            "self" => Self::Itself,
            "following-sibling" => Self::FollowingSibling,
            "following" => Self::Following,
            "parent" => Self::Parent,
            "ancestor" => Self::Ancestor,
            "ancestor-or-self" => Self::AncestorOrSelf,
            "preceding-sibling" => Self::PrecedingSibling,
            "preceding" => Self::Preceding,
            _ => return None,
        })
    }

    pub fn goes_up(self) -> bool {
        matches!(self, Self::Parent | Self::Ancestor | Self::AncestorOrSelf)
    }

    pub fn goes_down(self) -> bool {
        matches!(
            self,
            Self::Child | Self::Descendant | Self::DescendantOrSelf | Self::DescendantAttribute
        )
    }

    pub fn goes_sideways(self) -> bool {
        matches!(
            self,
            Self::Following | Self::FollowingSibling | Self::Preceding | Self::PrecedingSibling
        )
    }

    pub fn is_reverse(self) -> bool {
        self.goes_up() || matches!(self, Self::Preceding | Self::PrecedingSibling)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct NodeTest {
    /// `None` for `node()`.
    pub kind: Option<NodeKind>,
    pub name: NameTest,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum NameTest {
    Any,
    /// A [`corpus_xml::name_key`].
    Exact(u64),
    Namespace(Box<str>),
    Local(Box<str>),
    /// For `document-node(element(…))`: the test of the root element.
    RootElement(Box<NodeTest>),
    /// The test asks for a type that no node has without a schema.
    Never,
}

impl NodeTest {
    pub const ANY: Self = Self {
        kind: None,
        name: NameTest::Any,
    };

    /// The kind and the name's key, if it asks for both.
    #[inline(always)]
    pub fn exact(&self) -> Option<(NodeKind, u64)> {
        match (self.kind, &self.name) {
            (Some(kind), NameTest::Exact(key)) => Some((kind, *key)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn matches(&self, node: Node) -> bool {
        if let Some((kind, key)) = self.exact() {
            return node.is_named(kind, key);
        }
        self.kind.is_none_or(|kind| kind == node.kind())
            && (matches!(self.name, NameTest::Any) || self.name.matches_in_part(node))
    }
}

impl NameTest {
    /// The rarer tests, kept out of the loops that [`NodeTest::matches`] is inlined in.
    #[inline(never)]
    fn matches_in_part(&self, node: Node) -> bool {
        match self {
            Self::Exact(key) => node.name().is_some_and(|name| name.key() == *key),
            Self::Namespace(namespace) => same_text(node.namespace(), namespace),
            Self::Local(local) => node.local_name() == &**local,
            Self::RootElement(test) => node
                .document()
                .root_element()
                .is_some_and(|root| test.matches(root)),
            _ => false,
        }
    }
}
