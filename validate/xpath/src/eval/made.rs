//! The trees that instructions make.
//!
//! A [`Document`](corpus_xml::Document) always has a document node, but XSLT also makes nodes that have
//! no parent. Such a node lies in *holders*, which no axis reaches. The tree's URI says how many.

use corpus_xml::{DocumentBuilder, Location, Node};

use super::{MadeTrees, Session};
use crate::error::{Error, Result};

const URI_START: &str = "urn:made:";
/// What a tree takes before it has any nodes.
const TREE_BYTES: usize = 1024;

/// What is at the top of a new tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeTop {
    /// A document node.
    Document,
    /// One node that could be a child.
    Child,
    /// One attribute.
    Attribute,
}

impl MadeTrees {
    /// Whether `node` is in a tree that instructions made.
    pub fn is_made(node: Node) -> bool {
        node.document().uri().starts_with(URI_START)
    }

    /// The outermost node of the tree that `node` is in.
    pub fn top_of(node: Node) -> Node {
        let index = corpus_xml::NodeId::from_index(holder_count(node));
        node.document().node(index)
    }
}

/// The holders are the first nodes of their document.
pub(super) fn holder_count(node: Node) -> usize {
    let rest = node.document().uri().strip_prefix(URI_START);
    let count = match rest.and_then(|rest| rest.bytes().next_back()) {
        Some(b'c') => 1,
        Some(b'a') => 2,
        _ => 0,
    };
    count.min(node.document().node_count() - 1)
}

impl<'a> Session<'a> {
    /// Makes a tree that lasts as long as the session, and gives its top. `build` pays for the nodes.
    pub fn make_tree(
        &mut self,
        top: TreeTop,
        build: impl FnOnce(&mut Self, &mut DocumentBuilder, &Location) -> Result<()>,
    ) -> Result<Node<'a>> {
        let MadeTrees(trees) = (self.made_trees)
            .ok_or_else(|| Error::unsupported("XPST0017", "making nodes in this place"))?;
        self.budget.retain(TREE_BYTES)?;
        let mark = match top {
            TreeTop::Document => 'd',
            TreeTop::Child => 'c',
            TreeTop::Attribute => 'a',
        };
        // Trees are ordered by their URIs, which must therefore sort as their numbers do.
        let uri = format!("{URI_START}{:010}{mark}", trees.count());
        let (mut builder, location) = (DocumentBuilder::small(&uri), Location::start_of(&uri));
        if top == TreeTop::Attribute {
            builder.start_element("", "holder", location.clone());
        }
        build(self, &mut builder, &location)?;
        self.has_holders |= top != TreeTop::Document;
        let tree = &trees[trees.push(builder.finish())];
        Ok(MadeTrees::top_of(tree.root()))
    }

    #[inline]
    pub(crate) fn root_of(&self, node: Node<'a>) -> Node<'a> {
        if self.has_holders {
            MadeTrees::top_of(node)
        } else {
            node.document().root()
        }
    }
}
