//! Identifiers are unique, and references find them.

use std::collections::HashMap;
use std::ops::Range;

use corpus_finding::{Code, Finding, SuggestionKind};
use corpus_xml::{Node, NodeKind, is_space, nearest_identifier, ns, token_ranges};
use corpus_xsd::{IdKind, is_ncname};
use rustc_hash::FxHashSet;

use super::{finding_at, wording};
use crate::grammar::Grammar;
use crate::names::NameId;
use crate::phrases::quoted;

/// The search for a suggestion reads every identifier, so only the first findings get one.
const MOST_SUGGESTIONS: usize = 100;

/// RELAX NG's DTD compatibility. A value that is no name has been reported as invalid already.
pub(super) fn check(grammar: &Grammar, root: Node, names: &[NameId], room: usize) -> Vec<Finding> {
    let name_of = |node: Node| names.get(node.name_index()?).copied();
    let typed_names: FxHashSet<NameId> = grammar.id_kinds.keys().map(|names| names.1).collect();
    let is_typed = |kind, name: Option<usize>| {
        kind == NodeKind::Attribute && name.is_some_and(|it| typed_names.contains(&names[it]))
    };
    let kind_of = |attribute: Node| {
        let names = (name_of(attribute.parent()?)?, name_of(attribute)?);
        grammar.id_kinds.get(&names)
    };
    let mut identifiers = Identifiers::new(room);
    let inside = root.id().index()..root.subtree_end();
    for attribute in root.document().nodes_where(inside, is_typed) {
        let text = attribute.value();
        let value = text.trim_matches(is_space);
        let names = || token_ranges(text).filter(|bytes| is_ncname(&text[bytes.clone()]));
        match kind_of(attribute) {
            Some(IdKind::Id) if is_ncname(value) => identifiers.define(attribute, value),
            // A single reference with a space in it has been reported as invalid already.
            Some(IdKind::Reference) if !is_ncname(value) => {}
            Some(IdKind::Reference | IdKind::References) => {
                identifiers.refer(attribute, text, names().collect())
            }
            _ => {}
        }
    }
    identifiers.finish()
}

/// The identifiers of a document and the references to them. Each is in an attribute or an element.
pub struct Identifiers<'d> {
    holders: HashMap<&'d str, Node<'d>>,
    excused: FxHashSet<&'d str>,
    referrers: Vec<(Node<'d>, &'d str, Vec<Range<usize>>)>,
    findings: Vec<Finding>,
    room: usize,
}

impl<'d> Identifiers<'d> {
    /// It will give at most `room` findings.
    pub fn new(room: usize) -> Self {
        Identifiers {
            holders: HashMap::new(),
            excused: FxHashSet::default(),
            referrers: Vec::new(),
            findings: Vec::new(),
            room,
        }
    }

    /// Notes that `holder` has the identifier `id`.
    pub fn define(&mut self, holder: Node<'d>, id: &'d str) {
        let first = *self.holders.entry(id).or_insert(holder);
        // The check for well-formedness reports an `xml:id` that repeats another.
        let is_reported = || [first, holder].iter().all(|it| it.has_name(ns::XML, "id"));
        if first != holder && !is_reported() && self.findings.len() < self.room {
            self.findings.push(duplicate(holder, first, id));
        }
    }

    /// Notes a value that may be an identifier. Its type is unknown because of an error.
    pub fn excuse(&mut self, value: &'d str) {
        self.excused.insert(value);
    }

    /// Whether a reference to `id` would be no error.
    pub fn has(&self, id: &str) -> bool {
        self.holders.contains_key(id) || self.excused.contains(id)
    }

    /// Notes that these pieces of `text`, the value of `referrer`, must be identifiers.
    pub fn refer(&mut self, referrer: Node<'d>, text: &'d str, pieces: Vec<Range<usize>>) {
        self.referrers.push((referrer, text, pieces));
    }

    /// The repeated identifiers, and then the references that find nothing.
    pub fn finish(mut self) -> Vec<Finding> {
        let mut findings = std::mem::take(&mut self.findings);
        for (referrer, text, mut unknown) in std::mem::take(&mut self.referrers) {
            unknown.retain(|bytes| !self.has(&text[bytes.clone()]));
            unknown.truncate(self.room - findings.len());
            if unknown.is_empty() {
                continue;
            }
            let holder = if referrer.is_element() {
                format!("<{}>", wording::name(referrer))
            } else {
                format!("@{}", wording::name(referrer))
            };
            for (bytes, part) in unknown.iter().zip(referrer.value_parts(unknown.clone())) {
                let id = &text[bytes.clone()];
                let mut meant = None;
                if findings.len() < MOST_SUGGESTIONS {
                    meant = nearest_identifier(id, self.holders.keys().copied());
                }
                let message = format!(
                    "{holder} refers to {}, but no element has that identifier",
                    quoted(id)
                );
                let anchor = referrer.location().into();
                let finding = finding_at(referrer, anchor, Code::UnknownId, message).with_cause(id);
                findings.push(part.suggest(finding, SuggestionKind::Value, meant, false));
            }
        }
        findings
    }
}

fn duplicate(holder: Node, first: Node, value: &str) -> Finding {
    let message = format!(
        "the identifier {} is already used on {}; change one of them",
        quoted(value),
        first.location().seen_from(&holder.location())
    );
    holder
        .finding(Code::DuplicateId, message)
        .with_range(holder.value_range())
        .with_related(first.location(), first.value_range(), "first used here")
        .with_cause(value)
}
