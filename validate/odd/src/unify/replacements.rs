//! Things that one declaration both deletes and defines.
//!
//! That is how a compiled ODD writes a replacement. The deletion is about the old definition, so
//! the new one stays, in whichever order the two are written.

use std::hash::Hash;

use corpus_xml::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::markup::trimmed;

/// By their names, the definitions that come with a deletion.
pub struct Replacements<'a, Name>(FxHashMap<Name, Node<'a>>);

impl<'a, Name: Eq + Hash> Replacements<'a, Name> {
    pub fn among(nodes: &[Node<'a>], name: impl Fn(Node<'a>) -> Name) -> Self {
        let deletions = nodes.iter().filter(|node| mode(**node) == "delete");
        let mut deleted: FxHashSet<Name> = deletions.map(|node| name(*node)).collect();
        let mut replacements = FxHashMap::default();
        for &node in nodes {
            if !deleted.is_empty()
                && matches!(mode(node), "add" | "replace")
                && let Some(name) = deleted.take(&name(node))
            {
                replacements.insert(name, node);
            }
        }
        Replacements(replacements)
    }

    pub fn definition(&self, name: &Name) -> Option<Node<'a>> {
        self.0.get(name).copied()
    }

    pub fn contains(&self, name: &Name) -> bool {
        self.0.contains_key(name)
    }
}

fn mode(node: Node<'_>) -> &str {
    trimmed(node, "mode").unwrap_or("add")
}
