//! Released items that have a successor.

use corpus_finding::{Point, TextRange};

use super::{DEFAULT_WIDTH, SourceLines};

impl SourceLines {
    /// The text before and from a column, each cut to fit a screen.
    #[deprecated(note = "use `SourceLines::excerpt`")]
    pub fn around(&self, line: u32, column: u32) -> Option<(String, String)> {
        self.line(line).filter(|text| !text.trim().is_empty())?;
        let place = TextRange::empty_at(Point::new(line, column));
        let line = self.excerpt(place, 0, DEFAULT_WIDTH).pop()?;
        Some((line.before, line.after))
    }
}
