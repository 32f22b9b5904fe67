//! End tags, and what to say when they do not match.

use corpus_finding::{Code, Finding};

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::repairs::{self, Repair};
use crate::text::excerpt;

impl Parser<'_> {
    /// Reads an end tag, which may not close any of the outermost `floor` elements.
    #[inline]
    pub(super) fn end_tag(&mut self, cursor: &mut Cursor<'_>, floor: usize) -> Parsed {
        let start = cursor.offset;
        cursor.offset += "</".len();
        let is_plain = cursor.eat(self.tree.current_name()) && cursor.eat(">");
        if !is_plain || self.tree.depth() == floor {
            self.unusual_end_tag(cursor, start, floor)?;
        }
        self.tree.close_element(cursor.origin(start).position);
        Ok(())
    }

    #[cold]
    fn unusual_end_tag(&self, cursor: &mut Cursor<'_>, start: usize, floor: usize) -> Parsed {
        cursor.offset = start + "</".len();
        let name = cursor.name("an element after \"</\"")?;
        if self.tree.depth() == floor {
            let message = format!(
                "</{}> closes an element that began outside this entity; an entity must contain whole elements",
                excerpt(name)
            );
            return Err(cursor.error_at(start, Code::MismatchedTag, message));
        }
        if name != self.tree.current_name() {
            return Err(self.mismatched_tag(cursor, start, name));
        }
        let name_end = cursor.offset;
        cursor.skip_space();
        if cursor.eat(">") {
            return Ok(());
        }
        Err(cursor.malformed_at(
            name_end,
            format!(
                "the end tag </{} must end with \">\" right after its name",
                excerpt(name)
            ),
        ))
    }

    fn mismatched_tag(&self, cursor: &Cursor<'_>, start: usize, name: &str) -> Box<Finding> {
        let (found, open) = (excerpt(name), excerpt(self.tree.current_name()));
        let began = self.tree.anchor(self.tree.current_position());
        let place = began.location.seen_from(&cursor.anchor(start).location);
        let closes_outer = self.tree.open_elements().any(|(outer, _)| outer == name);
        let message = if closes_outer {
            format!(
                "<{open}> from {place} is still open at </{found}>; close it with </{open}>, or write <{open}/> if it is empty"
            )
        } else {
            format!(
                "</{found}> does not match <{open}> from {place}; write </{open}>, or add the missing <{found}>"
            )
        };
        let error = cursor.error_at(start, Code::MismatchedTag, message);
        let error = cursor.repairable(error, |text| {
            let offset = cursor.offset_of(self.tree.current_position());
            let is_tag = |at: &usize| *at < start && text.as_bytes()[*at] == b'<';
            let open = (self.tree.current_name(), offset.filter(is_tag));
            repairs::mismatched_tag(text, (name, start), open, closes_outer)
        });
        Box::new(
            began
                .relate_to(*error, "this element is still open")
                .with_cause(format!("<{open}> closed by </{found}>")),
        )
    }

    #[cold]
    pub(super) fn unclosed_element(&self, cursor: &Cursor<'_>) -> Box<Finding> {
        let open = excerpt(self.tree.current_name());
        let began = self.tree.anchor(self.tree.current_position());
        let place = began
            .location
            .seen_from(&cursor.anchor(cursor.offset).location);
        let message = format!(
            "the text ends while <{open}> from {place} is still open; add </{open}>, or restore the end if it was cut off"
        );
        let error = cursor.error_at(cursor.offset, Code::MismatchedTag, message);
        // With more elements open, the file was cut off, and end tags would only hide that.
        let (tag, end) = (format!("</{}>", self.tree.current_name()), cursor.offset);
        let close = Repair::new(format!("Add {tag}"), end..end, &tag);
        let error = cursor.repairable(error, |_| (self.tree.depth() == 1).then_some(close));
        Box::new(
            began
                .relate_to(*error, "this element is still open")
                .with_cause(format!("<{open}> is never closed")),
        )
    }
}
