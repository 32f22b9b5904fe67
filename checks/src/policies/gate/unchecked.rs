//! An edit that could not be checked does not pass, however old the cause is and whatever
//! `[severity]` says of it.

use corpus_finding::{Finding, Severity};
use corpus_xml::uri;

use crate::compare::{Difference, Older};
use crate::model::{Extent, FileResult, Gap, Purpose};
use crate::rules::Rules;

/// Marks as new what kept an edited document from being checked.
pub(super) fn refuse_unchecked_edits(difference: &mut Difference, rules: &Rules) {
    let Difference {
        comparison,
        touched,
        rules: rule_changes,
        ..
    } = difference;
    // An edit to an included file can only be checked through the documents that include it.
    let is_edited = |result: &&FileResult| {
        let parts = result
            .inputs
            .iter()
            .filter(|input| input.purpose == Purpose::Part);
        let mut paths = parts.filter_map(|part| uri::to_path(&part.uri));
        touched.contains(&result.path) || paths.any(|path| touched.contains(&path))
    };
    let results = comparison.new.results.values().map(|result| &**result);
    for result in results.filter(is_edited) {
        let findings = comparison
            .new
            .findings
            .entry(result.path.clone())
            .or_default();
        let lacks_schema = lacks_configured_schema(result, rules);
        for finding in findings.iter_mut() {
            if finding.code().stops_check()
                || (lacks_schema && finding.is_about_schema() && finding.is_error())
            {
                finding.new = Some(true);
            }
        }
        let is_reported = |gap: &&Gap| {
            rule_changes
                .faults
                .iter()
                .any(|fault| fault.cause == gap.reason.cause)
        };
        for gap in result.gaps.iter().filter(|gap| !is_reported(gap)) {
            let had_it = |older: &Older| {
                let old = older.result_for(&result.path);
                old.is_some_and(|old| {
                    old.is_malformed() || old.gaps.iter().any(|known| known.extent >= gap.extent)
                })
            };
            match gap.extent {
                Extent::Part => {}
                // A project that has no grammar yet can go on, but no document may join it unnoticed.
                Extent::NoGrammar if comparison.baselines.iter().any(had_it) => {}
                Extent::NoGrammar | Extent::Whole => insist_on(&gap.reason, &result.path, findings),
            }
        }
    }
}

/// Whether a schema that `corpus.toml` gives to the document did not load. That is never the
/// editor's typo, so it does not count as an old error of the document.
fn lacks_configured_schema(result: &FileResult, rules: &Rules) -> bool {
    let collection = rules.collection_of(&result.path);
    let mut schemas = result
        .document
        .iter()
        .flat_map(|document| &document.schemas);
    collection.is_some_and(|collection| collection.settings().schemas.is_some())
        && schemas.any(|schema| !schema.loaded)
}

/// Makes `reason` a new error among the `findings` of the document at `path`.
fn insist_on(reason: &Finding, path: &str, findings: &mut Vec<Finding>) {
    let is_reason =
        |finding: &Finding| finding.cause == reason.cause && finding.place == reason.place;
    let index = findings.iter().position(is_reason).unwrap_or_else(|| {
        findings.push(reason.clone().in_document(path));
        findings.len() - 1
    });
    let finding = &mut findings[index];
    (finding.severity, finding.new) = (Severity::Error, Some(true));
}
