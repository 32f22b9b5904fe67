//! Findings as a Code Quality report, which GitLab shows in a merge request.

use std::collections::HashMap;
use std::io::{self, Write};

use corpus_finding::{Fault, Severity, digest, distinct_faults};
use serde_json::{Value, json};

use super::wording::{self, LONGEST_MESSAGE};
use super::{CheckReport, Layout, last_line};
use crate::json::Streamed;

fn issue(report: &CheckReport<'_>, fault: &Fault<'_>, fingerprint: u64) -> Value {
    let finding = fault.finding;
    let site = report.site_in_repository(finding);
    let message = wording::message(finding, &fault.included_by, LONGEST_MESSAGE);
    json!({
        "check_name": finding.code_name(),
        "description": format!("{}{message}", site.opening),
        "fingerprint": format!("{fingerprint:016x}"),
        "severity": match finding.severity {
            Severity::Error => "major",
            Severity::Warning => "minor",
            Severity::Info => "info",
        },
        "location": {
            "path": site.path,
            "lines": { "begin": site.range.start.line.max(1), "end": last_line(site.range).max(1) },
        },
    })
}

/// GitLab compares the reports of two branches itself, so the old findings are listed too.
pub(super) fn write(report: &CheckReport<'_>, _: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let faults = distinct_faults(report.findings.iter().filter(|it| !it.is_known()));
    // A fingerprint must be unique, and must not change when lines move.
    let mut repeats: HashMap<u64, u64> = HashMap::new();
    let fingerprints = Vec::from_iter(faults.iter().map(|Fault { finding, .. }| {
        let kind = digest((&finding.place.path, finding.cause));
        let repeat = repeats.entry(kind).or_default();
        *repeat += 1;
        digest((kind, *repeat))
    }));
    let pairs = faults.iter().zip(&fingerprints);
    let issues = pairs.map(|(fault, fingerprint)| issue(report, fault, *fingerprint));
    serde_json::to_writer_pretty(&mut *out, &Streamed(issues))?;
    writeln!(out)
}
