//! Findings as JUnit XML, with a test case for each document.

use std::collections::BTreeMap;
use std::io::{self, Write};

use corpus_finding::Finding;

use super::{CheckReport, Layout, one_line};
use crate::text::{counted, escape_controls};

fn escaped(text: &str) -> String {
    let legal = escape_controls(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    crate::escaping::escape(&legal)
}

fn listed(findings: &[&Finding]) -> String {
    findings
        .iter()
        .map(|finding| escaped(&one_line(finding)))
        .collect::<Vec<_>>()
        .join("\n")
}

pub(super) fn write(report: &CheckReport<'_>, _: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let mut cases: BTreeMap<&str, Vec<&Finding>> = report
        .evaluation
        .documents()
        .map(|result| (result.path.as_str(), Vec::new()))
        .collect();
    report.current().for_each(|finding| {
        cases
            .entry(finding.document_path())
            .or_default()
            .push(finding)
    });
    let failures = cases
        .values()
        .filter(|findings| findings.iter().any(|finding| finding.is_error()))
        .count();
    let counts = format!(
        r#"name="corpus" tests="{}" failures="{failures}" errors="0""#,
        cases.len()
    );

    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite {counts}>"
    )?;
    for (path, findings) in cases {
        writeln!(
            out,
            r#"    <testcase classname="corpus" name="{}" file="{}">"#,
            escaped(path),
            escaped(&report.repository_path(path))
        )?;
        let (errors, others): (Vec<&Finding>, Vec<&Finding>) =
            findings.into_iter().partition(|finding| finding.is_error());
        if let Some(first) = errors.first() {
            let message = if errors.len() == 1 {
                escaped(&one_line(first))
            } else {
                counted(errors.len(), "error")
            };
            writeln!(
                out,
                r#"      <failure type="{}" message="{message}">{}</failure>"#,
                escaped(first.code_name()),
                listed(&errors)
            )?;
        } else if report
            .evaluation
            .result(path)
            .is_some_and(|result| result.is_unchecked())
        {
            writeln!(
                out,
                r#"      <skipped message="it could not be checked in full"/>"#
            )?;
        }
        if !others.is_empty() {
            writeln!(out, "      <system-out>{}</system-out>", listed(&others))?;
        }
        writeln!(out, "    </testcase>")?;
    }
    writeln!(out, "  </testsuite>\n</testsuites>")
}
