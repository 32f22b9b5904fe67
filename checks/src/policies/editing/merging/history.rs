//! What the dates and the workflow say about the order of `change` entries.

use std::collections::HashSet;

use corpus_config::Order;
use corpus_finding::Finding;
use corpus_xml::Node;

use super::version::{Parser, Version};
use crate::families::workflow::{self, Span, Track, entry_date};
use crate::model::{FileResult, History};

/// The order of a file's entries.
#[derive(Clone, Copy)]
pub(super) struct Direction {
    pub is_newest_first: bool,
    /// Whether the workflow demands it. If not, the dates in each list come first.
    pub is_declared: bool,
}

/// How bad a history is. The fields are compared in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Flaws {
    errors: usize,
    warnings: usize,
    steps_back: usize,
    /// If one side has approved what the other has sent back, it must not count as approved.
    progress: usize,
}

/// The date of a `change`, or of the one in an `item`.
pub(super) fn date_of(entry: Node<'_>) -> Option<Span> {
    let inner = entry
        .child_elements()
        .find(|it| it.local_name() == "change");
    Span::parse(&entry_date(inner.unwrap_or(entry))?).ok()
}

/// Whether the dates in these lists run newest first, if they show a direction.
pub(super) fn shown_direction<'a>(
    lists: impl Iterator<Item = impl Iterator<Item = Node<'a>>>,
) -> Option<bool> {
    let mut balance = 0;
    for list in lists {
        let dates = Vec::from_iter(list.filter(|it| it.is_element()).filter_map(date_of));
        for pair in dates.windows(2) {
            balance += i64::from(pair[1].precedes(pair[0])) - i64::from(pair[0].precedes(pair[1]));
        }
    }
    (balance != 0).then_some(balance > 0)
}

pub(super) fn direction(parser: &Parser<'_>, sides: &[Version; 2]) -> Direction {
    let workflow = parser
        .checker
        .rules()
        .workflow_of_document(parser.path, &sides[0].document);
    Direction {
        // Newest first is also the answer for a side that shows no direction.
        is_newest_first: sides.iter().all(|side| read(parser, side).0.newest_first),
        is_declared: workflow.is_some_and(|workflow| workflow.order != Order::Auto),
    }
}

fn read(parser: &Parser<'_>, version: &Version) -> (History, Vec<Finding>) {
    let (rules, mut result) = (parser.checker.rules(), FileResult::new(parser.path));
    // No date is in the future, because the clock has no say in a merge.
    let checking = Some((&mut result, i64::MAX));
    let workflow = rules.workflow_of_document(parser.path, &version.document);
    let reading = workflow::read(workflow, &version.document, &rules.settings, checking);
    let findings = result.findings.into_iter();
    let findings = findings.filter_map(|it| rules.settings.apply_severity_in(parser.path, it));
    (reading.history, findings.collect())
}

pub(super) fn flaws(parser: &Parser<'_>, version: &Version) -> Flaws {
    let (history, findings) = read(parser, version);
    let errors = findings.iter().filter(|it| it.is_error()).count();
    let mut flaws = Flaws {
        errors,
        warnings: findings.len() - errors,
        steps_back: 0,
        progress: 0,
    };
    let workflow = parser
        .checker
        .rules()
        .workflow_of_document(parser.path, &version.document);
    for track in workflow.map_or(&[] as &[Track], |it| &it.tracks) {
        let entries = history.entries.iter();
        let positions = Vec::from_iter(entries.filter_map(|entry| track.position_after(entry)));
        flaws.steps_back += positions.windows(2).filter(|it| it[1] < it[0]).count();
        flaws.progress += positions.last().unwrap_or(&0);
    }
    flaws
}

/// The errors in the history of `merged` that neither side has.
pub(super) fn new_errors(
    parser: &Parser<'_>,
    merged: &Version,
    sides: &[Version; 2],
) -> Vec<Finding> {
    let of_sides = sides.iter().flat_map(|side| read(parser, side).1);
    let known = HashSet::<u64>::from_iter(of_sides.map(|finding| finding.cause));
    let mut findings = read(parser, merged).1;
    findings.retain(|finding| finding.is_error() && !known.contains(&finding.cause));
    findings
}
