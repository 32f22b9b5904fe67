//! The status as Markdown, for the page of a CI job.

use std::cmp::Reverse;
use std::io::{self, Write};

use corpus_analysis::counts::{Totals, TrackCounts, is_failing, waiting};
use corpus_analysis::sent_back::Returned;
use corpus_checks::DocumentStatus;

use super::StatusReport;
use super::screen::{bar, track_heading};
use super::sent_back::in_words;
use crate::markdown::escaped;
use crate::text::{counted, wait_in_words};

/// How many documents each list names.
const LISTED: usize = 10;

pub(super) fn write(
    report: &StatusReport<'_>,
    documents: &[&DocumentStatus],
    out: &mut dyn Write,
) -> io::Result<()> {
    let workflows = &report.status.workflows;
    let totals = Totals::of(workflows, documents);
    writeln!(
        out,
        "## Status of {}",
        counted(totals.documents, "document")
    )?;
    if totals.in_workflow > 0 {
        let (ready, all) = (totals.ready, totals.in_workflow);
        writeln!(out, "\n**Ready for publication: {ready} of {all}.**")?;
    }
    let tracks = TrackCounts::all(workflows, documents);
    for track in &tracks {
        let heading = escaped(&track_heading(track, &tracks));
        writeln!(out, "\n| {heading} | Documents | Share |\n|---|--:|---|")?;
        for step in &track.steps {
            let (name, bar) = (escaped(&step.name), bar(step.count, track.documents));
            writeln!(out, "| {name} | {} | `{bar}` |", step.count)?;
        }
    }

    let sent_back = Returned::all(documents);
    let acts = sent_back.chunk_by(|one, other| one.document.path == other.document.path);
    let rows = Vec::from_iter(acts.map(|acts| {
        let words = acts.iter().map(|returned| match returned.reason {
            Some(reason) => format!("{}: “{reason}”", in_words(returned, true)),
            None => in_words(returned, true),
        });
        format!(
            "{}: {}",
            acts[0].document.path,
            Vec::from_iter(words).join("; ")
        )
    }));
    write_list("Sent back", rows.into_iter(), out)?;
    let waiting = waiting(workflows, documents, report.now);
    let rows = waiting.iter().map(|document| {
        let wait = document.days.map(wait_in_words).unwrap_or_default();
        format!("{}: {} {wait}", document.path, document.steps.join(", "))
    });
    write_list("Waiting for review", rows, out)?;
    let mut failing = Vec::from_iter(documents.iter().filter(|it| is_failing(it)));
    failing.sort_by_key(|document| Reverse(document.errors));
    let rows = failing
        .iter()
        .map(|document| format!("{}: {}", document.path, counted(document.errors, "error")));
    write_list("Failing", rows, out)?;
    let unchecked = Vec::from_iter(documents.iter().filter(|document| document.unchecked));
    let rows = unchecked.iter().map(|document| document.path.clone());
    write_list("Could not be checked", rows, out)?;
    let mut notices = report.notices.iter();
    notices.try_for_each(|notice| writeln!(out, "\n**Notice:** {}", escaped(notice)))
}

fn write_list(
    heading: &str,
    rows: impl ExactSizeIterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let total = rows.len();
    if total == 0 {
        return Ok(());
    }
    writeln!(
        out,
        "\n| {heading}: {} |\n|---|",
        counted(total, "document")
    )?;
    for row in rows.take(LISTED) {
        writeln!(out, "| {} |", escaped(row.trim_end()))?;
    }
    if total > LISTED {
        writeln!(out, "| and {} more |", total - LISTED)?;
    }
    Ok(())
}
