//! Positions: one number for a place in any of the files that a document is made of.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::source::Source;
use crate::{Anchor, Location};

/// An offset into all of a document's files laid end to end. The document's own file comes first.
pub(crate) type Position = u32;

enum Place {
    File(Arc<Source>),
    /// A place given to a built node. It takes up one position.
    Given(Anchor),
}

pub(super) struct Places {
    /// Each place with its first position, in order.
    places: Vec<(Position, Place)>,
    /// The first position of each file but the document's own, by the address of its `Source`.
    starts: HashMap<usize, Position>,
    /// The next free position.
    pub end: Position,
}

impl Places {
    pub fn new(source: &Arc<Source>) -> Self {
        let mut places = Self {
            places: Vec::new(),
            starts: HashMap::new(),
            end: 0,
        };
        places.push(Place::File(source.clone()), source.text.len());
        places
    }

    /// The position of the first byte of `source`, which is added if it is new.
    pub fn start_of(&mut self, source: &Arc<Source>) -> Position {
        if matches!(self.places.first(), Some((_, Place::File(own))) if Arc::ptr_eq(own, source)) {
            return 0;
        }
        let address = Arc::as_ptr(source).addr();
        if let Some(start) = self.starts.get(&address) {
            return *start;
        }
        let start = self.push(Place::File(source.clone()), source.text.len());
        self.starts.insert(address, start);
        start
    }

    pub fn add_anchor(&mut self, anchor: Anchor) -> Position {
        match self.places.last() {
            Some((position, Place::Given(last))) if *last == anchor => *position,
            _ => self.push(Place::Given(anchor), 0),
        }
    }

    /// The position here of what is at `position` in `other`.
    pub fn import(&mut self, other: &Places, position: Position) -> Position {
        match other.find(position) {
            (Place::File(source), offset) => self.start_of(source).saturating_add(offset as u32),
            (Place::Given(anchor), _) => self.add_anchor(anchor.clone()),
        }
    }

    pub fn location(&self, position: Position) -> Location {
        match self.find(position) {
            (Place::File(source), offset) => source.location(offset),
            (Place::Given(anchor), _) => anchor.location.clone(),
        }
    }

    /// The location of `position`, with the token there.
    pub fn anchor(&self, position: Position) -> Anchor {
        match self.find(position) {
            (Place::File(source), offset) => source.anchor(offset),
            (Place::Given(anchor), _) => anchor.clone(),
        }
    }

    /// The text of the file that `position` lies in, and the offset in it.
    pub fn text_at(&self, position: Position) -> Option<(&str, usize)> {
        let (source, offset) = self.source_at(position)?;
        Some((&source.text, offset))
    }

    /// The file that `position` lies in, and the offset in it.
    pub fn source_at(&self, position: Position) -> Option<(&Source, usize)> {
        match self.find(position) {
            (Place::File(source), offset) => Some((source, offset)),
            (Place::Given(_), _) => None,
        }
    }

    pub fn file(&self, uri: &str) -> Option<&Source> {
        self.places.iter().find_map(|(_, place)| match place {
            Place::File(source) if *source.uri == *uri => Some(&**source),
            _ => None,
        })
    }

    fn push(&mut self, place: Place, length: usize) -> Position {
        let start = self.end;
        self.places.push((start, place));
        self.end = Position::try_from(start as usize + length + 1).unwrap_or(Position::MAX);
        start
    }

    fn find(&self, position: Position) -> (&Place, usize) {
        let after = self.places.partition_point(|(start, _)| *start <= position);
        let (start, place) = &self.places[after - 1];
        (place, (position - start) as usize)
    }
}
