//! Bounds the findings and facts that the rules of `corpus.toml` can make of one file.

use corpus_finding::{Code, Finding, Place};
use corpus_xml::Limits;

use super::FileResult;

/// A fact takes about this much memory, so the number of facts follows the largest file.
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
    pub fn settle(self, limit: Code, result: &mut FileResult) {
        let added = result.findings.split_off(self.findings_before);
        result.add(bounded(limit, added.into_iter(), self.most_findings));
        if result.facts.len() > self.most_facts {
            let message = format!(
                "the {} rules select too many values in this file, and the rest were not checked (limit `file-size` = {})",
                limit.family(),
                self.file_size
            );
            let place = Place::start_of(&result.path);
            result.add([Finding::new(limit, place, message).with_cause("file-size")]);
        }
    }
}

/// The first `most` of `findings`, and then an error with the code `limit` if there are more.
pub(crate) fn bounded(
    limit: Code,
    mut findings: impl Iterator<Item = Finding>,
    most: usize,
) -> Vec<Finding> {
    let mut kept: Vec<Finding> = findings.by_ref().take(most).collect();
    kept.extend(findings.next().map(|first_unlisted| {
        let message = format!(
            "there are more findings, which are not listed (limit `findings-per-file` = {most})"
        );
        let range = first_unlisted.range();
        Finding::new(limit, first_unlisted.place, message)
            .with_range(range)
            .with_cause("findings-per-file")
    }));
    kept
}
