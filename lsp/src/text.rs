//! The text of a file, and the three ways to name a place in it: the editor's positions, the points
//! of findings, and byte offsets. A place beyond the end of a line or of the text means that end.

use corpus_finding::{Point, TextRange};

use crate::protocol::{Change, Position, Range};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// What the editor counts within a line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Units {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Units {
    pub const NAMES: [(Self, &str); 3] = [
        (Self::Utf8, "utf-8"),
        (Self::Utf16, "utf-16"),
        (Self::Utf32, "utf-32"),
    ];

    fn of(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }

    fn count(self, text: &str) -> usize {
        if text.is_ascii() {
            return text.len();
        }
        text.chars().map(|character| self.of(character)).sum()
    }

    /// The bytes of the whole characters among the first `count` units of `text`.
    fn bytes(self, text: &str, count: u64) -> usize {
        let mut seen = 0;
        let beyond = text.char_indices().find(|(_, character)| {
            seen += self.of(*character) as u64;
            seen > count
        });
        beyond.map_or(text.len(), |(offset, _)| offset)
    }
}

#[derive(Debug)]
pub struct Text {
    content: String,
    line_starts: Vec<usize>,
    units: Units,
}

impl Text {
    pub fn new(content: String, units: Units) -> Self {
        let bytes = content.as_bytes();
        let mut line_starts = vec![0];
        for (offset, byte) in bytes.iter().enumerate() {
            if *byte == b'\n' || (*byte == b'\r' && bytes.get(offset + 1) != Some(&b'\n')) {
                line_starts.push(offset + 1);
            }
        }
        Self {
            content,
            line_starts,
            units,
        }
    }

    /// Without a byte order mark, as the checks see it.
    pub fn as_str(&self) -> &str {
        &self.content[self.mark_length()..]
    }

    fn mark_length(&self) -> usize {
        usize::from(self.content.starts_with(BYTE_ORDER_MARK)) * BYTE_ORDER_MARK.len_utf8()
    }

    pub fn changed(&self, change: Change) -> Self {
        let Some(range) = change.range else {
            return Self::new(change.text, self.units);
        };
        let [one, other] = [range.start, range.end].map(|position| self.offset(position));
        let (before, after) = (
            &self.content[..one.min(other)],
            &self.content[one.max(other)..],
        );
        Self::new([before, &change.text, after].concat(), self.units)
    }

    /// The offset after `count` units of a line, from its byte `skipped` on.
    fn offset_in(&self, line: u64, skipped: usize, count: u64, units: Units) -> usize {
        let line = usize::try_from(line).unwrap_or(usize::MAX);
        let Some(start) = self.line_starts.get(line).map(|start| start + skipped) else {
            return self.content.len();
        };
        let end = self.line_starts.get(line + 1).copied();
        let text = &self.content[start..end.unwrap_or(self.content.len())];
        start + units.bytes(text.trim_end_matches(['\n', '\r']), count)
    }

    fn offset(&self, position: Position) -> usize {
        self.offset_in(position.line, 0, position.character, self.units)
    }

    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset) - 1
    }

    fn position_at(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let before = &self.content[self.line_starts[line]..offset];
        Position {
            line: line as u64,
            character: self.units.count(before) as u64,
        }
    }

    pub fn position(&self, point: Point) -> Position {
        let [line, column] = [point.line, point.column].map(|it| u64::from(it.saturating_sub(1)));
        let skipped = if line == 0 { self.mark_length() } else { 0 };
        self.position_at(self.offset_in(line, skipped, column, Units::Utf32))
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range {
            start: self.position(range.start),
            end: self.position(range.end),
        }
    }

    /// The range of some bytes of [`Text::as_str`].
    pub fn range_of_bytes(&self, bytes: std::ops::Range<usize>) -> Range {
        Range {
            start: self.position_at(bytes.start + self.mark_length()),
            end: self.position_at(bytes.end + self.mark_length()),
        }
    }

    pub fn point(&self, position: Position) -> Point {
        let offset = self.offset(position).max(self.mark_length());
        let line = self.line_of(offset);
        let before = &self.content[self.line_starts[line].max(self.mark_length())..offset];
        Point::new(line as u32 + 1, Units::Utf32.count(before) as u32 + 1)
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.point(range.start), self.point(range.end));
        TextRange::new(start.min(end), start.max(end))
    }
}
