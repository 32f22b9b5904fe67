//! The outcome of `corpus check`, with one renderer for each format.

mod by_cause;
mod compat;
mod explanation;
mod format;
mod github;
mod gitlab;
mod json;
mod junit;
mod markdown;
mod oxygen;
mod sarif;
mod site;
mod source;
mod summary;
mod text;
mod wording;

use std::io::{self, Write};

use corpus_analysis::paths::path_in_repository;
pub use corpus_analysis::qa::Links;
use corpus_checks::{Evaluation, Snapshot, Summary};
use corpus_finding::{Fault, Finding, Listing, distinct_faults};

pub use self::explanation::explanation;
pub(crate) use self::explanation::explanation_html;
pub use self::format::Format;
pub use self::github::annotation;
pub use self::json::finding_json;
pub use self::source::RecentSources;
pub(crate) use self::source::last_line;
pub use self::source::{MarkedLine, SourceLines};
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
    /// The most findings that Markdown lists.
    pub most_rows: usize,
    /// Makes the links of Markdown.
    pub links: Option<Links>,
    /// The absolute path of the corpus root, with `/` between its names, for the URLs of files.
    pub root: String,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            width: DEFAULT_WIDTH,
            by_cause: false,
            most_rows: usize::MAX,
            links: None,
            root: String::new(),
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
    /// The errors that fail the check: those that are neither old nor known, and the unfixed ones.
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

    /// The findings that count.
    fn current(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| counts(finding))
    }

    /// The findings that are old or known, and so do not count.
    fn old(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !counts(finding))
    }

    /// As [`CheckReport::faults`], for a list that may be cut: errors first, and among them the new ones.
    fn faults_by_urgency(&self) -> Vec<Fault<'_>> {
        let mut faults = self.faults();
        faults.sort_by_key(|fault| (fault.finding.severity, fault.finding.new == Some(false)));
        faults
    }

    /// What people are shown: each fault among the current findings, once.
    fn faults(&self) -> Vec<Fault<'_>> {
        distinct_faults(self.current())
    }

    fn repository_path(&self, path: &str) -> String {
        path_in_repository(self.prefix, path).unwrap_or_else(|| path.to_owned())
    }
}

fn counts(finding: &Finding) -> bool {
    match finding.listing() {
        Some(listing) => listing == Listing::Unfixed,
        None => finding.new != Some(false),
    }
}
