//! Bounds the findings and facts that the rules of `corpus.toml` can make of one file.

use corpus_xml::Limits;

use crate::file_result::FileResult;
use crate::finding::{Finding, Place};

/// A fact takes at least this much memory, so the number of facts follows the largest file.
const FACT_SIZE: usize = 64;
/// Allowed however low `file-size` is set.
const FEW_FACTS: usize = 1 << 20;

/// What one family of checks may add to a file's result.
pub(crate) struct Allowance {
    findings_before: usize,
    most_findings: usize,
    most_facts: usize,
    file_size: usize,
}

impl Allowance {
    /// Begins with what `result` has now.
    pub fn new(result: &FileResult, limits: &Limits) -> Self {
        Self {
            findings_before: result.findings.len(),
            most_findings: limits.findings_per_file,
            most_facts: result.facts.len() + (limits.file_size / FACT_SIZE).max(FEW_FACTS),
            file_size: limits.file_size,
        }
    }

    /// Whether the checks should stop, because [`Allowance::settle`] will refuse the file.
    pub fn is_exceeded(&self, result: &FileResult) -> bool {
        result.findings.len() - self.findings_before > self.most_findings
            || result.facts.len() > self.most_facts
    }

    /// Puts an error that names the limit in place of what lies beyond it.
    pub fn settle(self, family: &str, result: &mut FileResult) {
        let added = result.findings.split_off(self.findings_before);
        result
            .findings
            .extend(bounded(family, added.into_iter(), self.most_findings));
        if result.facts.len() > self.most_facts {
            let message = format!(
                "the {family} rules select too many values here, and the rest were not checked (limit `file-size` = {})",
                self.file_size
            );
            result.findings.push(refusal(
                family,
                Place::start_of(&result.path),
                message,
                "file-size",
            ));
        }
    }
}

fn refusal(family: &str, place: Place, message: String, limit: &str) -> Finding {
    Finding::error(&format!("{family}/limit"), place, message).with_cause(limit)
}

/// The first `most` of `findings`, and then an error if there are more.
pub(crate) fn bounded(
    family: &str,
    mut findings: impl Iterator<Item = Finding>,
    most: usize,
) -> Vec<Finding> {
    let mut kept: Vec<Finding> = findings.by_ref().take(most).collect();
    kept.extend(findings.next().map(|first_unlisted| {
        let message = format!(
            "there are more findings, which are not listed (limit `findings-per-file` = {most})"
        );
        refusal(family, first_unlisted.place, message, "findings-per-file")
    }));
    kept
}
