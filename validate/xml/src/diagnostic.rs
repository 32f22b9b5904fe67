//! What every check reports.

use std::fmt;
use std::sync::Arc;

use corpus_finding::{Place, Point, Severity};

use crate::{NodeId, uri};

/// A place in a file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// The file.
    pub uri: Arc<str>,
    /// The line, counted from 1.
    pub line: u32,
    /// The column in characters, counted from 1.
    pub column: u32,
}

impl Location {
    /// The first character of a file.
    pub fn start_of(uri: &str) -> Self {
        Self {
            uri: uri.into(),
            line: 1,
            column: 1,
        }
    }

    /// Its line and column.
    pub fn point(&self) -> Point {
        Point::new(self.line, self.column)
    }

    /// Words this place for a message that is shown at `reader`.
    pub(crate) fn seen_from(&self, reader: &Location) -> String {
        if self.uri == reader.uri {
            format!("line {}", self.line)
        } else {
            format!("line {} of {}", self.line, uri::display(&self.uri))
        }
    }
}

impl From<Location> for Place {
    fn from(location: Location) -> Self {
        Self::at(&location.uri, location.point())
    }
}

/// One finding.
#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostic {
    /// `family/name`.
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong and what to do, on one line.
    pub message: String,
    /// Longer help, shown to people below the source line.
    pub hint: Option<String>,
    /// Where it is.
    pub location: Location,
    /// Other places that take part in it.
    pub related: Vec<Location>,
    /// The node of the validated document that it is about.
    pub node: Option<NodeId>,
    /// What tells this fault from others of its code, free of line numbers and of anything that
    /// depends on other places. With `None`, the message serves.
    pub cause: Option<String>,
}

impl Diagnostic {
    /// A finding that fails the check.
    pub fn error(code: &'static str, message: impl Into<String>, location: Location) -> Self {
        Self {
            code,
            severity: Severity::Error,
            message: message.into(),
            hint: None,
            location,
            related: Vec::new(),
            node: None,
            cause: None,
        }
    }

    /// A finding that lets the check pass.
    pub fn warning(code: &'static str, message: impl Into<String>, location: Location) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, message, location)
        }
    }

    /// Sets the longer help.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Adds a place that takes part in the finding.
    #[must_use]
    pub fn with_related(mut self, location: Location) -> Self {
        self.related.push(location);
        self
    }

    /// Sets the node that the finding is about.
    #[must_use]
    pub fn with_node(mut self, node: NodeId) -> Self {
        self.node = Some(node);
        self
    }

    /// Sets what tells this fault from others of its code.
    #[must_use]
    pub fn with_cause(mut self, cause: impl Into<String>) -> Self {
        self.cause = Some(cause.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Location { uri, line, column } = &self.location;
        let file = uri::display(uri);
        write!(
            formatter,
            "{file}:{line}:{column}: {}: {}",
            self.code, self.message
        )
    }
}

impl std::error::Error for Diagnostic {}
