//! Fixes for text that is not well-formed.
//!
//! There is no tree yet, so they look at the text around the fault. The parser stops at the first
//! fault, so a fix for a mistake that tends to repeat also covers its later copies.

mod characters;
mod prolog;
mod tags;

use std::ops::Range;

use corpus_finding::{Edit, Finding, Fix};

pub(super) use self::characters::*;
pub(super) use self::prolog::*;
pub(super) use self::tags::*;
use super::cursor::Cursor;
use crate::names::{is_name_char, is_name_start};

/// How comments, CDATA sections and processing instructions begin and end.
pub(super) const ASIDES: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// A fix, with offsets in the cursor's text.
pub(super) struct Repair {
    title: String,
    edits: Vec<(Range<usize>, String)>,
    is_safe: bool,
}

impl Repair {
    pub fn new(title: impl Into<String>, bytes: Range<usize>, text: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            edits: vec![(bytes, text.into())],
            is_safe: false,
        }
    }

    /// Puts `text` in the place of `bytes`, and says so.
    pub fn change(bytes: Range<usize>, text: &str) -> Self {
        Self::new(format!("Change to {text}"), bytes, text)
    }

    pub fn safe_if(self, is_safe: bool) -> Self {
        Self { is_safe, ..self }
    }

    fn and(mut self, bytes: Range<usize>, text: impl Into<String>) -> Self {
        self.edits.push((bytes, text.into()));
        self
    }

    /// Adds the edits for later copies of the same mistake.
    fn and_later(mut self, later: impl Iterator<Item = (Range<usize>, String)>) -> Self {
        let own = self.edits.len();
        self.edits.extend(later.take(Fix::MOST_EDITS - own));
        match self.edits.len() - own {
            0 => {}
            1 => self.title += ", and fix 1 more place like it",
            more => self.title += &format!(", and fix {more} more places like it"),
        }
        self
    }
}

impl Cursor<'_> {
    /// `error` with the fixes that `repairs` finds in the text. The text of an internal entity gets none.
    #[cold]
    pub fn repairable<R: IntoIterator<Item = Repair>>(
        &self,
        error: Box<Finding>,
        repairs: impl FnOnce(&str) -> R,
    ) -> Box<Finding> {
        if !self.offers_fixes.get() {
            return error;
        }
        let changes_text = |repair: &Repair| {
            let mut edits = repair.edits.iter();
            edits.any(|(bytes, text)| self.text[bytes.clone()] != *text)
        };
        let fixes = repairs(self.text)
            .into_iter()
            .filter(changes_text)
            .map(|repair| {
                let edit = |(bytes, text)| Edit::new(&*self.file.uri, self.file.range(bytes), text);
                let edits = repair.edits.into_iter().map(edit).collect();
                Fix::new(repair.title, edits).safe_if(repair.is_safe)
            });
        Box::new(error.with_fixes(fixes))
    }
}

/// The name that `text` begins with. It may be empty.
pub(super) fn name_at(text: &str) -> &str {
    let end = text.find(|it| !is_name_char(it)).unwrap_or(text.len());
    if text.starts_with(is_name_start) {
        &text[..end]
    } else {
        ""
    }
}

/// The offsets of each `&` and `<` from `start` on, outside comments, CDATA sections and processing instructions.
fn marks(text: &str, mut start: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        loop {
            let at = start + memchr::memchr2(b'&', b'<', &text.as_bytes()[start..])?;
            start = at + 1;
            match ASIDES.iter().find(|(open, _)| text[at..].starts_with(open)) {
                Some((open, close)) => {
                    start = at + open.len() + text[at + open.len()..].find(close)?
                }
                None => return Some(at),
            }
        }
    })
}
