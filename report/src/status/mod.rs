//! Where a corpus stands, with one renderer for each format.

mod json;
mod markdown;
mod screen;
mod sent_back;
mod table;

use std::io::{self, Write};

pub use corpus_analysis::filter::{Filter, FilterError};
use corpus_analysis::sent_back::Returned;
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

/// Who reads a status.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reader {
    /// The reader's names in entries and commits. The summary lists first what was sent back to them.
    pub names: Vec<String>,
    /// Whether to leave out the documents that were not sent back.
    pub wants_only_sent_back: bool,
}

impl StatusReport<'_> {
    /// Writes the documents that pass `filter`.
    pub fn write(&self, filter: &Filter, format: Format, out: &mut dyn Write) -> io::Result<()> {
        self.write_for(&Reader::default(), filter, format, out)
    }

    /// The same, for one reader.
    pub fn write_for(
        &self,
        reader: &Reader,
        filter: &Filter,
        format: Format,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut documents: Vec<&DocumentStatus> = filter.apply(self.status, self.now).collect();
        if reader.wants_only_sent_back {
            let is_meant = |returned: &Returned<'_>| {
                filter.who.as_ref().is_none_or(|who| returned.is_for(who))
                    && (filter.track.as_deref())
                        .is_none_or(|track| returned.tracks.contains(&track))
            };
            documents.retain(|document| Returned::of(document).iter().any(is_meant));
        }
        match format {
            Format::Summary => screen::write(self, &documents, &reader.names, out),
            Format::Markdown => markdown::write(self, &documents, out),
            Format::Rows => table::write_text(self, &documents, filter, out),
            Format::Json => json::write(self, &documents, out),
            Format::Csv => table::write_csv(&documents, self.status, out),
            // A line break in a name must not hand a script the path of another document.
            Format::Paths => documents
                .iter()
                .try_for_each(|document| writeln!(out, "{}", escape_controls(&document.path))),
        }
    }
}
