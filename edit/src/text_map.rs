//! Where each character of a text or an attribute's value is written, white space included.
//!
//! References, CDATA marks and line ends make the value differ from its bytes. The text of a declared
//! entity is not known here. So the stretches between such references are looked for in the value,
//! from the left and from the right, and one counts as found if both give the same place.

use std::ops::Range;

use corpus_xml::{Node, NodeKind, Written};

use crate::editor::parent_in_file;
use crate::style::Style;

pub(crate) const CDATA_START: &str = "<![CDATA[";
pub(crate) const CDATA_END: &str = "]]>";

/// A place between two characters in a file.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub byte: usize,
    pub is_in_cdata: bool,
}

/// Characters that are written as they are, or one that is written in another way.
struct Run {
    value: Range<usize>,
    bytes: Range<usize>,
    is_in_cdata: bool,
    opens_cdata: bool,
}

impl Run {
    fn spot(&self, offset: usize) -> Spot {
        let byte = if offset == self.value.end {
            self.bytes.end
        } else {
            self.bytes.start + offset - self.value.start
        };
        Spot {
            byte,
            is_in_cdata: self.is_in_cdata,
        }
    }
}

/// What lies between two references to declared entities. Its runs count from its own start.
#[derive(Default)]
struct Stretch {
    text: String,
    runs: Vec<Run>,
}

pub(crate) struct TextMap<'a> {
    pub value: &'a str,
    pub written: Written<'a>,
    runs: Vec<Run>,
}

impl<'a> TextMap<'a> {
    /// `None` unless the bytes at `node` give its value and nothing else.
    pub fn of(node: Node<'a>) -> Option<Self> {
        let (value, written) = (node.value(), node.written_value()?);
        let stretches = stretches(&written, node.kind() == NodeKind::Attribute)?;
        if node.is_text() {
            parent_in_file(node, Style(written.source)).ok()?;
            if stretches.len() > 1 && !ends_with_its_bytes(node, &written) {
                return None;
            }
        }
        let starts = starts(&stretches, value)?;
        let mut runs = Vec::new();
        for (stretch, start) in stretches.into_iter().zip(starts) {
            let Some(start) = start else { continue };
            runs.extend(stretch.runs.into_iter().map(|run| Run {
                value: start + run.value.start..start + run.value.end,
                ..run
            }));
        }
        Some(Self {
            value,
            written,
            runs,
        })
    }

    /// Where some bytes of the value begin and end. `None` if that is inside the text of an entity.
    pub fn spots(&self, part: Range<usize>) -> Option<(Spot, Spot)> {
        let start = self.in_run_from(part.start);
        let start = start.or_else(|| self.in_run_up_to(part.start));
        let start = start.or_else(|| self.at_edge(part.start))?;
        if part.is_empty() {
            return Some((start, start));
        }
        let end = self.in_run_up_to(part.end);
        let end = end.or_else(|| self.in_run_from(part.end));
        Some((start, end.or_else(|| self.at_edge(part.end))?))
    }

    /// As [`Self::spots`], with the marks of a CDATA section that begins or ends there.
    pub fn spots_with_marks(&self, part: Range<usize>) -> Option<(Spot, Spot)> {
        let (mut start, mut end) = self.spots(part)?;
        let first = self
            .runs
            .binary_search_by_key(&start.byte, |run| run.bytes.start);
        if first.is_ok_and(|first| self.runs[first].opens_cdata) {
            start = outside_cdata(start.byte - CDATA_START.len());
        }
        if end.is_in_cdata && self.written.source.text[end.byte..].starts_with(CDATA_END) {
            end = outside_cdata(end.byte + CDATA_END.len());
        }
        Some((start, end))
    }

    fn in_run_from(&self, offset: usize) -> Option<Spot> {
        let index = self.runs.partition_point(|run| run.value.end <= offset);
        let run = self.runs.get(index)?;
        (run.value.start <= offset).then(|| run.spot(offset))
    }

    fn in_run_up_to(&self, offset: usize) -> Option<Spot> {
        let index = self.runs.partition_point(|run| run.value.end < offset);
        let run = self.runs.get(index)?;
        (run.value.start < offset).then(|| run.spot(offset))
    }

    fn at_edge(&self, offset: usize) -> Option<Spot> {
        match offset {
            0 => Some(outside_cdata(self.written.bytes.start)),
            _ => (offset == self.value.len()).then(|| outside_cdata(self.written.bytes.end)),
        }
    }
}

pub(crate) fn outside_cdata(byte: usize) -> Spot {
    Spot {
        byte,
        is_in_cdata: false,
    }
}

/// An entity that holds markup ends a text before the next `<` of the file.
fn ends_with_its_bytes<'a>(text: Node<'a>, written: &Written<'a>) -> bool {
    match text.next_sibling() {
        Some(next) => Style(written.source)
            .own(next)
            .is_some_and(|next| next.bytes.start == written.bytes.end),
        None => written.source.text[written.bytes.end..].starts_with("</"),
    }
}

fn stretches(written: &Written<'_>, is_attribute: bool) -> Option<Vec<Stretch>> {
    let (mut done, mut current) = (Vec::new(), Stretch::default());
    let (mut rest, mut cdata_start) = (written.text(), None);
    while let Some(first) = rest.chars().next() {
        let start = written.bytes.end - rest.len();
        let is_in_cdata = cdata_start.is_some();
        let before = current.text.len();
        let length = match first {
            ']' if is_in_cdata && rest.starts_with(CDATA_END) => {
                cdata_start = None;
                CDATA_END.len()
            }
            '<' if !is_in_cdata && rest.starts_with(CDATA_START) => {
                cdata_start = Some(start + CDATA_START.len());
                CDATA_START.len()
            }
            '&' if !is_in_cdata => {
                let end = rest.find(';')?;
                match referenced_character(&rest[1..end]) {
                    Some(character) => current.text.push(character),
                    None => done.push(std::mem::take(&mut current)),
                }
                end + 1
            }
            '\r' => {
                current.text.push(if is_attribute { ' ' } else { '\n' });
                1 + usize::from(rest.starts_with("\r\n"))
            }
            '\n' | '\t' if is_attribute => {
                current.text.push(' ');
                1
            }
            _ => {
                let after = &rest[first.len_utf8()..];
                let plain = after.find([']', '<', '&', '\r', '\n', '\t']);
                let length = first.len_utf8() + plain.unwrap_or(after.len());
                current.text.push_str(&rest[..length]);
                length
            }
        };
        if current.text.len() > before {
            current.runs.push(Run {
                value: before..current.text.len(),
                bytes: start..start + length,
                is_in_cdata,
                opens_cdata: cdata_start == Some(start),
            });
        }
        rest = &rest[length..];
    }
    done.push(current);
    Some(done)
}

/// The place of each stretch in `value`, where that is certain. `None` if they do not fit into it.
fn starts(stretches: &[Stretch], value: &str) -> Option<Vec<Option<usize>>> {
    let [first, middle @ .., last] = stretches else {
        return (stretches.first()?.text == value).then(|| vec![Some(0)]);
    };
    let inside = value.strip_prefix(&first.text)?.strip_suffix(&last.text)?;
    let inside = first.text.len()..first.text.len() + inside.len();
    let (mut starts, mut from) = (vec![Some(0)], inside.start);
    for stretch in middle {
        let start = from + value[from..inside.end].find(&stretch.text)?;
        starts.push(Some(start));
        from = start + stretch.text.len();
    }
    let mut until = inside.end;
    for (stretch, start) in middle.iter().zip(&mut starts[1..]).rev() {
        until = inside.start + value[inside.start..until].rfind(&stretch.text)?;
        if *start != Some(until) {
            *start = None;
        }
    }
    starts.push(Some(inside.end));
    Some(starts)
}

fn referenced_character(name: &str) -> Option<char> {
    let code = match (name, name.strip_prefix("#x")) {
        ("amp", _) => return Some('&'),
        ("lt", _) => return Some('<'),
        ("gt", _) => return Some('>'),
        ("quot", _) => return Some('"'),
        ("apos", _) => return Some('\''),
        (_, Some(digits)) => u32::from_str_radix(digits, 16),
        (_, None) => name.strip_prefix('#')?.parse(),
    };
    char::from_u32(code.ok()?)
}
