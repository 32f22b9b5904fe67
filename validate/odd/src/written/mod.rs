//! Work on the grammar once it is written, when the ODD's parts and its modules look alike.

pub mod expressions;
pub mod faults;
pub mod identifiers;

use corpus_xml::{Document, DocumentBuilder, Node, ns};
use rustc_hash::{FxHashMap, FxHashSet};

/// The `define`s of a grammar, by the `grammar` element that they are in and by their name.
struct Definitions<'d>(FxHashMap<(Option<Node<'d>>, &'d str), Vec<Node<'d>>>);

impl<'d> Definitions<'d> {
    fn of(grammar: &'d Document) -> Self {
        let mut definitions = Definitions(FxHashMap::default());
        for define in all(grammar, "define") {
            let key = (grammars_around(define).next(), name(define));
            definitions.0.entry(key).or_default().push(define);
        }
        definitions
    }

    /// What `node` refers to, if it is a reference.
    fn targets(&self, node: Node<'d>) -> &[Node<'d>] {
        let outwards = match node.local_name() {
            "ref" => 0,
            "parentRef" => 1,
            _ => return &[],
        };
        let key = (grammars_around(node).nth(outwards), name(node));
        self.0.get(&key).map_or(&[], Vec::as_slice)
    }

    /// All that `outer` holds or refers to, nearest first, but not the content of other elements.
    fn within(&self, outer: Node<'d>) -> Vec<Node<'d>> {
        let mut found = vec![outer];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            if next == 0 || node.local_name() != "element" {
                found.extend(parts(node));
                found.extend(self.targets(node).iter().filter(|it| seen.insert(**it)));
            }
            next += 1;
        }
        found
    }
}

fn all<'d>(grammar: &'d Document, kind: &str) -> impl Iterator<Item = Node<'d>> {
    let nodes = grammar.root().descendants();
    nodes.filter(move |node| node.has_name(ns::RELAX_NG, kind))
}

/// The children of `node` that are not annotations.
fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let children = node.child_elements();
    children.filter(|child| child.namespace() == ns::RELAX_NG)
}

fn name(node: Node<'_>) -> &str {
    node.attribute("name").unwrap_or_default()
}

fn and_ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::once(node).chain(node.ancestors())
}

fn grammars_around(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let ancestors = node.ancestors();
    ancestors.filter(|ancestor| ancestor.has_name(ns::RELAX_NG, "grammar"))
}

/// Opens a new pattern that has the location of `origin`.
fn open(builder: &mut DocumentBuilder, kind: &str, origin: Node) {
    builder.start_element_at(ns::RELAX_NG, kind, origin.anchor());
}

/// Opens a copy of the element `node`.
fn open_copy(builder: &mut DocumentBuilder, node: Node) {
    let Some(name) = node.name() else { return };
    builder.start_element_at(name.namespace(), name.qualified(), node.anchor());
    for (prefix, namespace) in node.namespaces() {
        builder.declare_namespace(prefix, namespace);
    }
    for attribute in node.attributes() {
        builder.copy(attribute);
    }
}
