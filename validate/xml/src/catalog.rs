//! OASIS XML catalogs: local files that stand for URLs.

use corpus_finding::{Code, Finding};
use hashbrown::HashSet;

use crate::{
    Document, Limits, Location, MemoryResolver, Node, ParseOptions, ResolveError, Resolver, limits,
    uri,
};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// How an entry's key must match, from the weakest to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Suffix,
    Prefix,
    Whole,
}

#[derive(Debug, Clone)]
struct Entry {
    how: Match,
    key: String,
    target: String,
}

/// An OASIS catalog with all that it names by `nextCatalog`.
#[derive(Debug, Clone, Default)]
pub struct Catalog {
    /// The entries of each file, in the order in which the files are asked.
    files: Vec<Vec<Entry>>,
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
        let (mut pending, mut seen, mut size) = (vec![uri.to_owned()], HashSet::new(), 0);
        while let Some(file) = pending.pop() {
            if !seen.insert(file.clone()) {
                continue;
            }
            let bytes = match resolver.read(&file) {
                Ok(bytes) => bytes,
                Err(ResolveError::NotFound) if file != uri => continue,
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
            size += bytes.len();
            if size > limits.file_size {
                return Err(limits::exceeded(
                    "the catalogs are too large",
                    "file-size",
                    limits.file_size,
                    Location::start_of(&file).into(),
                ));
            }
            let next = catalog.add(&Document::parse(&bytes, &file, &options)?)?;
            pending.extend(next.into_iter().rev());
        }
        Ok(catalog)
    }

    /// The URI that stands for `uri`, if an entry matches it.
    pub fn lookup(&self, uri: &str) -> Option<String> {
        let wanted = uri.replace(' ', "%20");
        let matches = |entry: &&Entry| match entry.how {
            Match::Whole => wanted == entry.key,
            Match::Prefix => wanted.starts_with(&entry.key),
            Match::Suffix => wanted.ends_with(&entry.key),
        };
        // Of equal entries `max_by_key` gives the last, and the first must win.
        let entry = self.files.iter().find_map(|entries| {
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
    fn add(&mut self, document: &Document) -> Result<Vec<String>, Box<Finding>> {
        let root = document.root_element().unwrap_or(document.root());
        if !root.has_name(NAMESPACE, "catalog") {
            let message = format!(
                "this is not an XML catalog; its root must be <catalog xmlns=\"{NAMESPACE}\">"
            );
            return Err(Box::new(root.anchor().finding(Code::Catalog, message)));
        }
        let (mut entries, mut next) = (Vec::new(), Vec::new());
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
                    next.push(uri::resolve(
                        &element.base_uri(),
                        required(element, "catalog")?,
                    ));
                    continue;
                }
                _ => continue,
            };
            let key = required(element, key)?.replace(' ', "%20");
            entries.push(Entry {
                how,
                key,
                target: uri::resolve(&element.base_uri(), required(element, target)?),
            });
        }
        self.files.push(entries);
        Ok(next)
    }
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
