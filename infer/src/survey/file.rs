//! What one XML file shows.

use std::sync::Arc;

use corpus_checks::{DOCUMENT_ROOTS, shared_with_parts};
use corpus_xml::{Document, Naming, Node, NodeKind, SchemaKind, name_key, ns, read_prolog, uri};

use super::identifiers::Identifier;
use super::pointers::PointerUse;
use super::record::Record;
use super::{Reading, comparable, identifiers, key, parse_alone, pointers, registers};
use crate::paths;

/// The roots of web pages, pictures and the settings of programs.
const TOOL_ROOTS: &str =
    "html svg project web-app stylesheet package plist beans catalog schema grammar configuration";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Document,
    /// XML of another vocabulary that names an XSD or a DTD, as the files of many tools do.
    Foreign,
    Odd,
    /// The TEI's own specifications.
    OddSource,
    #[default]
    Other,
}

#[derive(Default)]
pub struct File {
    pub path: String,
    /// The path as identifiers are compared with it, if that differs.
    normalized_path: Option<Box<str>>,
    pub kind: Kind,
    /// The local name of its root element.
    pub root: Option<String>,
    /// Whether it is well-formed. If not, only its schemas are known.
    pub parsed: bool,
    /// Whether it consists of entries, as an authority file does.
    pub is_register: bool,
    /// The URIs of the schemas that it names.
    pub schemas: Vec<(SchemaKind, Arc<str>)>,
    /// Whether its DOCTYPE declares its root element, and all of that DTD is at hand.
    pub has_whole_dtd: bool,
    /// The URIs that it includes.
    pub parts: Vec<Arc<str>>,
    pub identifiers: Vec<Identifier>,
    /// The sorted keys of its `xml:id`s.
    pub ids: Vec<u64>,
    /// The sorted keys of the `idno`s of a register.
    pub idnos: Vec<u64>,
    /// For a `teiCorpus`, the sorted keys of what its parts may point to.
    pub shared: Vec<u64>,
    pub pointers: Vec<PointerUse>,
    pub record: Record,
}

impl File {
    pub(super) fn read(path: &str, reading: &mut Reading<'_>) -> Self {
        let checker = reading.checker;
        let limits = checker.rules().limits();
        let normalized = comparable(path);
        let mut file = Self {
            path: path.to_owned(),
            normalized_path: (normalized != path).then(|| normalized.into()),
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
            .filter(|schema| !schema.uri.is_empty())
            .map(|schema| (schema.kind, reading.texts.get(&schema.uri)))
            .collect();
        file.schemas.shrink_to_fit();
        // A root in the wrong letter case is a mistake in a document.
        let known = |root: &str| {
            DOCUMENT_ROOTS
                .iter()
                .find(|it| it.eq_ignore_ascii_case(root))
        };
        file.root = prolog
            .root
            .map(|(_, root)| known(&root).map_or(root, |it| (*it).to_owned()));
        file.kind = file.kind_by_prolog();
        if file.kind == Kind::Other && file.root.is_none() {
            return file;
        }
        let (parsed, inputs) = checker.parse_file(path, &content.bytes);
        file.parts = inputs.into_iter().map(|input| input.uri).collect();
        if let Some(document) = parsed
            .ok()
            .or_else(|| parse_alone(&content.bytes, path, limits))
        {
            file.examine(&document, reading);
        }
        file
    }

    fn kind_by_prolog(&self) -> Kind {
        let names = |kind| self.schemas_of(kind).next().is_some();
        match self.root.as_deref() {
            Some(root) if DOCUMENT_ROOTS.contains(&root) => Kind::Document,
            Some(root) if TOOL_ROOTS.split(' ').any(|it| it == root) => Kind::Other,
            _ if [SchemaKind::RelaxNg, SchemaKind::Odd, SchemaKind::Schematron]
                .into_iter()
                .any(names) =>
            {
                Kind::Document
            }
            None if self.extension().eq_ignore_ascii_case("txt") => Kind::Other,
            None => Kind::Document,
            Some(_) if self.grammar().is_some() => Kind::Foreign,
            Some(_) => Kind::Other,
        }
    }

    fn examine(&mut self, document: &Document, reading: &mut Reading<'_>) {
        let elements = |name| named(document, NodeKind::Element, (ns::TEI, name));
        self.parsed = true;
        self.examine_doctype(document);
        self.is_register = registers::is_register(document);
        let ids = named(document, NodeKind::Attribute, (ns::XML, "id"));
        self.ids = sorted_keys(ids.map(|id| comparable(id.value())));
        if self.is_register {
            self.idnos = sorted_keys(elements("idno").map(|idno| comparable(&idno.string_value())));
        }
        if elements("schemaSpec").next().is_some() {
            self.kind = Kind::Odd;
        } else if elements("moduleSpec").next().is_some() {
            self.kind = Kind::OddSource;
        }
        self.shared = sorted_keys(shared_with_parts(document).into_iter());
        if self.may_be_document() {
            self.identifiers =
                identifiers::read(document, self.comparable_path(), &mut reading.texts);
            self.pointers = pointers::read(document, !self.parts.is_empty(), reading);
            self.record = Record::read(document);
        }
    }

    /// Its path, in the form in which values are compared.
    pub fn comparable_path(&self) -> &str {
        self.normalized_path.as_deref().unwrap_or(&self.path)
    }

    /// The address in a DOCTYPE does not show where the DTD is, or whether it is a grammar.
    fn examine_doctype(&mut self, document: &Document) {
        let Some(doctype) = document.doctype().filter(|it| it.is_complete()) else {
            return;
        };
        let root = doctype.root.as_deref().unwrap_or_default();
        self.has_whole_dtd = doctype.declarations.element(root).is_some();
        let named = corpus_xml::named_schemas(document);
        if let Some(named) = named.iter().find(|it| it.naming == Naming::Doctype)
            && let Some(external) = &doctype.external
        {
            self.schemas.retain(|(_, uri)| **uri != named.reference.uri);
            if external.uri != named.reference.uri {
                self.parts.retain(|uri| **uri != named.reference.uri);
            }
            if !doctype.declarations.elements().is_empty() {
                self.schemas
                    .push((SchemaKind::Dtd, external.uri.as_str().into()));
            }
        }
    }

    /// Whether its DOCTYPE is its grammar, and can be used.
    pub fn follows_doctype(&self) -> bool {
        let mut others = self.grammars().chain(self.schemas_of(SchemaKind::Xsd));
        self.has_whole_dtd && others.next().is_none()
    }

    pub fn schemas_of(&self, wanted: SchemaKind) -> impl Iterator<Item = &str> {
        self.schemas
            .iter()
            .filter(move |(kind, _)| *kind == wanted)
            .map(|(_, uri)| &**uri)
    }

    pub fn may_be_document(&self) -> bool {
        matches!(self.kind, Kind::Document | Kind::Foreign | Kind::Odd)
    }

    /// Whether it is an authority file, and not one of many numbered entries.
    pub fn is_named_register(&self) -> bool {
        self.is_register && !paths::stem(&self.path).contains(char::is_numeric)
    }

    /// As it is written.
    pub fn extension(&self) -> &str {
        paths::name(&self.path)
            .rsplit_once('.')
            .map_or("", |(_, it)| it)
    }

    /// The URI of the grammar that it is checked against. An XSD or a DTD counts only if there is no other.
    pub fn grammar(&self) -> Option<&str> {
        let others = [SchemaKind::Xsd, SchemaKind::Dtd].into_iter();
        self.grammars()
            .chain(others.flat_map(|kind| self.schemas_of(kind)))
            .next()
    }

    /// The URIs of the RELAX NG schemas and ODDs that it names.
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
    keys.shrink_to_fit();
    keys
}

/// The attributes or elements of a document that have this name.
fn named<'a>(
    document: &'a Document,
    kind: NodeKind,
    (namespace, local): (&str, &str),
) -> impl Iterator<Item = Node<'a>> {
    let key = name_key(namespace, local);
    let is_there = document.names().iter().any(|name| name.key() == key);
    let nodes = document.nodes().take(if is_there { usize::MAX } else { 0 });
    nodes.filter(move |node| node.is_named(kind, key))
}
