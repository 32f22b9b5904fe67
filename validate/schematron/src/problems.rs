//! Faults of a schema.

use std::collections::HashSet;

use corpus_xml::{Diagnostic, Location};
use corpus_xpath::{Error, ErrorKind};

pub(crate) const INVALID: &str = "schema/invalid";
pub(crate) const UNSUPPORTED: &str = "schema/unsupported";
pub(crate) const UNAVAILABLE: &str = "schema/unavailable";
pub(crate) const LIMIT: &str = "schema/limit";

/// A list in which each fault stands once, however often its place is compiled or run.
#[derive(Default)]
pub(crate) struct Problems {
    list: Vec<Diagnostic>,
    seen: HashSet<(Location, String)>,
}

impl Problems {
    pub fn add(&mut self, problem: Diagnostic) {
        if self
            .seen
            .insert((problem.location.clone(), problem.message.clone()))
        {
            self.list.push(problem);
        }
    }

    /// Adds the error that keeps the expression `text`, written at `location`, from running.
    pub fn add_error(&mut self, error: &Error, text: &str, location: &Location) {
        let (code, message) = match error.kind {
            ErrorKind::Unavailable => (
                UNAVAILABLE,
                format!("some rules were not checked: {}", error.message),
            ),
            kind => {
                let code = match kind {
                    ErrorKind::Unsupported => UNSUPPORTED,
                    ErrorKind::Limit => LIMIT,
                    _ => INVALID,
                };
                (
                    code,
                    format!("{} cannot be checked: {error}", excerpt(text)),
                )
            }
        };
        self.add(Diagnostic::error(
            code,
            message,
            error.location.as_deref().unwrap_or(location).clone(),
        ));
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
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
