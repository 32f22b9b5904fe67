//! One version of the file, and where its nodes are written.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use corpus_finding::Finding;
use corpus_xml::{Document, Node, ParseOptions, is_space, ns, uri};

use crate::model::Purpose;
use crate::passes::Checker;

/// Bytes of a text, and what takes their place.
pub(super) type Splice = (Range<usize>, String);

#[derive(Clone, Copy)]
pub(super) struct Parser<'a> {
    pub checker: &'a Checker,
    pub path: &'a str,
}

pub(super) struct Version {
    pub document: Document,
}

/// An element, a comment or an instruction that is written in the file itself, and not in an entity.
#[derive(Clone)]
pub(super) struct Part<'a> {
    pub node: Node<'a>,
    /// The text of the whole file.
    pub file: &'a str,
    pub bytes: Range<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(checker: &'a Checker, path: &'a str) -> Self {
        Self { checker, path }
    }

    /// Entity files are read from the corpus. XIncludes stay as they are written.
    pub fn parse(&self, bytes: &[u8]) -> Result<Version, Box<Finding>> {
        let (parsed, _) = self.checker.with_resolver(Purpose::Part, |resolver| {
            let options = ParseOptions {
                resolver,
                limits: self.checker.rules().limits(),
                xinclude: false,
            };
            Document::parse(bytes, &uri::from_path(self.path), &options)
        });
        parsed.map(|document| Version { document })
    }
}

impl Version {
    pub fn text(&self) -> &str {
        let whole = self.document.root().written();
        whole.map_or("", |whole| &whole.source.text)
    }

    pub fn root(&self) -> Option<Part<'_>> {
        Part::of(self.document.root_element()?)
    }

    /// In the order of the document.
    pub fn elements(&self) -> impl Iterator<Item = Part<'_>> {
        let elements = self.document.nodes().filter(|node| node.is_element());
        elements.filter_map(Part::of)
    }

    pub fn repeated_ids(&self) -> BTreeSet<&str> {
        let mut seen = HashSet::new();
        let elements = self.document.nodes().filter(|node| node.is_element());
        let ids = elements.filter_map(id_of);
        ids.filter(|id| !seen.insert(*id)).collect()
    }

    /// Its text with `splices` made. They must not overlap.
    pub fn spliced(&self, mut splices: Vec<Splice>) -> String {
        splices.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
        let (old, mut new, mut done) = (self.text(), String::new(), 0);
        for (bytes, text) in splices {
            new.extend([&old[done..bytes.start], &text]);
            done = bytes.end;
        }
        new + &old[done..]
    }
}

impl<'a> Part<'a> {
    fn of(node: Node<'a>) -> Option<Self> {
        let written = node.written().filter(|_| !node.is_text())?;
        (*written.source.uri == *node.document().uri()).then(|| Self {
            node,
            file: &written.source.text,
            bytes: written.bytes,
        })
    }

    pub fn text(&self) -> &'a str {
        &self.file[self.bytes.clone()]
    }

    pub fn children(&self) -> Vec<Part<'a>> {
        self.node.children().filter_map(Part::of).collect()
    }

    /// An element's name with its prefix.
    pub fn name(&self) -> &'a str {
        let name = self.node.name().filter(|_| self.node.is_element());
        name.map_or("", |name| name.qualified())
    }

    pub fn id(&self) -> Option<&'a str> {
        id_of(self.node)
    }

    /// What lies between an element's tags. An empty-element tag has no such place.
    pub fn inside(&self) -> Option<Range<usize>> {
        self.node.written_value().map(|inside| inside.bytes)
    }

    pub fn content(&self) -> &'a str {
        self.inside().map_or("", |inside| &self.file[inside])
    }

    pub fn start_tag(&self) -> &'a str {
        let end = self.inside().map_or(self.bytes.end, |inside| inside.start);
        &self.file[self.bytes.start..end]
    }

    /// The part of an element's start tag from the end of its name to the end of its last attribute.
    pub fn attribute_bytes(&self) -> Range<usize> {
        let open = self.start_tag().trim_end_matches(['>', '/']);
        let end = self.bytes.start + open.trim_end_matches(is_space).len();
        self.bytes.start + "<".len() + self.name().len()..end
    }

    /// Whether it has words that are in none of its child elements.
    pub fn has_own_text(&self) -> bool {
        let mut children = self.node.children();
        children.any(|child| child.is_text() && !is_blank(child.value()))
    }
}

fn id_of(element: Node<'_>) -> Option<&str> {
    element.attribute_ns(ns::XML, "id").map(str::trim)
}

pub(super) fn is_blank(text: &str) -> bool {
    text.chars().all(is_space)
}

/// The value that a side has changed, or `None` if both have changed it in different ways.
pub(super) fn three_way<T: PartialEq>(base: T, ours: T, theirs: T) -> Option<T> {
    if ours == base {
        Some(theirs)
    } else {
        (theirs == base || theirs == ours).then_some(ours)
    }
}
