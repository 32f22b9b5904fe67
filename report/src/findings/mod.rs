//! The outcome of `corpus check`, with one renderer for each format.

mod github;
mod json;
mod junit;
mod sarif;
mod text;

use std::io::{self, Write};

use corpus_checks::{Evaluation, Finding, Snapshot, Summary};

pub use self::json::finding_json;
pub use self::text::{SourceLines, one_line};

/// How findings are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One line for each finding, and its hint.
    Lines,
    /// With source lines too.
    Text,
    /// The JSON of the interface.
    Json,
    /// Workflow commands for GitHub Actions.
    Github,
    /// SARIF 2.1.0.
    Sarif,
    /// JUnit XML, with a test case for each document.
    Junit,
}

/// What a check found.
pub struct CheckReport<'a> {
    /// In output order.
    pub findings: &'a [Finding],
    /// Their counts.
    pub summary: Summary,
    /// The documents that were checked.
    pub evaluation: &'a Evaluation,
    /// The files, for their source lines.
    pub snapshot: &'a dyn Snapshot,
    /// The corpus root as a path from the top of the repository, which is where forges count from.
    pub prefix: &'a str,
    /// The revision against which the findings are marked as new or old.
    pub since: Option<&'a str>,
    /// How many documents fail only because the rules changed since then.
    pub made_to_fail: Option<usize>,
}

impl CheckReport<'_> {
    /// The errors that fail the check: all of them, or the new ones.
    pub fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.current().filter(|finding| finding.is_error())
    }

    /// Writes the report.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Lines => text::write(self, false, out),
            Format::Text => text::write(self, true, out),
            Format::Json => json::write(self, out),
            Format::Github => github::write(self, out),
            Format::Sarif => sarif::write(self, out),
            Format::Junit => junit::write(self, out),
        }
    }

    /// The findings that are not known to be old.
    fn current(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.new != Some(false))
    }

    fn repository_path(&self, path: &str) -> String {
        repository_path(self.prefix, path)
    }
}

/// A path from the corpus root at `prefix`, as one from the top of the repository.
pub(crate) fn repository_path(prefix: &str, path: &str) -> String {
    if prefix.is_empty() || path.contains("://") {
        return path.to_owned();
    }
    let uri = corpus_xml::uri::resolve(
        &corpus_xml::uri::from_path(&format!("{prefix}/")),
        &relative_uri(path),
    );
    corpus_xml::uri::to_path(&uri).unwrap_or_else(|| path.to_owned())
}

fn relative_uri(path: &str) -> String {
    format!(
        "./{}",
        corpus_xml::uri::from_path(path).trim_start_matches("file:///")
    )
}
