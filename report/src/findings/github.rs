//! Findings as workflow commands, which GitHub Actions shows beside the lines.

use std::io::{self, Write};

use corpus_finding::{Severity, TextRange};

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

/// GitHub shows ten annotations of a kind, so old findings are left out.
pub(super) fn write(report: &CheckReport<'_>, _: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let faults = report.faults();
    for fault in &faults {
        let finding = fault.finding;
        let command = if finding.severity == Severity::Info {
            "notice"
        } else {
            finding.severity.name()
        };
        writeln!(
            out,
            "::{command} file={},{},title={}::{}",
            property(&report.repository_path(&finding.place.path)),
            position(finding.range()),
            property(finding.code_name()),
            data(&wording::message(
                finding,
                &fault.included_by,
                LONGEST_MESSAGE
            )),
        )?;
    }
    writeln!(out, "{}", summary::sentences(report, &faults))
}
