//! The screen that an editor reads every day.

use std::cmp::Reverse;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use corpus_analysis::counts::{READY, StepKind, Totals, TrackCounts, is_failing, waiting};
use corpus_checks::{DocumentStatus, Severity};

use super::StatusReport;
use super::sent_back::List;
use super::table::{Cell, write_columns};
use crate::text::{
    FAINT, GOOD, STRONG, counted, escape_controls, severity_style, share, short_commit,
    wait_in_words,
};

const BAR_WIDTH: usize = 30;
/// How many documents each list names.
const LISTED: usize = 5;

pub(super) fn step_style(kind: StepKind) -> Style {
    match kind {
        StepKind::None => FAINT,
        StepKind::Work => AnsiColor::Blue.on_default(),
        StepKind::Review => AnsiColor::Yellow.on_default(),
        StepKind::Last => AnsiColor::Green.on_default(),
        _ => AnsiColor::Magenta.on_default(),
    }
}

pub(super) fn write(
    report: &StatusReport<'_>,
    documents: &[&DocumentStatus],
    reader: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let workflows = &report.status.workflows;
    let totals = Totals::of(workflows, documents);
    let place = report
        .revision
        .map_or("in the working files".to_owned(), |commit| {
            format!("at commit {}", escape_controls(short_commit(commit)))
        });
    writeln!(
        out,
        "{STRONG}{}{STRONG:#} {place}\n",
        counted(totals.documents, "document")
    )?;
    let tracks = TrackCounts::all(workflows, documents);
    write_columns(&progress(&tracks, &totals), "", out)?;
    if totals.in_workflow == 0 {
        let lack = if tracks.is_empty() {
            "No document records a status, and no workflow"
        } else {
            "No workflow"
        };
        let advice = if corpus_analysis::counts::init_offers_workflow(&report.status.documents) {
            "`corpus init` can suggest one"
        } else {
            "to follow editorial steps, add a workflow to corpus.toml"
        };
        writeln!(out, "{FAINT}{lack} is set up; {advice}.{FAINT:#}")?;
    }

    for list in List::own_and_others(documents, reader, LISTED) {
        list.write(out)?;
    }

    let waiting = waiting(workflows, documents, report.now);
    let rows = waiting.iter().map(|document| {
        let wait = document.days.map(wait_in_words).unwrap_or_default();
        vec![
            Cell::path(&document.path),
            Cell::new(&document.steps.join(", ")),
            Cell::new(&wait).styled(FAINT),
        ]
    });
    write_list(
        "Waiting for review",
        severity_style(Severity::Warning),
        rows,
        "corpus status --waiting",
        out,
    )?;

    let mut failing: Vec<_> = documents
        .iter()
        .filter(|document| is_failing(document))
        .collect();
    failing.sort_by_key(|document| Reverse(document.errors));
    let rows = failing.iter().map(|document| {
        vec![
            Cell::path(&document.path),
            Cell::new(&counted(document.errors, "error")),
        ]
    });
    write_list(
        "Failing",
        severity_style(Severity::Error),
        rows,
        "corpus status --failing",
        out,
    )?;

    let unchecked: Vec<_> = documents
        .iter()
        .filter(|document| document.unchecked)
        .collect();
    let rows = unchecked
        .iter()
        .map(|document| vec![Cell::path(&document.path)]);
    write_list(
        "Could not be checked",
        severity_style(Severity::Error),
        rows,
        "corpus status --unchecked",
        out,
    )?;

    write_verdict(&totals, out)?;
    write_notices(report.notices, out)
}

/// What `track` is called among all `tracks`.
pub(super) fn track_heading(track: &TrackCounts, tracks: &[TrackCounts]) -> String {
    let has_several_workflows = tracks.iter().any(|other| other.workflow != track.workflow);
    let optional = if track.required { "" } else { " (optional)" };
    let has_several_collections = tracks.iter().filter(|it| it.workflow.is_none()).count() > 1;
    if let Some(collection) = track
        .collection
        .as_ref()
        .filter(|_| has_several_collections)
    {
        return format!("Status values found in “{collection}”");
    }
    match &track.workflow {
        None if has_several_workflows => "Status values found outside workflows".to_owned(),
        None => "Status values found".to_owned(),
        Some(workflow) if has_several_workflows => format!("{workflow}: {}{optional}", track.name),
        Some(_) => format!("{}{optional}", track.name),
    }
}

/// The rows of all tracks as one table, so that their bars line up.
fn progress(tracks: &[TrackCounts], totals: &Totals) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for track in tracks {
        let heading = track_heading(track, tracks);
        rows.push(vec![Cell::new(&heading).styled(STRONG)]);
        for step in &track.steps {
            let bar = Cell::new(&bar(step.count, track.documents)).styled(step_style(step.kind));
            rows.push(vec![
                Cell::new(&format!("  {}", step.name)),
                Cell::number(step.count),
                bar,
            ]);
        }
        rows.push(Vec::new());
    }
    if totals.in_workflow > 0 {
        let share = format!(
            "of {} ({}%)",
            totals.in_workflow,
            totals.ready * 100 / totals.in_workflow
        );
        let bar =
            Cell::new(&bar(totals.ready, totals.in_workflow)).styled(step_style(StepKind::Last));
        rows.push(vec![
            Cell::new(READY).styled(GOOD),
            Cell::number(totals.ready).styled(STRONG),
            bar,
            Cell::new(&share),
        ]);
    }
    rows
}

pub(super) fn bar(count: usize, total: usize) -> String {
    let filled = share(count, total, BAR_WIDTH);
    format!(
        "{}{}",
        "█".repeat(filled),
        "·".repeat(BAR_WIDTH.saturating_sub(filled))
    )
}

fn write_list(
    heading: &str,
    style: Style,
    rows: impl ExactSizeIterator<Item = Vec<Cell>>,
    command: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let total = rows.len();
    if total == 0 {
        return Ok(());
    }
    writeln!(
        out,
        "\n{style}{heading}{style:#}: {}",
        counted(total, "document")
    )?;
    write_columns(&Vec::from_iter(rows.take(LISTED)), "  ", out)?;
    if total > LISTED {
        writeln!(
            out,
            "  {FAINT}and {} more: `{command}`{FAINT:#}",
            total - LISTED
        )?;
    }
    Ok(())
}

fn write_verdict(totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
    let is_clean = totals.failing + totals.unchecked == 0;
    let mut sentences = Vec::from_iter(is_clean.then(|| format!("{GOOD}No errors.{GOOD:#}")));
    if totals.with_warnings > 0 {
        sentences.push(format!(
            "Warnings in {}.",
            counted(totals.with_warnings, "document")
        ));
    }
    if !is_clean || totals.with_warnings > 0 {
        sentences.push("Run `corpus check` to see what is wrong.".to_owned());
    }
    writeln!(out, "\n{}", sentences.join(" "))
}

pub(super) fn write_notices(notices: &[String], out: &mut dyn Write) -> io::Result<()> {
    let style = severity_style(Severity::Warning);
    notices.iter().try_for_each(|notice| {
        writeln!(out, "\n{style}Notice{style:#}: {}", escape_controls(notice))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_hides_neither_the_first_document_nor_the_last() {
        let filled = |count| bar(count, 10_000).matches('█').count();
        assert_eq!([0, 1, 5_000, 9_999, 10_000].map(filled), [0, 1, 15, 29, 30]);
    }
}
