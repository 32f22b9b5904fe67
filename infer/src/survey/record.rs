//! What a document's `revisionDesc` records.

use std::cmp::Ordering;

use corpus_checks::workflow::{change_elements, entry_date, revision_desc};
use corpus_xml::{Document, Node};

use super::comparable;

/// Where a project may keep its status, in the order of preference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    RevisionDesc,
    ChangeStatus,
    ChangeType,
    ChangeSubtype,
    Root,
}

impl Place {
    pub const ALL: [Self; 5] = [
        Self::RevisionDesc,
        Self::ChangeStatus,
        Self::ChangeType,
        Self::ChangeSubtype,
        Self::Root,
    ];

    /// The value of `from`.
    pub fn setting(self) -> &'static str {
        match self {
            Self::RevisionDesc => "revisionDesc/@status",
            Self::ChangeStatus => "change/@status",
            Self::ChangeType => "change/@type",
            Self::ChangeSubtype => "change/@subtype",
            Self::Root => "/*/@status",
        }
    }

    /// Whether it holds only the present step, and no past ones.
    pub fn is_single(self) -> bool {
        matches!(self, Self::RevisionDesc | Self::Root)
    }
}

#[derive(Default)]
pub struct Record {
    /// The values in document order, each with the number of its entry.
    values: Vec<(Place, usize, String)>,
    /// The day of each entry, or as much of it as is given.
    dates: Vec<Option<String>>,
}

impl Record {
    pub fn read(document: &Document) -> Self {
        let mut record = Self::default();
        record.add(Place::Root, document.root_element(), "status");
        record.add(Place::RevisionDesc, revision_desc(document), "status");
        for change in revision_desc(document)
            .into_iter()
            .flat_map(change_elements)
        {
            for (place, name) in [
                (Place::ChangeStatus, "status"),
                (Place::ChangeType, "type"),
                (Place::ChangeSubtype, "subtype"),
            ] {
                record.add(place, Some(change), name);
            }
            let when = entry_date(change)
                .filter(|when| when.starts_with(|first: char| first.is_ascii_digit()));
            record
                .dates
                .push(when.map(|when| when.chars().take("2024-03-02".len()).collect()));
        }
        record
    }

    fn add(&mut self, place: Place, element: Option<Node<'_>>, attribute: &str) {
        let value = element
            .and_then(|element| element.attribute(attribute))
            .map(comparable);
        self.values.extend(
            value
                .filter(|value| !value.is_empty())
                .map(|value| (place, self.dates.len(), value)),
        );
    }

    pub fn has(&self, place: Place) -> bool {
        self.values.iter().any(|(known, ..)| *known == place)
    }

    /// How many dated entries are newer than the next one, and how many older.
    pub fn directions(&self) -> (usize, usize) {
        let dates: Vec<&String> = self.dates.iter().flatten().collect();
        // "2016" and "2016-05-01" overlap, so only what both give is compared.
        let compare = |pair: &[&String]| {
            pair[0]
                .bytes()
                .zip(pair[1].bytes())
                .map(|(a, b)| a.cmp(&b))
                .find(|order| order.is_ne())
        };
        let count = |wanted| {
            dates
                .windows(2)
                .filter(|pair| compare(pair) == Some(wanted))
                .count()
        };
        (count(Ordering::Greater), count(Ordering::Less))
    }

    /// The values at `place`, oldest first. `usually_newest_first` decides where the dates do not.
    pub fn history(&self, place: Place, usually_newest_first: bool) -> Vec<&str> {
        let mut values: Vec<_> = self
            .values
            .iter()
            .filter(|(known, ..)| *known == place)
            .collect();
        let (descending, ascending) = self.directions();
        if descending > ascending || (descending == ascending && usually_newest_first) {
            values.reverse();
        }
        let date = |entry: usize| self.dates.get(entry).and_then(Option::as_ref);
        if values.iter().all(|(_, entry, _)| date(*entry).is_some()) {
            values.sort_by_key(|(_, entry, _)| date(*entry));
        }
        values
            .into_iter()
            .map(|(.., value)| value.as_str())
            .collect()
    }
}
