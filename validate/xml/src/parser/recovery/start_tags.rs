//! Start tags that are not finished.

use std::ops::Range;

use corpus_finding::Finding;

use super::{first_of, next_start_tag};
use crate::is_space;
use crate::names::is_name_char;
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::parser::tags::{MOST_ATTRIBUTES, RawAttribute};
use crate::tree::{ElementGap, NamespaceId};

impl Parser<'_> {
    /// Goes on after the `<` at `start`, which no name follows.
    #[cold]
    pub(in crate::parser) fn resume_after_bracket(
        &mut self,
        cursor: &Cursor<'_>,
        start: usize,
        error: Box<Finding>,
    ) -> Parsed {
        self.survive(cursor, error)?;
        let is_wanted = self.recovery.as_ref().is_some_and(|it| it.keeps_half_tags);
        if !is_wanted || self.tree.depth() == 0 && next_start_tag(cursor.text, start).is_some() {
            return Ok(());
        }
        self.tree.open_element(cursor.origin(start));
        let (name, _) = self.tree.intern("", NamespaceId::NONE);
        self.tree.name_element(name);
        self.note_gap(|gap| (gap.start_tag_end, gap.lacks_bracket) = (Some(cursor.offset), true));
        self.close_with(cursor, cursor.offset..cursor.offset);
        self.check_limits()
    }

    /// Notes a fault in the names of the start tag that the cursor has just passed.
    #[cold]
    pub(in crate::parser) fn survive_in_tag(
        &mut self,
        cursor: &Cursor<'_>,
        error: Box<Finding>,
    ) -> Parsed {
        self.survive_echo(cursor, error)?;
        self.note_gap(|gap| gap.start_tag_end = Some(cursor.offset));
        Ok(())
    }

    /// Reads again, from the end of its name, a start tag that has `error`. Tells whether it ends
    /// with `/>`. A tag without `>` ends with the first line that has something else than attributes.
    #[cold]
    pub(in crate::parser) fn resume_in_tag(
        &mut self,
        cursor: &mut Cursor<'_>,
        name_end: usize,
        written: &mut Vec<RawAttribute>,
        error: Box<Finding>,
    ) -> Parsed<bool> {
        self.survive(cursor, error)?;
        cursor.offset = name_end;
        written.clear();
        let mut next_bracket = 0;
        loop {
            cursor.skip_space();
            if matches!(cursor.peek(), None | Some(b'<' | b'>')) || cursor.is_at("/>") {
                break;
            }
            if self.attribute_if_any(cursor, written)? {
                continue;
            }
            if next_bracket < cursor.offset {
                next_bracket = first_of(cursor.text, cursor.offset, &['<', '>']);
            }
            if !cursor.text[next_bracket..].starts_with('>') {
                cursor.offset = first_of(cursor.text, cursor.offset, &['<', '\n', '\r']);
                cursor.skip_space();
                break;
            }
        }
        let is_empty = cursor.eat("/>");
        let lacks_bracket = !is_empty && !cursor.eat(">");
        self.note_gap(|gap| {
            (gap.start_tag_end, gap.lacks_bracket) = (Some(cursor.offset), lacks_bracket);
        });
        Ok(is_empty)
    }

    /// Passes an attribute, a word or one character. Tells whether it was a whole attribute.
    fn attribute_if_any(
        &mut self,
        cursor: &mut Cursor<'_>,
        written: &mut Vec<RawAttribute>,
    ) -> Parsed<bool> {
        let start = cursor.offset;
        if !cursor.is_at_name() {
            cursor.offset += cursor.rest().chars().next().map_or(0, char::len_utf8);
            return Ok(false);
        }
        let (name, has_colon) = cursor.token();
        if !cursor.rest().trim_start_matches(is_space).starts_with('=') {
            return Ok(false);
        }
        cursor.skip_space();
        cursor.eat("=");
        if cursor
            .rest()
            .trim_start_matches(is_space)
            .starts_with(['"', '\''])
        {
            cursor.skip_space();
        }
        let (bytes, is_closed) = value_at(cursor.text, cursor.offset);
        let value = if is_closed && !cursor.text[bytes.clone()].contains('<') {
            self.attribute_value(cursor, name)?
        } else {
            self.span(cursor, bytes.clone())
        };
        cursor.offset = bytes.end + usize::from(is_closed);
        if written.len() < MOST_ATTRIBUTES {
            written.push(RawAttribute {
                name: start..start + name.len(),
                has_colon,
                value,
            });
            if !is_closed && let Some(recovery) = &mut self.recovery {
                recovery.gaps.values.insert(start, bytes);
            }
        }
        Ok(is_closed)
    }

    /// Records what the open element lacks.
    pub(super) fn note_gap(&mut self, note: impl FnOnce(&mut ElementGap)) {
        let start = self.tree.current_position() as usize;
        if let Some(recovery) = &mut self.recovery {
            note(recovery.gaps.elements.entry(start).or_default());
        }
    }
}

/// The bytes of the value that begins at `start`, and whether it has both quotation marks.
fn value_at(text: &str, start: usize) -> (Range<usize>, bool) {
    let up_to = |from: usize, stops: &[char]| {
        let end = first_of(text, from, stops);
        let is_empty_tag = text[from..end].ends_with('/') && text[end..].starts_with('>');
        (from..end - usize::from(is_empty_tag), false)
    };
    let Some(quote @ ('"' | '\'')) = text[start..].chars().next() else {
        return up_to(start, &['<', '>', ' ', '\t', '\n', '\r']);
    };
    let from = start + 1;
    let close = first_of(text, from, &[quote]);
    if close < text.len() {
        let (value, after) = (&text[from..close], &text[close + 1..]);
        let is_followed_well = after.starts_with(is_space) || after.starts_with(['>', '/']);
        let before_name = value
            .strip_suffix('=')
            .map(|it| it.trim_end_matches(is_name_char));
        if value.contains('<') {
            if is_followed_well && before_name.is_none() && !value.contains(['>', '\n', '\r']) {
                return (from..close, true);
            }
        } else if is_followed_well {
            return (from..close, true);
        } else if !value.contains('>') {
            // The quotation mark may be the one that opens the value of the next attribute.
            return match before_name.and_then(|it| it.strip_suffix(is_space)) {
                Some(own) => (from..from + own.len(), false),
                None => (from..close, true),
            };
        }
    }
    up_to(from, &['<', '>', '\n', '\r'])
}
