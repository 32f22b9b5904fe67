//! The text of one file, and the lines and columns of offsets in it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use corpus_finding::{Point, TextRange};

use crate::names::is_name_char;
use crate::tree::Gaps;
use crate::{Anchor, Location, is_space};

/// Bytes between checkpoints. Unlike an index of lines, checkpoints bound both the memory for a
/// file of empty lines and the time for a file that is one line.
const BLOCK: usize = 2048;
/// A longer run of characters is not one word, and underlining it helps nobody.
const LONGEST_TOKEN: usize = 200;

pub(crate) type Source = SourceText;

/// A decoded file. It turns byte offsets into lines and columns, and back.
#[non_exhaustive]
pub struct SourceText {
    /// The file.
    pub uri: Arc<str>,
    /// Its text, without a byte order mark.
    pub text: String,
    checkpoints: OnceLock<Vec<Point>>,
    /// Set if it was read in spite of faults.
    pub(crate) gaps: OnceLock<Gaps>,
}

impl SourceText {
    /// The file at `uri`, which holds `text`.
    pub fn new(uri: &str, text: String) -> Arc<Self> {
        Arc::new(Self {
            uri: uri.into(),
            text,
            checkpoints: OnceLock::new(),
            gaps: OnceLock::new(),
        })
    }

    /// The file, line and column of a byte offset.
    pub fn location(&self, offset: usize) -> Location {
        within(self.point(offset), self.uri.clone())
    }

    /// The line and column of a byte offset.
    pub fn point(&self, offset: usize) -> Point {
        let offset = offset.min(self.text.len());
        let block = offset / BLOCK;
        self.advance(self.checkpoints()[block], block * BLOCK..offset)
    }

    /// The lines and columns of some bytes.
    pub fn range(&self, bytes: Range<usize>) -> TextRange {
        let start = self.point(bytes.start);
        if bytes.len() > BLOCK || bytes.end > self.text.len() || bytes.is_empty() {
            return TextRange::new(start, self.point(bytes.end));
        }
        TextRange::new(start, self.advance(start, bytes))
    }

    /// The place of a byte offset, with the [token](Self::token_at) there.
    pub fn anchor(&self, offset: usize) -> Anchor {
        Anchor::new(self.location(offset), self.token_at(offset))
    }

    /// The byte offset of a line and column. `None` if the file has no such place.
    pub fn offset(&self, wanted: Point) -> Option<usize> {
        let checkpoints = self.checkpoints();
        // A checkpoint within a character already counts it, so the search starts strictly before.
        let block = checkpoints
            .partition_point(|point| *point < wanted)
            .saturating_sub(1);
        let (mut point, mut offset) = (checkpoints[block], block * BLOCK);
        for stride in [256, 16] {
            while offset + stride <= self.text.len() {
                let further = self.advance(point, offset..offset + stride);
                if further >= wanted {
                    break;
                }
                (point, offset) = (further, offset + stride);
            }
        }
        while point < wanted || !self.text.is_char_boundary(offset) {
            if offset == self.text.len() {
                return None;
            }
            point = self.advance(point, offset..offset + 1);
            offset += 1;
        }
        let splits_line_end =
            self.text[..offset].ends_with('\r') && self.text[offset..].starts_with('\n');
        (point == wanted && !splits_line_end).then_some(offset)
    }

    /// The bytes of a range. `None` if the file has no such range.
    pub fn bytes(&self, range: TextRange) -> Option<Range<usize>> {
        let (start, end) = (self.offset(range.start)?, self.offset(range.end)?);
        (start <= end).then_some(start..end)
    }

    /// The text in a range. `None` if the file has no such range.
    pub fn slice(&self, range: TextRange) -> Option<&str> {
        self.text.get(self.bytes(range)?)
    }

    /// What to underline when only a place is known: the name of the tag, the reference, the quoted
    /// value or the word that begins there. At white space it is the next of these, and at the end
    /// of the file the last character. It is empty only for a file with nothing but white space.
    pub fn token_at(&self, offset: usize) -> TextRange {
        let mut offset = offset.min(self.text.len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        let rest = self.text[offset..].trim_start_matches(is_space);
        if rest.is_empty() {
            let before = self.text.trim_end_matches(is_space);
            let last = before.chars().next_back().map_or(0, char::len_utf8);
            return self.range(before.len() - last..before.len());
        }
        let start = self.text.len() - rest.len();
        let token = token_in(rest);
        self.range(start + token.start..start + token.end)
    }

    fn checkpoints(&self) -> &[Point] {
        self.checkpoints.get_or_init(|| {
            let blocks = self.text.len() / BLOCK;
            let mut points = Vec::with_capacity(blocks + 1);
            let mut point = Point::START;
            points.push(point);
            for block in 0..blocks {
                point = self.advance(point, block * BLOCK..(block + 1) * BLOCK);
                points.push(point);
            }
            points
        })
    }

    fn advance(&self, point: Point, over: Range<usize>) -> Point {
        advance(point, self.text.as_bytes(), over)
    }
}

/// The bytes of the token that `text`, which is not empty, begins with.
fn token_in(text: &str) -> Range<usize> {
    let is_word = |character: char| {
        character.is_alphanumeric() || character == ':' || is_name_char(character)
    };
    let word_end = |start: usize| {
        let word = text[start..].chars().take_while(|next| is_word(*next));
        start + word.take(LONGEST_TOKEN).map(char::len_utf8).sum::<usize>()
    };
    let first = text.chars().next().unwrap_or_default();
    let token = match first {
        '<' => {
            let start = 1 + usize::from(text[1..].starts_with(['/', '?', '!']));
            start..word_end(start)
        }
        '&' | '%' => {
            let end = word_end(1 + usize::from(text[1..].starts_with('#')));
            0..end + usize::from(text[end..].starts_with(';'))
        }
        '"' | '\'' => {
            let line = text.char_indices().skip(1).take(LONGEST_TOKEN);
            let mut line = line.take_while(|(_, next)| !matches!(next, '\n' | '\r'));
            0..line
                .find(|(_, next)| *next == first)
                .map_or(1, |(close, _)| close + 1)
        }
        _ => 0..word_end(0),
    };
    if token.is_empty() {
        0..first.len_utf8()
    } else {
        token
    }
}

/// The location of `offset` in UTF-8 text that is not kept.
pub(crate) fn locate(bytes: &[u8], offset: usize, uri: &str) -> Location {
    let point = advance(Point::START, bytes, 0..offset.min(bytes.len()));
    within(point, uri.into())
}

/// The point at the end of `over`, given that `point` is the one at its start.
fn advance(mut point: Point, bytes: &[u8], over: Range<usize>) -> Point {
    let mut piece = &bytes[over.clone()];
    // A carriage return ends a line, unless a line feed follows and does so.
    let is_line_end =
        |at: &usize| piece[*at] == b'\n' || bytes.get(over.start + at + 1) != Some(&b'\n');
    if let Some(last) = memchr::memrchr2_iter(b'\n', b'\r', piece).find(is_line_end) {
        let feeds = memchr::memchr_iter(b'\n', piece).count();
        let returns = memchr::memchr_iter(b'\r', piece).filter(is_line_end);
        let lines = (feeds + returns.count()) as u32;
        point = Point::new(point.line.saturating_add(lines), 1);
        piece = &piece[last + 1..];
    }
    if piece.is_ascii() {
        return point.advanced(piece.len() as u32);
    }
    let characters = piece.iter().filter(|byte| *byte & 0xC0 != 0x80).count();
    point.advanced(characters as u32)
}

fn within(point: Point, uri: Arc<str>) -> Location {
    Location {
        uri,
        line: point.line,
        column: point.column,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_comes_back_from_its_line_and_column() {
        let text = "aé€𝄞\r\nb\n\n€€€\rc".repeat(200);
        let source = SourceText::new("", text.clone());
        let offsets = text.char_indices().map(|(offset, _)| offset);
        for offset in offsets.chain([text.len()]) {
            let splits_line_end =
                text[..offset].ends_with('\r') && text[offset..].starts_with('\n');
            let expected = (!splits_line_end).then_some(offset);
            assert_eq!(source.offset(source.point(offset)), expected, "{offset}");
        }
        assert_eq!(source.offset(Point::new(2, 3)), None);
        assert_eq!(source.offset(Point::new(9999, 1)), None);
    }

    #[test]
    fn a_token_is_a_name_a_reference_a_value_or_a_word() {
        for (text, offset, token) in [
            ("<tei:p n='1'>", 0, "tei:p"),
            ("</p>", 0, "p"),
            ("< p", 0, "<"),
            ("&#xA0; b", 0, "&#xA0;"),
            ("n='1 2'>", 2, "'1 2'"),
            ("a\n  wörd,", 1, "wörd"),
            ("<p>é\n", 6, "é"),
            (" ", 0, ""),
        ] {
            let source = SourceText::new("", text.to_owned());
            let bytes = source.bytes(source.token_at(offset)).unwrap();
            assert_eq!(&text[bytes], token);
        }
    }
}
