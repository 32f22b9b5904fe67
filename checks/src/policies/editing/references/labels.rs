//! What people know an entry by: its names and its dates.

use corpus_xml::{Node, normalize_space, shortened};

use super::opening_words;

const NAMES: [&str; 13] = [
    "persName",
    "placeName",
    "orgName",
    "objectName",
    "eventName",
    "name",
    "geogName",
    "title",
    "label",
    "head",
    "catDesc",
    "term",
    "form",
];
/// These say where an entry lies. They are its names only if it has no other.
const WHEREABOUTS: [&str; 3] = ["settlement", "country", "region"];
/// These hold the names of what they stand in.
const HOLDERS: [&str; 6] = [
    "teiHeader",
    "fileDesc",
    "titleStmt",
    "analytic",
    "monogr",
    "objectIdentifier",
];
const MOST_NAMES: usize = 20;
const LONGEST: usize = 120;

fn words(element: Node<'_>) -> String {
    let own_text = element.children().filter(|child| child.is_text());
    // <forename> and <surname> often touch.
    let is_mixed = own_text.map(Node::value).any(|it| !it.trim().is_empty());
    let texts = element.descendants().filter(|node| node.is_text());
    let texts = Vec::from_iter(texts.map(Node::value).take(LONGEST));
    shortened(
        &normalize_space(&texts.join(if is_mixed { "" } else { " " })),
        LONGEST,
    )
}

/// The words by which an entry is found.
#[derive(Default)]
pub(super) struct Names {
    /// The main name is first. Without any name, the entry's first words stand for one.
    pub own: Vec<String>,
    pub whereabouts: Vec<String>,
}

impl Names {
    pub fn of(entry: Node<'_>) -> Self {
        let mut names = Self::default();
        // A title within a sentence does not name the sentence.
        let own_text = entry.children().filter(|child| child.is_text());
        if own_text.map(Node::value).all(|it| it.trim().is_empty()) {
            names.add_from(entry);
        }
        if names.own.is_empty() {
            let first = names.whereabouts.first().cloned();
            names
                .own
                .push(first.unwrap_or_else(|| opening_words(entry)));
        }
        names
    }

    fn add_from(&mut self, element: Node<'_>) {
        for child in element.child_elements() {
            let name = || Some(words(child)).filter(|name| !name.is_empty());
            if self.own.len() + self.whereabouts.len() == MOST_NAMES {
                return;
            } else if NAMES.contains(&child.local_name()) {
                self.own.extend(name());
            } else if WHEREABOUTS.contains(&child.local_name()) {
                self.whereabouts.extend(name());
            } else if HOLDERS.contains(&child.local_name()) {
                self.add_from(child);
            }
        }
    }
}

fn date_in_attributes(element: Node<'_>) -> Option<String> {
    let value = |name: &str| {
        element
            .attribute(name)
            .or_else(|| element.attribute(&format!("{name}-iso")))
    };
    let (start, end) = (
        value("from").or(value("notBefore")),
        value("to").or(value("notAfter")),
    );
    let span = || format!("{}/{}", start.unwrap_or("…"), end.unwrap_or("…"));
    (value("when").map(str::to_owned)).or_else(|| start.or(end).map(|_| span()))
}

/// Such as `1564 – 1616`. It is empty if `entry` has no date.
pub(super) fn dates(entry: Node<'_>) -> String {
    let of = |name: &str| {
        let element = entry.child_elements().find(|it| it.local_name() == name)?;
        let dated = element
            .child_elements()
            .find(|it| it.local_name() == "date");
        date_in_attributes(element)
            .or_else(|| date_in_attributes(dated?))
            .or_else(|| Some(words(dated.unwrap_or(element))).filter(|it| !it.is_empty()))
    };
    match (of("birth"), of("death")) {
        (Some(birth), Some(death)) => format!("{birth} – {death}"),
        (Some(birth), None) => format!("born {birth}"),
        (None, Some(death)) => format!("died {death}"),
        (None, None) => (of("floruit").map(|date| format!("active {date}")))
            .or_else(|| of("date"))
            .or_else(|| {
                entry
                    .attributes()
                    .nth(1)
                    .and_then(|_| date_in_attributes(entry))
            })
            .unwrap_or_default(),
    }
}
