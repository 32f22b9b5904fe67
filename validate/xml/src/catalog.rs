//! OASIS XML catalogs: local files that stand for URLs and public identifiers.

use std::cmp::Reverse;

use corpus_finding::{Code, Finding};
use hashbrown::HashSet;

use crate::{
    Document, Limits, Location, MemoryResolver, Node, ParseOptions, ResolveError, Resolver, limits,
    normalize_space, uri,
};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// How an entry's key must match, from the weakest to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Suffix,
    Prefix,
    Whole,
}

/// What an entry is looked up by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Address,
    PublicId,
}

/// A catalog file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Link {
    uri: String,
    /// If it is delegated to, it is asked only for public identifiers that begin like this.
    only: Option<String>,
}

#[derive(Debug, Clone)]
struct Entry {
    kind: Key,
    how: Match,
    key: String,
    target: String,
}

/// An OASIS catalog with all that it names by `nextCatalog`, or delegates to.
#[derive(Debug, Clone, Default)]
pub struct Catalog {
    /// The entries of each file, in the order in which the files are asked.
    files: Vec<(Link, Vec<Entry>)>,
}

impl Catalog {
    /// Reads the catalog at `uri`. As the standard asks, a next catalog that does not exist is
    /// passed over.
    pub fn read(uri: &str, resolver: &dyn Resolver, limits: &Limits) -> Result<Self, Box<Finding>> {
        // Catalogs name their DTD by a URL, and need nothing from it.
        let options = ParseOptions {
            resolver: &MemoryResolver::default(),
            limits,
            xinclude: false,
        };
        let mut catalog = Self::default();
        let first = Link {
            uri: uri.to_owned(),
            only: None,
        };
        let (mut pending, mut seen, mut size) = (vec![first], HashSet::new(), 0);
        while let Some(link) = pending.pop() {
            if !seen.insert(link.clone()) {
                continue;
            }
            let (file, is_delegate) = (link.uri.clone(), link.only.is_some());
            let bytes = match resolver.read(&file) {
                Ok(bytes) => bytes,
                Err(ResolveError::NotFound) if file != uri => continue,
                // Delegates are often the catalogs of an operating system.
                Err(_) if is_delegate => continue,
                Err(reason) => {
                    let message = format!(
                        "the catalog {} cannot be read: {reason}",
                        uri::display(&file)
                    );
                    return Err(Box::new(Finding::new(
                        Code::Catalog,
                        Location::start_of(&file),
                        message,
                    )));
                }
            };
            size += bytes.len().max(limits::LEAST_FILE_SIZE);
            if size > limits.file_size {
                return Err(limits::exceeded(
                    "the catalogs are too large",
                    "file-size",
                    limits.file_size,
                    Location::start_of(&file).into(),
                ));
            }
            let parsed = Document::parse(&bytes, &file, &options);
            match parsed.and_then(|document| catalog.add(&document, link)) {
                Ok(next) => pending.extend(next.into_iter().rev()),
                Err(_) if is_delegate => {}
                Err(fault) => return Err(fault),
            }
        }
        Ok(catalog)
    }

    /// The URI that stands for `uri`, if an entry matches it.
    pub fn lookup(&self, uri: &str) -> Option<String> {
        self.find(Key::Address, &uri.replace(' ', "%20"))
    }

    /// The URI that stands for a public identifier, if an entry matches it.
    pub fn lookup_public(&self, public_id: &str) -> Option<String> {
        self.find(Key::PublicId, &normalize_space(public_id))
    }

    /// The addresses that an entry names in full.
    pub fn addresses(&self) -> impl Iterator<Item = &str> {
        let entries = self.files.iter().flat_map(|(_, entries)| entries);
        let whole = entries.filter(|entry| (entry.kind, entry.how) == (Key::Address, Match::Whole));
        whole.map(|entry| entry.key.as_str())
    }

    fn find(&self, kind: Key, wanted: &str) -> Option<String> {
        let is_asked = |link: &Link| {
            let only = link.only.as_ref();
            only.is_none_or(|start| kind == Key::PublicId && wanted.starts_with(start))
        };
        let matches = |entry: &&Entry| match entry.how {
            _ if entry.kind != kind => false,
            Match::Whole => wanted == entry.key,
            Match::Prefix => wanted.starts_with(&entry.key),
            Match::Suffix => wanted.ends_with(&entry.key),
        };
        // Of equal entries `max_by_key` gives the last, and the first must win.
        let entry = self
            .files
            .iter()
            .filter(|(link, _)| is_asked(link))
            .find_map(|(_, entries)| {
                entries
                    .iter()
                    .rev()
                    .filter(matches)
                    .max_by_key(|entry| (entry.how, entry.key.len()))
            })?;
        let rest = if entry.how == Match::Prefix {
            &wanted[entry.key.len()..]
        } else {
            ""
        };
        Some(uri::resolve("", &format!("{}{rest}", entry.target)))
    }

    /// Adds the entries of one file and gives the catalogs that it names.
    fn add(&mut self, document: &Document, link: Link) -> Result<Vec<Link>, Box<Finding>> {
        let root = document.root_element().unwrap_or(document.root());
        if !root.has_name(NAMESPACE, "catalog") {
            let message = format!(
                "this is not an XML catalog; its root must be <catalog xmlns=\"{NAMESPACE}\">"
            );
            return Err(Box::new(root.anchor().finding(Code::Catalog, message)));
        }
        let (mut entries, mut delegates, mut next) = (Vec::new(), Vec::new(), Vec::new());
        let is_in_force = |node: &Node<'_>| {
            node.is_element()
                && node
                    .and_ancestors()
                    .all(|outer| !outer.is_element() || outer.namespace() == NAMESPACE)
        };
        for element in root.descendants().filter(is_in_force) {
            let (how, key, target) = match element.local_name() {
                "uri" => (Match::Whole, "name", "uri"),
                "system" => (Match::Whole, "systemId", "uri"),
                "rewriteURI" => (Match::Prefix, "uriStartString", "rewritePrefix"),
                "rewriteSystem" => (Match::Prefix, "systemIdStartString", "rewritePrefix"),
                "uriSuffix" => (Match::Suffix, "uriSuffix", "uri"),
                "systemSuffix" => (Match::Suffix, "systemIdSuffix", "uri"),
                "nextCatalog" => {
                    next.push(Link {
                        uri: uri::resolve(&element.base_uri(), required(element, "catalog")?),
                        only: link.only.clone(),
                    });
                    continue;
                }
                "public" => {
                    entries.extend(public_entry(element));
                    continue;
                }
                "delegatePublic" => {
                    delegates.extend(delegate(element));
                    continue;
                }
                _ => continue,
            };
            let key = required(element, key)?.replace(' ', "%20");
            entries.push(Entry {
                kind: Key::Address,
                how,
                key,
                target: uri::resolve(&element.base_uri(), required(element, target)?),
            });
        }
        self.files.push((link, entries));
        // The delegate with the longest match is asked first.
        delegates.sort_by_key(|it: &Link| Reverse(it.only.as_ref().map(String::len)));
        delegates.append(&mut next);
        Ok(delegates)
    }
}

fn public_entry(element: Node<'_>) -> Option<Entry> {
    Some(Entry {
        kind: Key::PublicId,
        how: Match::Whole,
        key: normalize_space(element.attribute("publicId")?).into_owned(),
        target: uri::resolve(&element.base_uri(), element.attribute("uri")?),
    })
}

fn delegate(element: Node<'_>) -> Option<Link> {
    let start = normalize_space(element.attribute("publicIdStartString")?);
    Some(Link {
        uri: uri::resolve(&element.base_uri(), element.attribute("catalog")?),
        only: Some(start.into_owned()),
    })
}

fn required<'a>(element: Node<'a>, attribute: &str) -> Result<&'a str, Box<Finding>> {
    element.attribute(attribute).ok_or_else(|| {
        let message = format!(
            "<{}> in a catalog needs the attribute {attribute}; add it",
            element.local_name()
        );
        Box::new(element.anchor().finding(Code::Catalog, message))
    })
}
