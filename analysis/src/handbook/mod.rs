//! The facts in the handbook of a schema.
//!
//! `from_odd` takes what an ODD says. `from_grammar` adds what the compiled grammar allows, and has
//! the last word on that. It also gives the entries that no ODD describes. `usage` counts in the
//! documents, and `shelf` tells which handbooks a corpus has.

mod anchors;
mod datatype;
mod from_grammar;
mod from_odd;
mod model;
mod origin;
mod patterns;
mod pruning;
mod shelf;
mod usage;

use corpus_checks::reading::SchemaReading;
use corpus_odd::Kind;
use rustc_hash::FxHashMap;

pub use self::anchors::Anchors;
pub use self::datatype::{Datatype, TypeName, reference};
pub use self::model::{Attribute, AttributeId, Entry, EntryId, Handbook, Nesting, Value, Words};
pub use self::shelf::{Book, ElementLink, Shelf};
pub use self::usage::{Sample, Subject, Tally, Usage};

impl<'a> Handbook<'a> {
    /// The handbook of a schema. `language` is for one that is no ODD.
    pub fn of(reading: &SchemaReading<'a>, language: Option<&'a str>) -> Self {
        let root = reading.file.root_element();
        let own_language = root.and_then(|root| root.language()).unwrap_or("en");
        let mut handbook = Handbook {
            language: language.unwrap_or(own_language),
            own_language,
            ..Handbook::default()
        };
        if let Some(specifications) = &reading.specifications {
            handbook.add_specifications(specifications);
        }
        handbook.add_grammar(reading);
        handbook.hide_unneeded();
        handbook.name_anchors();
        handbook
    }

    /// Elements come first, so that the anchor of each is its name if that is possible.
    fn name_anchors(&mut self) {
        let mut anchors = Anchors::default();
        let mut order = Vec::from_iter(0..self.entries.len());
        order.sort_by_key(|&id| self.entries[id].kind);
        for id in order {
            self.entries[id].anchor = anchors.unique("", self.entries[id].name);
        }
        for attribute in &mut self.attributes {
            let page = format!("{}/", self.entries[attribute.owner].anchor);
            attribute.anchor = anchors.unique(&page, &attribute.name);
        }
    }

    /// The entry of each element, by its namespace and its local name.
    pub fn elements(&self) -> FxHashMap<(&'a str, &'a str), EntryId> {
        let all = self.entries.iter().enumerate().rev();
        let elements = all.filter(|(_, entry)| entry.kind == Kind::Element);
        let named = elements.map(|(id, entry)| ((entry.namespace, entry.name), id));
        named.collect()
    }

    /// The entry that the ODD or the grammar means by the name of a specification or a pattern.
    pub fn find(&self, name: &str) -> Option<EntryId> {
        let by_ident = |name| self.idents.get(name);
        let found = by_ident(name).or_else(|| self.patterns.get(name));
        found
            .or_else(|| by_ident(corpus_odd::ident_in(name)))
            .copied()
    }
}
