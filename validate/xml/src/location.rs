//! A line and column in a file.

use std::sync::Arc;

use corpus_finding::{Code, Finding, Place, Point, TextRange};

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
    pub fn seen_from(&self, reader: &Location) -> String {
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

/// Where a finding is reported, with the text to underline.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Anchor {
    /// The finding's place.
    pub location: Location,
    /// In the same file. It is empty if the file's text is not known.
    pub range: TextRange,
}

impl Anchor {
    /// An anchor.
    pub fn new(location: Location, range: TextRange) -> Self {
        Self { location, range }
    }

    /// The anchor of what concerns a file as a whole.
    pub fn start_of(uri: &str) -> Self {
        Location::start_of(uri).into()
    }

    /// A finding here.
    pub fn finding(&self, code: Code, message: impl Into<String>) -> Finding {
        Finding::new(code, self.location.clone(), message).with_range(self.range)
    }

    /// Adds this as a related place of `finding`.
    #[must_use]
    pub fn relate_to(&self, finding: Finding, label: &str) -> Finding {
        finding.with_related(self.location.clone(), self.range, label)
    }
}

impl From<Location> for Anchor {
    fn from(location: Location) -> Self {
        Self::new(location, TextRange::default())
    }
}
