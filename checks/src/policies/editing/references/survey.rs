//! What all files define and include. `refs` and `rename` start from it.
//!
//! Only hashes of the identifiers are kept, so a question parses the few files that can answer it again.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_finding::{Place, digest};
use corpus_xml::{Document, Node, ParseOptions, SourceText, ns, uri};
use rayon::prelude::*;

use crate::families::pointer::links::{Address, Link, Targets, is_pointer_attribute};
use crate::families::pointer::reach::Reading;
use crate::model::{
    FileKind, Purpose, SnapshotError, comparable, decoded_text, has_extension, workers,
};
use crate::passes::Checker;
use crate::settings::{Selected, Target};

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

pub(crate) struct Survey<'c> {
    pub checker: &'c Checker,
    pub targets: Targets,
    /// The symbolic links.
    pub links: Vec<String>,
    /// Sorted by path.
    files: Vec<Surveyed>,
    /// The files that others include.
    parts: HashSet<String>,
}

#[derive(Default)]
struct Surveyed {
    path: String,
    is_parsed: bool,
    parts: Vec<String>,
    /// Hashes of the values that it defines, sorted.
    values: Vec<u64>,
    /// Its keys and URLs, each with a hash of its place.
    shared: Vec<(Address, u64)>,
}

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
    /// `None` if the file cannot be read.
    pub fn open(checker: &'c Checker, path: &str) -> Option<Self> {
        let limits = checker.rules().limits();
        let bytes = checker.snapshot().read(path, limits.file_size).ok()?.bytes;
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
        let parts = inputs
            .iter()
            .filter_map(|it| match checker.rules().locate(&it.uri) {
                Target::Path(part) if part != path => Some(part),
                _ => None,
            });
        let has_includes = !inputs.is_empty() || source.text.contains(ns::XINCLUDE);
        Some(Self {
            checker,
            path: path.to_owned(),
            document: document.ok(),
            unexpanded: has_includes.then(parse_alone).flatten(),
            parts: parts.collect(),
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

impl Surveyed {
    fn of(checker: &Checker, path: &str) -> Self {
        let mut surveyed = Self {
            path: path.to_owned(),
            ..Self::default()
        };
        let Some(host) = Host::open(checker, path) else {
            return surveyed;
        };
        for definition in host.definitions() {
            surveyed.values.push(digest(&definition.value));
            for address in definition.addresses {
                if matches!(address, Address::Key { .. } | Address::Url(_)) {
                    let place = digest(host.place(definition.entry));
                    surveyed.shared.push((address, place));
                }
            }
        }
        surveyed.values.sort_unstable();
        surveyed.values.dedup();
        surveyed.is_parsed = host.document.is_some();
        surveyed.parts = host.parts;
        surveyed
    }
}

impl<'c> Survey<'c> {
    pub fn new(checker: &'c Checker) -> Result<Self, SnapshotError> {
        let (rules, entries) = (checker.rules(), checker.snapshot().files()?);
        let paths_of = |kind| {
            let of_kind = entries.iter().filter(move |entry| entry.kind == kind);
            of_kind.map(|entry| entry.path.clone())
        };
        let is_xml = |path: &String| {
            has_extension(path, "xml")
                || rules.collection_of(path).is_some()
                || rules.pointers.has_keys_in(path)
        };
        let survey = |paths: Vec<String>| -> Vec<Surveyed> {
            let each = paths.par_iter().with_max_len(16);
            workers(|| each.map(|path| Surveyed::of(checker, path)).collect())
        };
        let mut files = survey(paths_of(FileKind::File).filter(is_xml).collect());
        let parsed = files.iter().filter(|file| file.is_parsed);
        let parts: HashSet<String> = parsed.flat_map(|file| file.parts.clone()).collect();
        let others = paths_of(FileKind::File).filter(|path| parts.contains(path) && !is_xml(path));
        files.extend(survey(others.collect()));
        files.sort_by(|one, other| one.path.cmp(&other.path));

        let mut targets = Targets::default();
        targets
            .files
            .extend(entries.iter().map(|entry| comparable(&entry.path)));
        let shared = files
            .iter_mut()
            .flat_map(|it| std::mem::take(&mut it.shared));
        for (address, _) in HashSet::<(Address, u64)>::from_iter(shared) {
            *targets.addresses.entry(address).or_default() += 1;
        }
        Ok(Self {
            checker,
            targets,
            links: paths_of(FileKind::Link).collect(),
            files,
            parts,
        })
    }

    /// Whether a well-formed file includes the one at `path`.
    pub fn is_part(&self, path: &str) -> bool {
        self.parts.contains(path)
    }

    /// The files that could not be read as XML, on their own or as a part of another.
    pub fn unreadable(&self) -> impl Iterator<Item = &str> {
        let files = self.files.iter();
        let unread = files.filter(|file| !file.is_parsed && !self.is_part(&file.path));
        unread.map(|file| file.path.as_str())
    }

    /// What `work` makes of each file, in the order of the paths.
    pub fn each<T: Send>(&self, work: impl Fn(&Host<'c>) -> T + Sync) -> Vec<T> {
        self.each_if(|_| true, work)
    }

    /// The same for the files that may define `value`.
    pub fn each_defining<T: Send>(
        &self,
        value: &str,
        work: impl Fn(&Host<'c>) -> T + Sync,
    ) -> Vec<T> {
        let hash = digest(value.to_owned());
        self.each_if(|file| file.values.binary_search(&hash).is_ok(), work)
    }

    /// The same for the file at `path`, and those that include it.
    pub fn each_holding<T: Send>(
        &self,
        path: &str,
        work: impl Fn(&Host<'c>) -> T + Sync,
    ) -> Vec<T> {
        self.each_if(
            |file| file.path == path || file.parts.iter().any(|it| it == path),
            work,
        )
    }

    fn each_if<T: Send>(
        &self,
        is_wanted: impl Fn(&Surveyed) -> bool + Sync,
        work: impl Fn(&Host<'c>) -> T + Sync,
    ) -> Vec<T> {
        let wanted = self
            .files
            .par_iter()
            .with_max_len(16)
            .filter(|it| is_wanted(it));
        let results = wanted.filter_map(|it| Some(work(&Host::open(self.checker, &it.path)?)));
        workers(|| results.collect())
    }
}
