//! A finding as one line of words.

use std::borrow::Cow;

use corpus_finding::{Fault, Finding, Listing, Place};

use crate::text::{escape_controls, shortened};

/// The characters of a message that a terminal shows.
pub(super) const LONGEST_MESSAGE: usize = 400;

/// What the finding says. It is never empty, although a Schematron assertion need not have any text.
pub(super) fn statement(finding: &Finding) -> Cow<'_, str> {
    let message = finding.full_message();
    if message.is_empty() {
        Cow::Borrowed(finding.hint.as_deref().unwrap_or(finding.code().summary()))
    } else {
        message
    }
}

/// The statement, cut to about `longest` characters, and the documents that include the finding's file.
pub(super) fn message(finding: &Finding, included_by: &[&str], longest: usize) -> String {
    let statement = statement(finding);
    let statement = shortened(&statement, longest);
    let mut message = match included_by {
        [] => statement.into_owned(),
        [document] => format!("{statement} (included by {document})"),
        many => format!("{statement} (included by {} documents)", many.len()),
    };
    if finding.listing() == Some(Listing::Unfixed) {
        message.push_str(" (not from this push)");
    }
    message
}

/// `path:line:column`, safe for a terminal.
pub(super) fn place(place: &Place) -> String {
    format!(
        "{}:{}:{}",
        escape_controls(&place.path),
        place.line,
        place.column
    )
}

/// `severity[code]`.
pub(super) fn label(finding: &Finding) -> String {
    format!("{}[{}]", finding.severity.name(), finding.code_name())
}

fn line(finding: &Finding, included_by: &[&str]) -> String {
    let message = message(finding, included_by, LONGEST_MESSAGE);
    let (place, label) = (place(&finding.place), label(finding));
    format!("{place}: {label}: {}", escape_controls(&message))
}

/// `path:line:column: severity[code]: message`, shortened and safe for a terminal.
pub fn one_line(finding: &Finding) -> String {
    line(finding, finding.document.as_deref().as_slice())
}

/// As [`one_line`], with the number of documents that include the fault's file.
pub fn fault_line(fault: &Fault<'_>) -> String {
    line(fault.finding, &fault.included_by)
}
