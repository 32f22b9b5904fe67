//! What is checked after the walk, when each element has its type.

mod assertions;
mod elements;
mod identifiers;
mod keys;

use std::borrow::Cow;

use corpus_finding::{Code, Finding};
use corpus_relaxng::typed::Assignment;
use corpus_xml::{Limits, Node};

use crate::Outcome;
use crate::model::{Element, Model, Processing, Type};
use crate::typing::{Label, Typing, assignment_of, is_empty, is_nil};

/// Adds to the `findings` of the walk.
pub(crate) fn finish(
    typing: &Typing,
    assignments: &[Assignment],
    findings: Vec<Finding>,
    limits: &Limits,
    now: i64,
) -> Outcome {
    let mut check = Check {
        typing,
        model: &typing.model,
        assignments,
        limits,
        is_stopped: findings.last().is_some_and(|it| it.code().is_limit()),
        findings,
        faulty: Vec::new(),
        steps: 0,
        used_clock: false,
    };
    check.note_faulty();
    check.elements();
    check.note_faulty();
    check.assertions(now);
    check.identifiers();
    check.keys();
    Outcome {
        findings: check.findings,
        used_clock: check.used_clock,
    }
}

struct Check<'a> {
    typing: &'a Typing,
    model: &'a Model,
    assignments: &'a [Assignment<'a>],
    limits: &'a Limits,
    findings: Vec<Finding>,
    /// The sorted indices of the nodes that have an error. What depends on them is not reported.
    faulty: Vec<usize>,
    /// Counted against the limit `xpath-steps`.
    steps: usize,
    is_stopped: bool,
    used_clock: bool,
}

impl<'a> Check<'a> {
    fn note_faulty(&mut self) {
        let nodes = self.findings.iter().filter_map(|it| it.node);
        self.faulty = nodes.map(|it| it as usize).collect();
        self.faulty.sort_unstable();
    }

    /// Whether an error was found at `node` or inside it.
    fn has_error(&self, node: Node) -> bool {
        let first = self.faulty.partition_point(|&it| it < node.id().index());
        self.faulty
            .get(first)
            .is_some_and(|&it| it < node.subtree_end())
    }

    fn add(&mut self, finding: Finding) {
        let most = self.limits.findings_per_file;
        if self.is_stopped {
            return;
        }
        if self.findings.len() >= most {
            self.is_stopped = true;
            let limit = corpus_relaxng::typed::too_many_findings(&finding, most);
            return self.findings.push(limit);
        }
        self.findings.push(finding);
    }

    /// Ends the check at `node`. `reason` names the limit.
    fn stop(&mut self, node: Node, reason: &str) {
        let finding = node.finding(
            Code::XsdLimit,
            format!("the rest was not checked: {reason}"),
        );
        self.add(finding.with_cause("xpath-steps"));
        self.is_stopped = true;
    }

    fn declaration_of(&self, assignment: Assignment) -> Option<&'a Element> {
        self.typing.declaration(assignment.labels[0].into())
    }

    fn type_of(&self, element: Node) -> Option<&'a Type> {
        self.typing
            .type_of(assignment_of(self.assignments, element)?)
    }

    fn is_skipped(assignment: Assignment) -> bool {
        Label::from(assignment.labels[0]) == Label::Wildcard(Processing::Skip)
    }

    /// The text of an element with simple content, and the node whose namespaces it uses. An empty
    /// one has its default value. `None` if it is nil.
    fn text_of(&self, assignment: Assignment<'a>) -> Option<(Cow<'a, str>, Node<'a>)> {
        let (element, declaration) = (assignment.element, self.declaration_of(assignment));
        if declaration.is_some() && is_nil(element) {
            return None;
        }
        let preset = declaration
            .and_then(|it| it.value)
            .filter(|_| is_empty(element));
        let holder = preset.map_or(element, |it| self.model.node(it.origin));
        Some((holder.string_value(), holder))
    }
}

/// `<p>` or `@n`, as the document writes it.
fn shown(node: Node) -> String {
    let name = corpus_xml::shortened(node.name().map_or("", |it| it.qualified()), 200);
    if node.is_element() {
        format!("<{name}>")
    } else {
        format!("@{name}")
    }
}
