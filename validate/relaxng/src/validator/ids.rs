//! DTD compatibility: identifiers are unique, and references find them.

use corpus_finding::{Code, Finding, SuggestionKind};
use corpus_xml::{Node, is_space, nearest_identifier, ns, token_ranges};
use corpus_xsd::{IdKind, is_ncname};
use rustc_hash::FxHashSet;
use std::collections::HashMap;

use super::{finding_at, wording};
use crate::grammar::Grammar;
use crate::names::NameId;
use crate::phrases::quoted;

/// The search for a suggestion reads every identifier, so only the first findings get one.
const MOST_SUGGESTIONS: usize = 100;

/// At most `room` findings. A value that is no name has been reported as invalid already.
pub(super) fn check(grammar: &Grammar, root: Node, names: &[NameId], room: usize) -> Vec<Finding> {
    let name_of = |node: Node| names.get(node.name_index()?).copied();
    let typed_names: FxHashSet<NameId> = grammar.id_kinds.keys().map(|names| names.1).collect();
    let kind_of = |attribute: Node| {
        let name = name_of(attribute).filter(|name| typed_names.contains(name))?;
        grammar.id_kinds.get(&(name_of(attribute.parent()?)?, name))
    };
    let mut identifiers = HashMap::<&str, Node>::new();
    let (mut referrers, mut findings) = (Vec::new(), Vec::new());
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
            // A single reference with a space in it has been reported as invalid already.
            Some(IdKind::Reference) if is_ncname(value) => referrers.push(attribute),
            Some(IdKind::References) => referrers.push(attribute),
            _ => {}
        }
    }
    for attribute in referrers {
        let value = attribute.value();
        let is_unknown = |id: &str| is_ncname(id) && !identifiers.contains_key(id);
        let unknown: Vec<_> = token_ranges(value)
            .filter(|bytes| is_unknown(&value[bytes.clone()]))
            .take(room - findings.len())
            .collect();
        if unknown.is_empty() {
            continue;
        }
        for (bytes, part) in unknown.iter().zip(attribute.value_parts(unknown.clone())) {
            let id = &value[bytes.clone()];
            let mut meant = None;
            if findings.len() < MOST_SUGGESTIONS {
                meant = nearest_identifier(id, identifiers.keys().copied());
            }
            let message = format!(
                "@{} refers to {}, but no element has that identifier",
                wording::name(attribute),
                quoted(id)
            );
            let finding = finding_at(
                attribute,
                attribute.location().into(),
                Code::UnknownId,
                message,
            )
            .with_cause(id);
            findings.push(part.suggest(finding, SuggestionKind::Value, meant, false));
        }
    }
    findings
}

fn duplicate(attribute: Node, first: Node, value: &str) -> Finding {
    let message = format!(
        "the identifier {} is already used on {}; change one of them",
        quoted(value),
        first.location().seen_from(&attribute.location())
    );
    attribute
        .finding(Code::DuplicateId, message)
        .with_range(attribute.value_range())
        .with_related(first.location(), first.value_range(), "first used here")
        .with_cause(value)
}
