//! Faults of a schema.

use std::collections::HashSet;

use corpus_finding::{Code, Finding, Place};
use corpus_xml::Anchor;
use corpus_xpath::{Error, ErrorKind};

/// A list in which each fault stands once, however often its place is compiled or run.
#[derive(Default)]
pub(crate) struct Problems {
    list: Vec<Finding>,
    seen: HashSet<(Place, String)>,
}

impl Problems {
    pub fn add(&mut self, problem: Finding) {
        if self
            .seen
            .insert((problem.place.clone(), problem.message.clone()))
        {
            self.list.push(problem);
        }
    }

    /// Adds the error that keeps the expression `text`, written at `anchor`, from running.
    pub fn add_error(&mut self, error: &Error, text: &str, anchor: &Anchor, rule_id: Option<&str>) {
        let code = match error.kind {
            ErrorKind::Unavailable => Code::SchemaUnavailable,
            ErrorKind::Unsupported => Code::SchemaUnsupported,
            ErrorKind::Limit => Code::SchemaLimit,
            ErrorKind::Invalid => Code::SchemaInvalid,
        };
        let message = match error.kind {
            ErrorKind::Unavailable => format!("some rules were not checked: {}", error.message),
            _ => format!("{} cannot be checked: {error}", excerpt(text)),
        };
        let mut problem = match error.location.as_deref() {
            // A variable asked for the file.
            Some(asked_at) if *asked_at != anchor.location => {
                Finding::new(code, asked_at.clone(), message)
            }
            _ => anchor.finding(code, message),
        };
        if let Some(suggestion) = error.suggestion(text) {
            problem = problem.with_suggestion(suggestion);
        }
        self.add(of_rule(problem, rule_id));
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.list
    }
}

/// `finding` with the id of its rule, if that has one.
pub(crate) fn of_rule(finding: Finding, rule_id: Option<&str>) -> Finding {
    match rule_id {
        Some(id) => finding.with_rule(id),
        None => finding,
    }
}

/// The start of an expression or name, in backticks.
pub(crate) fn excerpt(text: &str) -> String {
    const SHOWN: usize = 60;
    let text = corpus_xml::normalize_space(text);
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
