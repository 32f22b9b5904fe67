//! The parts of a document that a reader looks for.

use corpus_finding::TextRange;
use corpus_xml::{Node, normalize_space, ns, shortened};

use super::Typed;
use super::spot::own_bytes;

/// A part of a document.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its heading, shelfmark, title, name or number, or else its tag's name. Never empty.
    pub name: String,
    /// Its tag's name, with its `type` and its identifier.
    pub detail: String,
    /// What it is.
    pub kind: SymbolKind,
    /// All of the element.
    pub range: TextRange,
    /// The name in its start tag.
    pub name_range: TextRange,
    /// The parts inside it.
    pub children: Vec<Symbol>,
}

/// What a [`Symbol`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    /// A division of the header or the text.
    Division,
    /// A manuscript, one of its parts or one of its items.
    Manuscript,
    /// A list of entries.
    List,
    /// An entry of a list, with an identifier.
    Entry,
}

const LONGEST_NAME: usize = 80;
/// Editors show few levels, and their readers of JSON have limits.
const DEEPEST: usize = 32;
/// The children that name an element, the best first.
const NAMING: [&str; 14] = [
    "head",
    "title",
    "persName",
    "placeName",
    "orgName",
    "objectName",
    "name",
    "label",
    "form",
    "term",
    "catDesc",
    "idno",
    "rubric",
    "incipit",
];

impl Typed<'_> {
    /// The divisions, manuscript parts and items, lists, and entries with identifiers.
    pub fn outline(&self) -> Vec<Symbol> {
        let mut top = Vec::new();
        // Each with the index after its last node.
        let mut open: Vec<(Symbol, usize)> = Vec::new();
        let mut close = |open: &mut Vec<(Symbol, usize)>, index: usize| {
            while let Some((symbol, _)) = open.pop_if(|(_, end)| *end <= index) {
                open.last_mut()
                    .map_or(&mut top, |(outer, _)| &mut outer.children)
                    .push(symbol);
            }
        };
        for element in self.document().nodes().filter(|node| node.is_element()) {
            close(&mut open, element.id().index());
            if open.len() < DEEPEST {
                open.extend(symbol(element).map(|symbol| (symbol, element.subtree_end())));
            }
        }
        close(&mut open, usize::MAX);
        top
    }
}

fn symbol(element: Node<'_>) -> Option<Symbol> {
    let kind = kind_of(element)?;
    own_bytes(element)?;
    let (tag, id) = (element.local_name(), identifier(element));
    let words = [
        Some(tag.to_owned()),
        element.attribute("type").map(str::to_owned),
        id.map(|id| format!("#{id}")),
    ];
    let brief = |text: &str| shortened(&normalize_space(text), LONGEST_NAME);
    Some(Symbol {
        name: brief(&name_of(element, kind)),
        detail: brief(&Vec::from_iter(words.into_iter().flatten()).join(" ")),
        kind,
        range: element.written()?.range(),
        name_range: element.written_name()?.range(),
        children: Vec::new(),
    })
}

fn identifier(element: Node<'_>) -> Option<&str> {
    element
        .attribute_ns(ns::XML, "id")
        .filter(|id| !id.trim().is_empty())
}

fn is_list(name: &str) -> bool {
    let rest = name.strip_prefix("list");
    rest.is_some_and(|rest| rest.starts_with(char::is_uppercase))
        || matches!(
            name,
            "castList" | "taxonomy" | "charDecl" | "handDesc" | "handNotes"
        )
}

fn kind_of(element: Node<'_>) -> Option<SymbolKind> {
    let (name, parent) = (element.local_name(), element.parent()?);
    if element.namespace() == ns::TEI_EXAMPLES {
        return None;
    }
    let is_division = name
        .strip_prefix("div")
        .is_some_and(|rest| rest.bytes().all(|it| it.is_ascii_digit()));
    let is_in_list =
        is_list(parent.local_name()) || matches!(parent.local_name(), "list" | "category");
    let has_heading = || {
        element
            .child_elements()
            .any(|child| child.local_name() == "head")
    };
    match name {
        "teiHeader" | "fileDesc" | "encodingDesc" | "profileDesc" | "revisionDesc"
        | "facsimile" | "sourceDoc" | "standOff" | "front" | "body" | "back" | "group"
        | "floatingText" | "msContents" | "physDesc" | "history" | "additional" => {
            Some(SymbolKind::Division)
        }
        "TEI" if parent.is_element() => Some(SymbolKind::Division),
        "text" if parent.local_name() == "group" => Some(SymbolKind::Division),
        "msDesc" | "msPart" | "msFrag" | "msItem" | "msItemStruct" => Some(SymbolKind::Manuscript),
        "entry" | "entryFree" => Some(SymbolKind::Entry),
        "" => None,
        _ if is_division => Some(SymbolKind::Division),
        _ if is_list(name) => Some(SymbolKind::List),
        _ if is_in_list && identifier(element).is_some() => Some(SymbolKind::Entry),
        _ => has_heading().then_some(SymbolKind::Division),
    }
}

fn name_of(element: Node<'_>, kind: SymbolKind) -> String {
    let number = element
        .attribute("n")
        .map(str::trim)
        .filter(|it| !it.is_empty());
    let own = match kind {
        SymbolKind::Division | SymbolKind::List => text_of_child(element, "head"),
        SymbolKind::Manuscript => shelfmark(element).or_else(|| work(element)),
        SymbolKind::Entry => naming_child(element).or_else(|| words(element)),
    };
    let sort = element
        .attribute("type")
        .map(str::trim)
        .filter(|it| !it.is_empty());
    let sort = sort.unwrap_or(element.local_name());
    match (own, number, identifier(element)) {
        (Some(own), _, _) => own,
        (None, Some(number), _) => format!("{sort} {number}"),
        (None, None, Some(id)) if kind == SymbolKind::Entry => id.to_owned(),
        (None, None, _) => sort.to_owned(),
    }
}

fn shelfmark(element: Node<'_>) -> Option<String> {
    let is_identifier = |it: &Node<'_>| matches!(it.local_name(), "msIdentifier" | "altIdentifier");
    let identifier = element.child_elements().find(is_identifier)?;
    text_of_child(identifier, "idno")
        .or_else(|| text_of_child(identifier, "msName"))
        .or_else(|| {
            identifier
                .child_elements()
                .find_map(|it| text_of_child(it, "idno"))
        })
}

/// "Author: title", as far as they are given.
fn work(item: Node<'_>) -> Option<String> {
    match (text_of_child(item, "author"), naming_child(item)) {
        (Some(author), Some(title)) => Some(format!("{author}: {title}")),
        (author, title) => title.or(author).or_else(|| text_of_child(item, "locus")),
    }
}

fn naming_child(element: Node<'_>) -> Option<String> {
    NAMING.iter().find_map(|name| text_of_child(element, name))
}

fn text_of_child(element: Node<'_>, name: &str) -> Option<String> {
    element
        .child_elements()
        .filter(|child| child.local_name() == name)
        .find_map(words)
}

/// The beginning of an element's text, without its notes.
fn words(element: Node<'_>) -> Option<String> {
    let (mut text, mut skipped_until) = (String::new(), 0);
    for node in element.descendants() {
        if text.len() > 8 * LONGEST_NAME {
            break;
        }
        match node.local_name() {
            _ if node.id().index() < skipped_until => {}
            "note" => skipped_until = node.subtree_end(),
            "lb" if node.attribute("break") != Some("no") => text.push(' '),
            "forename" | "surname" => text.push(' '),
            _ if node.is_text() => text.push_str(node.value()),
            _ => {}
        }
    }
    Some(normalize_space(&text).into_owned()).filter(|text| !text.trim().is_empty())
}
