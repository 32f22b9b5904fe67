//! Reading the smallest pieces of XML from one file or entity.

use std::cell::Cell;
use std::ops::Range;

use corpus_finding::{Code, Finding};

use super::repairs;
use crate::bytes::first_letters;
use crate::source::Source;
use crate::text::excerpt;
use crate::tree::{Origin, Position};
use crate::{Anchor, names};

/// Errors are boxed inside the parser, so that success is cheap to return.
pub(super) type Parsed<T = ()> = Result<T, Box<Finding>>;

const NAME: u8 = 1;
const COLON: u8 = 2;
const WIDE: u8 = 4;

/// What each byte may be in a name.
static NAME_BYTES: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' | b'.' => NAME,
            b':' => COLON,
            0x80.. => WIDE,
            _ => 0,
        };
        byte += 1;
    }
    table
};

/// A place in the text of a file or of an internal entity.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// The file that holds the text, or the reference that led to it.
    pub file: &'a Source,
    /// The position of the file's first byte. It is 0 only for the document's own file.
    file_start: Position,
    /// For an internal entity: where the outermost reference is in `file`, and the entity's name.
    reference: Option<(usize, &'a str)>,
    /// The text has carriage returns that stand for line ends.
    pub has_carriage_returns: bool,
    /// The text may have `]]>` in it.
    pub has_section_ends: bool,
    /// Errors get their fixes.
    pub offers_fixes: Cell<bool>,
}

impl<'a> Cursor<'a> {
    /// A cursor at the start of a file. Fails if the file has a character that XML forbids.
    pub fn of_file(file: &'a Source, file_start: Position) -> Parsed<Self> {
        let cursor = Self::unchecked(file, file_start);
        match first_forbidden(file.text.as_bytes()) {
            None => Ok(cursor),
            Some(offset) => {
                let code = file.text[offset..].chars().next().map_or(0, u32::from);
                let message = format!(
                    "the invisible character U+{code:04X} is not allowed in XML; delete it"
                );
                let error = cursor.error_at(offset, Code::ForbiddenCharacter, message);
                let next =
                    |at: &usize| Some(at + 1 + first_forbidden(&file.text.as_bytes()[at + 1..])?);
                let all = std::iter::successors(Some(offset), next);
                Err(cursor.repairable(error, |text| repairs::forbidden_characters(text, all)))
            }
        }
    }

    /// A cursor at the start of a file whose characters are not checked.
    pub fn unchecked(file: &'a Source, file_start: Position) -> Self {
        let bytes = file.text.as_bytes();
        Self {
            text: &file.text,
            offset: 0,
            file,
            file_start,
            reference: None,
            has_carriage_returns: memchr::memchr(b'\r', bytes).is_some(),
            has_section_ends: has_section_end(bytes),
            offers_fixes: Cell::new(true),
        }
    }

    /// A cursor on the text of the internal entity `name`, whose reference is at `offset`.
    pub fn enter<'b>(&self, offset: usize, name: &'b str, text: &'b str) -> Cursor<'b>
    where
        'a: 'b,
    {
        Cursor {
            text,
            offset: 0,
            file: self.file,
            file_start: self.file_start,
            reference: Some((self.file_offset(offset), name)),
            has_carriage_returns: false,
            has_section_ends: true,
            offers_fixes: Cell::new(false),
        }
    }

    /// Whether offsets in the text are offsets in the document's own file.
    #[inline]
    pub fn is_in_own_file(&self) -> bool {
        self.file_start == 0 && self.reference.is_none()
    }

    /// Whether its anchors lie in the document's own file.
    pub fn is_anchored_in_own_file(&self) -> bool {
        self.file_start == 0
    }

    #[inline]
    pub fn is_in_internal_entity(&self) -> bool {
        self.reference.is_some()
    }

    #[inline]
    fn file_offset(&self, offset: usize) -> usize {
        self.reference.map_or(offset, |(at, _)| at)
    }

    #[inline]
    pub fn origin(&self, offset: usize) -> Origin {
        Origin {
            position: self
                .file_start
                .saturating_add(self.file_offset(offset) as Position),
            is_implied: self.reference.is_some(),
        }
    }

    /// The offset in the text of a position in the tree, if it lies in this file.
    pub fn offset_of(&self, position: Position) -> Option<usize> {
        let offset = position.checked_sub(self.file_start)? as usize;
        (offset < self.text.len()).then_some(offset)
    }

    /// The place of `offset`, with the token there. In an internal entity, that is the reference.
    pub fn anchor(&self, offset: usize) -> Anchor {
        self.file.anchor(self.file_offset(offset))
    }

    /// As [`Self::anchor`], with `bytes` underlined.
    pub fn anchor_over(&self, offset: usize, bytes: Range<usize>) -> Anchor {
        if self.is_in_internal_entity() {
            return self.anchor(offset);
        }
        Anchor::new(self.file.location(offset), self.file.range(bytes))
    }

    /// The place of `mark`, which stands at `offset`.
    pub fn anchor_of(&self, offset: usize, mark: &str) -> Anchor {
        self.anchor_over(offset, offset..offset + mark.len())
    }

    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    #[inline]
    pub fn rest_bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    #[inline]
    pub fn is_at(&self, token: &str) -> bool {
        self.rest_bytes().starts_with(token.as_bytes())
    }

    /// Passes `token` if it comes next.
    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.is_at(token);
        if is_there {
            self.offset += token.len();
        }
        is_there
    }

    /// Passes `token`, which must come next. `place` ends the sentence "expected `token` …".
    pub fn expect(&mut self, token: &str, place: &str) -> Parsed {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("\"{token}\" {place}")))
        }
    }

    /// Passes white space and tells whether there was any.
    #[inline]
    pub fn skip_space(&mut self) -> bool {
        let start = self.offset;
        while matches!(self.peek(), Some(b' ' | b'\t' | b'\n' | b'\r')) {
            self.offset += 1;
        }
        self.offset > start
    }

    pub fn expect_space(&mut self, place: &str) -> Parsed {
        if self.skip_space() {
            Ok(())
        } else {
            Err(self.expected(&format!("a space {place}")))
        }
    }

    /// Passes any name characters, and tells whether a colon is among them.
    #[inline(always)]
    pub fn token(&mut self) -> (&'a str, bool) {
        let (mut length, mut seen) = (first_letters(self.rest_bytes()), 0);
        for byte in &self.rest_bytes()[length..] {
            let class = NAME_BYTES[usize::from(*byte)];
            if class == 0 {
                break;
            }
            seen |= class;
            length += 1;
        }
        let mut token = &self.text[self.offset..self.offset + length];
        if seen & WIDE != 0 {
            token = name_characters(token);
        }
        self.offset += token.len();
        (token, seen & COLON != 0)
    }

    /// Whether a name begins here.
    #[inline]
    pub fn is_at_name(&self) -> bool {
        match self.peek() {
            Some(byte) if (byte | 0x20).is_ascii_lowercase() => true,
            _ => self.rest().starts_with(names::is_name_start),
        }
    }

    /// Passes a name. `what` says in an error what it would be the name of.
    pub fn name(&mut self, what: &str) -> Parsed<&'a str> {
        if self.is_at_name() {
            Ok(self.token().0)
        } else {
            Err(self.expected(&format!("the name of {what}")))
        }
    }

    /// Passes a name that may not have a colon.
    pub fn colonless_name(&mut self, what: &str) -> Parsed<&'a str> {
        let start = self.offset;
        let name = self.name(what)?;
        if name.contains(':') {
            let message = format!(
                "the name of {what} cannot have a colon; rename \"{}\"",
                excerpt(name)
            );
            return Err(self.error_at(start, Code::Namespace, message));
        }
        Ok(name)
    }

    /// Passes everything up to and including `delimiter`, and gives what came before it.
    pub fn until(&mut self, delimiter: &str) -> Option<&'a str> {
        let (rest, wanted) = (self.rest(), delimiter.as_bytes());
        let length = memchr::memchr_iter(*wanted.first()?, rest.as_bytes())
            .find(|at| rest.as_bytes()[*at..].starts_with(wanted))?;
        self.offset += length + delimiter.len();
        Some(&rest[..length])
    }

    /// Appends a piece of the text to `output`, with its line ends as line feeds.
    pub fn append(&self, range: Range<usize>, output: &mut String) {
        let text = &self.text[range];
        if self.has_carriage_returns {
            output.push_str(&super::content::with_line_feeds(text));
        } else {
            output.push_str(text);
        }
    }

    /// Passes text in quotation marks and gives it as it stands.
    pub fn literal(&mut self, what: &str) -> Parsed<&'a str> {
        let start = self.offset;
        let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.eat(quote)) else {
            return Err(self.expected(&format!("{what} in quotation marks")));
        };
        self.until(quote).ok_or_else(|| {
            self.malformed_at(
                start,
                format!("{what} is never closed; add the closing {quote}"),
            )
        })
    }

    #[cold]
    pub fn error_at(&self, offset: usize, code: Code, message: impl Into<String>) -> Box<Finding> {
        self.error(self.anchor(offset), code, message)
    }

    #[cold]
    pub fn error(&self, anchor: Anchor, code: Code, message: impl Into<String>) -> Box<Finding> {
        let mut message = message.into();
        if let Some((_, entity)) = self.reference.filter(|(_, entity)| !entity.is_empty()) {
            message = format!("in the entity \"{}\": {message}", excerpt(entity));
        }
        Box::new(anchor.finding(code, message))
    }

    #[cold]
    pub fn malformed_at(&self, offset: usize, message: impl Into<String>) -> Box<Finding> {
        self.error_at(offset, Code::NotWellFormed, message)
    }

    /// An error about `mark`, which stands at `offset`.
    #[cold]
    pub fn malformed_mark(
        &self,
        offset: usize,
        mark: &str,
        message: impl Into<String>,
    ) -> Box<Finding> {
        self.error(self.anchor_of(offset, mark), Code::NotWellFormed, message)
    }

    /// The error for finding something else here than `what`.
    #[cold]
    pub fn expected(&self, what: &str) -> Box<Finding> {
        let found = match self.rest().chars().next() {
            None => "the text ends".to_owned(),
            Some('\n' | '\r') => "the line ends".to_owned(),
            Some(' ' | '\t') => "found a space".to_owned(),
            Some('\u{A0}') => "found a no-break space (U+00A0)".to_owned(),
            Some('"') => "found a quotation mark".to_owned(),
            Some(quote @ ('\u{2018}'..='\u{201F}' | '«' | '»')) => {
                format!("found the typographic quotation mark {quote}; write a straight \"")
            }
            Some(other) if other.is_ascii_graphic() || other.is_alphanumeric() => {
                format!("found \"{other}\"")
            }
            Some(other) => format!("found the character U+{:04X}", u32::from(other)),
        };
        let message = format!("expected {what}, but {found}");
        match self.peek() {
            // These would be taken as the start of a longer token.
            Some(b'<' | b'&' | b'%' | b'"' | b'\'') => {
                self.malformed_mark(self.offset, &self.rest()[..1], message)
            }
            _ => self.malformed_at(self.offset, message),
        }
    }
}

fn has_section_end(bytes: &[u8]) -> bool {
    memchr::memchr_iter(b']', bytes).any(|at| bytes[at..].starts_with(b"]]>"))
}

#[cold]
fn name_characters(token: &str) -> &str {
    let mut pieces = token.split(|character| !names::is_name_char(character));
    pieces.next().unwrap_or("")
}

/// The offset of the first control character, U+FFFE or U+FFFF in UTF-8 text.
fn first_forbidden(bytes: &[u8]) -> Option<usize> {
    const CHUNK: usize = 128;
    // Without branches, so that the compiler tests a whole chunk with vector instructions.
    let is_suspect = |byte: u8| {
        ((byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r')) | (byte == 0xEF)
    };
    let is_forbidden = |offset: &usize| match bytes[*offset..] {
        [0xEF, second, third, ..] => second == 0xBF && third >= 0xBE,
        _ => is_suspect(bytes[*offset]),
    };
    let has_suspect = |chunk: &[u8; CHUNK]| {
        let suspects = chunk.iter().map(|byte| u8::from(is_suspect(*byte)));
        suspects.fold(0, |found, suspect| found | suspect) != 0
    };
    let (chunks, rest) = bytes.as_chunks();
    let suspects = chunks.iter().enumerate().filter(|(_, it)| has_suspect(it));
    let mut ranges = suspects.map(|(number, _)| number * CHUNK..(number + 1) * CHUNK);
    let found = ranges.find_map(|mut offsets| offsets.find(is_forbidden));
    found.or_else(|| (bytes.len() - rest.len()..bytes.len()).find(is_forbidden))
}
