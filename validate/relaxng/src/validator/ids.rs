//! DTD compatibility: identifiers are unique, and references find them.

use corpus_finding::{Code, Finding};
use corpus_xml::{Node, is_space, ns};
use corpus_xsd::{IdKind, is_ncname};
use rustc_hash::FxHashSet;
use std::collections::HashMap;

use super::wording;
use crate::grammar::Grammar;
use crate::names::NameId;
use crate::phrases::quoted;

/// At most `room` findings. A value that is no name has been reported as invalid already.
pub(super) fn check(grammar: &Grammar, root: Node, names: &[NameId], room: usize) -> Vec<Finding> {
    let name_of = |node: Node| names.get(node.name_index()?).copied();
    let typed_names: FxHashSet<NameId> = grammar.id_kinds.keys().map(|names| names.1).collect();
    let kind_of = |attribute: Node| {
        let name = name_of(attribute).filter(|name| typed_names.contains(name))?;
        grammar.id_kinds.get(&(name_of(attribute.parent()?)?, name))
    };
    let mut identifiers = HashMap::<&str, Node>::new();
    let (mut references, mut findings) = (Vec::new(), Vec::new());
    for attribute in std::iter::once(root)
        .chain(root.descendants())
        .flat_map(Node::attributes)
    {
        let value = attribute.value().trim_matches(is_space);
        match kind_of(attribute) {
            Some(IdKind::Id) if is_ncname(value) => {
                let first = *identifiers.entry(value).or_insert(attribute);
                // The check for well-formedness reports an `xml:id` that repeats another.
                let is_reported = [first, attribute]
                    .iter()
                    .all(|node| node.has_name(ns::XML, "id"));
                if first != attribute && !is_reported && findings.len() < room {
                    findings.push(duplicate(attribute, first, value));
                }
            }
            Some(IdKind::Reference) => references.push((attribute, value)),
            Some(IdKind::References) => {
                references.extend(value.split_ascii_whitespace().map(|word| (attribute, word)))
            }
            _ => {}
        }
    }
    let unresolved = references
        .into_iter()
        .filter(|(_, value)| is_ncname(value) && !identifiers.contains_key(value));
    findings.extend(
        unresolved
            .take(room - findings.len())
            .map(|(attribute, value)| {
                let message = format!(
                    "@{} refers to {}, but no element has that identifier",
                    wording::name(attribute),
                    quoted(value)
                );
                attribute
                    .finding(Code::UnknownId, message)
                    .with_cause(value)
            }),
    );
    findings
}

fn duplicate(attribute: Node, first: Node, value: &str) -> Finding {
    let message = format!(
        "the identifier {} is already used on line {}; change one of them",
        quoted(value),
        first.location().line
    );
    attribute
        .finding(Code::DuplicateId, message)
        .with_range(attribute.value_range())
        .with_related(first.location(), first.value_range(), "first used here")
        .with_cause(value)
}
