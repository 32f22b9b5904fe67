//! Where a corpus stands, with one renderer for each format.

mod json;
mod markdown;
mod screen;
mod table;

use std::io::{self, Write};

pub use corpus_analysis::filter::{Filter, FilterError};
use corpus_checks::{DocumentStatus, Status};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

pub use self::json::RemoteStatus;
pub(crate) use self::json::Row;
use crate::text::escape_controls;

/// How the status is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Counts, bars and what needs attention.
    Summary,
    /// One row for each document.
    Rows,
    /// The JSON of the interface.
    Json,
    /// One record for each document.
    Csv,
    /// One path on each line.
    Paths,
    /// Counts and what needs attention, as Markdown.
    Markdown,
}

/// Who worked the status out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// A running daemon.
    Daemon,
    /// The command itself.
    Direct,
}

/// The status of a corpus, and where it comes from.
pub struct StatusReport<'a> {
    /// The commit, or `None` for working files.
    pub revision: Option<&'a str>,
    /// Who worked it out.
    pub source: Source,
    /// All documents and their workflows.
    pub status: &'a Status,
    /// Sentences for the administrator.
    pub notices: &'a [String],
    /// The moment from which waiting times are counted.
    pub now: Timestamp,
}

impl StatusReport<'_> {
    /// Writes the documents that pass `filter`.
    pub fn write(&self, filter: &Filter, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let documents: Vec<&DocumentStatus> = filter.apply(self.status, self.now).collect();
        match format {
            Format::Summary => screen::write(self, &documents, out),
            Format::Markdown => markdown::write(self, &documents, out),
            Format::Rows => table::write_text(self, &documents, filter.track.as_deref(), out),
            Format::Json => json::write(self, &documents, out),
            Format::Csv => table::write_csv(&documents, self.status, out),
            // A line break in a name must not hand a script the path of another document.
            Format::Paths => documents
                .iter()
                .try_for_each(|document| writeln!(out, "{}", escape_controls(&document.path))),
        }
    }
}
