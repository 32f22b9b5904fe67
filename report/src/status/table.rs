//! One row for each document, for a terminal or a spreadsheet.

use std::io::{self, Write};

use anstyle::Style;
use corpus_analysis::counts::{READY, step_kinds, track_names};
use corpus_checks::{DocumentStatus, Severity, Status};
use unicode_width::UnicodeWidthStr;

use super::screen::{step_style, write_notices};
use super::sent_back::List;
use super::{Filter, StatusReport};
use crate::sheet::Sheet;
use crate::text::{FAINT, GOOD, STRONG, counted, escape_controls, severity_style, shortened};

const LONGEST_CELL: usize = 80;
/// A wider cell pushes its own row to the right, and not every other.
const WIDEST_COLUMN: usize = 70;

/// Text that is safe for a terminal.
pub(super) struct Cell {
    text: String,
    style: Style,
    is_number: bool,
}

impl Cell {
    pub fn new(text: &str) -> Self {
        Self::path(&shortened(text, LONGEST_CELL))
    }

    /// A path is never cut, so that it can be copied.
    pub fn path(path: &str) -> Self {
        Self {
            text: escape_controls(path).into_owned(),
            style: Style::new(),
            is_number: false,
        }
    }

    pub fn number(number: usize) -> Self {
        Self {
            text: number.to_string(),
            style: Style::new(),
            is_number: true,
        }
    }

    pub fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }
}

/// Writes rows with their cells lined up. A row of one cell is a heading, and widens no column.
pub(super) fn write_columns(
    rows: &[Vec<Cell>],
    indent: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut widths: Vec<usize> = Vec::new();
    for row in rows.iter().filter(|row| row.len() > 1) {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.text.width().min(WIDEST_COLUMN).max(*width);
        }
    }
    for row in rows {
        // Padding is written only before more text, so that no line ends in spaces.
        let mut pending = indent.len();
        for (
            column,
            Cell {
                text,
                style,
                is_number,
            },
        ) in row.iter().enumerate()
        {
            let spare = widths
                .get(column)
                .map_or(0, |width| width.saturating_sub(text.width()));
            let (before, after) = if *is_number { (spare, 0) } else { (0, spare) };
            pending += before;
            if !text.is_empty() {
                write!(
                    out,
                    "{:1$}{style}{text}{style:#}",
                    "",
                    std::mem::take(&mut pending)
                )?;
            }
            pending += after + 2;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn step_on<'a>(document: &'a DocumentStatus, track: &str) -> Option<&'a str> {
    document
        .tracks
        .iter()
        .find(|state| state.name == track)?
        .step
        .as_deref()
}

fn last_change(document: &DocumentStatus) -> (&str, String) {
    let change = document.last_change.as_ref();
    (
        change
            .and_then(|change| change.when.as_deref())
            .unwrap_or_default(),
        change
            .map(|change| change.who.join(" "))
            .unwrap_or_default(),
    )
}

fn condition(document: &DocumentStatus) -> Cell {
    let (text, style) = if document.unchecked {
        ("unchecked".to_owned(), severity_style(Severity::Error))
    } else if document.errors > 0 {
        (
            counted(document.errors, "error"),
            severity_style(Severity::Error),
        )
    } else if document.ready {
        (READY.to_owned(), GOOD)
    } else if document.warnings > 0 {
        (
            counted(document.warnings, "warning"),
            severity_style(Severity::Warning),
        )
    } else {
        ("no errors".to_owned(), FAINT)
    };
    Cell::new(&text).styled(style)
}

pub(super) fn write_text(
    report: &StatusReport<'_>,
    documents: &[&DocumentStatus],
    filter: &Filter,
    out: &mut dyn Write,
) -> io::Result<()> {
    let tracks = filter.track.as_deref().map_or_else(
        || track_names(documents.iter().copied()),
        |track| vec![track],
    );
    let headings =
        ["path"]
            .into_iter()
            .chain(tracks.iter().copied())
            .chain(["condition", "last entry", "by"]);
    let mut rows = vec![Vec::from_iter(
        headings.map(|heading| Cell::new(heading).styled(STRONG)),
    )];
    for document in documents {
        let mut row = vec![Cell::path(&document.path)];
        for &name in &tracks {
            let step = step_on(document, name);
            let kind = step_kinds(&report.status.workflows, document)
                .find(|(track, _)| *track == name)
                .map(|(_, kind)| kind);
            row.push(
                Cell::new(step.unwrap_or("-")).styled(kind.map(step_style).unwrap_or_default()),
            );
        }
        let (when, who) = last_change(document);
        row.extend([condition(document), Cell::new(when), Cell::new(&who)]);
        rows.push(row);
    }
    if documents.is_empty() {
        writeln!(out, "No document matches.")?;
    } else {
        write_columns(&rows, "", out)?;
        writeln!(out, "\n{}", counted(documents.len(), "document"))?;
        List::whole(documents, filter.who.as_deref()).write(out)?;
    }
    write_notices(report.notices, out)
}

pub(super) fn write_csv(
    documents: &[&DocumentStatus],
    status: &Status,
    out: &mut dyn Write,
) -> io::Result<()> {
    // The columns are those of the whole corpus, so that a filter does not move them.
    let tracks = track_names(&status.documents);
    let mut sheet = Sheet::new(out);
    let after = [
        "ready",
        "unchecked",
        "errors",
        "warnings",
        "last_change",
        "who",
    ];
    sheet.record(
        ["path", "collection", "id", "title"]
            .into_iter()
            .chain(tracks.iter().copied())
            .chain(after),
    )?;
    for document in documents {
        let names = [
            Some(&document.path),
            document.collection.as_ref(),
            document.id.as_ref(),
            document.title.as_ref(),
        ];
        let steps = tracks.iter().map(|track| step_on(document, track));
        let figures = [
            document.ready.to_string(),
            document.unchecked.to_string(),
            document.errors.to_string(),
            document.warnings.to_string(),
        ];
        let (when, who) = last_change(document);
        let texts = names
            .into_iter()
            .map(|name| name.map(String::as_str))
            .chain(steps)
            .map(Option::unwrap_or_default);
        sheet.record(
            texts
                .chain(figures.iter().map(String::as_str))
                .chain([when, &who]),
        )?;
    }
    sheet.finish()
}
