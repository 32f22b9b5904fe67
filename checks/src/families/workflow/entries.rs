//! The `change` entries of a document, as they are written.

use corpus_xml::{Document, Node, normalize_space, ns};

use super::dates::{Span, chronological};
use super::{entry_date, entry_tracks};
use crate::model::{Entry, EntryDetail, History, comparable};
use crate::settings::Locator;

/// An entry takes many times the memory of its markup.
pub(super) const MOST_ENTRIES: usize = 250_000;
const LONGEST_TEXT: usize = 2000;

/// The document's own `revisionDesc`: not that of a nested `TEI`.
pub fn revision_desc(document: &Document) -> Option<Node<'_>> {
    let root = document.root_element()?;
    let header = root
        .child_elements()
        .find(|child| child.has_name(ns::TEI, "teiHeader"))?;
    header
        .child_elements()
        .find(|child| child.has_name(ns::TEI, "revisionDesc"))
}

/// The `change` elements that are entries, in document order.
pub fn change_elements(revision_desc: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_list = |node: Node<'_>| {
        ["listChange", "list", "item"]
            .iter()
            .any(|name| node.has_name(ns::TEI, name))
    };
    let changes = revision_desc
        .descendants()
        .filter(|node| node.is_element() && node.has_name(ns::TEI, "change"));
    changes.filter(move |change| {
        change
            .ancestors()
            .take_while(|&above| above != revision_desc)
            .all(is_list)
    })
}

/// The text of a `change` on one line, as far as a status keeps it.
pub fn entry_text(change: Node<'_>) -> Option<String> {
    let text = change.string_value();
    let text = normalize_space(&text);
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => Some(format!("{}…", &text[..end])),
        None if text.is_empty() => None,
        None => Some(text.into_owned()),
    }
}

pub(super) fn attribute_value(element: Node<'_>, name: &str) -> Option<String> {
    element
        .attribute(name)
        .map(comparable)
        .filter(|value| !value.is_empty())
}

/// The entries as they are written.
pub(super) struct Entries<'a> {
    pub written: Vec<Entry>,
    /// The element of each.
    pub elements: Vec<Node<'a>>,
    spans: Vec<Option<Span>>,
}

fn entry(change: Node<'_>, step_attributes: &[&str], locator: &Locator) -> Entry {
    let location = change.location();
    let last_attribute = change.attributes().last().map(|last| last.location());
    let parts = last_attribute.into_iter().chain([change.end_location()]);
    let steps = step_attributes
        .iter()
        .filter_map(|&name| Some((name.to_owned(), attribute_value(change, name)?)));
    let who = change.attribute("who").unwrap_or_default();
    let when = change.attribute("when").map(comparable);
    let detail = EntryDetail {
        date: entry_date(change),
        tracks: entry_tracks(change),
        included: locator.included_path(&location, change.document()),
    };
    let is_usual = detail.date == when && detail.tracks.is_empty() && detail.included.is_none();
    Entry {
        steps: steps.collect(),
        when,
        who: who.split_whitespace().map(str::to_owned).collect(),
        line: location.line,
        column: location.column,
        end: parts
            .map(|part| (part.line, part.column))
            .max()
            .unwrap_or_default(),
        detail: (!is_usual).then(|| Box::new(detail)),
    }
}

impl<'a> Entries<'a> {
    pub fn read(document: &'a Document, step_attributes: &[&str], locator: &Locator) -> Self {
        let changes = revision_desc(document)
            .into_iter()
            .flat_map(change_elements);
        let elements: Vec<Node<'a>> = changes.take(MOST_ENTRIES).collect();
        let written: Vec<Entry> = elements
            .iter()
            .map(|&change| entry(change, step_attributes, locator))
            .collect();
        let spans = written
            .iter()
            .map(|entry| Span::parse(entry.date()?).ok())
            .collect();
        Self {
            written,
            elements,
            spans,
        }
    }

    /// Each dated entry whose date differs from that of the dated one above, and whether it is older.
    pub fn date_changes(&self) -> impl Iterator<Item = (usize, bool)> {
        let dated = || {
            self.spans
                .iter()
                .enumerate()
                .filter_map(|(index, span)| Some((index, (*span)?)))
        };
        let pairs = dated().zip(dated().skip(1));
        let differing = pairs
            .filter(|((_, above), (_, below))| above.precedes(*below) || below.precedes(*above));
        differing.map(|((_, above), (index, below))| (index, below.precedes(above)))
    }

    /// Whether the dates run newest first, if they show a direction.
    pub fn direction(&self) -> Option<bool> {
        let balance: i64 = self
            .date_changes()
            .map(|(_, is_older)| if is_older { 1 } else { -1 })
            .sum();
        (balance != 0).then_some(balance > 0)
    }

    /// Each entry with its element, from the oldest to the newest.
    pub fn oldest_first(&self, newest_first: bool) -> impl Iterator<Item = (&Entry, Node<'a>)> {
        let order = chronological(&self.spans, newest_first).into_iter();
        order.map(|index| (&self.written[index], self.elements[index]))
    }

    /// A history that has no tracks yet, and the element of each of its entries.
    pub fn history(&self, document: &Document, newest_first: bool) -> (History, Vec<Node<'a>>) {
        let own = revision_desc(document)
            .map(|node| node.location())
            .filter(|location| *location.uri == *document.uri());
        let location = own.or(document.root_element().map(|root| root.location()));
        let position = location.map_or((1, 1), |location| (location.line, location.column));
        let ordered = self.oldest_first(newest_first);
        let (entries, elements) = ordered
            .map(|(entry, element)| (entry.clone(), element))
            .unzip();
        let history = History {
            entries,
            newest_first,
            tracks: Vec::new(),
            position,
            is_doubtful: false,
        };
        (history, elements)
    }
}
