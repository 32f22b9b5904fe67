//! The prefixes, variables, keys and functions that a source declares for all its constraints.
//!
//! A source's constraints come along with its specifications, and do not work without these.

use corpus_xml::{Node, ns};
use rustc_hash::FxHashSet;

use crate::markup::{children, is_schematron, split_name, tei_name, trimmed};

/// The declarations in `constraintSpec`s and `constraintDecl`s that are not local to them.
pub fn declarations<'a>(holders: impl Iterator<Item = Node<'a>>) -> Vec<Node<'a>> {
    let mut found = Vec::new();
    for holder in holders {
        if tei_name(holder) == "constraintDecl" {
            gather(holder, &mut found);
        }
        children(holder, "constraint").for_each(|constraint| gather(constraint, &mut found));
    }
    found
}

fn gather<'a>(parent: Node<'a>, found: &mut Vec<Node<'a>>) {
    let parts = || parent.child_elements();
    let has_tests = parts().any(|part| matches!(part.local_name(), "rule" | "assert" | "report"));
    for part in parts() {
        match part.local_name() {
            _ if part.namespace() == ns::XSLT => found.push(part),
            _ if !is_schematron(part) => {}
            "ns" => found.push(part),
            "let" if !has_tests => found.push(part),
            "schema" | "pattern" => gather(part, found),
            _ => {}
        }
    }
}

/// Those of `inherited` that `constraints` need, unless `own` or an earlier one has the same name.
///
/// The others stay out, because a variable may read a file that only the source's project has.
pub fn needed<'a>(
    inherited: &[Node<'a>],
    constraints: &[Node<'a>],
    own: &[Node<'a>],
) -> Vec<Node<'a>> {
    let identity = |node: &Node<'a>| {
        let is_variable = matches!(node.local_name(), "let" | "variable" | "param");
        let kind = if is_variable {
            "let"
        } else {
            node.local_name()
        };
        let arity = node.child_elements();
        let arity = arity.filter(|part| part.has_name(ns::XSLT, "param"));
        Some((kind, trimmed(*node, "name")?, arity.count()))
    };
    let mut taken: FxHashSet<_> = own.iter().filter_map(identity).collect();
    let mut waiting: Vec<Node> = inherited
        .iter()
        .filter(|node| node.local_name() != "ns")
        .filter(|node| identity(node).is_none_or(|identity| taken.insert(identity)))
        .copied()
        .collect();
    let mut users = constraints.to_vec();
    let mut chosen = FxHashSet::default();
    while !waiting.is_empty() && !users.is_empty() {
        let words: FxHashSet<&str> = users.iter().flat_map(|user| words(*user)).collect();
        let files: FxHashSet<&str> = users.iter().map(|user| user.document().uri()).collect();
        (users, waiting) = waiting
            .into_iter()
            .partition(|node| match trimmed(*node, "name") {
                Some(name) => words.contains(split_name(name).1),
                None => files.contains(node.document().uri()),
            });
        chosen.extend(users.iter().copied());
    }
    let in_order = inherited.iter().filter(|node| chosen.contains(*node));
    in_order.copied().collect()
}

/// The names in the expressions of `node`, and whatever else looks like one.
fn words(node: Node<'_>) -> impl Iterator<Item = &str> {
    let is_in_name = |character: char| character.is_alphanumeric() || "-_.".contains(character);
    std::iter::once(node)
        .chain(node.descendants())
        .flat_map(Node::attributes)
        .flat_map(move |attribute| attribute.value().split(move |it| !is_in_name(it)))
}
