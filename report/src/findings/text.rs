//! Findings for a terminal.

use std::io::{self, Write};

use corpus_checks::{Finding, Severity, Snapshot};
use unicode_width::UnicodeWidthStr;

use super::CheckReport;
use crate::text::{FAINT, GOOD, STRONG, counted, inert, severity_style, shortened};

const LONGEST_MESSAGE: usize = 400;
const LONGEST_HINT: usize = 1200;
/// How much of a long source line is shown before and after the column.
const CONTEXT: (usize, usize) = (50, 70);
/// A larger file is not read again just to quote it.
const LARGEST_SOURCE: usize = 32 << 20;

fn message(finding: &Finding) -> String {
    // A Schematron assertion need not have any text.
    let text = finding
        .hint
        .as_ref()
        .filter(|_| finding.message.is_empty())
        .unwrap_or(&finding.message);
    let included = finding
        .document
        .as_ref()
        .map(|document| format!(" (included by {document})"))
        .unwrap_or_default();
    inert(&format!("{}{included}", shortened(text, LONGEST_MESSAGE))).into_owned()
}

/// `path:line:column: severity[code]: message`, shortened and safe for a terminal.
pub fn one_line(finding: &Finding) -> String {
    let place = &finding.place;
    format!(
        "{}:{}:{}: {}[{}]: {}",
        inert(&place.path),
        place.line,
        place.column,
        finding.severity.name(),
        finding.code,
        message(finding)
    )
}

/// The lines of a file, numbered as findings number them.
#[derive(Default)]
pub struct SourceLines(Vec<String>);

impl SourceLines {
    /// A file that cannot be read has no lines.
    pub fn read(snapshot: &dyn Snapshot, path: &str) -> Self {
        let Ok(content) = snapshot.read(path, LARGEST_SOURCE) else {
            return Self::default();
        };
        let text = corpus_xml::decode(&content.bytes, path).map_or_else(
            |_| String::from_utf8_lossy(&content.bytes),
            |decoded| decoded.text,
        );
        Self(
            text.replace("\r\n", "\n")
                .split(['\n', '\r'])
                .map(str::to_owned)
                .collect(),
        )
    }

    /// The line with this number, counted from 1.
    pub fn line(&self, number: u32) -> Option<&str> {
        self.0
            .get((number as usize).checked_sub(1)?)
            .map(String::as_str)
    }

    /// The text before and from a column, each cut to fit a screen.
    pub fn around(&self, line: u32, column: u32) -> Option<(String, String)> {
        let line = self.line(line).filter(|line| !line.trim().is_empty())?;
        let column = (column as usize).saturating_sub(1);
        let skipped = column.saturating_sub(CONTEXT.0);
        let mut characters = line
            .chars()
            .skip(skipped)
            .map(|character| if character == '\t' { ' ' } else { character });
        let before: String = characters.by_ref().take(column - skipped).collect();
        let after: String = characters.by_ref().take(CONTEXT.1).collect();
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        let is_cut_before = skipped > 0 && !before.trim().is_empty();
        Some((
            format!("{}{}", ellipsis(is_cut_before), before.trim_start()),
            format!("{after}{}", ellipsis(characters.next().is_some())),
        ))
    }
}

pub(super) fn write(
    report: &CheckReport<'_>,
    with_source: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut source = ("", SourceLines::default());
    for finding in report.current() {
        let (place, style) = (&finding.place, severity_style(finding.severity));
        let head = format!(
            "{STRONG}{}:{}:{}:{STRONG:#}",
            inert(&place.path),
            place.line,
            place.column
        );
        writeln!(
            out,
            "{head} {style}{}[{}]{style:#}: {}",
            finding.severity.name(),
            finding.code,
            message(finding)
        )?;
        if !with_source {
            write_hint(finding, out)?;
            continue;
        }
        if source.0 != place.path {
            source = (&place.path, SourceLines::read(report.snapshot, &place.path));
        }
        if let Some((before, after)) = source
            .1
            .around(place.line, place.column)
            .filter(|_| finding.family() != "file" || place.line > 1)
        {
            let (before, after) = (inert(&before), inert(&after));
            writeln!(out, "{FAINT}{:>6} |{FAINT:#} {before}{after}", place.line)?;
            writeln!(
                out,
                "{FAINT}{:>6} |{FAINT:#} {:width$}{style}^{style:#}",
                "",
                "",
                width = before.width()
            )?;
        }
        for other in &finding.related {
            writeln!(
                out,
                "{FAINT}{:>6} ={FAINT:#} see {}:{}:{}",
                "",
                inert(&other.path),
                other.line,
                other.column
            )?;
        }
        write_hint(finding, out)?;
        writeln!(out)?;
    }
    write_summary(report, out)
}

fn write_hint(finding: &Finding, out: &mut dyn Write) -> io::Result<()> {
    let hint = finding
        .hint
        .as_deref()
        .map(|hint| shortened(hint, LONGEST_HINT))
        .unwrap_or_default();
    for (index, line) in hint.lines().enumerate() {
        writeln!(
            out,
            "{FAINT}{:>6} ={FAINT:#} {} {}",
            "",
            if index == 0 { "hint:" } else { "     " },
            inert(line)
        )?;
    }
    Ok(())
}

pub(super) fn write_summary(report: &CheckReport<'_>, out: &mut dyn Write) -> io::Result<()> {
    let summary = report.summary;
    let failures = report.failures().count();
    let warnings = report
        .current()
        .filter(|finding| finding.severity == Severity::Warning)
        .count();
    let new = if report.since.is_some() { "new " } else { "" };
    let (style, errors) = match failures {
        0 => (GOOD, format!("no {new}errors")),
        _ => (
            severity_style(Severity::Error),
            counted(failures, &format!("{new}error")),
        ),
    };
    write!(
        out,
        "Checked {}: {style}{errors}{style:#}",
        counted(summary.files, "document")
    )?;
    if warnings > 0 {
        write!(out, ", {}", counted(warnings, &format!("{new}warning")))?;
    }
    write!(
        out,
        "{}.",
        report
            .since
            .map(|since| format!(" since {}", inert(since)))
            .unwrap_or_default()
    )?;
    if summary.errors > failures {
        write!(
            out,
            " Not shown: {}.",
            counted(summary.errors - failures, "old error")
        )?;
    }
    if summary.unchecked > 0 {
        write!(
            out,
            " {} could not be checked in full.",
            counted(summary.unchecked, "document")
        )?;
    }
    if let Some(count) = report.made_to_fail {
        write!(
            out,
            " The change to the rules makes {} fail.",
            counted(count, "document")
        )?;
    }
    writeln!(out)
}
