//! A line and column in a file.

use std::sync::Arc;

use corpus_finding::{Place, Point};

use crate::uri;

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
