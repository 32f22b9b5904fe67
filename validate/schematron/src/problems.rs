//! Faults of a schema.

use std::collections::HashSet;

use corpus_finding::{Code, Finding, Place};
use corpus_xml::Location;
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

    /// Adds the error that keeps the expression `text`, written at `location`, from running.
    pub fn add_error(&mut self, error: &Error, text: &str, location: &Location) {
        let (code, message) = match error.kind {
            ErrorKind::Unavailable => (
                Code::SchemaUnavailable,
                format!("some rules were not checked: {}", error.message),
            ),
            kind => {
                let code = match kind {
                    ErrorKind::Unsupported => Code::SchemaUnsupported,
                    ErrorKind::Limit => Code::SchemaLimit,
                    _ => Code::SchemaInvalid,
                };
                (
                    code,
                    format!("{} cannot be checked: {error}", excerpt(text)),
                )
            }
        };
        self.add(Finding::new(
            code,
            error.location.as_deref().unwrap_or(location).clone(),
            message,
        ));
    }

    pub fn into_vec(self) -> Vec<Finding> {
        self.list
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
