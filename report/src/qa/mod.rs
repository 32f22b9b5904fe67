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

use self::abridging::Allowance;
use self::repeats::merge_repeats;
use crate::json::Versioned;
use crate::sheet::Sheet;
use crate::templates::render;
use crate::text::{counted, escape_controls, shortened};

/// The HTML and the text together. Encoded for mail they grow by about two fifths, and so stay under 100 kB.
const MOST_BYTES: usize = 66_000;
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
        Ok(Self {
            qa: Qa::build(corpus, evaluation, revision, options)?,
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
        format!(
            "QA report for {}: {}",
            escape_controls(&shortened(&self.qa.content.name, LONGEST_NAME)),
            parts.join(", ")
        )
    }

    /// Plain text.
    pub fn text(&self) -> String {
        self.bodies().text.clone()
    }

    /// One self-contained page that mail programs render.
    pub fn html(&self) -> String {
        self.bodies().html.clone()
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
        self.bodies.get_or_init(|| {
            let mut content = serde_json::to_value(&self.qa.content).unwrap_or_default();
            for errors in ["errors_brought", "errors_mended"] {
                merge_repeats(&mut content["changes"][errors]);
            }
            let (mut bodies, mut is_abridged) = (Bodies::default(), false);
            for allowance in Allowance::ALL {
                is_abridged |= allowance.cut(&mut content, "");
                content["is_abridged"] = is_abridged.into();
                bodies = Bodies {
                    html: render("report.html", &content),
                    text: render("report.txt", &content),
                };
                if bodies.html.len() + bodies.text.len() <= MOST_BYTES {
                    break;
                }
            }
            bodies
        })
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
