//! Findings as the JSON of the interface.

use std::borrow::Cow;
use std::io::{self, Write};

use corpus_analysis::cause_counts::{CauseCount, count_causes};
use corpus_checks::Summary;
use corpus_finding::{Edit, Finding, Fix, Listing, Place, Related, Severity, TextRange};
use serde::Serialize;

use super::{CheckReport, Layout};
use crate::json::{Streamed, write_versioned};

#[derive(Serialize)]
struct Report<'a, F> {
    summary: Counts,
    #[serde(skip_serializing_if = "Option::is_none")]
    causes: Option<Vec<CauseEntry<'a>>>,
    findings: F,
}

#[derive(Serialize)]
struct Counts {
    #[serde(flatten)]
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    new_errors: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    made_to_fail: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    known: Option<usize>,
}

#[derive(Serialize)]
struct FindingEntry<'a> {
    #[serde(flatten)]
    position: Position<'a>,
    severity: Severity,
    code: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    message: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggestion: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule_name: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<RelatedEntry<'a>>,
    fixes: Vec<FixEntry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    document: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new: Option<bool>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    known: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unfixed: bool,
}

#[derive(Serialize)]
struct Position<'a> {
    path: &'a str,
    line: u32,
    column: u32,
    start_line: u32,
    start_column: u32,
    end_line: u32,
    end_column: u32,
}

impl<'a> Position<'a> {
    fn new(place: &'a Place, range: TextRange) -> Self {
        Self {
            path: &place.path,
            line: place.line,
            column: place.column,
            start_line: range.start.line,
            start_column: range.start.column,
            end_line: range.end.line,
            end_column: range.end.column,
        }
    }
}

#[derive(Serialize)]
struct RelatedEntry<'a> {
    #[serde(flatten)]
    position: Position<'a>,
    label: &'a str,
}

impl<'a> From<Related<'a>> for RelatedEntry<'a> {
    fn from(related: Related<'a>) -> Self {
        Self {
            position: Position::new(related.place, related.range),
            label: related.label,
        }
    }
}

#[derive(Serialize)]
struct FixEntry<'a> {
    title: &'a str,
    safe: bool,
    edits: Vec<EditEntry<'a>>,
}

impl<'a> From<&'a Fix> for FixEntry<'a> {
    fn from(fix: &'a Fix) -> Self {
        Self {
            title: &fix.title,
            safe: fix.safe,
            edits: fix.edits.iter().map(EditEntry::from).collect(),
        }
    }
}

#[derive(Serialize)]
struct EditEntry<'a> {
    path: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
    text: &'a str,
}

impl<'a> From<&'a Edit> for EditEntry<'a> {
    fn from(edit: &'a Edit) -> Self {
        Self {
            path: &edit.path,
            line: edit.range.start.line,
            column: edit.range.start.column,
            end_line: edit.range.end.line,
            end_column: edit.range.end.column,
            text: &edit.text,
        }
    }
}

#[derive(Serialize)]
struct CauseEntry<'a> {
    count: usize,
    documents: usize,
    severity: Severity,
    code: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    message: Cow<'a, str>,
    example: Position<'a>,
}

impl<'a> From<CauseCount<'a>> for CauseEntry<'a> {
    fn from(cause: CauseCount<'a>) -> Self {
        let example = cause.example;
        Self {
            count: cause.count,
            documents: cause.documents(),
            severity: example.severity,
            code: example.code_name(),
            rule: cause.rule,
            message: example.full_message(),
            example: Position::new(&example.place, example.range()),
        }
    }
}

/// A finding with the keys that the interface promises.
pub fn finding_json(finding: &Finding) -> impl Serialize {
    FindingEntry {
        position: Position::new(&finding.place, finding.range()),
        severity: finding.severity,
        code: finding.code_name(),
        rule: finding.rule(),
        message: finding.full_message(),
        suggestion: finding.suggestion().map(|meant| meant.text.as_str()),
        hint: finding.hint.as_deref(),
        rule_name: finding.rule_names().next(),
        related: finding.related_ranges().map(RelatedEntry::from).collect(),
        fixes: finding.fixes().iter().map(FixEntry::from).collect(),
        document: finding.document.as_deref(),
        new: finding.new,
        known: finding.is_known(),
        unfixed: finding.listing() == Some(Listing::Unfixed),
    }
}

pub(super) fn write(
    report: &CheckReport<'_>,
    layout: &Layout,
    out: &mut dyn Write,
) -> io::Result<()> {
    let causes = layout.by_cause.then(|| {
        let causes = count_causes(&report.faults(), report.evaluation);
        causes.into_iter().map(CauseEntry::from).collect()
    });
    let new_errors = report.failures().filter(|it| it.new != Some(false));
    let known = report.findings.iter().filter(|it| it.is_known()).count();
    let content = Report {
        summary: Counts {
            summary: report.summary,
            new_errors: report.since.map(|_| new_errors.count()),
            known: (known > 0).then_some(known),
            made_to_fail: report.made_to_fail,
        },
        causes,
        findings: Streamed(report.findings.iter().map(finding_json)),
    };
    write_versioned(&content, out)
}
