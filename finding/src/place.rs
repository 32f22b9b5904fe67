//! Places and ranges in files.

use serde::{Deserialize, Serialize};

/// A position in a file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    /// Relative to the corpus root, or the URL of a remote schema. The validators know nothing of
    /// a corpus, and give the file's URI.
    pub path: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

impl Place {
    /// The place of what concerns a file as a whole.
    pub fn start_of(path: &str) -> Self {
        Self::at(path, Point::START)
    }

    /// `point` in the file at `path`.
    pub fn at(path: &str, point: Point) -> Self {
        Self {
            path: path.to_owned(),
            line: point.line,
            column: point.column,
        }
    }

    /// Its line and column.
    pub fn point(&self) -> Point {
        Point::new(self.line, self.column)
    }
}

/// A line and a column. A line ends at LF, CR LF or CR, as in XML.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

impl Point {
    /// The first character of a file.
    pub const START: Self = Self::new(1, 1);

    /// A point.
    pub const fn new(line: u32, column: u32) -> Self {
        Self { line, column }
    }

    /// The point so many characters further on the same line.
    #[must_use]
    pub fn advanced(self, characters: u32) -> Self {
        Self::new(self.line, self.column.saturating_add(characters))
    }
}

impl Default for Point {
    fn default() -> Self {
        Self::START
    }
}

/// A piece of a file's text.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[non_exhaustive]
pub struct TextRange {
    /// Its first character.
    pub start: Point,
    /// The place just after its last character.
    pub end: Point,
}

impl TextRange {
    /// The text from `start` up to, but not including, `end`.
    pub const fn new(start: Point, end: Point) -> Self {
        Self { start, end }
    }

    /// No text, at `point`. An edit with this range inserts.
    pub const fn empty_at(point: Point) -> Self {
        Self::new(point, point)
    }

    /// So many characters from `start`, on one line.
    pub fn of_length(start: Point, characters: usize) -> Self {
        let characters = u32::try_from(characters).unwrap_or(u32::MAX);
        Self::new(start, start.advanced(characters))
    }

    /// Whether it holds no character.
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }
}
