//! Faults of a schema.

use std::collections::HashMap;

use corpus_finding::{Code, Finding, Place};
use corpus_xml::Anchor;
use corpus_xpath::{Error, ErrorKind};

/// A list in which each fault stands once, however often its place is compiled or run.
#[derive(Default)]
pub(crate) struct Problems {
    list: Vec<Finding>,
    positions: HashMap<(Place, u64), usize>,
}

impl Problems {
    /// Gives the position of the fault in the list.
    pub fn add(&mut self, problem: Finding) -> usize {
        let key = (problem.place.clone(), problem.cause);
        let position = *self.positions.entry(key).or_insert(self.list.len());
        if position == self.list.len() {
            self.list.push(problem);
        }
        position
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.list
    }
}

/// The problem for an error that keeps the expression `text`, written at `anchor`, from running.
pub(crate) fn of_error(error: &Error, text: &str, anchor: &Anchor) -> Finding {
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
    problem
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
