//! One pass over the XML files, which keeps what the inferences need.

pub mod identifiers;
pub mod pointers;
pub mod record;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use corpus_checks::comparable;
use corpus_checks::{Checker, DOCUMENT_ROOTS, FileKind, Progress, SnapshotError, workers};
use corpus_xml::{Document, MemoryResolver, Node, ParseOptions, SchemaKind, ns, read_prolog, uri};
use rayon::prelude::*;

use self::identifiers::Identifier;
use self::pointers::PointerUse;
use self::record::Record;
use crate::paths;

/// The elements of which authority files consist.
const ENTRIES: &str = "bibl biblFull biblStruct category char collection event glyph institution \
    interp item nym object org person personGrp place repository respStmt term witness";
/// Any document may have a few entries in its header: its editors, witnesses or speakers.
const FEWEST_IN_HEADER: usize = 8;
/// The bytes of text that a register may have beside its entries, however short they are.
const HEADINGS: usize = 40;

pub struct Survey {
    /// Every path of the corpus, sorted.
    pub paths: Vec<String>,
    /// The XML files among them, sorted.
    pub files: Vec<File>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    Document,
    Odd,
    #[default]
    Other,
}

/// What one XML file shows.
#[derive(Default)]
pub struct File {
    pub path: String,
    pub kind: Kind,
    /// Whether it is well-formed. If not, only its schemas are known.
    pub parsed: bool,
    /// Whether it consists of entries, as an authority file does.
    pub is_register: bool,
    /// The URIs of the schemas that it names.
    pub schemas: Vec<(SchemaKind, String)>,
    /// The URIs that it includes.
    pub parts: Vec<Arc<str>>,
    pub identifiers: Vec<Identifier>,
    /// The sorted keys of its `xml:id`s.
    pub ids: Vec<u64>,
    /// The sorted keys of the `idno`s of a register.
    pub idnos: Vec<u64>,
    pub pointers: Vec<PointerUse>,
    pub record: Record,
}

/// Stands for a value in the sets of targets, which can have millions of members.
pub fn key(value: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(value.as_bytes())
}

/// The XPath step for an element, whatever its namespace.
fn step(element: Node<'_>) -> String {
    format!(
        "{}:{}",
        if element.namespace() == ns::TEI {
            "tei"
        } else {
            "*"
        },
        element.local_name()
    )
}

impl Survey {
    pub fn take(checker: &Checker, progress: Progress<'_>) -> Result<Self, SnapshotError> {
        let entries = checker
            .snapshot()
            .files()?
            .into_iter()
            .filter(|entry| entry.kind != FileKind::Submodule);
        let paths: Vec<String> = entries.map(|entry| entry.path).collect();
        let xml: Vec<&String> = paths
            .iter()
            .filter(|path| paths::extension(path) == "xml")
            .collect();
        let done = AtomicUsize::new(0);
        let read = |path: &&String| {
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, xml.len());
            File::read(path, checker)
        };
        let files = workers(|| xml.par_iter().map(read).collect());
        Ok(Self { paths, files })
    }

    pub fn documents(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.kind == Kind::Document)
    }

    pub fn file(&self, path: &str) -> Option<&File> {
        self.files.get(
            self.files
                .binary_search_by(|file| file.path.as_str().cmp(path))
                .ok()?,
        )
    }

    pub fn has(&self, path: &str) -> bool {
        self.paths
            .binary_search_by(|known| known.as_str().cmp(path))
            .is_ok()
    }
}

/// Parses a file on its own, without what it includes.
pub fn parse_alone(bytes: &[u8], path: &str, limits: &corpus_xml::Limits) -> Option<Document> {
    let options = ParseOptions {
        resolver: &MemoryResolver::default(),
        limits,
        xinclude: false,
    };
    corpus_xml::Document::parse(bytes, &uri::from_path(path), &options).ok()
}

impl File {
    fn read(path: &str, checker: &Checker) -> Self {
        let limits = checker.rules().limits();
        let mut file = Self {
            path: path.to_owned(),
            ..Self::default()
        };
        let Ok(content) = checker.snapshot().read(path, limits.file_size) else {
            // It may well be a document, and `check` must get to say why it cannot be read.
            return Self {
                kind: Kind::Document,
                ..file
            };
        };
        let prolog = read_prolog(&content.bytes, &uri::from_path(path));
        file.schemas = prolog
            .schemas
            .into_iter()
            .map(|schema| (schema.kind, schema.uri))
            .collect();
        let names_schema = file.grammars().next().is_some()
            || file.schemas_of(SchemaKind::Schematron).next().is_some();
        if names_schema
            || prolog
                .root
                .is_none_or(|(_, root)| DOCUMENT_ROOTS.contains(&root.as_str()))
        {
            file.kind = Kind::Document;
        }
        let (parsed, inputs) = checker.parse_file(path, &content.bytes);
        file.parts = inputs.into_iter().map(|input| input.uri).collect();
        if let Some(document) = parsed
            .ok()
            .or_else(|| parse_alone(&content.bytes, path, limits))
        {
            file.examine(&document, checker);
        }
        file
    }

    fn examine(&mut self, document: &Document, checker: &Checker) {
        let elements = || document.nodes().filter(|node| node.is_element());
        self.parsed = true;
        self.is_register = is_register(document);
        self.ids = sorted_keys(
            elements()
                .filter_map(|element| element.attribute_ns(ns::XML, "id"))
                .map(comparable),
        );
        if self.is_register {
            let idnos = elements().filter(|element| element.has_name(ns::TEI, "idno"));
            self.idnos = sorted_keys(idnos.map(|idno| comparable(&idno.string_value())));
        }
        if elements().any(|element| element.has_name(ns::TEI, "schemaSpec")) {
            self.kind = Kind::Odd;
        } else if elements().any(|element| element.has_name(ns::TEI, "moduleSpec")) {
            // The TEI's own specifications, kept as the source of an ODD.
            self.kind = Kind::Other;
        }
        if self.kind == Kind::Document {
            self.identifiers = identifiers::read(document, &self.path);
            self.pointers = pointers::read(document, checker.rules().limits());
            self.record = Record::read(document);
        }
    }

    pub fn schemas_of(&self, wanted: SchemaKind) -> impl Iterator<Item = &str> {
        self.schemas
            .iter()
            .filter(move |(kind, _)| *kind == wanted)
            .map(|(_, uri)| uri.as_str())
    }

    /// The URIs of the grammars that it names and that can be checked.
    pub fn grammars(&self) -> impl Iterator<Item = &str> {
        self.schemas_of(SchemaKind::RelaxNg)
            .chain(self.schemas_of(SchemaKind::Odd))
    }

    pub fn has_id(&self, id: &str) -> bool {
        self.ids.binary_search(&key(id)).is_ok()
    }
}

fn sorted_keys(values: impl Iterator<Item = String>) -> Vec<u64> {
    let mut keys: Vec<u64> = values.map(|value| key(&value)).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// Whether entries with ids hold most of the text outside the header, or there is little but them.
fn is_register(document: &Document) -> bool {
    let (mut in_header, mut in_body, mut text_within, mut text_outside) = (0, 0, 0, 0);
    let (mut entry_end, mut header_end, mut back_end) = (0, 0, 0);
    for node in document.nodes() {
        let index = node.id().index();
        if node.is_text() && index < entry_end {
            text_within += node.value().trim().len();
        } else if node.is_text() && index >= header_end {
            text_outside += node.value().trim().len();
        }
        let is_entry = |name| {
            node.attribute_ns(ns::XML, "id").is_some()
                && ENTRIES.split(' ').any(|entry| entry == name)
        };
        match node.local_name() {
            _ if !node.is_element() => {}
            "teiHeader" => header_end = node.subtree_end(),
            // Letters often carry an excerpt of the register at their back.
            "back" => back_end = node.subtree_end(),
            "msDesc" | "correspDesc" if index < header_end => return false,
            name if index >= entry_end.max(back_end) && is_entry(name) => {
                *(if index < header_end {
                    &mut in_header
                } else {
                    &mut in_body
                }) += 1;
                entry_end = node.subtree_end();
            }
            _ => {}
        }
    }
    (in_body > 0 || in_header >= FEWEST_IN_HEADER) && text_outside <= text_within / 2 + HEADINGS
}
