//! What stands between tags: text, comments, CDATA sections and processing instructions.

use std::borrow::Cow;
use std::ops::Range;

use corpus_finding::Code;

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::repairs::{self, Repair};
use crate::NodeKind;
use crate::bytes::{indentation_length, text_length};
use crate::text::excerpt;
use crate::tree::{NamespaceId, Span};

impl Parser<'_> {
    /// Reads until the root element ends, or to the end of an entity that began with `floor`
    /// elements open.
    pub(super) fn content(&mut self, cursor: &mut Cursor<'_>, floor: usize) -> Parsed {
        loop {
            if self.recovery.is_some() {
                self.follow_plan(cursor);
            }
            let (start, depth) = (cursor.offset, self.tree.depth());
            let outcome = match cursor.rest_bytes() {
                [b'<', b'/', ..] => self
                    .end_tag(cursor, floor)
                    .map(|()| self.indentation(cursor)),
                [b'<', b'?', ..] => self.instruction(cursor),
                [b'<', b'!', b'-', b'-', ..] => self.comment(cursor),
                [b'<', b'!', ..] => self.section(cursor),
                [b'<', ..] => {
                    let is_outermost_in_file =
                        floor > 0 && depth == floor && !cursor.is_in_internal_entity();
                    self.element(cursor, is_outermost_in_file)
                        .map(|()| self.indentation(cursor))
                }
                [b'&', ..] => self.reference_in_content(cursor),
                [] if depth == floor => return Ok(()),
                [] => Err(self.unclosed_element(cursor)),
                _ => self.text(cursor),
            };
            if let Err(error) = outcome {
                self.resume(cursor, (start, depth), error)?;
            }
            if self.tree.depth() == 0 {
                return Ok(());
            }
        }
    }

    /// After a tag: reads the white space up to the next tag, if nothing else comes before that.
    #[inline(always)]
    fn indentation(&mut self, cursor: &mut Cursor<'_>) {
        let (start, rest) = (cursor.offset, cursor.rest_bytes());
        if rest.first() != Some(&b'\n') || self.recovery.is_some() || self.tree.depth() == 0 {
            return;
        }
        let length = indentation_length(rest);
        if rest.get(length) == Some(&b'<') {
            cursor.offset += length;
            let value = self.span(cursor, start..cursor.offset);
            self.tree.indentation(value, cursor.origin(start));
        }
    }

    #[inline]
    fn text(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let (start, rest) = (cursor.offset, cursor.rest_bytes());
        let length = text_length(rest);
        cursor.offset += length;
        if cursor.has_section_ends
            && let Some(found) =
                memchr::memchr_iter(b'>', &rest[..length]).find(|at| rest[..*at].ends_with(b"]]"))
        {
            let (at, message) = (
                start + found,
                "\"]]>\" is not allowed in text; write ]]&gt;",
            );
            let error = cursor.malformed_mark(at - 2, "]]>", message);
            let escape = Repair::change(at..at + 1, "&gt;").safe_if(true);
            return Err(cursor.repairable(error, |_| [escape]));
        }
        let value = self.span(cursor, start..cursor.offset);
        self.tree.text(value, cursor.origin(start));
        Ok(())
    }

    /// The value of a piece of the cursor's text, with its line ends as line feeds.
    #[inline(always)]
    pub(super) fn span(&mut self, cursor: &Cursor<'_>, range: Range<usize>) -> Span {
        if cursor.is_in_own_file() && !cursor.has_carriage_returns {
            return Span {
                start: range.start as u32,
                end: range.end as u32,
            };
        }
        self.changed_span(cursor, range)
    }

    #[inline(never)]
    fn changed_span(&mut self, cursor: &Cursor<'_>, range: Range<usize>) -> Span {
        let end = range.end as u32;
        let text = &cursor.text[range];
        if !cursor.has_carriage_returns {
            return self.tree.store(text);
        }
        match with_line_feeds(text) {
            Cow::Borrowed(same) if cursor.is_in_own_file() => Span {
                start: end - same.len() as u32,
                end,
            },
            changed => self.tree.store(&changed),
        }
    }

    fn section(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        if !cursor.eat("<![CDATA[") {
            let message =
                "\"<!\" here must begin a comment, <!-- … -->, or a CDATA section, <![CDATA[ … ]]>";
            return Err(cursor.malformed_mark(start, "<!", message));
        }
        let inside = cursor.offset;
        let Some(text) = cursor.until("]]>") else {
            return Err(cursor.malformed_mark(
                start,
                "<![CDATA[",
                "this CDATA section is never closed; end it with ]]>",
            ));
        };
        if text.chars().all(crate::is_space) {
            self.check_disguised_space(cursor, start, "a CDATA section");
        }
        let value = self.span(cursor, inside..inside + text.len());
        self.tree.text(value, cursor.origin(start));
        Ok(())
    }

    pub(super) fn comment(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let origin = cursor.origin(cursor.offset);
        let range = scan_comment(cursor)?;
        let value = self.span(cursor, range);
        self.tree.push(NodeKind::Comment, 0, value, origin);
        self.check_limits()
    }

    pub(super) fn instruction(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let origin = cursor.origin(cursor.offset);
        let (target, range) = scan_instruction(cursor)?;
        let (name, _) = self.tree.intern(target, NamespaceId::NONE);
        let value = self.span(cursor, range);
        self.tree
            .push(NodeKind::ProcessingInstruction, name, value, origin);
        self.check_limits()
    }
}

/// `text` with each CRLF and CR as LF. A borrowed result is a suffix of `text`.
pub(crate) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    // Indentation is most of the text nodes of a file, and needs no copy.
    let text = if text.starts_with("\r\n") {
        &text[1..]
    } else {
        text
    };
    let mut lines = text.split('\r');
    let first = lines.next().unwrap_or("");
    if first.len() == text.len() {
        return Cow::Borrowed(text);
    }
    let mut changed = String::with_capacity(text.len());
    changed.push_str(first);
    for line in lines {
        changed.push('\n');
        changed.push_str(line.strip_prefix('\n').unwrap_or(line));
    }
    Cow::Owned(changed)
}

/// Passes a comment and gives the range of its text.
pub(super) fn scan_comment(cursor: &mut Cursor<'_>) -> Parsed<Range<usize>> {
    let start = cursor.offset;
    cursor.offset += "<!--".len();
    let inside = cursor.offset;
    let Some(text) = cursor.until("--") else {
        return Err(cursor.malformed_mark(
            start,
            "<!--",
            "this comment is never closed; end it with -->",
        ));
    };
    if cursor.eat(">") {
        return Ok(inside..inside + text.len());
    }
    let message = if text.ends_with("<!") {
        "a comment cannot begin inside another; end the earlier one with --> first"
    } else {
        "\"--\" is not allowed inside a comment; put a space between the hyphens"
    };
    let at = inside + text.len();
    let space = Repair::new("Put a space between the hyphens", at + 1..at + 1, " ");
    let error = cursor.malformed_mark(at, "--", message);
    let error = cursor.repairable(error, |_| (!text.ends_with("<!")).then_some(space));
    Err(Box::new(
        cursor
            .anchor_of(start, "<!--")
            .relate_to(*error, "the comment begins here"),
    ))
}

/// Passes a processing instruction and gives its target and the range of its data.
pub(super) fn scan_instruction<'a>(cursor: &mut Cursor<'a>) -> Parsed<(&'a str, Range<usize>)> {
    let start = cursor.offset;
    cursor.offset += "<?".len();
    let target = cursor.colonless_name("a processing instruction")?;
    if target == "xml" {
        let message = "the XML declaration must be the very first thing in the file; delete what comes before it, even blank lines and comments, or delete the declaration";
        let error = cursor.error_at(start, Code::TextBeforeDeclaration, message);
        return Err(cursor.repairable(error, |text| repairs::late_declaration(text, start)));
    }
    if target.eq_ignore_ascii_case("xml") {
        let message = format!("<?{target} must be written in lower case, as <?xml");
        let lower = Repair::change(start..cursor.offset, "<?xml").safe_if(true);
        return Err(cursor.repairable(cursor.malformed_at(start, message), |_| [lower]));
    }
    if !cursor.is_at("?>") && !cursor.skip_space() {
        let error = cursor.expected(&format!("a space after <?{}", excerpt(target)));
        return Err(cursor.repairable(error, |text| {
            repairs::glued_target(text, target, cursor.offset)
        }));
    }
    let inside = cursor.offset;
    match cursor.until("?>") {
        Some(data) => Ok((target, inside..inside + data.len())),
        None => Err(cursor.malformed_at(
            start,
            format!("<?{} is never closed; end it with ?>", excerpt(target)),
        )),
    }
}
