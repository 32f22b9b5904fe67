//! Findings as workflow commands, which GitHub Actions shows beside the lines.

use std::io::{self, Write};

use corpus_analysis::paths::path_in_repository;
use corpus_finding::{Finding, Severity, TextRange};

use super::{CheckReport, Layout, last_line, summary, wording};
use crate::text::escape_controls;

const LONGEST_MESSAGE: usize = 1000;

fn data(text: &str) -> String {
    escape_controls(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
    .into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

/// GitHub allows columns only in an annotation of one line.
fn position(range: TextRange) -> String {
    let TextRange { start, end, .. } = range;
    if start.line == end.line {
        format!(
            "line={},col={},endLine={},endColumn={}",
            start.line, start.column, end.line, end.column
        )
    } else {
        format!("line={},endLine={}", start.line, last_line(range))
    }
}

/// The runner keeps ten annotations of a kind and logs only the message of the others, so that names the place too.
fn command(finding: &Finding, included_by: &[&str], path: &str) -> String {
    let command = if finding.severity == Severity::Info {
        "notice"
    } else {
        finding.severity.name()
    };
    let message = wording::message(finding, included_by, LONGEST_MESSAGE);
    format!(
        "::{command} file={},{},title={}::{}",
        property(path),
        position(finding.range()),
        property(finding.code_name()),
        data(&format!("{path}:{}: {message}", finding.place.line)),
    )
}

/// The workflow command for one finding of the corpus at `prefix`.
pub fn annotation(finding: &Finding, prefix: &str) -> String {
    let path = path_in_repository(prefix, &finding.place.path);
    command(finding, &[], path.as_ref().unwrap_or(&finding.place.path))
}

/// Old findings are left out, so that they do not take the places of new ones.
pub(super) fn write(report: &CheckReport<'_>, _: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let faults = report.faults_by_urgency();
    for fault in &faults {
        let path = report.repository_path(&fault.finding.place.path);
        writeln!(out, "{}", command(fault.finding, &fault.included_by, &path))?;
    }
    writeln!(out, "{}", summary::sentences(report, &faults))
}
