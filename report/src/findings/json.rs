//! Findings as the JSON of the interface.

use std::io::{self, Write};

use corpus_checks::{Finding, Place, Severity, Summary};
use serde::Serialize;

use super::CheckReport;

#[derive(Serialize)]
struct Report<F> {
    version: u32,
    summary: Counts,
    findings: Vec<F>,
}

#[derive(Serialize)]
struct Counts {
    #[serde(flatten)]
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    new_errors: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    made_to_fail: Option<usize>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    place: &'a Place,
    severity: Severity,
    code: &'a str,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "<[Place]>::is_empty")]
    related: &'a [Place],
    #[serde(skip_serializing_if = "Option::is_none")]
    document: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new: Option<bool>,
}

/// A finding with the keys that the interface promises.
pub fn finding_json(finding: &Finding) -> impl Serialize {
    Entry {
        place: &finding.place,
        severity: finding.severity,
        code: &finding.code,
        message: &finding.message,
        hint: finding.hint.as_deref(),
        related: &finding.related,
        document: finding.document.as_deref(),
        new: finding.new,
    }
}

pub(super) fn write(report: &CheckReport<'_>, out: &mut dyn Write) -> io::Result<()> {
    let new_errors = report.since.map(|_| report.failures().count());
    let summary = Counts {
        summary: report.summary,
        new_errors,
        made_to_fail: report.made_to_fail,
    };
    serde_json::to_writer_pretty(
        &mut *out,
        &Report {
            version: 1,
            summary,
            findings: report.findings.iter().map(finding_json).collect(),
        },
    )?;
    writeln!(out)
}
