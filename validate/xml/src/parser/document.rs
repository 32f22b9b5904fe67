//! What stands around the root element.

use corpus_finding::{Code, Finding};

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::repairs::{self, Repair};
use crate::Anchor;
use crate::encoding::is_label;
use crate::text::excerpt;

impl Parser<'_> {
    pub(super) fn document(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        if let Err(error) = self.declaration(cursor, false) {
            self.resume(cursor, (0, 0), error)?;
        }
        self.up_to_root(cursor)?;
        if self.tree.depth() > 0 {
            self.content(cursor, 0)?;
        }
        self.miscellany(cursor)?;
        if cursor.peek().is_some() {
            self.survive(cursor, after_root(cursor))?;
        }
        Ok(())
    }

    /// Reads the rest of the prolog, and the start tag of the root.
    fn up_to_root(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let mut has_doctype = false;
        loop {
            self.miscellany(cursor)?;
            let (start, node_count) = (cursor.offset, self.tree.document.node_count());
            if !has_doctype && cursor.is_at("<!DOCTYPE") {
                has_doctype = true;
                if let Err(error) = self.doctype(cursor) {
                    self.resume_after_doctype(cursor, start, error)?;
                }
            } else if !cursor.is_at("<") || cursor.is_at("</") || cursor.is_at("<!") {
                self.survive(cursor, no_root(cursor))?;
                cursor.eat("<");
                let Some(length) = cursor.rest().find('<') else {
                    cursor.offset = cursor.text.len();
                    return Ok(());
                };
                cursor.offset += length;
            } else {
                self.element(cursor, false)?;
                // After a "<" on its own, the root is still to come.
                if self.tree.document.node_count() > node_count {
                    return Ok(());
                }
            }
        }
    }

    /// Passes white space, comments and processing instructions.
    fn miscellany(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        loop {
            cursor.skip_space();
            let start = cursor.offset;
            let outcome = if cursor.is_at("<!--") {
                self.comment(cursor)
            } else if cursor.is_at("<?") {
                self.instruction(cursor)
            } else {
                return Ok(());
            };
            if let Err(error) = outcome {
                self.resume(cursor, (start, 0), error)?;
            }
        }
    }

    /// Passes the XML declaration if there is one. That of an entity file needs an encoding, not
    /// a version.
    pub(super) fn declaration(&mut self, cursor: &mut Cursor<'_>, is_entity: bool) -> Parsed {
        let mut ahead = cursor.clone();
        if !ahead.eat("<?") || ahead.token().0 != "xml" {
            return Ok(());
        }
        *cursor = ahead;
        let is_version = |value: &str| {
            let minor = value.strip_prefix("1.").unwrap_or("");
            !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
        };
        match setting(cursor, "version", is_version, "1.0")? {
            Some("1.1") if !is_entity => self.is_version_1_1 = true,
            Some("1.1") if !self.is_version_1_1 => {
                return Err(cursor.malformed_at(
                    0,
                    "an XML 1.0 document cannot use an XML 1.1 file; write version=\"1.0\"",
                ));
            }
            None if !is_entity => {
                return Err(
                    cursor.malformed_at(0, "the XML declaration must begin <?xml version=\"1.0\"")
                );
            }
            _ => {}
        }
        if setting(cursor, "encoding", is_label, "UTF-8")?.is_none() && is_entity {
            let message =
                "the declaration of an entity file must name its encoding; add encoding=\"UTF-8\"";
            return Err(cursor.malformed_at(0, message));
        }
        if !is_entity {
            let is_answer = |value: &str| matches!(value, "yes" | "no");
            let start = cursor.offset;
            if setting(cursor, "standalone", is_answer, "no")? == Some("yes") {
                self.standalone = Some(cursor.anchor_over(start + 1, start..cursor.offset));
            }
        }
        cursor.skip_space();
        cursor.expect(
            "?>",
            "to end the XML declaration (its order is version, encoding, standalone)",
        )
    }
}

/// Passes ` name="value"` in the XML declaration if it comes next.
fn setting<'a>(
    cursor: &mut Cursor<'a>,
    name: &str,
    is_legal: impl Fn(&str) -> bool,
    usual: &str,
) -> Parsed<Option<&'a str>> {
    let mut ahead = cursor.clone();
    let has_space = ahead.skip_space();
    let start = ahead.offset;
    if !ahead.eat(name) {
        return Ok(None);
    }
    if !has_space {
        let error = ahead.malformed_at(start, format!("a space is missing before \"{name}\""));
        return Err(ahead.repairable(error, |_| [repairs::missing_space(start)]));
    }
    ahead.skip_space();
    ahead.expect("=", "in the XML declaration")?;
    ahead.skip_space();
    let value = ahead.literal("the value")?;
    if !is_legal(value) {
        let message = format!(
            "{name}=\"{}\" is not allowed; the usual form is {name}=\"{usual}\"",
            excerpt(value)
        );
        let end = ahead.offset - "\"".len();
        let bytes = if value.is_empty() {
            start..ahead.offset
        } else {
            end - value.len()..end
        };
        let error = ahead.error(
            ahead.anchor_over(start, bytes),
            Code::NotWellFormed,
            message,
        );
        let usual = Repair::change(end - value.len()..end, usual);
        return Err(ahead.repairable(error, |_| [usual]));
    }
    *cursor = ahead;
    Ok(Some(value))
}

fn no_root(cursor: &Cursor<'_>) -> Box<Finding> {
    let at = cursor.offset;
    if cursor.peek().is_none() {
        let state = if cursor.text.trim_matches(crate::is_space).is_empty() {
            "is empty"
        } else {
            "has no elements"
        };
        return cursor.error_at(
            0,
            Code::EmptyFile,
            format!("the file {state}; restore its content, or delete it"),
        );
    }
    if cursor.is_at("<") {
        return cursor.malformed_at(at, "expected the root element here; only comments, processing instructions and one <!DOCTYPE …> (in capitals) may come before it");
    }
    if cursor
        .rest()
        .split_once('<')
        .is_some_and(|(_, markup)| markup.starts_with("?xml "))
    {
        let message = "there is text before the XML declaration; delete it, so that the file begins with <?xml";
        let error = cursor.error(stray_text(cursor), Code::TextBeforeDeclaration, message);
        return cursor.repairable(error, |text| {
            repairs::late_declaration(text, at + cursor.rest().find('<')?)
        });
    }
    cursor.error(
        stray_text(cursor),
        Code::NotWellFormed,
        "there is text before the root element; delete it, or move it into an element",
    )
}

fn after_root(cursor: &Cursor<'_>) -> Box<Finding> {
    let mut ahead = cursor.clone();
    let message = if ahead.eat("</") {
        let name = excerpt(ahead.token().0);
        let message = format!(
            "</{name}> comes after the end of the root element and closes nothing; delete it"
        );
        let error = cursor.error_at(cursor.offset, Code::MismatchedTag, message);
        let end = ahead.eat(">").then_some(ahead.offset);
        let removal = |end| Repair::new(format!("Remove </{name}>"), cursor.offset..end, "");
        return cursor.repairable(error, |_| end.map(removal));
    } else if ahead.eat("<") && ahead.is_at_name() {
        let name = excerpt(ahead.token().0);
        format!(
            "<{name}> comes after the end of the root element; a file has one root, so move it inside"
        )
    } else {
        let message = "there is text after the end of the root element; delete it, or move it into an element";
        return cursor.error(stray_text(cursor), Code::NotWellFormed, message);
    };
    cursor.malformed_at(cursor.offset, message)
}

/// The text from here to the next tag, without the white space after it.
fn stray_text(cursor: &Cursor<'_>) -> Anchor {
    let text = cursor.rest().split('<').next().unwrap_or_default();
    match text.trim_end_matches(crate::is_space) {
        "" => cursor.anchor(cursor.offset),
        text => cursor.anchor_of(cursor.offset, text),
    }
}
