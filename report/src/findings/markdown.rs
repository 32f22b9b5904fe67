//! Findings as a Markdown table, for the page of a CI job or a comment.

use std::io::{self, Write};

use corpus_finding::Fault;

use super::wording::{self, LONGEST_MESSAGE};
use super::{CheckReport, Layout, summary};
use crate::markdown::{address, escaped};
use crate::text::escape_controls;

pub(super) fn write(
    report: &CheckReport<'_>,
    layout: &Layout,
    out: &mut dyn Write,
) -> io::Result<()> {
    let faults = report.faults_by_urgency();
    let summary = summary::sentences(report, &faults);
    for line in anstream::adapter::strip_str(&summary).to_string().lines() {
        // Only the name of the revision comes from outside.
        let since = report
            .since
            .map(|it| format!("since {}", escape_controls(it)));
        match since {
            Some(since) => writeln!(out, "{}\n", line.replacen(&since, &escaped(&since), 1))?,
            None => writeln!(out, "{line}\n")?,
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    writeln!(out, "| Place | Finding | Message |\n|---|---|---|")?;
    for fault in faults.iter().take(layout.most_rows) {
        let finding = fault.finding;
        let message = wording::message(finding, &fault.included_by, LONGEST_MESSAGE);
        writeln!(
            out,
            "| {} | {} `{}` | {} |",
            place(fault, layout),
            finding.severity.name(),
            finding.code_name(),
            escaped(&message)
        )?;
    }
    match faults.len().saturating_sub(layout.most_rows) {
        0 => Ok(()),
        more => writeln!(out, "\nThe list leaves out {more} more."),
    }
}

fn place(fault: &Fault<'_>, layout: &Layout) -> String {
    let place = &fault.finding.place;
    let text = escaped(&format!("{}:{}", place.path, place.line));
    let links = layout.links.as_ref();
    match links.and_then(|links| links.to_finding(fault.finding)) {
        Some(link) => format!("[{text}]({})", address(&link)),
        None => text,
    }
}
