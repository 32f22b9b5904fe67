//! One parsed file, with its identifiers and its links.

use std::sync::Arc;

use corpus_finding::Place;
use corpus_xml::{Document, Node, ParseOptions, SourceText, ns, uri};

use crate::families::pointer::links::{Address, Link, Targets, is_pointer_attribute};
use crate::families::pointer::reach::Reading;
use crate::model::{ContentId, Input, Purpose, decoded_text, has_extension};
use crate::passes::Checker;
use crate::settings::Selected;

/// The elements that are entries of authority lists.
const ENTRIES: [&str; 12] = [
    "person",
    "personGrp",
    "persona",
    "place",
    "org",
    "event",
    "nym",
    "object",
    "bibl",
    "biblStruct",
    "biblFull",
    "category",
];

/// One file, with what it includes.
pub(crate) struct Host<'c> {
    pub checker: &'c Checker,
    pub path: String,
    pub bytes: Arc<[u8]>,
    pub source: Arc<SourceText>,
    /// `None` if it is not well-formed.
    pub document: Option<Document>,
    /// The file with its includes as they are written, if it has any.
    unexpanded: Option<Document>,
    pub parts: Vec<String>,
    pub id: ContentId,
    /// What else was read for it.
    pub inputs: Vec<Input>,
}

/// An identifier in a document.
pub(crate) struct Definition<'a> {
    pub node: Node<'a>,
    pub value: String,
    pub is_computed: bool,
    pub addresses: Vec<Address>,
    pub is_permanent: bool,
    /// The element that it names.
    pub entry: Node<'a>,
}

/// The links of a [`Host`], with the readings that they come from.
#[derive(Default)]
pub(crate) struct Links<'a> {
    pub pointers: Vec<Link<'a>>,
    /// With each, whether a pointer uses it.
    pub patterns: Vec<(Link<'a>, bool)>,
    pub files: Vec<Link<'a>>,
    /// The `select` of a pointer rule that failed to run.
    pub failed_rule: Option<String>,
    /// The hash of each of the [`Targets`] that decided how a value is read, and whether it was there.
    pub lookups: Vec<(u64, bool)>,
}

impl<'a> Links<'a> {
    pub fn all(&self) -> impl Iterator<Item = &Link<'a>> {
        let patterns = self.patterns.iter().map(|(link, _)| link);
        self.pointers.iter().chain(&self.files).chain(patterns)
    }
}

impl Definition<'_> {
    pub fn is_key(&self) -> bool {
        self.addresses
            .iter()
            .any(|it| matches!(it, Address::Key { .. }))
    }

    pub fn is_anchor(&self) -> bool {
        self.addresses
            .iter()
            .any(|it| matches!(it, Address::Anchor { .. }))
    }

    /// Whether it names a whole document.
    pub fn is_of_root(&self) -> bool {
        !self.entry.parent().is_some_and(Node::is_element)
    }

    /// Whether it names a person, a place or the like.
    pub fn is_of_entry(&self) -> bool {
        self.is_key() || is_entry(self.entry)
    }
}

fn is_entry(element: Node<'_>) -> bool {
    let is_listed = || {
        element
            .parent()
            .is_some_and(|it| it.local_name() == "listBibl")
    };
    ENTRIES.contains(&element.local_name())
        && (!element.local_name().starts_with("bibl") || is_listed())
}

/// The element that the value in `node` names.
pub(super) fn entry_of<'a>(node: Node<'a>, root: Node<'a>) -> Node<'a> {
    let element = if node.is_element() {
        node
    } else {
        node.parent().unwrap_or(root)
    };
    if !node.is_element() && !node.is_text() {
        return element;
    }
    // An <idno> names what it stands in.
    let mut above = element.ancestors().filter(|it| it.is_element());
    let is_in_header = element.ancestors().any(|it| it.local_name() == "fileDesc");
    let entry = above.find(|it| is_entry(*it));
    entry
        .or(is_in_header.then_some(root))
        .or(element
            .parent()
            .filter(|it| it.is_element() && element.local_name() == "idno"))
        .unwrap_or(element)
}

impl<'c> Host<'c> {
    /// Whether the file at `path` is searched for identifiers and links, even if no other includes it.
    pub fn is_xml(checker: &Checker, path: &str) -> bool {
        let rules = checker.rules();
        has_extension(path, "xml")
            || rules.collection_of(path).is_some()
            || rules.pointers.has_keys_in(path)
    }

    /// `None` if the file cannot be read.
    pub fn open(checker: &'c Checker, path: &str) -> Option<Self> {
        let limits = checker.rules().limits();
        let content = checker.snapshot().read(path, limits.file_size).ok()?;
        let (id, bytes) = (content.id(), content.bytes);
        let (document, inputs) = checker.parse_file(path, &bytes);
        let source = decoded_text(&bytes, &uri::from_path(path));
        let parse_alone = || {
            let parsed = checker.with_resolver(Purpose::Part, |resolver| {
                let options = ParseOptions {
                    resolver,
                    limits,
                    xinclude: false,
                };
                Document::parse(&bytes, &source.uri, &options).ok()
            });
            parsed.0
        };
        let parts = checker.rules().paths_of(&inputs).filter(|it| it != path);
        let has_includes = !inputs.is_empty() || source.text.contains(ns::XINCLUDE);
        Some(Self {
            checker,
            path: path.to_owned(),
            document: document.ok(),
            unexpanded: has_includes.then(parse_alone).flatten(),
            parts: parts.collect(),
            id,
            inputs,
            bytes,
            source,
        })
    }

    pub fn reading<'a>(&'a self, document: &'a Document) -> Reading<'a> {
        let rules = self.checker.rules();
        Reading::new(&self.path, document, &rules.pointers, &rules.settings)
    }

    /// The document that its [`Links::files`] come from.
    pub fn as_written(&self) -> Option<&Document> {
        self.unexpanded.as_ref().or(self.document.as_ref())
    }

    pub fn place(&self, node: Node<'_>) -> Place {
        self.checker
            .rules()
            .settings
            .locator
            .place(&node.location())
    }

    /// Its identifiers, in the order of the document.
    pub fn definitions(&self) -> Vec<Definition<'_>> {
        let Some((document, root)) = self
            .document
            .as_ref()
            .and_then(|it| Some((it, it.root_element()?)))
        else {
            return Vec::new();
        };
        let rules = self.checker.rules();
        let collection = self.checker.collection_of(&self.path);
        let define = |selected: Selected<'_>, address: Option<Address>| {
            let node = document.node(selected.node.id());
            Definition {
                node,
                entry: entry_of(node, root),
                value: selected.value,
                is_computed: selected.is_computed,
                addresses: Vec::from_iter(address),
                is_permanent: false,
            }
        };
        let targets = self.reading(document).targets(collection).into_iter();
        let mut all = Vec::from_iter(targets.map(|(it, address)| define(it, Some(address))));
        let identity = collection.map(|collection| &rules.identity[collection.index]);
        let identifiers = identity.map(|it| it.identifiers(&self.path, document, rules.limits()));
        for identifier in identifiers.unwrap_or_default() {
            // A rule may also tie a pointer to the file's name. That defines nothing.
            if is_pointer_attribute(identifier.selected.node) && !identifier.is_permanent {
                continue;
            }
            let value = &identifier.selected.value;
            let url = value.contains("://").then(|| Address::Url(value.clone()));
            let is_tied = identifier.is_tied();
            let mut definition = define(identifier.selected, url);
            definition.is_permanent = identifier.is_permanent;
            // A list may happen to have one entry. That is the document only if the file is named after it.
            if identifier.names_document && (is_tied || !definition.is_of_entry()) {
                definition.entry = root;
            }
            all.push(definition);
        }
        all.retain(|definition| !definition.value.is_empty());
        all.sort_by_key(|definition| definition.node.id().index());
        all.dedup_by(|later, first| {
            let is_same = later.node.id() == first.node.id() && later.value == first.value;
            if is_same {
                first.addresses.append(&mut later.addresses);
                first.is_permanent |= later.is_permanent;
                if later.is_of_root() {
                    first.entry = later.entry;
                }
            }
            is_same
        });
        all
    }

    pub fn links(&self, targets: &Targets) -> Links<'_> {
        let mut links = Links::default();
        if let Some(document) = &self.document {
            let mut reading = self.reading(document);
            match reading.pointers(self.checker.collection_of(&self.path), targets) {
                Ok(pointers) => links.pointers = pointers,
                Err(select) => links.failed_rule = Some(select),
            }
            links.patterns = reading.pattern_links(&links.pointers);
            links.lookups = reading.lookups;
        }
        if let Some(document) = self.as_written() {
            let mut reading = self.reading(document);
            let root = document.root_element().and_then(Node::range);
            let prolog = root.map_or(0, |root| root.start);
            links.files = reading.prolog_links(&self.source, prolog);
            links.files.extend(reading.attribute_links());
        }
        links
    }
}
