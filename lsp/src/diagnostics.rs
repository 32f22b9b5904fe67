//! Findings as the editor shows them.

use std::sync::Arc;

use corpus_config::ConfigError;
use corpus_finding::{Code, Finding, Point, Severity, TextRange};
use serde_json::{Value, json};

use crate::client::Client;
use crate::places::Places;
use crate::project::Project;
use crate::protocol::Range;

const ERROR: u8 = 1;
const WARNING: u8 = 2;
const INFORMATION: u8 = 3;
/// They are sent again after each keystroke, and editors list no more than a few thousand.
const MOST_SHOWN: usize = 5000;

/// The parameters of `publishDiagnostics` for the open file at `path`, unless the editor has them.
pub fn news(project: &mut Project, path: &str, client: &Arc<Client>) -> Option<Value> {
    let file = project.open.get(path)?.clone();
    let (review, places) = (project.review(path), project.places(client));
    // Only a check of all documents shows which address a mistyped one was meant to be.
    let is_own_address =
        |it: &Finding| it.code() == Code::SchemaUnavailable && it.place.path == path;
    if review.findings.iter().any(is_own_address) {
        project.scan_everything();
    }
    let each = shown(&review.findings).into_iter();
    let mut diagnostics = Vec::from_iter(each.map(|it| diagnostic(it, path, &places)));
    if review.findings.len() > MOST_SHOWN {
        let count = review.findings.len();
        let message = format!(
            "only {MOST_SHOWN} of the {count} findings are shown; `corpus check` lists them all"
        );
        diagnostics.push(plain(first_line(path, &places), WARNING, "more", message));
    }

    let is_document = project
        .workbench
        .result(&review.document)
        .document
        .is_some();
    let baseline_error = project.workbench.scan().and_then(|it| it.baseline_error());
    for error in project.rules_error.iter().chain(baseline_error) {
        if is_document || error.file == path {
            diagnostics.push(of_settings(error, path, &places));
        }
    }
    if review.is_partial {
        let (severity, cause) = match &project.scan_error {
            Some(error) => (WARNING, error.as_str()),
            None => (INFORMATION, "the corpus is still being read"),
        };
        let message =
            format!("pointers and identifiers in other files are not checked yet: {cause}");
        diagnostics.push(plain(
            first_line(path, &places),
            severity,
            "pending",
            message,
        ));
    }
    let news = (file.version, diagnostics);
    if project.published.get(path) == Some(&news) {
        return None;
    }
    let parameters = json!({ "uri": file.uri, "version": news.0, "diagnostics": news.1 });
    project.published.insert(path.to_owned(), news);
    Some(parameters)
}

/// The findings that the editor gets. If there are too many, new errors come first.
pub fn shown(findings: &[Finding]) -> Vec<&Finding> {
    let mut shown = Vec::from_iter(findings);
    if shown.len() > MOST_SHOWN {
        shown.sort_by_key(|finding| (finding.severity, is_old(finding)));
        shown.truncate(MOST_SHOWN);
    }
    shown
}

fn is_old(finding: &Finding) -> bool {
    finding.is_error() && (finding.new == Some(false) || finding.is_known())
}

fn first_line(path: &str, places: &Places) -> Range {
    places.range(path, TextRange::of_length(Point::START, usize::MAX))
}

fn plain(range: Range, severity: u8, code: &str, message: String) -> Value {
    json!({ "range": range, "severity": severity, "source": "corpus", "code": code, "message": message })
}

fn of_settings(error: &ConfigError, path: &str, places: &Places) -> Value {
    let range = TextRange::of_length(Point::new(error.line, error.column), usize::MAX);
    if error.file == path {
        return plain(
            places.range(path, range),
            ERROR,
            "settings",
            error.message.clone(),
        );
    }
    let message = format!("{} cannot be used until this is fixed: {error}", error.file);
    let mut diagnostic = plain(first_line(path, places), ERROR, "settings", message);
    let location = places.location(&error.file, range);
    diagnostic["relatedInformation"] = json!([{ "location": location, "message": error.message }]);
    diagnostic
}

/// Where the open file at `path` shows `finding`. One that lies in another file is on the first line.
pub fn range_of(finding: &Finding, path: &str, places: &Places) -> Range {
    if finding.place.path == path {
        places.range(path, finding.range())
    } else {
        first_line(path, places)
    }
}

pub fn diagnostic(finding: &Finding, path: &str, places: &Places) -> Value {
    let (place, mut message) = (&finding.place, finding.full_message().into_owned());
    let mut related = Vec::from_iter(finding.related_ranges().map(|other| {
        json!({ "location": places.location(&other.place.path, other.range), "message": other.label })
    }));
    if place.path != path {
        // A schema is too large to read again at each keystroke.
        let range = Places::rough_range(finding.range());
        let location = json!({ "uri": places.uri(&place.path), "range": range });
        related.insert(0, json!({ "location": location, "message": message }));
        message = format!("in {}:{}: {message}", place.path, place.line);
    }
    if let Some(hint) = finding.hint.as_ref().filter(|_| finding.is_about_schema()) {
        message = format!("{message}\n{hint}");
    }
    let is_old = is_old(finding);
    let severity = match finding.severity {
        Severity::Error if !is_old => ERROR,
        Severity::Info => INFORMATION,
        _ => WARNING,
    };
    if is_old {
        message.push_str(" (old)");
    }
    let range = range_of(finding, path, places);
    let mut diagnostic = plain(range, severity, finding.code_name(), message);
    if is_old {
        diagnostic["data"] = json!({ "old": true });
    }
    if !related.is_empty() {
        diagnostic["relatedInformation"] = related.into();
    }
    diagnostic
}
