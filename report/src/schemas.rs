//! The schemas of a corpus, and what a change to them would do.

use std::collections::BTreeSet;
use std::io::{self, Write};

use corpus_analysis::schemas::{LeftOutFix, Role, State, UsedSchema, left_out_fixes, used_schemas};
use corpus_checks::{Affected, Checker, Evaluation, Impact, Severity};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::json::write_versioned;
use crate::text::{FAINT, GOOD, STRONG, counted, escape_controls, severity_style, shortened};

const MOST_CAUSES: usize = 20;
const MOST_EXAMPLES: usize = 5;
const LONGEST_MESSAGE: usize = 200;

/// The schemas that documents use, and the remote files that those read.
#[derive(Serialize)]
pub struct SchemaList {
    schemas: Vec<UsedSchema>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    left_out_fixes: BTreeSet<LeftOutFix>,
}

impl SchemaList {
    /// The list for `evaluation`, which `checker` made.
    pub fn new(checker: &Checker, evaluation: &Evaluation) -> Self {
        Self {
            schemas: used_schemas(checker, evaluation),
            left_out_fixes: left_out_fixes(checker, evaluation),
        }
    }

    /// Writes it as one JSON object.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_versioned(self, out)
    }

    /// Writes it as a table, with advice below.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.schemas.is_empty() {
            return writeln!(out, "No document has a schema.");
        }
        let width = self
            .schemas
            .iter()
            .map(|row| row.state.name().width())
            .max()
            .unwrap_or(0);
        writeln!(
            out,
            "{STRONG}Documents  {:width$}  Schema{STRONG:#}",
            "State"
        )?;
        for row in &self.schemas {
            let role = match row.role {
                Role::Included => " (part of a schema)",
                Role::ReadByRules => " (read by rules)",
                Role::Unused => " (no document needs it now)",
                _ => "",
            };
            let copy = row
                .path
                .as_ref()
                .filter(|path| **path != row.name)
                .map(|path| format!(" -> {}", escape_controls(path)))
                .unwrap_or_default();
            writeln!(
                out,
                "{:>9}  {:width$}  {}{FAINT}{role}{copy}{FAINT:#}",
                row.documents,
                row.state.name(),
                escape_controls(&row.name)
            )?;
        }
        for fix in &self.left_out_fixes {
            let line = format!(
                "{}:{}: the quick fix \"{}\" is left out: {}",
                fix.path, fix.line, fix.id, fix.reason
            );
            writeln!(out, "{}", escape_controls(&line))?;
        }
        let has = |state| self.schemas.iter().any(|row| row.state == state);
        if has(State::Downloaded) || has(State::Remote) {
            writeln!(
                out,
                "A server does not download schemas. Run `corpus schema pin` to copy the remote files into the repository."
            )?;
        }
        if has(State::Damaged) {
            writeln!(
                out,
                "A damaged copy differs from what corpus.lock records. Run `corpus schema pin` to restore it."
            )?;
        }
        Ok(())
    }
}

/// Writes an impact as one JSON object.
pub fn write_impact_json(impact: &Impact, out: &mut dyn Write) -> io::Result<()> {
    write_versioned(impact, out)
}

/// Writes an impact for people, with a few documents for each cause.
pub fn write_impact(impact: &Impact, out: &mut dyn Write) -> io::Result<()> {
    let (bad, doubtful) = (
        severity_style(Severity::Error),
        severity_style(Severity::Warning),
    );
    let groups = [
        (&impact.start_failing, bad, "would start failing"),
        (&impact.stop_failing, GOOD, "would stop failing"),
        (
            &impact.fail_further,
            doubtful,
            "with errors would get new errors",
        ),
    ];
    for (affected, style, heading) in groups
        .into_iter()
        .filter(|(affected, ..)| !affected.paths.is_empty())
    {
        writeln!(
            out,
            "{style}{} {heading}:{style:#}",
            counted(affected.paths.len(), "document")
        )?;
        write_causes(affected, out)?;
        writeln!(out)?;
    }
    let (start, stop) = (
        impact.start_failing.paths.len(),
        impact.stop_failing.paths.len(),
    );
    writeln!(
        out,
        "Of {}, {start} would start failing and {stop} would stop.",
        counted(impact.documents, "document")
    )
}

fn write_causes(affected: &Affected, out: &mut dyn Write) -> io::Result<()> {
    for cause in affected.causes.iter().take(MOST_CAUSES) {
        let count = cause.documents.len();
        writeln!(
            out,
            "{count:>6}  {}: {}",
            cause.code,
            escape_controls(&shortened(&cause.message, LONGEST_MESSAGE))
        )?;
        let examples: Vec<String> = cause
            .documents
            .iter()
            .take(MOST_EXAMPLES)
            .map(|place| format!("{}:{}", escape_controls(&place.path), place.line))
            .collect();
        let more = if count > MOST_EXAMPLES {
            format!(" and {} more", count - MOST_EXAMPLES)
        } else {
            String::new()
        };
        writeln!(out, "        {FAINT}{}{more}{FAINT:#}", examples.join(", "))?;
    }
    if affected.causes.len() > MOST_CAUSES {
        writeln!(
            out,
            "        … and {}",
            counted(affected.causes.len() - MOST_CAUSES, "more cause")
        )?;
    }
    Ok(())
}
