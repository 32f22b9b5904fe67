//! A suffix array of the keys of a list, which finds the keys that contain a string.

use std::ops::Range;
use std::rc::Rc;

use super::column::Column;
use super::{Charge, search_steps};
use crate::eval::Session;

/// Suffixes are sorted only by this many bytes, which bounds the work for keys that repeat.
pub(super) const LONGEST_PIECE: usize = 32;
/// Follows each key. UTF-8 does not have this byte.
const SEPARATOR: u8 = 0xFF;

pub(super) struct Substrings {
    /// All the keys.
    text: Vec<u8>,
    /// The offsets in `text`, sorted by what follows.
    suffixes: Vec<u32>,
    /// For each key, the offset of its end and the index of its item.
    ends: Vec<(usize, usize)>,
    _charge: Charge,
}

fn piece_at(text: &[u8], offset: u32, length: usize) -> &[u8] {
    let rest = &text[offset as usize..];
    &rest[..length.min(rest.len())]
}

impl Substrings {
    /// The places in the array of that piece of `sought` which has the fewest. `None` if it is empty.
    pub fn rarest_piece_of(&self, sought: &str) -> Option<Range<usize>> {
        let places_of = |piece: &[u8]| {
            let start = |offset: &u32| piece_at(&self.text, *offset, piece.len());
            self.suffixes.partition_point(|it| start(it) < piece)
                ..self.suffixes.partition_point(|it| start(it) <= piece)
        };
        let pieces = sought.as_bytes().rchunks(LONGEST_PIECE);
        pieces.map(places_of).min_by_key(Range::len)
    }

    /// The items that have the suffixes at some places, ascending and each once.
    pub fn owners(&self, places: Range<usize>) -> Vec<usize> {
        let owner = |offset: &u32| {
            self.ends[self
                .ends
                .partition_point(|(end, _)| *end < *offset as usize)]
            .1
        };
        let mut owners = Vec::from_iter(self.suffixes[places].iter().map(owner));
        owners.sort_unstable();
        owners.dedup();
        owners
    }
}

impl<'a> Session<'a> {
    /// For a column of strings. It is built once the session has spent more than that takes.
    pub(super) fn substrings(&mut self, column: &Column<'a>) -> Option<Rc<Substrings>> {
        let size = column.text_bytes + column.keys.len();
        let steps = size * search_steps(size);
        if steps * self.shortcuts.thresholds.rounds.min(1) > self.budget.spent {
            return None;
        }
        self.noted(&column.substrings, (), |session| {
            let offsets = 0..u32::try_from(size).ok()?;
            let bytes = size * (1 + size_of::<u32>()) + column.keys.len() * size_of::<[usize; 2]>();
            let charge = session.charge(bytes)?;
            session.budget.spend(steps).ok()?;
            let mut text = Vec::with_capacity(size);
            let mut ends = Vec::with_capacity(column.keys.len());
            for (owner, key) in &column.keys {
                text.extend_from_slice(key.as_atomic()?.text().as_bytes());
                ends.push((text.len(), *owner));
                text.push(SEPARATOR);
            }
            let mut suffixes = Vec::from_iter(offsets);
            suffixes.sort_unstable_by_key(|offset| piece_at(&text, *offset, LONGEST_PIECE));
            Some(Substrings {
                text,
                suffixes,
                ends,
                _charge: charge,
            })
        })
    }
}
