//! An edit that could not be checked does not pass, however old the cause is and whatever
//! `[severity]` says of it. That includes an edit which leaves a file malformed.

use std::collections::HashSet;

use corpus_finding::{Code, Family, Finding, Severity};
use corpus_xml::uri;

use crate::compare::{Comparison, Difference, Older};
use crate::model::{Extent, FileResult, Purpose};
use crate::rules::Rules;

/// Marks as new what kept an edited file from being checked.
pub(super) fn refuse_unchecked_edits(difference: &mut Difference, rules: &Rules) {
    let unseen: Vec<_> = unseen_edits(difference)
        .map(|result| (result.clone(), obstacles(result, difference)))
        .collect();
    for (result, obstacles) in unseen {
        let findings = difference
            .comparison
            .new
            .findings
            .entry(result.path.clone())
            .or_default();
        let lacks_schema = lacks_configured_schema(&result, rules);
        for finding in findings.iter_mut().filter(|finding| !finding.is_known()) {
            let is_parse_error = result.is_malformed()
                && matches!(finding.code().family(), Family::Xml | Family::File);
            if finding.code().stops_check()
                || is_parse_error
                || (lacks_schema && finding.is_about_schema() && finding.is_error())
            {
                finding.new = Some(true);
            }
        }
        for obstacle in obstacles {
            insist_on(obstacle, &result.path, findings);
        }
    }
}

/// The edited files that were not checked in full.
fn unseen_edits(difference: &Difference) -> impl Iterator<Item = &FileResult> {
    let Difference {
        comparison,
        touched,
        ..
    } = difference;
    let was_stopped = |result: &&FileResult| {
        let mut findings = comparison.new.findings_of(&result.path).iter();
        result.is_malformed()
            || !result.gaps.is_empty()
            || findings.any(|finding| finding.code().stops_check())
    };
    let is_edited = |result: &&FileResult| {
        // A file that is only renamed, or comes from an accepted branch, is no edit, if it was unchecked there too.
        let was_alike = |older: &Older| {
            older.result_for(&result.path).is_some_and(|old| {
                (old.is_malformed() && older.has_judged(&old.path))
                    || (!old.gaps.is_empty() && older.is_trusted())
            })
        };
        // An edit to an included file can only be checked through the documents that include it.
        let parts = result
            .inputs
            .iter()
            .filter(|input| input.purpose == Purpose::Part);
        let mut paths = parts
            .filter_map(|part| uri::to_path(&part.uri))
            .chain([result.path.clone()]);
        paths.any(|path| {
            touched.contains(&path) && !comparison.has_accepted_content(&path, was_alike)
        })
    };
    let results = comparison.new.results.values().map(|result| &**result);
    results.filter(was_stopped).filter(is_edited)
}

/// The reasons for its gaps that must stand against the change.
fn obstacles(result: &FileResult, difference: &Difference) -> Vec<Finding> {
    let comparison = &difference.comparison;
    let reported: HashSet<u64> = difference
        .rules
        .faults
        .iter()
        .map(|fault| fault.cause)
        .collect();
    let gaps = result
        .gaps
        .iter()
        .filter(|gap| !reported.contains(&gap.reason.cause));
    let blocking = gaps.filter(|gap| {
        let had_it = |older: &Older| {
            let old = older.result_for(&result.path);
            old.is_some_and(|old| {
                old.is_malformed() || old.gaps.iter().any(|known| known.extent >= gap.extent)
            })
        };
        match gap.extent {
            Extent::Part => result.document.is_none() && is_pointed_into(&result.path, comparison),
            // A project that has no grammar yet can go on, but no document may join it unnoticed.
            Extent::NoGrammar => !comparison.older.accept(|_| true, had_it),
            Extent::Whole => true,
        }
    });
    blocking.map(|gap| gap.reason.clone()).collect()
}

/// Whether pointers were not checked because the file at `path` cannot be read.
fn is_pointed_into(path: &str, comparison: &Comparison) -> bool {
    let mut findings = comparison.new.owned_findings().map(|(_, finding)| finding);
    findings.any(|finding| {
        finding.code() == Code::UnreadableTarget
            && finding.related.iter().any(|place| place.path == path)
    })
}

/// Whether a schema that `corpus.toml` gives to the document did not load. That is never the
/// editor's typo, so it does not count as an old error of the document.
fn lacks_configured_schema(result: &FileResult, rules: &Rules) -> bool {
    let collection = rules.settings.collection_of_result(result);
    let mut schemas = result
        .document
        .iter()
        .flat_map(|document| &document.schemas);
    collection.is_some_and(|collection| collection.settings().schemas.is_some())
        && schemas.any(|schema| !schema.loaded)
}

/// Makes `reason` a new error among the `findings` of the file at `path`.
fn insist_on(reason: Finding, path: &str, findings: &mut Vec<Finding>) {
    let is_reason =
        |finding: &Finding| finding.cause == reason.cause && finding.place == reason.place;
    let index = findings.iter().position(is_reason).unwrap_or_else(|| {
        findings.push(reason.in_document(path));
        findings.len() - 1
    });
    let finding = &mut findings[index];
    if !finding.is_known() {
        (finding.severity, finding.new) = (Severity::Error, Some(true));
    }
}
