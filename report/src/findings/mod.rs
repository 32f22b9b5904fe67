//! The outcome of `corpus check`, with one renderer for each format.

mod by_cause;
mod compat;
mod format;
mod github;
mod json;
mod junit;
mod sarif;
mod source;
mod summary;
mod text;
mod wording;

use std::io::{self, Write};

use corpus_analysis::paths::path_in_repository;
use corpus_checks::{Evaluation, Snapshot, Summary};
use corpus_finding::{Fault, Finding, distinct_faults};

pub use self::format::Format;
pub use self::json::finding_json;
pub use self::source::{MarkedLine, SourceLines};
pub(crate) use self::source::{RecentSources, last_line};
pub use self::wording::{fault_line, one_line};

const DEFAULT_WIDTH: usize = 120;

/// Choices about the output, beside its format.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Layout {
    /// The columns of the screen. Source lines are cut to fit.
    pub width: usize,
    /// Whether to list causes with their counts. See [`Format::can_list_causes`].
    pub by_cause: bool,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            width: DEFAULT_WIDTH,
            by_cause: false,
        }
    }
}

/// What a check found.
pub struct CheckReport<'a> {
    /// In output order.
    pub findings: &'a [Finding],
    /// Their counts. It may count warnings that the reader has asked not to see.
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
        self.write_with(format, &Layout::default(), out)
    }

    /// Writes the report in this layout.
    pub fn write_with(
        &self,
        format: Format,
        layout: &Layout,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        format.writer()(self, layout, out)
    }

    /// The findings that are not known to be old.
    fn current(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.new != Some(false))
    }

    /// The findings that are known to be old.
    fn old(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.new == Some(false))
    }

    /// What people are shown: each fault among the current findings, once.
    fn faults(&self) -> Vec<Fault<'_>> {
        distinct_faults(self.current())
    }

    fn repository_path(&self, path: &str) -> String {
        path_in_repository(self.prefix, path).unwrap_or_else(|| path.to_owned())
    }
}
