//! The QA report in each format.

mod abridging;
mod repeats;

use std::sync::OnceLock;

use corpus_analysis::counts::Totals;
use corpus_analysis::qa::Qa;
pub use corpus_analysis::qa::{Point, QaOptions, check_link};
use corpus_checks::Evaluation;
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::StoreError;
use serde_json::Value;

use self::abridging::Allowance;
use self::repeats::merge_repeats;
use crate::json::Versioned;
use crate::sheet::Sheet;
use crate::templates::render;
use crate::text::{counted, escape_controls, shortened};

/// The HTML and the text together. Encoded for mail they grow by about two fifths, and so stay under 100 kB.
const MOST_BYTES: usize = 66_000;
/// GitHub takes 65,536 characters in an issue or a comment.
const MOST_MARKDOWN_BYTES: usize = 65_000;
const LONGEST_NAME: usize = 60;

/// A report, ready to be written in each format.
pub struct QaReport {
    qa: Qa,
    bodies: OnceLock<Bodies>,
}

/// The two bodies of a mail, which are cut to size together.
#[derive(Default)]
struct Bodies {
    html: String,
    text: String,
}

impl QaReport {
    /// The report on `evaluation`, which is of the whole of `revision`.
    pub fn build(
        corpus: &Corpus,
        evaluation: &Evaluation,
        revision: Revision,
        options: &QaOptions,
    ) -> Result<Self, StoreError> {
        Self::build_for(corpus, evaluation, revision, options, None)
    }

    /// The same, but with `who` it covers only the documents whose entries name that editor.
    pub fn build_for(
        corpus: &Corpus,
        evaluation: &Evaluation,
        revision: Revision,
        options: &QaOptions,
        who: Option<&str>,
    ) -> Result<Self, StoreError> {
        Ok(Self {
            qa: Qa::build(corpus, evaluation, revision, options, who)?,
            bodies: OnceLock::new(),
        })
    }

    /// What this report covers, for the next one to begin with.
    pub fn point(&self) -> Point {
        self.qa.point.clone()
    }

    /// One line without control characters.
    pub fn subject(&self) -> String {
        let Totals {
            documents,
            in_workflow,
            ready,
            waiting,
            failing,
            unchecked,
            ..
        } = self.qa.content.summary;
        let mut parts = vec![if in_workflow > 0 {
            format!("{ready} of {in_workflow} ready")
        } else {
            counted(documents, "document")
        }];
        for (count, condition) in [
            (waiting, "waiting for review"),
            (failing, "failing"),
            (unchecked, "unchecked"),
        ] {
            parts.extend((count > 0).then(|| format!("{count} {condition}")));
        }
        let sent_back = self.qa.content.sent_back_to_editor();
        parts.extend((sent_back > 0).then(|| format!("{sent_back} sent back")));
        let mut name = shortened(&self.qa.content.name, LONGEST_NAME).into_owned();
        if let Some(who) = &self.qa.content.who {
            name += &format!(" ({})", shortened(who, LONGEST_NAME));
        }
        format!(
            "QA report for {}: {}",
            escape_controls(&name),
            parts.join(", ")
        )
    }

    /// If no entry names the editor whom it is for, what to write instead.
    pub fn advice_on_unknown_editor(&self) -> Option<&str> {
        self.qa.advice_on_unknown_editor.as_deref()
    }

    /// Plain text.
    pub fn text(&self) -> String {
        self.bodies().text.clone()
    }

    /// One self-contained page that mail programs render.
    pub fn html(&self) -> String {
        self.bodies().html.clone()
    }

    /// Markdown with tables, short enough for an issue on a git host.
    pub fn markdown(&self) -> String {
        self.abridged(
            |content| render("report.md", content),
            |page| page.len() <= MOST_MARKDOWN_BYTES,
        )
    }

    /// Every finding, one on each line.
    pub fn csv(&self) -> String {
        let mut bytes = Vec::new();
        // Writing to memory does not fail.
        let _ = self.write_csv(Sheet::new(&mut bytes));
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// The report with all its lists at full length.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(&Versioned::new(&self.qa.content)).unwrap_or_default() + "\n"
    }

    fn bodies(&self) -> &Bodies {
        let write = |content: &Value| Bodies {
            html: render("report.html", content),
            text: render("report.txt", content),
        };
        let fits = |bodies: &Bodies| bodies.html.len() + bodies.text.len() <= MOST_BYTES;
        self.bodies.get_or_init(|| self.abridged(write, fits))
    }

    /// What `write` makes of the longest version of the report that `fits`.
    fn abridged<T: Default>(&self, write: impl Fn(&Value) -> T, fits: impl Fn(&T) -> bool) -> T {
        let mut content = serde_json::to_value(&self.qa.content).unwrap_or_default();
        for errors in ["errors_brought", "errors_mended"] {
            merge_repeats(&mut content["changes"][errors]);
        }
        content["needs_attention"] = self.qa.content.needs_attention().into();
        let (mut written, mut is_abridged) = (T::default(), false);
        for allowance in Allowance::ALL {
            is_abridged |= allowance.cut(&mut content, "");
            content["is_abridged"] = is_abridged.into();
            written = write(&content);
            if fits(&written) {
                break;
            }
        }
        written
    }

    fn write_csv(&self, mut sheet: Sheet<&mut Vec<u8>>) -> std::io::Result<()> {
        sheet.record([
            "path", "line", "column", "severity", "code", "message", "document", "link",
        ])?;
        for finding in &self.qa.findings {
            let (place, link) = (
                &finding.place,
                self.qa.links.to_finding(finding).unwrap_or_default(),
            );
            let (line, column) = (place.line.to_string(), place.column.to_string());
            sheet.record([
                &place.path,
                &line,
                &column,
                finding.severity.name(),
                finding.code_name(),
                &finding.full_message(),
                finding.document_path(),
                &link,
            ])?;
        }
        sheet.finish()
    }
}
