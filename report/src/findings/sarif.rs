//! Findings as SARIF 2.1.0, for code scanning.

use std::collections::BTreeMap;
use std::io::{self, Write};

use corpus_finding::{Code, Fault, Fix, Severity, TextRange, distinct_faults};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::{Value, json};

use super::{CheckReport, Layout, wording};
use crate::json::Streamed;
use crate::text::counted;

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

#[derive(Serialize)]
struct Log<R> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<R>; 1],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<R> {
    tool: Value,
    invocations: [Value; 1],
    column_kind: &'static str,
    newline_sequences: [&'static str; 3],
    results: R,
}

/// Section 3.11.5: a single brace would begin a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Info => "note",
        other => other.name(),
    }
}

fn artifact(report: &CheckReport<'_>, path: &str) -> Value {
    let path = report.repository_path(path);
    if path.contains("://") {
        return json!({ "uri": path });
    }
    json!({ "uri": utf8_percent_encode(&path, ESCAPED_IN_PATHS).to_string() })
}

fn region(range: TextRange) -> Value {
    json!({
        "startLine": range.start.line.max(1),
        "startColumn": range.start.column.max(1),
        "endLine": range.end.line.max(1),
        "endColumn": range.end.column.max(1),
    })
}

fn location(report: &CheckReport<'_>, path: &str, range: TextRange) -> Value {
    json!({ "physicalLocation": {
        "artifactLocation": artifact(report, path),
        "region": region(range),
    } })
}

fn fix(report: &CheckReport<'_>, fix: &Fix) -> Value {
    let mut by_file: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
    for edit in &fix.edits {
        by_file.entry(&edit.path).or_default().push(json!({
            "deletedRegion": region(edit.range),
            "insertedContent": { "text": edit.text },
        }));
    }
    let changes = by_file.into_iter().map(|(path, replacements)| {
        json!({ "artifactLocation": artifact(report, path), "replacements": replacements })
    });
    json!({
        "description": message(&fix.title),
        "artifactChanges": Vec::from_iter(changes),
        "properties": { "safe": fix.safe },
    })
}

fn result(report: &CheckReport<'_>, fault: &Fault<'_>) -> Value {
    let finding = fault.finding;
    let mut result = json!({
        "ruleId": finding.code_name(),
        "level": level(finding.severity),
        "message": message(&wording::message(finding, &fault.included_by, usize::MAX)),
        "locations": [location(report, &finding.place.path, finding.range())],
    });
    if !finding.related.is_empty() {
        let related = finding.related_ranges().zip(1..).map(|(related, id)| {
            let mut location = location(report, &related.place.path, related.range);
            location["id"] = json!(id);
            if !related.label.is_empty() {
                location["message"] = message(related.label);
            }
            location
        });
        result["relatedLocations"] = related.collect();
    }
    if !finding.fixes().is_empty() {
        let fixes = finding.fixes().iter();
        result["fixes"] = fixes.map(|each| fix(report, each)).collect();
    }
    if let Some(rule) = finding.rule() {
        result["properties"] = json!({ "rule": rule });
    }
    if let Some(is_new) = finding.new {
        result["baselineState"] = json!(if is_new { "new" } else { "unchanged" });
    }
    result
}

fn tool(faults: &[Fault<'_>]) -> Value {
    let codes: BTreeMap<&str, Code> = faults
        .iter()
        .map(|fault| (fault.finding.code_name(), fault.finding.code()))
        .collect();
    let rules = codes.into_iter().map(|(name, code)| {
        json!({
            "id": name,
            "shortDescription": message(code.summary()),
            "defaultConfiguration": { "level": level(code.severity()) },
            "help": message(&format!("Run `corpus explain {name}`.")),
        })
    });
    json!({ "driver": {
        "name": "corpus",
        "version": env!("CARGO_PKG_VERSION"),
        "rules": Vec::from_iter(rules),
    } })
}

/// SARIF has no summary, so this is where it says that documents were not checked.
fn invocation(report: &CheckReport<'_>) -> Value {
    let mut invocation = json!({ "executionSuccessful": true });
    if report.summary.unchecked > 0 {
        let documents = counted(report.summary.unchecked, "document");
        let text = format!("{documents} could not be checked in full.");
        invocation["toolExecutionNotifications"] =
            json!([{ "level": "warning", "message": message(&text) }]);
    }
    invocation
}

pub(super) fn write(report: &CheckReport<'_>, _: &Layout, out: &mut dyn Write) -> io::Result<()> {
    // New findings come first, so that a fault that is new to any document is marked as new.
    let mut faults = distinct_faults(report.current().chain(report.old()));
    faults.sort_by_key(|fault| (&fault.finding.place, fault.finding.code_name()));
    let log = Log {
        schema: "https://json.schemastore.org/sarif-2.1.0.json",
        version: "2.1.0",
        runs: [Run {
            tool: tool(&faults),
            invocations: [invocation(report)],
            column_kind: "unicodeCodePoints",
            newline_sequences: ["\r\n", "\n", "\r"],
            results: Streamed(faults.iter().map(|fault| result(report, fault))),
        }],
    };
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}
