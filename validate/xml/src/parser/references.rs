//! Character and entity references, in content and in attribute values.

use corpus_finding::{Code, Finding};

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::repairs::{self, Repair};
use crate::bytes::plain_value_length;
use crate::dtd::Content;
use crate::text::excerpt;
use crate::tree::Span;

pub(super) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
}

impl Parser<'_> {
    /// Passes `&…;`. The five built-in entities are given by name.
    pub(super) fn scan_reference<'a>(&self, cursor: &mut Cursor<'a>) -> Parsed<Reference<'a>> {
        let start = cursor.offset;
        cursor.offset += 1;
        if cursor.eat("#") {
            return self
                .character_reference(cursor, start)
                .map(Reference::Character);
        }
        let name = if cursor.is_at_name() {
            cursor.token().0
        } else {
            ""
        };
        if name.is_empty() || !cursor.eat(";") {
            let (anchor, message) = match built_in_entity(name) {
                Some(_) => (
                    cursor.anchor(start),
                    format!("&{name} has no semicolon; write &{name};"),
                ),
                None => (
                    cursor.anchor_of(start, "&"),
                    "\"&\" on its own is not allowed, not even in a URL; write &amp;".to_owned(),
                ),
            };
            let error = cursor.error(anchor, Code::BareAmpersand, message);
            let is_declared = |name: &str| self.dtd.general(name).is_some();
            return Err(cursor.repairable(error, |text| {
                repairs::bare_ampersand(text, start, self.tree.depth() > 0, &is_declared)
            }));
        }
        Ok(Reference::Entity(name))
    }

    /// Like [`Self::scan_reference`], but gives the built-in entities as characters.
    fn reference<'a>(&self, cursor: &mut Cursor<'a>) -> Parsed<Reference<'a>> {
        Ok(match self.scan_reference(cursor)? {
            Reference::Entity(name) => {
                built_in_entity(name).map_or(Reference::Entity(name), Reference::Character)
            }
            character => character,
        })
    }

    fn character_reference(&self, cursor: &mut Cursor<'_>, start: usize) -> Parsed<char> {
        let radix = if cursor.eat("x") { 16 } else { 10 };
        let length = cursor
            .rest_bytes()
            .iter()
            .take_while(|byte| char::from(**byte).is_digit(radix))
            .count();
        let digits = &cursor.rest()[..length];
        cursor.offset += length;
        if digits.is_empty() || !cursor.eat(";") {
            let message = "a character reference is written like &#233; or &#xE9;, with a lower-case x and a semicolon";
            let error = cursor.malformed_at(start, message);
            return Err(
                cursor.repairable(error, |text| [repairs::character_reference(text, start)])
            );
        }
        let is_allowed = |character: &char| match character {
            '\0' | '\u{FFFE}' | '\u{FFFF}' => false,
            '\t' | '\n' | '\r' | ' '.. => true,
            _ => self.is_version_1_1,
        };
        u32::from_str_radix(digits, radix)
            .ok()
            .and_then(char::from_u32)
            .filter(is_allowed)
            .ok_or_else(|| {
                let written = excerpt(&cursor.text[start..cursor.offset]);
                let message = format!(
                    "{written} is not a character that XML allows; correct the number, or delete it"
                );
                let error = cursor.error_at(start, Code::ForbiddenCharacter, message);
                let removal = Repair::new("Remove the reference", start..cursor.offset, "");
                cursor.repairable(error, |_| [removal])
            })
    }

    pub(super) fn reference_in_content(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        match self.reference(cursor)? {
            Reference::Character(character) => {
                if crate::is_space(character) {
                    self.check_disguised_space(cursor, start, "a character reference");
                }
                let value = self.tree.store(character.encode_utf8(&mut [0; 4]));
                self.tree.text(value, cursor.origin(start));
                Ok(())
            }
            Reference::Entity(name) => {
                let entity = self.general_entity(cursor, start, name)?;
                let floor = self.tree.depth();
                self.check_reference_in_empty(cursor, start, &entity);
                self.expand(cursor, start, &entity, |parser, inner| {
                    parser.content(inner, floor)
                })
            }
        }
    }

    /// Reads a quoted attribute value and normalizes it as for the type CDATA.
    #[inline(always)]
    pub(super) fn attribute_value(&mut self, cursor: &mut Cursor<'_>, name: &str) -> Parsed<Span> {
        let (start, bytes) = (cursor.offset + 1, cursor.text.as_bytes());
        if let Some(quote @ (b'"' | b'\'')) = cursor.peek() {
            let end = start + plain_value_length(&bytes[start..]);
            if bytes.get(end) == Some(&quote) {
                cursor.offset = end + 1;
                return Ok(self.span(cursor, start..end));
            }
        }
        self.unusual_value(cursor, name)
    }

    #[inline(never)]
    fn unusual_value(&mut self, cursor: &mut Cursor<'_>, name: &str) -> Parsed<Span> {
        let Some(quote @ (b'"' | b'\'')) = cursor.peek() else {
            let what = format!("the value of {} in quotation marks", excerpt(name));
            let error = cursor.expected(&what);
            return Err(
                cursor.repairable(error, |text| repairs::unquoted_value(text, cursor.offset))
            );
        };
        cursor.offset += 1;
        let mut value = String::new();
        self.normalize_value(cursor, Some(quote), name, &mut value)?;
        Ok(self.tree.store(&value))
    }

    /// Appends to `value` up to and past `quote`, or with `None` to the end of an entity.
    fn normalize_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        quote: Option<u8>,
        name: &str,
        value: &mut String,
    ) -> Parsed {
        let opening = cursor.offset.saturating_sub(1);
        loop {
            let plain = &cursor.rest()[..plain_value_length(cursor.rest_bytes())];
            value.push_str(plain);
            cursor.offset += plain.len();
            match cursor.peek() {
                next if next == quote => {
                    cursor.offset += usize::from(next.is_some());
                    return Ok(());
                }
                None => {
                    let message = format!(
                        "the value of {} is never closed; add the closing quotation mark",
                        excerpt(name)
                    );
                    let error = cursor.malformed_at(opening, message);
                    return Err(
                        cursor.repairable(error, |text| repairs::unclosed_value(text, opening))
                    );
                }
                Some(b'<') => return Err(less_than_in_value(cursor, opening, name)),
                Some(b'&') => {
                    let start = cursor.offset;
                    if let Err(error) = self.reference_in_value(cursor, name, value) {
                        // Another document may declare the entity that a default needs.
                        self.dtd.is_private |= self.dtd.is_in_default;
                        self.survive(cursor, error)?;
                        value.push_str(&cursor.text[start..cursor.offset]);
                    }
                }
                Some(byte) => {
                    value.push(if byte.is_ascii_whitespace() {
                        ' '
                    } else {
                        char::from(byte)
                    });
                    let is_one_line_end = cursor.has_carriage_returns && cursor.is_at("\r\n");
                    cursor.offset += 1 + usize::from(is_one_line_end);
                }
            }
        }
    }

    fn reference_in_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        attribute: &str,
        value: &mut String,
    ) -> Parsed {
        let start = cursor.offset;
        match self.reference(cursor)? {
            Reference::Character(character) => {
                value.push(character);
                Ok(())
            }
            Reference::Entity(name) => {
                let entity = self.general_entity(cursor, start, name)?;
                self.dtd.note_use_in_value(name);
                if !matches!(entity.content, Content::Internal(_)) {
                    let message = format!(
                        "&{}; refers to a file, which is not allowed in an attribute value; write the text itself",
                        excerpt(name)
                    );
                    return Err(cursor.malformed_at(start, message));
                }
                self.expand(cursor, start, &entity, |parser, inner| {
                    parser.normalize_value(inner, None, attribute, value)
                })
            }
        }
    }
}

pub(crate) fn built_in_entity(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => None,
    }
}

#[cold]
fn less_than_in_value(cursor: &Cursor<'_>, opening: usize, name: &str) -> Box<Finding> {
    let name = excerpt(name);
    // A ">" before the "<" suggests that the value has run on past the end of its tag.
    let has_run_on = cursor.text.as_bytes()[opening..cursor.offset].contains(&b'>');
    let message = if has_run_on {
        format!(
            "the value of {name} continues into this tag; add its closing quotation mark, or write &lt; for a less-than sign"
        )
    } else {
        format!(
            "\"<\" is not allowed in the value of {name}; write &lt;, or add the closing quotation mark if it is missing"
        )
    };
    let error = cursor.error(
        cursor.anchor_of(cursor.offset, "<"),
        Code::BareLessThan,
        message,
    );
    let error = cursor.repairable(error, |text| {
        repairs::less_than_in_value(text, opening, cursor.offset)
    });
    Box::new(
        cursor
            .anchor_of(opening, "\"")
            .relate_to(*error, "the value begins here"),
    )
}
