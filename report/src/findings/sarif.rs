//! Findings as SARIF 2.1.0, for code scanning.

use std::collections::BTreeMap;
use std::io::{self, Write};

use corpus_analysis::paths::path_in_repository;
use corpus_config::BASELINE_FILE;
use corpus_finding::{Code, Fault, Fix, Severity, TextRange, distinct_faults};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::{Value, json};

use super::{CheckReport, Layout, counts, wording};
use crate::json::Streamed;
use crate::text::counted;

/// GitHub refuses a file with more.
const MOST_RESULTS: usize = 25_000;

pub(super) const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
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

fn artifact(path: &str) -> Value {
    json!({ "uri": utf8_percent_encode(path, ESCAPED_IN_PATHS).to_string() })
}

fn region(range: TextRange) -> Value {
    json!({
        "startLine": range.start.line.max(1),
        "startColumn": range.start.column.max(1),
        "endLine": range.end.line.max(1),
        "endColumn": range.end.column.max(1),
    })
}

fn location(path: &str, range: TextRange) -> Value {
    json!({ "physicalLocation": {
        "artifactLocation": artifact(path),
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
        let file = artifact(&report.repository_path(path));
        json!({ "artifactLocation": file, "replacements": replacements })
    });
    json!({
        "description": message(&fix.title),
        "artifactChanges": Vec::from_iter(changes),
        "properties": { "safe": fix.safe },
    })
}

fn result(report: &CheckReport<'_>, fault: &Fault<'_>) -> Value {
    let finding = fault.finding;
    let site = report.site_in_repository(finding);
    let text = wording::message(finding, &fault.included_by, usize::MAX);
    let mut result = json!({
        "ruleId": finding.code_name(),
        "level": level(finding.severity),
        "message": message(&format!("{}{text}", site.opening)),
        "locations": [location(&site.path, site.range)],
    });
    let in_repository = |path: &str| path_in_repository(report.prefix, path);
    let related = finding.related_ranges();
    let related = related.filter_map(|it| Some((in_repository(&it.place.path)?, it)));
    let related: Vec<_> = related.collect();
    if !related.is_empty() {
        let related = related.iter().zip(1..).map(|((path, related), id)| {
            let mut location = location(path, related.range);
            location["id"] = json!(id);
            if !related.label.is_empty() {
                location["message"] = message(related.label);
            }
            location
        });
        result["relatedLocations"] = related.collect();
    }
    let can_apply = |fix: &&Fix| fix.edits.iter().all(|it| in_repository(&it.path).is_some());
    let fixes = finding.fixes().iter().filter(can_apply);
    let fixes: Vec<Value> = fixes.map(|each| fix(report, each)).collect();
    if !fixes.is_empty() {
        result["fixes"] = fixes.into();
    }
    if finding.is_known() {
        let reason = format!("It is listed in {BASELINE_FILE}.");
        result["suppressions"] = json!([{ "kind": "external", "justification": reason }]);
    }
    if let Some(rule) = finding.rule() {
        result["properties"] = json!({ "rule": rule });
    }
    if let Some(is_new) = finding.new.or(finding.is_known().then_some(false)) {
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
            "fullDescription": message(code.summary()),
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

/// SARIF has no summary, so this is where it says that documents were not checked, or findings not listed.
fn invocation(report: &CheckReport<'_>, left_out: usize) -> Value {
    let mut texts = Vec::new();
    if report.summary.unchecked > 0 {
        let documents = counted(report.summary.unchecked, "document");
        texts.push(format!("{documents} could not be checked in full."));
    }
    if left_out > 0 {
        let findings = counted(left_out, "finding");
        texts.push(format!(
            "The file leaves out {findings}, because code scanning accepts at most {MOST_RESULTS}."
        ));
    }
    let mut invocation = json!({ "executionSuccessful": true });
    if !texts.is_empty() {
        let notification = |text: &String| json!({ "level": "warning", "message": message(text) });
        invocation["toolExecutionNotifications"] = texts.iter().map(notification).collect();
    }
    invocation
}

pub(super) fn write(report: &CheckReport<'_>, _: &Layout, out: &mut dyn Write) -> io::Result<()> {
    // New findings come first, so that a fault that is new to any document is marked as new.
    let mut faults = distinct_faults(report.current().chain(report.old()));
    let left_out = faults.len().saturating_sub(MOST_RESULTS);
    faults.sort_by_key(|fault| (!counts(fault.finding), fault.finding.severity));
    faults.truncate(MOST_RESULTS);
    faults.sort_by_key(|fault| (&fault.finding.place, fault.finding.code_name()));
    let log = Log {
        schema: "https://json.schemastore.org/sarif-2.1.0.json",
        version: "2.1.0",
        runs: [Run {
            tool: tool(&faults),
            invocations: [invocation(report, left_out)],
            column_kind: "unicodeCodePoints",
            newline_sequences: ["\r\n", "\n", "\r"],
            results: Streamed(faults.iter().map(|fault| result(report, fault))),
        }],
    };
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}
