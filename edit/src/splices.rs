//! Turns markup for pieces of files into edits that leave out all that stays the same.

use std::ops::Range;

use crate::difference::differing_words;
use crate::markup::{Markup, check_joint};
use crate::style::Style;
use crate::{EditError, Editor};

/// The order of insertions at one place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    FirstChild,
    LastChildOfEmptyTag,
    EndTag,
    After,
    Other,
    Before,
    LastChild,
}

/// Markup in the place of some bytes of a file. No other splice may touch what lies between their ends.
pub(crate) struct Splice<'a> {
    pub bytes: Range<usize>,
    pub markup: Markup<'a>,
    pub order: Order,
    /// So many bytes of white space before it go too, unless another splice is there.
    pub margin: usize,
}

impl Editor {
    /// Adds the edits for all of `splices`, or none.
    pub(crate) fn splice(&mut self, mut splices: Vec<Splice<'_>>) -> Result<(), EditError> {
        splices.sort_by_key(|splice| {
            let Style(source) = splice.markup.style;
            (
                &source.uri,
                splice.bytes.start,
                splice.bytes.end,
                splice.order,
            )
        });
        let in_one_file =
            |one: &Splice, other: &Splice| one.markup.style.0.uri == other.markup.style.0.uri;
        splices.chunk_by_mut(in_one_file).try_for_each(settle)?;
        for in_file in splices.chunk_by(in_one_file) {
            let mut edits = Vec::new();
            for splice in in_file {
                add_edits(splice, &mut edits);
            }
            for (bytes, text) in edits {
                self.replace(in_file[0].markup.style, bytes, text);
            }
        }
        Ok(())
    }
}

/// Gives the splices of one file their margins, and checks that they fit together.
fn settle(splices: &mut [Splice<'_>]) -> Result<(), EditError> {
    let Style(source) = splices[0].markup.style;
    let file = source.text.as_bytes();
    let mut latest: Vec<u8> = Vec::new();
    let mut follow = |piece: &[u8]| {
        check_joint(&latest, piece)?;
        latest.extend(&piece[piece.len().saturating_sub(2)..]);
        latest.drain(..latest.len().saturating_sub(2));
        Ok::<_, EditError>(())
    };
    let mut done = 0;
    for splice in splices {
        if splice.bytes.start < done {
            return Err(EditError::Overlap(source.point(splice.bytes.start)));
        }
        if splice.bytes.start - splice.margin >= done {
            splice.bytes.start -= splice.margin;
        }
        follow(&file[done..splice.bytes.start])?;
        follow(splice.markup.text.as_bytes())?;
        done = splice.bytes.end;
    }
    follow(&file[done..])
}

/// What is kept from the replaced bytes stays where it is, as far as its order allows.
fn add_edits(splice: &Splice<'_>, edits: &mut Vec<(Range<usize>, String)>) {
    let Splice { bytes, markup, .. } = splice;
    let file = &markup.style.0.text;
    let mut add = |replaced: Range<usize>, text: &str| {
        let (gone, come) = differing_words(&file[replaced.clone()], text);
        let (gone, text) = (
            replaced.start + gone.start..replaced.start + gone.end,
            &text[come],
        );
        match edits.last_mut() {
            _ if gone.is_empty() && text.is_empty() => {}
            // Two equal insertions at one place would otherwise be made once.
            Some((before, joined)) if before.end == gone.start => {
                before.end = gone.end;
                joined.push_str(text);
            }
            _ => edits.push((gone, text.to_owned())),
        }
    };
    let (mut in_file, mut in_markup) = (bytes.start, 0);
    for (offset, kept) in &markup.kept {
        if in_file <= kept.start && kept.end <= bytes.end && !kept.is_empty() {
            add(in_file..kept.start, &markup.text[in_markup..*offset]);
            (in_file, in_markup) = (kept.end, offset + kept.len());
        }
    }
    add(in_file..bytes.end, &markup.text[in_markup..]);
}
