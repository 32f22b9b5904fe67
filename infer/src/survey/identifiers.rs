//! The values that may identify a document.

use std::sync::Arc;

use corpus_xml::{Document, Node, NodeId, NodeKind, name_key, ns};
use rustc_hash::FxHashMap;

use super::{SharedTexts, comparable, key, push_step};

/// A document's identifier lies no deeper than this.
const DEEPEST: usize = 7;
/// Elements are passed over after so many siblings of the same name.
const MOST_SIBLINGS: usize = 12;
const LONGEST_VALUE: usize = 300;

/// How likely a place is to hold the document's own identifier, likeliest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Standing {
    /// The root's `xml:id`.
    Root,
    /// An `idno` of the file's own `publicationStmt`.
    Published,
    /// The identifiers of what the file describes.
    Described,
    /// Anything else, which counts only if it agrees with the file's name.
    Incidental,
}

pub struct Identifier {
    /// An XPath from the root.
    pub select: Arc<str>,
    pub standing: Standing,
    /// The first value that it selects.
    pub value: Box<str>,
    /// The node of that value.
    pub node: NodeId,
    /// Whether it selects more than one.
    pub repeats: bool,
}

pub fn read(document: &Document, path: &str, texts: &mut SharedTexts) -> Vec<Identifier> {
    let mut reader = Reader {
        found: Vec::new(),
        places: FxHashMap::default(),
        stem: comparable(crate::paths::stem(path)),
        select: String::new(),
        xml_id: name_key(ns::XML, "id"),
        texts,
    };
    if let Some(root) = document.root_element() {
        reader.visit(root, 1);
    }
    reader.found.shrink_to_fit();
    reader.found
}

struct Reader<'a> {
    found: Vec<Identifier>,
    /// By the key of each XPath that selects something, its position in `found`, if it counts.
    places: FxHashMap<u64, Option<usize>>,
    stem: String,
    /// The XPath of the place that is being read.
    select: String,
    xml_id: u64,
    texts: &'a mut SharedTexts,
}

/// `above` is the XPath of the element's parent.
fn standing(element: Node<'_>, above: &str, depth: usize) -> Standing {
    let is_described = matches!(element.local_name(), "msDesc" | "object")
        || above.ends_with(":msDesc/tei:msIdentifier");
    match depth {
        1 => Standing::Root,
        5 if above.ends_with("/tei:teiHeader/tei:fileDesc/tei:publicationStmt") => {
            Standing::Published
        }
        _ if is_described => Standing::Described,
        _ => Standing::Incidental,
    }
}

impl Reader<'_> {
    fn visit(&mut self, element: Node<'_>, depth: usize) {
        let is_id = |it: &Node<'_>| it.is_named(NodeKind::Attribute, self.xml_id);
        let (id, is_idno) = (
            element.attributes().find(is_id),
            element.has_name(ns::TEI, "idno"),
        );
        let above = self.select.len();
        if depth == DEEPEST && id.is_none() && !is_idno {
            return;
        }
        let standing = standing(element, &self.select, depth);
        self.select.push('/');
        push_step(&mut self.select, element);
        if let Some(id) = id {
            let standing = match standing {
                Standing::Published => Standing::Incidental,
                other => other,
            };
            self.add(&["/@xml:id"], standing, id);
        }
        if depth == 1
            && let Some(number) = element.attribute_node("", "n")
        {
            self.add(&["/@n"], Standing::Incidental, number);
        }
        if is_idno {
            match element.attribute("type") {
                Some(kind) => {
                    self.add(
                        &["[@type='", &kind.replace('\'', "''"), "']"],
                        standing,
                        element,
                    );
                }
                None => self.add(&["[not(@type)]"], standing, element),
            }
        } else if depth < DEEPEST {
            let (mut previous, mut run) = ("", 0);
            for child in element.child_elements() {
                run = if child.local_name() == previous {
                    run + 1
                } else {
                    0
                };
                previous = child.local_name();
                if run < MOST_SIBLINGS {
                    self.visit(child, depth + 1);
                }
            }
        }
        self.select.truncate(above);
    }

    /// `ending` follows the XPath of the element.
    fn add(&mut self, ending: &[&str], standing: Standing, node: Node<'_>) {
        let length = self.select.len();
        self.select.extend(ending.iter().copied());
        let place = key(&self.select);
        match self.places.get(&place) {
            Some(Some(position)) => self.found[*position].repeats = true,
            Some(None) => {}
            None => {
                let first = self.first_at_place(standing, node);
                self.places
                    .insert(place, first.as_ref().map(|_| self.found.len()));
                self.found.extend(first);
            }
        }
        self.select.truncate(length);
    }

    fn first_at_place(&mut self, standing: Standing, node: Node<'_>) -> Option<Identifier> {
        let mut value = comparable(&node.string_value());
        // A value that is too long is kept empty, because its place is still taken.
        if value.len() > LONGEST_VALUE {
            value.clear();
        }
        let counts = standing != Standing::Incidental
            || (!value.is_empty() && self.may_agree_with_name(&value));
        counts.then(|| Identifier {
            select: self.texts.get(&self.select),
            standing,
            value: value.into(),
            node: node.id(),
            repeats: false,
        })
    }

    fn may_agree_with_name(&self, value: &str) -> bool {
        let mut parts = self
            .stem
            .split(|character: char| !character.is_ascii_digit())
            .map(|part| part.trim_start_matches('0'));
        value.contains(&self.stem)
            || self.stem.contains(value)
            || parts.any(|part| !part.is_empty() && value.contains(part))
    }
}
