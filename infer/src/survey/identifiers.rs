//! The values that may identify a document.

use corpus_xml::{Document, Node, NodeId, ns};

use super::{comparable, step};

/// A document's identifier lies no deeper than this.
const DEEPEST: usize = 7;
/// Elements are passed over after so many siblings of the same name.
const MOST_SIBLINGS: usize = 12;
const LONGEST_VALUE: usize = 300;

/// How likely a place is to hold the document's own identifier, likeliest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    pub select: Box<str>,
    pub standing: Standing,
    /// The first value that it selects.
    pub value: Box<str>,
    /// The node of that value.
    pub node: NodeId,
    /// Whether it selects more than one.
    pub repeats: bool,
}

pub fn read(document: &Document, path: &str) -> Vec<Identifier> {
    let mut reader = Reader {
        found: Vec::new(),
        stem: comparable(crate::paths::stem(path)),
    };
    if let Some(root) = document.root_element() {
        reader.visit(root, "", 1);
    }
    reader
        .found
        .retain(|found| found.standing != Standing::Incidental || !found.value.is_empty());
    reader.found
}

struct Reader {
    found: Vec<Identifier>,
    stem: String,
}

impl Reader {
    fn visit(&mut self, element: Node<'_>, above: &str, depth: usize) {
        let mut path = format!("{above}/{}", step(element));
        let is_described = matches!(element.local_name(), "msDesc" | "object")
            || above.ends_with(":msDesc/tei:msIdentifier");
        let standing = match depth {
            1 => Standing::Root,
            5 if above.ends_with("/tei:teiHeader/tei:fileDesc/tei:publicationStmt") => {
                Standing::Published
            }
            _ if is_described => Standing::Described,
            _ => Standing::Incidental,
        };
        if let Some(id) = element.attribute_node(ns::XML, "id") {
            let standing = if standing == Standing::Published {
                Standing::Incidental
            } else {
                standing
            };
            self.add(format!("{path}/@xml:id"), standing, id);
        }
        if let Some(number) = element.attribute_node("", "n").filter(|_| depth == 1) {
            self.add(format!("{path}/@n"), Standing::Incidental, number);
        }
        if element.has_name(ns::TEI, "idno") {
            path += &match element.attribute("type") {
                Some(kind) => format!("[@type='{}']", kind.replace('\'', "''")),
                None => "[not(@type)]".to_owned(),
            };
            self.add(path, standing, element);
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
                    self.visit(child, &path, depth + 1);
                }
            }
        }
    }

    fn add(&mut self, select: String, standing: Standing, node: Node<'_>) {
        if let Some(known) = self.found.iter_mut().find(|known| *known.select == select) {
            known.repeats = true;
            return;
        }
        let value = comparable(&node.string_value());
        // A value that will not count is kept empty, because it still is the first of its place.
        let counts = value.len() <= LONGEST_VALUE
            && (standing != Standing::Incidental || self.may_agree_with_name(&value));
        let value = if counts { value.into() } else { Box::default() };
        self.found.push(Identifier {
            select: select.into(),
            standing,
            value,
            node: node.id(),
            repeats: false,
        });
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
