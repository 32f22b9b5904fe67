//! The source lines of a range, cut to fit a screen or a page.
//!
//! A file may be one line of many megabytes with thousands of findings in it. So nothing here walks
//! along a whole line: the work for one finding depends only on how much is shown.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use corpus_checks::Snapshot;
use corpus_finding::{Point, TextRange};
use corpus_xml::SourceText;
use serde::Serialize;
use unicode_width::UnicodeWidthChar;

use crate::text::escape_controls;

/// A larger file is not read again just to quote it.
const LARGEST_SOURCE: usize = 32 << 20;
/// Of a longer range, only the first two lines and the last one are shown.
const MOST_LINES: u32 = 4;
/// Deeper indentation is cut like other text.
const DEEPEST_INDENT: usize = 400;
const FILES_KEPT: usize = 8;
const ELLIPSIS: char = '…';

/// The lines of a file, numbered as findings number them.
#[derive(Default)]
pub struct SourceLines {
    source: Option<Arc<SourceText>>,
    /// The offset of each character that is two units of UTF-16.
    wide: OnceLock<Vec<usize>>,
}

/// A source line in three parts, of which the second lies in a range.
#[derive(Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MarkedLine {
    /// Counted from 1.
    pub number: u32,
    /// The text before the range.
    pub before: String,
    /// The text in the range.
    pub marked: String,
    /// The text after the range.
    pub after: String,
}

impl SourceLines {
    /// A file that cannot be read has no lines.
    pub fn read(snapshot: &dyn Snapshot, path: &str) -> Self {
        let Ok(content) = snapshot.read(path, LARGEST_SOURCE) else {
            return Self::default();
        };
        Self::of(corpus_xml::decode_lossily(&content.bytes).into_owned())
    }

    fn of(text: String) -> Self {
        Self {
            source: Some(SourceText::new("", text)),
            wide: OnceLock::new(),
        }
    }

    /// The line with this number, counted from 1.
    pub fn line(&self, number: u32) -> Option<&str> {
        let source = self.source.as_deref()?;
        Some(&source.text[line_bytes(source, number)?])
    }

    /// How many characters before `point` in its line are two units of UTF-16.
    pub(crate) fn wide_before(&self, point: Point) -> Option<usize> {
        let source = self.source.as_deref()?;
        let line = line_bytes(source, point.line)?;
        let wide = self.wide.get_or_init(|| {
            let characters = source.text.char_indices();
            let wide = characters.filter(|(_, it)| it.len_utf16() == 2);
            wide.map(|(offset, _)| offset).collect()
        });
        let before = |offset| wide.partition_point(|it| *it < offset);
        let end = source.offset(point).unwrap_or(line.end);
        Some(before(end.clamp(line.start, line.end)) - before(line.start))
    }

    /// The lines of `range` and `context` more on each side, without the indentation that they share.
    /// Each is cut to `width` columns. The numbers have a gap where the middle of the range is left out.
    pub fn excerpt(&self, range: TextRange, context: u32, width: usize) -> Vec<MarkedLine> {
        let Some(source) = self
            .source
            .as_deref()
            .filter(|source| !source.text.is_empty())
        else {
            return Vec::new();
        };
        let Some(start) = source.offset(range.start) else {
            return Vec::new();
        };
        let end = source.offset(range.end).map_or(start, |end| end.max(start));
        let first = range.start.line;
        let last = if end > start { last_line(range) } else { first };
        let shown = first.saturating_sub(context)..=last.saturating_add(context);
        let numbers: Vec<u32> = if last - first < MOST_LINES {
            shown.collect()
        } else {
            (*shown.start()..=first + 1)
                .chain(last..=*shown.end())
                .collect()
        };
        let lines: Vec<(u32, Range<usize>)> = numbers
            .into_iter()
            .filter_map(|number| Some((number, line_bytes(source, number)?)))
            .collect();
        let indents = lines
            .iter()
            .filter_map(|(_, bytes)| indent(&source.text[bytes.clone()]));
        let shared = indents.min().unwrap_or(0);
        let marked_line = |(number, bytes): (u32, Range<usize>)| {
            let mut from = (bytes.start + shared).min(bytes.end);
            if number == first {
                from = from.min(start);
            }
            let within = |offset: usize| offset.clamp(from, bytes.end);
            let mark = if (first..=last).contains(&number) {
                within(start)..within(end)
            } else {
                from..from
            };
            let text = &source.text;
            let (before, after) = (&text[from..mark.start], &text[mark.end..bytes.end]);
            MarkedLine::cut(number, before, &text[mark], after, width)
        };
        lines.into_iter().map(marked_line).collect()
    }
}

/// The last line that has a part of `range`. A range that ends with a line break has no part of the next.
pub(crate) fn last_line(range: TextRange) -> u32 {
    if range.end.column == 1 && range.end.line > range.start.line {
        range.end.line - 1
    } else {
        range.end.line
    }
}

/// The bytes of a line, without its line break.
fn line_bytes(source: &SourceText, number: u32) -> Option<Range<usize>> {
    let start_of = |number| source.offset(Point::new(number, 1));
    let start = start_of(number)?;
    let next = number.checked_add(1).and_then(start_of);
    let line = &source.text[start..next.unwrap_or(source.text.len())];
    Some(start..start + line.trim_end_matches(['\n', '\r']).len())
}

/// The bytes of a line's indentation. `None` for a blank line.
fn indent(line: &str) -> Option<usize> {
    let spaces = line.bytes().take(DEEPEST_INDENT);
    let count = spaces.take_while(|byte| b" \t".contains(byte)).count();
    (count < line.len()).then_some(count)
}

impl MarkedLine {
    /// The mark gets most of the width if it needs it. A longer one loses its middle.
    fn cut(number: u32, before: &str, marked: &str, after: &str, width: usize) -> Self {
        let [for_before, for_marked, for_after] =
            [before, marked, after].map(|part| room_needed(part, width));
        let spare = width.saturating_sub(for_before + for_after);
        let marked_room = for_marked.min(spare.max(width * 2 / 3));
        let rest = width - marked_room;
        let before_room = for_before.min(rest.saturating_sub(for_after).max(rest * 2 / 5));
        let after_room = rest - before_room;

        let before = if for_before <= before_room {
            before.to_owned()
        } else {
            format!("{ELLIPSIS}{}", tail(before, before_room.saturating_sub(1)))
        };
        let marked = if for_marked <= marked_room {
            marked.to_owned()
        } else {
            let half = marked_room.saturating_sub(1) / 2;
            format!("{}{ELLIPSIS}{}", head(marked, half), tail(marked, half))
        };
        let after = if for_after <= after_room {
            after.to_owned()
        } else {
            format!("{}{ELLIPSIS}", head(after, after_room.saturating_sub(1)))
        };
        let [before, marked, after] = [before, marked, after].map(|part| part.replace('\t', " "));
        Self {
            number,
            before,
            marked,
            after,
        }
    }

    /// The whole line, safe for a terminal.
    pub fn text(&self) -> String {
        escape_controls(&format!("{}{}{}", self.before, self.marked, self.after)).into_owned()
    }

    /// What to print below [`MarkedLine::text`]: spaces, and then `sign` under the marked text.
    pub fn underline(&self, sign: char) -> String {
        let words = self.marked.trim_start_matches(' ');
        // Within a range of several lines, the indentation is no part of the fault.
        let indent = if self.before.is_empty() && !words.is_empty() {
            self.marked.len() - words.len()
        } else {
            0
        };
        let mut start = indent + self.before.chars().map(columns).sum::<usize>();
        let length: usize = self.marked[indent..].chars().map(columns).sum();
        // A combining mark is drawn on the character before it.
        if length == 0 && !self.marked.is_empty() {
            start = start.saturating_sub(1);
        }
        let signs = std::iter::repeat_n(sign, length.max(1));
        std::iter::repeat_n(' ', start).chain(signs).collect()
    }
}

/// The columns that a terminal gives a character, or the escape that is printed in its place.
fn columns(character: char) -> usize {
    if character == '\t' {
        return 1;
    }
    let mut bytes = [0; 4];
    let shown = escape_controls(character.encode_utf8(&mut bytes));
    shown.chars().filter_map(UnicodeWidthChar::width).sum()
}

/// Even a character without width takes room, so that a million of them are cut too.
fn room(character: char) -> usize {
    columns(character).max(1)
}

/// The room that `text` needs. Counting stops soon after `most`.
fn room_needed(text: &str, most: usize) -> usize {
    text.chars().take(most + 1).map(room).sum()
}

/// How many bytes of `characters` fit in `width`.
fn fitting_bytes(characters: impl Iterator<Item = char>, width: usize) -> usize {
    let mut used = 0;
    let fitting = characters.take_while(|character| {
        used += room(*character);
        used <= width
    });
    fitting.map(char::len_utf8).sum()
}

fn head(text: &str, width: usize) -> &str {
    &text[..fitting_bytes(text.chars(), width)]
}

fn tail(text: &str, width: usize) -> &str {
    &text[text.len() - fitting_bytes(text.chars().rev(), width)..]
}

/// The files that were quoted last. Findings come file by file, but their related places do not.
pub struct RecentSources<'a> {
    snapshot: &'a dyn Snapshot,
    /// The latest is first.
    files: Vec<(String, SourceLines)>,
}

impl<'a> RecentSources<'a> {
    /// It reads from `snapshot`.
    pub fn new(snapshot: &'a dyn Snapshot) -> Self {
        Self {
            snapshot,
            files: Vec::new(),
        }
    }

    /// The lines of the file at `path`.
    pub fn get(&mut self, path: &str) -> &SourceLines {
        let file = match self.files.iter().position(|(known, _)| known == path) {
            Some(index) => self.files.remove(index),
            None => (path.to_owned(), SourceLines::read(self.snapshot, path)),
        };
        self.files.insert(0, file);
        self.files.truncate(FILES_KEPT);
        &self.files[0].1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The excerpt of the range between `[` and `]`, as a terminal shows it.
    fn drawn(text: &str, width: usize) -> Vec<String> {
        let plain = text.replace(['[', ']'], "");
        let bytes = text.find('[').unwrap()..text.find(']').unwrap() - 1;
        let range = SourceText::new("", plain.clone()).range(bytes);
        let lines = SourceLines::of(plain).excerpt(range, 0, width);
        let rows = |line: &MarkedLine| [line.text(), line.underline('^')];
        lines.iter().flat_map(rows).collect()
    }

    #[test]
    fn the_underline_has_the_width_of_the_marked_text() {
        for (text, line, underline) in [
            ("\t\t<[hi]>", "<hi>", " ^^"),
            ("a\tb [c\td]", "a b c d", "    ^^^"),
            ("漢字 [かな]", "漢字 かな", "     ^^^^"),
            ("e\u{301} [o\u{308}l]", "e\u{301} o\u{308}l", "  ^^"),
            ("ae[\u{301}]b", "ae\u{301}b", " ^"),
            ("\u{1b}[\u{9b}]", "\\u{1b}\\u{9b}", "      ^^^^^^"),
            (" [ ] <a>", "  <a>", "^"),
            ("a[\r\n]b", "a", " ^"),
        ] {
            assert_eq!(drawn(text, 80), [line, underline], "{text:?}");
        }
    }

    #[test]
    fn a_long_line_is_cut_around_the_range() {
        let (latin, wide) = ("ä".repeat(5000), "字".repeat(5000));
        assert_eq!(
            drawn(&format!("{latin}[hi]{latin}"), 12),
            ["…ääähiäääää…", "    ^^"]
        );
        assert_eq!(
            drawn(&format!("{wide}[hi]"), 12),
            ["…字字字字hi", "         ^^"]
        );
        assert_eq!(
            drawn(&format!("<[a{latin}z]>"), 11),
            ["<aäää…äääz>", " ^^^^^^^^^"]
        );
    }

    #[test]
    fn a_range_of_several_lines_is_marked_on_each_and_a_long_one_loses_its_middle() {
        assert_eq!(
            drawn("  <a n='[1\r\n     2]'>", 80),
            ["<a n='1", "      ^", "   2'>", "   ^"]
        );
        assert_eq!(drawn("[1\n2\n3\n4\n5]", 80), ["1", "^", "2", "^", "5", "^"]);
    }

    #[test]
    fn a_range_that_the_file_does_not_have_shows_nothing() {
        let range = TextRange::of_length(Point::new(3, 9), 2);
        assert_eq!(SourceLines::of("a\nb\nc".into()).excerpt(range, 2, 80), []);
    }
}
