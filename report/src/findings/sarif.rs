//! Findings as SARIF 2.1.0, for code scanning.

use std::collections::BTreeSet;
use std::io::{self, Write};

use corpus_checks::{Finding, Place, Severity};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::CheckReport;

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

fn location(report: &CheckReport<'_>, place: &Place) -> Value {
    let path = report.repository_path(&place.path);
    let uri = if path.contains("://") {
        path
    } else {
        utf8_percent_encode(&path, ESCAPED_IN_PATHS).to_string()
    };
    json!({ "physicalLocation": {
        "artifactLocation": { "uri": uri },
        "region": { "startLine": place.line.max(1), "startColumn": place.column.max(1) },
    } })
}

fn result(report: &CheckReport<'_>, finding: &Finding) -> Value {
    let mut result = json!({
        "ruleId": finding.code,
        "level": if finding.severity == Severity::Info { "note" } else { finding.severity.name() },
        "message": { "text": finding.message },
        "locations": [location(report, &finding.place)],
    });
    if !finding.related.is_empty() {
        result["relatedLocations"] = finding
            .related
            .iter()
            .map(|place| location(report, place))
            .collect();
    }
    if let Some(is_new) = finding.new {
        result["baselineState"] = json!(if is_new { "new" } else { "unchanged" });
    }
    result
}

pub(super) fn write(report: &CheckReport<'_>, out: &mut dyn Write) -> io::Result<()> {
    let codes: BTreeSet<&str> = report
        .findings
        .iter()
        .map(|finding| finding.code.as_str())
        .collect();
    let rule = |code: &str| json!({ "id": code, "help": { "text": format!("Run `corpus explain {code}`.") } });
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "corpus",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.into_iter().map(rule).collect::<Value>(),
            } },
            "columnKind": "unicodeCodePoints",
            "results": report.findings.iter().map(|finding| result(report, finding)).collect::<Value>(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}
