//! Finds a piece of a node's value in the file.
//!
//! A value is not its written text: line ends and white space are normalized, references are
//! replaced, and CDATA marks and comments are gone. But the characters other than white space come
//! in the same order in both, so a piece is found by counting them. The length of an entity's text
//! is not known here. So what lies before the first entity is counted from the start, what lies
//! after the last is counted from the end, and for the rest the references are underlined.

use std::ops::Range;

use corpus_finding::{Finding, Fix, Suggestion, SuggestionKind, TextRange};

use super::position::tag_end;
use super::{Node, NodeKind, Written};
use crate::parser::built_in_entity;
use crate::{escaped, is_space, token_ranges};

/// A node's value, or a piece of it, without white space at its ends.
#[derive(Clone)]
#[non_exhaustive]
pub struct ValuePart<'a> {
    node: Node<'a>,
    /// `None` if it is empty, or if the node is not written in a file.
    pub(super) written: Option<Written<'a>>,
    /// Whether other text in place of `written` would change this piece and nothing else.
    is_replaceable: bool,
}

impl ValuePart<'_> {
    /// What to underline. If the piece is empty or not written, that is the node's subject.
    pub fn range(&self) -> TextRange {
        self.written
            .as_ref()
            .map_or_else(|| self.node.subject_range(), Written::range)
    }

    /// Underlines it in `finding`, and adds what was probably `meant` in its place, with the fix.
    #[must_use]
    pub fn suggest(
        &self,
        finding: Finding,
        kind: SuggestionKind,
        meant: Option<&str>,
        is_safe: bool,
    ) -> Finding {
        let finding = finding.with_range(self.range());
        let Some(meant) = meant else {
            return finding;
        };
        let suggestion = Suggestion::new(kind, escaped(meant, self.quote()));
        let fix = self.follow(&suggestion, is_safe);
        finding.with_fixes(fix).with_suggestion(suggestion)
    }

    /// The fix that puts `value` in its place, if that can be done.
    pub fn fix(&self, value: &str, is_safe: bool) -> Option<Fix> {
        let text = escaped(value, self.quote());
        self.follow(&Suggestion::new(SuggestionKind::Value, text), is_safe)
    }

    fn follow(&self, suggestion: &Suggestion, is_safe: bool) -> Option<Fix> {
        let written = self.written.as_ref().filter(|_| self.is_replaceable)?;
        let fix = suggestion.fix(vec![written.replace(&suggestion.text)]);
        Some(fix.safe_if(is_safe))
    }

    /// Whether other text in its range would change this piece and nothing else.
    pub fn is_replaceable(&self) -> bool {
        self.is_replaceable && self.written.is_some()
    }

    /// The quotation mark around it, if it is in an attribute.
    pub fn quote(&self) -> Option<char> {
        if self.node.kind() != NodeKind::Attribute {
            return None;
        }
        self.node
            .written()
            .and_then(|whole| whole.text().chars().find(|it| matches!(it, '"' | '\'')))
            .or(Some('"'))
    }
}

impl<'a> Node<'a> {
    /// The value of an attribute, an element or a text.
    pub fn whole_value(self) -> ValuePart<'a> {
        let Some(value) = self.written_value() else {
            return self.unwritten_part();
        };
        let outline = Outline::of(value.text());
        ValuePart {
            node: self,
            is_replaceable: outline.opaque.is_none() && !value.text().contains('<'),
            written: outline.bytes.map(|bytes| value.part(bytes)),
        }
    }

    /// The value of an element's attribute `local`. Without one, the element stands in for it.
    pub fn attribute_part(self, local: &str) -> ValuePart<'a> {
        self.attribute_node("", local)
            .map_or_else(|| self.unwritten_part(), Node::whole_value)
    }

    /// The first `token` in the list in an element's attribute `local`, else all of its value.
    pub fn attribute_token(self, local: &str, token: &str) -> ValuePart<'a> {
        let found = self.attribute_node("", local).and_then(|attribute| {
            let value = attribute.value();
            let bytes = token_ranges(value).find(|bytes| value[bytes.clone()] == *token)?;
            Some(attribute.value_part(bytes))
        });
        found.unwrap_or_else(|| ValuePart {
            is_replaceable: false,
            ..self.attribute_part(local)
        })
    }

    /// Some bytes of its [string value](Node::string_value).
    pub fn value_part(self, bytes: Range<usize>) -> ValuePart<'a> {
        self.value_parts([bytes])
            .pop()
            .unwrap_or_else(|| self.unwritten_part())
    }

    /// As [`Node::value_part`] for each of `pieces`, in one pass. They must be in order and apart.
    pub fn value_parts(self, pieces: impl IntoIterator<Item = Range<usize>>) -> Vec<ValuePart<'a>> {
        let pieces = pieces.into_iter();
        let Some(written) = self.written_value() else {
            return pieces.map(|_| self.unwritten_part()).collect();
        };
        let value = self.string_value();
        let outline = Outline::of(written.text());
        let has_markup = written.text().contains('<');
        let visible = || {
            value
                .char_indices()
                .filter(|(_, character)| !is_space(*character))
        };
        let count = visible().count();
        let mut units = units(written.text());
        // Each character's offset in the value, and its bytes in the file if it is written there.
        let mut characters = visible()
            .enumerate()
            .map(|(index, (offset, character))| {
                let unit = if index < outline.before_opaque {
                    units.next()
                } else if count - index <= outline.after_opaque {
                    let first_after = outline.opaque.as_ref().map_or(0, |opaque| opaque.end);
                    units.find(|unit| unit.bytes.start >= first_after)
                } else {
                    None
                };
                (
                    offset,
                    unit.filter(|unit| unit.character == Some(character))
                        .map(|unit| unit.bytes),
                )
            })
            .peekable();
        let locate = |piece: Range<usize>| {
            let (mut found, mut is_replaceable) = (None, !has_markup);
            while let Some((offset, bytes)) = characters.next_if(|(offset, _)| *offset < piece.end)
            {
                if offset >= piece.start {
                    is_replaceable &= bytes.is_some();
                    if let Some(bytes) = bytes.or_else(|| outline.opaque.clone()) {
                        extend(&mut found, bytes);
                    }
                }
            }
            ValuePart {
                node: self,
                written: found.map(|bytes| written.part(bytes)),
                is_replaceable,
            }
        };
        pieces.map(locate).collect()
    }

    fn unwritten_part(self) -> ValuePart<'a> {
        ValuePart {
            node: self,
            written: None,
            is_replaceable: false,
        }
    }
}

/// Something in a written value that is not white space.
struct Unit {
    bytes: Range<usize>,
    /// `None` if it is opaque: a reference to a declared entity, or a tag.
    character: Option<char>,
}

/// What one pass over the units of a written value shows.
#[derive(Default)]
struct Outline {
    /// From the first unit to the last.
    bytes: Option<Range<usize>>,
    /// From the first opaque unit to the last.
    opaque: Option<Range<usize>>,
    before_opaque: usize,
    after_opaque: usize,
}

impl Outline {
    fn of(written: &str) -> Self {
        let mut outline = Self::default();
        for unit in units(written) {
            extend(&mut outline.bytes, unit.bytes.clone());
            if unit.character.is_none() {
                extend(&mut outline.opaque, unit.bytes);
                outline.after_opaque = 0;
            } else if outline.opaque.is_none() {
                outline.before_opaque += 1;
            } else {
                outline.after_opaque += 1;
            }
        }
        outline
    }
}

fn extend(range: &mut Option<Range<usize>>, more: Range<usize>) {
    let range = range.get_or_insert(more.clone());
    range.end = range.end.max(more.end);
}

/// The units of well-formed content, or of an attribute's value.
fn units(written: &str) -> impl Iterator<Item = Unit> {
    let (mut offset, mut is_in_cdata) = (0, false);
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (offset, &written[offset..]);
            let through = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
            // What is not part of the value counts as white space.
            let (length, character) = match rest.chars().next()? {
                ']' if is_in_cdata && rest.starts_with("]]>") => {
                    is_in_cdata = false;
                    ("]]>".len(), Some(' '))
                }
                literal if is_in_cdata => (literal.len_utf8(), Some(literal)),
                '<' if rest.starts_with("<![CDATA[") => {
                    is_in_cdata = true;
                    ("<![CDATA[".len(), Some(' '))
                }
                '<' if rest.starts_with("<!--") => (
                    rest[4..]
                        .find("-->")
                        .map_or(rest.len(), |at| at + "<!---->".len()),
                    Some(' '),
                ),
                '<' if rest.starts_with("<?") => (through("?>"), Some(' ')),
                '<' => (tag_end(rest, 0).unwrap_or(rest.len()), None),
                '&' => {
                    let length = through(";");
                    (length, referenced_character(&rest[..length]))
                }
                literal => (literal.len_utf8(), Some(literal)),
            };
            offset += length;
            if !character.is_some_and(is_space) {
                return Some(Unit {
                    bytes: start..offset,
                    character,
                });
            }
        }
    })
}

fn referenced_character(reference: &str) -> Option<char> {
    let name = reference.strip_prefix('&')?.strip_suffix(';')?;
    let Some(number) = name.strip_prefix('#') else {
        return built_in_entity(name);
    };
    let code = match number.strip_prefix('x') {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => number.parse(),
    };
    char::from_u32(code.ok()?)
}
