//! The text of a file, and the three ways to name a place in it: the editor's positions, the points
//! of findings, and byte offsets. A place beyond the end of a line or of the text means that end.

use std::sync::{Arc, OnceLock};

use corpus_finding::{Point, TextRange};

use crate::protocol::{Change, Position, Range};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// The bytes from one checkpoint to the next, about.
const BLOCK: usize = 256;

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
    fn bytes(self, text: &str, count: usize) -> usize {
        let mut seen = 0;
        let beyond = text.char_indices().find(|(_, character)| {
            seen += self.of(*character);
            seen > count
        });
        beyond.map_or(text.len(), |(offset, _)| offset)
    }
}

#[derive(Debug)]
pub struct Text {
    content: String,
    line_starts: Vec<usize>,
    /// For long lines: a file can be all on one. Each has the count so far in each of the [`Units`].
    checkpoints: OnceLock<Vec<[usize; 3]>>,
    units: Units,
}

impl Text {
    pub fn new(content: String, units: Units) -> Self {
        let bytes = content.as_bytes();
        let mut line_starts = vec![0];
        for offset in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            if !bytes[offset..].starts_with(b"\r\n") {
                line_starts.push(offset + 1);
            }
        }
        Self {
            content,
            line_starts,
            checkpoints: OnceLock::new(),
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

    /// The text after `changes`, of which each applies to what the earlier ones have made.
    pub fn changed(self: Arc<Self>, changes: Vec<Change>) -> Arc<Self> {
        // Editors send the changes of many cursors from the end to the start. Such changes do not
        // move each other, so the text is copied once for them all.
        let (mut text, mut waiting) = (self, Vec::<(std::ops::Range<usize>, String)>::new());
        for change in changes {
            let Some(range) = change.range else {
                waiting.clear();
                text = Arc::new(Self::new(change.text, text.units));
                continue;
            };
            if waiting
                .last()
                .is_some_and(|(last, _)| text.bytes(range).end >= last.start)
            {
                text = Arc::new(text.with_replaced(&std::mem::take(&mut waiting)));
            }
            waiting.push((text.bytes(range), change.text));
        }
        if waiting.is_empty() {
            return text;
        }
        Arc::new(text.with_replaced(&waiting))
    }

    /// `replacements` go from the end to the start.
    fn with_replaced(&self, replacements: &[(std::ops::Range<usize>, String)]) -> Self {
        let (mut pieces, mut done) = (Vec::new(), 0);
        for (bytes, new) in replacements.iter().rev() {
            pieces.extend([&self.content[done..bytes.start], new]);
            done = bytes.end;
        }
        pieces.push(&self.content[done..]);
        Self::new(pieces.concat(), self.units)
    }

    fn bytes(&self, range: Range) -> std::ops::Range<usize> {
        let [one, other] = [range.start, range.end].map(|position| self.offset(position));
        one.min(other)..one.max(other)
    }

    /// The last checkpoint at which no more than `count` of the `units` have passed.
    fn checkpoint(&self, count: usize, units: Units) -> [usize; 3] {
        let checkpoints = self.checkpoints.get_or_init(|| {
            let next = |counts: &[usize; 3]| {
                let rest = Some(&self.content[counts[0]..]).filter(|rest| rest.len() > BLOCK)?;
                let block = &rest[..rest.floor_char_boundary(BLOCK)];
                Some(Units::NAMES.map(|(units, _)| counts[units as usize] + units.count(block)))
            };
            std::iter::successors(Some([0; 3]), next).collect()
        });
        checkpoints[checkpoints.partition_point(|counts| counts[units as usize] <= count) - 1]
    }

    /// The number of `units` before `offset`.
    fn count_before(&self, offset: usize, units: Units) -> usize {
        let counts = self.checkpoint(offset, Units::Utf8);
        counts[units as usize] + units.count(&self.content[counts[0]..offset])
    }

    /// The number of `units` in some bytes.
    fn count(&self, bytes: std::ops::Range<usize>, units: Units) -> usize {
        if bytes.len() <= BLOCK {
            return units.count(&self.content[bytes]);
        }
        self.count_before(bytes.end, units) - self.count_before(bytes.start, units)
    }

    /// The offset after `count` units of a line, from its byte `skipped` on.
    fn offset_in(&self, line: u64, skipped: usize, count: u64, units: Units) -> usize {
        let line = usize::try_from(line).unwrap_or(usize::MAX);
        let Some(start) = self.line_starts.get(line).map(|start| start + skipped) else {
            return self.content.len();
        };
        let end = self.line_starts.get(line + 1).copied();
        let text = &self.content[start..end.unwrap_or(self.content.len())];
        let text = text.trim_end_matches(['\n', '\r']);
        let count = count.min(text.len() as u64) as usize;
        if count <= BLOCK {
            return start + units.bytes(text, count);
        }
        let wanted = self.count_before(start, units) + count;
        let counts = self.checkpoint(wanted, units);
        let rest = units.bytes(&self.content[counts[0]..], wanted - counts[units as usize]);
        (counts[0] + rest).min(start + text.len())
    }

    fn offset(&self, position: Position) -> usize {
        self.offset_in(position.line, 0, position.character, self.units)
    }

    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset) - 1
    }

    fn position_at(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        Position {
            line: line as u64,
            character: self.count(self.line_starts[line]..offset, self.units) as u64,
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
        let before = self.line_starts[line].max(self.mark_length())..offset;
        Point::new(line as u32 + 1, self.count(before, Units::Utf32) as u32 + 1)
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.point(range.start), self.point(range.end));
        TextRange::new(start.min(end), start.max(end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_in_long_lines_has_its_position_and_its_point() {
        let line = "aé€𝄞 ".repeat(150);
        for (units, _) in Units::NAMES {
            let text = Text::new(format!("{line}\r\n{line}\nend"), units);
            for (number, start) in [(0, 0), (1, line.len() + 2)] {
                for (column, (offset, _)) in (1..).zip(line.char_indices()) {
                    let character = units.count(&line[..offset]) as u64;
                    let position = Position {
                        line: number,
                        character,
                    };
                    let point = Point::new(number as u32 + 1, column);
                    assert_eq!(text.offset(position), start + offset);
                    assert_eq!(
                        (text.position(point), text.point(position)),
                        (position, point)
                    );
                }
                let beyond = Position {
                    line: number,
                    character: u64::MAX,
                };
                assert_eq!(text.offset(beyond), start + line.len());
            }
        }
    }

    #[test]
    fn changes_in_one_message_do_what_they_do_one_by_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let position = |random: &mut fastrand::Rng| Position {
            line: random.u64(..6),
            character: random.u64(..5),
        };
        for _ in 0..2000 {
            let change = |_| {
                let start = position(&mut random);
                let end = if random.bool() {
                    start
                } else {
                    position(&mut random)
                };
                Change {
                    range: (random.u8(..20) > 0).then_some(Range { start, end }),
                    text: ["", "x", "\n", "\r", "𝄞\r\n"][random.usize(..5)].to_owned(),
                }
            };
            let changes = Vec::from_iter((0..4).map(change));
            let text = Arc::new(Text::new("ab\r\nc𝄞d\r\re\nfg".to_owned(), Units::Utf16));
            let singly = changes
                .iter()
                .fold(text.clone(), |text, it| text.changed(vec![it.clone()]));
            assert_eq!(
                text.changed(changes.clone()).content,
                singly.content,
                "{changes:?}"
            );
        }
    }
}
