//! Findings for a terminal.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::Style;
use corpus_finding::{Fault, Finding, TextRange};

use super::wording::{self, LONGEST_MESSAGE};
use super::{CheckReport, Layout, RecentSources, SourceLines, by_cause, summary};
use crate::text::{FAINT, STRONG, escape_controls, severity_style, shortened};

const LONGEST_HINT: usize = 1200;
/// The columns before a source line: its number and a bar.
const GUTTER: usize = 9;
/// Less of a source line tells nothing, even on a narrow screen.
const LEAST_SOURCE: usize = 40;
/// After more findings than this, the summary says how to get fewer.
const LONG_LIST: usize = 20;
const ADVICE: &str = "For a shorter list, use --by-cause, --errors-only or --code CODE.";

pub(super) fn write_lines(
    report: &CheckReport<'_>,
    layout: &Layout,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_list(report, layout, out, |finding, out| write_hint(finding, out))
}

pub(super) fn write_full(
    report: &CheckReport<'_>,
    layout: &Layout,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut sources = RecentSources::new(report.snapshot);
    let width = layout.width.saturating_sub(GUTTER).max(LEAST_SOURCE);
    write_list(report, layout, out, |finding, out| {
        let shows_source = finding.code().shows_source();
        if shows_source {
            let mark = ('^', severity_style(finding.severity));
            let source = sources.get(&finding.place.path);
            write_source(source, finding.range(), mark, width, out)?;
        }
        for related in finding.related_ranges() {
            let place = wording::place(related.place);
            match related.label {
                "" => write_note(format_args!("see {place}"), out)?,
                label => write_note(format_args!("see {place}: {}", escape_controls(label)), out)?,
            }
            if shows_source {
                let source = sources.get(&related.place.path);
                write_source(source, related.range, ('-', STRONG), width, out)?;
            }
        }
        if let Some(name) = finding.rule_names().next() {
            let rule = match finding.rule() {
                Some(id) if id != name => format!("{id} (this assertion alone: {name})"),
                _ => name.to_owned(),
            };
            let rule = shortened(&rule, LONGEST_MESSAGE);
            write_note(format_args!("rule: {}", escape_controls(&rule)), out)?;
        }
        write_hint(finding, out)?;
        writeln!(out)
    })
}

/// Writes the first line of each fault, followed by what `write_details` adds, and then the summary.
fn write_list(
    report: &CheckReport<'_>,
    layout: &Layout,
    out: &mut dyn Write,
    mut write_details: impl FnMut(&Finding, &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let faults = report.faults();
    let summary = summary::sentences(report, &faults);
    let fixable = summary::fixable(&faults).map_or(String::new(), |it| format!(" {it}"));
    if layout.by_cause {
        by_cause::write(report, &faults, out)?;
        return writeln!(out, "{summary}{fixable}");
    }
    for fault in &faults {
        write_first_line(fault, out)?;
        write_details(fault.finding, out)?;
    }
    if faults.len() > LONG_LIST {
        writeln!(out, "{summary} {ADVICE}{fixable}")
    } else {
        writeln!(out, "{summary}{fixable}")
    }
}

fn write_first_line(fault: &Fault<'_>, out: &mut dyn Write) -> io::Result<()> {
    let finding = fault.finding;
    let style = severity_style(finding.severity);
    writeln!(
        out,
        "{STRONG}{}:{STRONG:#} {style}{}{style:#}: {}",
        wording::place(&finding.place),
        wording::label(finding),
        escape_controls(&wording::message(
            finding,
            &fault.included_by,
            LONGEST_MESSAGE
        ))
    )
}

fn write_source(
    source: &SourceLines,
    range: TextRange,
    (sign, style): (char, Style),
    width: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let lines = source.excerpt(range, 0, width);
    let digits = lines.last().map_or(0, |line| line.number.to_string().len());
    let digits = digits.max(GUTTER - " | ".len());
    let mut expected = range.start.line;
    for line in lines {
        if line.number != expected {
            writeln!(out, "{FAINT}{:>digits$} |{FAINT:#}", "…")?;
        }
        expected = line.number.saturating_add(1);
        let (text, underline) = (line.text(), line.underline(sign));
        writeln!(out, "{FAINT}{:>digits$} |{FAINT:#} {text}", line.number)?;
        writeln!(
            out,
            "{FAINT}{:digits$} |{FAINT:#} {style}{underline}{style:#}",
            ""
        )?;
    }
    Ok(())
}

fn write_note(note: impl Display, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{FAINT}{:>1$}{FAINT:#} {note}", "=", GUTTER - 1)
}

fn write_hint(finding: &Finding, out: &mut dyn Write) -> io::Result<()> {
    let whole = (finding.hint.as_deref().unwrap_or_default(), "");
    let (hint, settings) = finding.hint_with_settings().unwrap_or(whole);
    let hint = shortened(hint, LONGEST_HINT);
    for (index, line) in hint.lines().enumerate() {
        let label = if index == 0 { "hint:" } else { "     " };
        write_note(format_args!("{label} {}", escape_controls(line)), out)?;
    }
    // These have no mark before them, so that they can be copied.
    for line in settings.lines() {
        writeln!(out, "{:GUTTER$}{}", "", escape_controls(line))?;
    }
    Ok(())
}
