//! Reads start tags. `naming` then gives their names a meaning.

use std::ops::Range;

use corpus_finding::{Code, Finding};

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::repairs::{self, Repair};
use crate::text::excerpt;
use crate::tree::Span;

/// Far above any real tag; it bounds what is held before the tree's limits are checked.
pub(super) const MOST_ATTRIBUTES: usize = 1 << 20;

/// An attribute as written, before its prefix is resolved.
#[derive(Clone)]
pub(super) struct RawAttribute {
    pub name: Range<usize>,
    pub has_colon: bool,
    pub value: Span,
}

impl Parser<'_> {
    /// Reads a start tag or an empty-element tag.
    #[inline]
    pub(super) fn element(
        &mut self,
        cursor: &mut Cursor<'_>,
        is_outermost_in_file: bool,
    ) -> Parsed {
        let start = cursor.offset;
        cursor.offset += 1;
        if !cursor.is_at_name() {
            let message =
                "\"<\" begins a tag, but no name follows it; for a less-than sign write &lt;";
            let error = cursor.error(cursor.anchor_of(start, "<"), Code::BareLessThan, message);
            let error = cursor.repairable(error, |text| repairs::bare_less_than(text, start));
            return self.resume_after_bracket(cursor, start, error);
        }
        let name = cursor.token();
        let origin = cursor.origin(start);
        self.tree.open_element(origin);
        if is_outermost_in_file {
            self.tree.rebase_element(cursor.file.uri.clone());
        }
        let mut written = std::mem::take(&mut self.attributes);
        let is_empty = match self.scan_attributes(cursor, name.0, &mut written) {
            Ok(is_empty) => is_empty,
            Err(error) => {
                self.resume_in_tag(cursor, start + 1 + name.0.len(), &mut written, error)?
            }
        };
        self.name_tag(cursor, start, name, &written)?;
        self.attributes = written;
        self.check_limits()?;
        if is_empty {
            self.tree.close_element(origin.position);
        }
        Ok(())
    }

    /// Reads the rest of a start tag and tells whether it ends with `/>`.
    #[inline]
    fn scan_attributes(
        &mut self,
        cursor: &mut Cursor<'_>,
        element: &str,
        written: &mut Vec<RawAttribute>,
    ) -> Parsed<bool> {
        written.clear();
        loop {
            let has_space = cursor.skip_space();
            if cursor.eat(">") {
                return Ok(false);
            }
            if cursor.eat("/>") {
                return Ok(true);
            }
            if !has_space || !cursor.is_at_name() {
                let error = broken_start_tag(cursor, element);
                return Err(
                    cursor.repairable(error, |text| repairs::after_value(text, cursor.offset))
                );
            }
            let start = cursor.offset;
            if written.len() == MOST_ATTRIBUTES {
                return Err(cursor.error_at(
                    start,
                    Code::XmlLimit,
                    format!("a tag can have at most {MOST_ATTRIBUTES} attributes"),
                ));
            }
            let (name, has_colon) = cursor.token();
            if !cursor.eat("=") {
                cursor.skip_space();
                if !cursor.eat("=") {
                    return Err(missing_value(cursor, start, name, element));
                }
            }
            cursor.skip_space();
            let value = self.attribute_value(cursor, name)?;
            written.push(RawAttribute {
                name: start..start + name.len(),
                has_colon,
                value,
            });
        }
    }
}

#[cold]
fn broken_start_tag(cursor: &Cursor<'_>, element: &str) -> Box<Finding> {
    let element = excerpt(element);
    // A value that ends in "=" has run on to the opening quotation mark of the next one.
    if matches!(
        cursor.text.as_bytes()[..cursor.offset],
        [.., b'=', b'"' | b'\'']
    ) {
        let message = format!(
            "in <{element}>, the value of the attribute before this one is not closed; add its closing quotation mark"
        );
        return cursor.malformed_at(cursor.offset, message);
    }
    if cursor.is_at_name() {
        let message = format!(
            "in <{element}>, a space is missing between two attributes, or a value has a quotation mark that should be written &quot;"
        );
        return cursor.malformed_at(cursor.offset, message);
    }
    cursor.expected(&format!(
        "an attribute, \">\" or \"/>\" in the tag <{element}"
    ))
}

#[cold]
fn missing_value(cursor: &Cursor<'_>, offset: usize, name: &str, element: &str) -> Box<Finding> {
    let (name, element) = (excerpt(name), excerpt(element));
    let message = format!(
        "\"{name}\" in the tag <{element} has no value; write {name}=\"…\", or end the tag with \">\" before it"
    );
    let error = cursor.repairable(cursor.malformed_at(offset, message), |text| {
        let tag = text[..offset].rfind('<')?;
        // A tag that has a value or an end is not text.
        let rest = text[tag + 1..].split('<').next()?;
        (!rest.contains(['=', '>'])).then(|| Repair::change(tag..tag + 1, "&lt;"))
    });
    Box::new(error.with_hint("If the \"<\" is a less-than sign and not a tag, write it as &lt;."))
}
