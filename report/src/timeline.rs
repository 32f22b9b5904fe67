//! One document's timeline, as text and as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use corpus_analysis::timeline::DocumentLog;
pub use corpus_analysis::timeline::{Commit, Event, TimelineEntry};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::StoreError;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::text::{FAINT, STRONG, escape_controls, short_commit, shortened};

const LONGEST_TEXT: usize = 200;

/// The history of a document, newest first. Its strings come from documents and commits unescaped.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Timeline {
    /// Relative to the corpus root.
    pub path: String,
    /// The step of each track.
    pub tracks: BTreeMap<String, Option<String>>,
    /// What is not committed, if there is any, and then each commit that changed the document.
    pub events: Vec<Event>,
    /// What kept the timeline from being complete.
    pub notices: Vec<String>,
    #[serde(skip)]
    has_repository: bool,
}

impl Timeline {
    /// The timeline of the document at `path` in `revision`.
    pub fn build(corpus: &Corpus, revision: Revision, path: &str) -> Result<Self, StoreError> {
        let log = DocumentLog::build(corpus, revision, path)?;
        Ok(Self {
            path: path.to_owned(),
            tracks: log.tracks,
            events: log.events,
            notices: log.notices,
            has_repository: corpus.git().is_some(),
        })
    }

    /// Writes it as one JSON object.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        crate::json::write_versioned(self, out)
    }

    /// Writes it for a terminal, without the notices.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{STRONG}{}{STRONG:#}", escape_controls(&self.path))?;
        for (track, step) in &self.tracks {
            writeln!(
                out,
                "  {}: {}",
                escape_controls(track),
                escape_controls(step.as_deref().unwrap_or("no step yet"))
            )?;
        }
        if self.events.iter().all(|event| event.entries.is_empty()) {
            writeln!(out, "  It has no <change> entries.")?;
        }
        let rows = || {
            self.events
                .iter()
                .flat_map(|event| &event.entries)
                .map(cells)
        };
        let widths: [usize; 4] =
            std::array::from_fn(|column| rows().map(|row| row[column].width()).max().unwrap_or(0));
        for event in &self.events {
            writeln!(out)?;
            match &event.commit {
                Some(Commit {
                    id,
                    date,
                    author,
                    subject,
                    ..
                }) => {
                    let subject = shortened(subject, LONGEST_TEXT);
                    writeln!(
                        out,
                        "{FAINT}{}{FAINT:#} {date} {}: {}",
                        short_commit(id),
                        escape_controls(author),
                        escape_controls(&subject)
                    )?;
                }
                None if event.commit_unknown => writeln!(out, "{STRONG}Commit unknown{STRONG:#}")?,
                None if self.has_repository => {
                    writeln!(out, "{STRONG}Not committed yet{STRONG:#}")?
                }
                None => writeln!(out, "Entries (there is no git repository here)")?,
            }
            if let Some(name) = &event.renamed_from {
                writeln!(out, "    renamed from {}", escape_controls(name))?;
            }
            for entry in &event.entries {
                let padded = cells(entry)
                    .into_iter()
                    .zip(widths)
                    .filter(|(_, width)| *width > 0);
                let line: String = padded
                    .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.width())))
                    .collect();
                writeln!(out, "  {}", line.trim_end())?;
            }
        }
        Ok(())
    }
}

fn cells(entry: &TimelineEntry) -> [String; 4] {
    let who = entry.who.join(" ");
    let mut step = entry.step.as_deref().unwrap_or("(note)").to_owned();
    if !entry.tracks.is_empty() {
        step += &format!(" ({} only)", entry.tracks.join(", "));
    }
    [
        entry.when.as_deref().unwrap_or("(no date)"),
        &step,
        &who,
        &entry.text,
    ]
    .map(|cell| escape_controls(&shortened(cell, LONGEST_TEXT)).into_owned())
}
