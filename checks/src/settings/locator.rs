//! Says which file stands for a URI: by `[urls]`, `corpus.lock` or a catalog.

use std::collections::HashMap;

use corpus_config::{CorpusConfig, Lock, Pin};
use corpus_finding::{Code, Finding, Place};
use corpus_xml::{Catalog, Document, Location, Node, NodeId, uri};
use sha2::{Digest, Sha256};

use crate::model::{Snapshot, has_extension, surroundings};

/// Where the bytes of a URI are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// A path from the corpus root.
    Path(String),
    /// A copy that `corpus.lock` records.
    Pinned(Pin),
    /// An absolute path on this machine.
    HostPath(String),
    /// A URL that nothing stands for.
    Remote(String),
}

/// The URI of a URL or path as it is written in `corpus.toml`.
pub fn setting_uri(written: &str) -> String {
    if let Some(path) = uri::to_path(written) {
        return setting_uri(&format!("/{path}"));
    }
    if written.contains("://") {
        return written.to_owned();
    }
    let path = written.replace('\\', "/");
    let escaped = uri::from_path(path.trim_start_matches('/'));
    let reference = format!("./{}", escaped.trim_start_matches("file:///"));
    uri::resolve("file:///", &reference)
}

/// The SHA-256 of `bytes` as `corpus.lock` records it.
pub fn sha256_hex(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

#[derive(Clone, Default)]
pub(crate) struct Locator {
    /// URLs and URL prefixes with the URI that stands for each, longest first.
    pub urls: Vec<(String, String)>,
    pub pins: HashMap<String, Pin>,
    catalogs: Vec<Catalog>,
}

impl Locator {
    pub fn new(
        config: &CorpusConfig,
        lock: Lock,
        catalogs: Vec<Catalog>,
        snapshot: &dyn Snapshot,
    ) -> Self {
        let is_in_corpus = |path: &str| {
            let has_names = || {
                snapshot
                    .names_in(path.trim_end_matches('/'))
                    .is_ok_and(|names| !names.is_empty())
            };
            snapshot.id(path).is_some() || has_names()
        };
        let mappings = config.urls.iter().map(|(url, local)| {
            let target = setting_uri(local);
            let is_on_host = uri::is_absolute(local)
                && uri::to_path(&target).is_some_and(|path| !is_in_corpus(&path));
            (
                url.to_string(),
                if is_on_host {
                    uri::on_host(&target)
                } else {
                    target
                },
            )
        });
        let mut urls: Vec<_> = mappings.collect();
        urls.sort_by_key(|(url, _)| std::cmp::Reverse(url.len()));
        let pins = lock
            .pins
            .into_iter()
            .map(|pin| (pin.url.clone(), pin))
            .collect();
        Self {
            urls,
            pins,
            catalogs,
        }
    }

    pub fn locate(&self, reference: &str) -> Target {
        let reference = reference.split('#').next().unwrap_or(reference);
        let listed = self
            .urls
            .iter()
            .find_map(|(url, local)| match url.ends_with('/') {
                true => {
                    let rest = reference.strip_prefix(url.as_str())?;
                    Some(uri::resolve(
                        &format!("{}/", local.trim_end_matches('/')),
                        &format!("./{rest}"),
                    ))
                }
                false => (url == reference).then(|| local.clone()),
            });
        let mapped = listed.or_else(|| {
            self.catalogs
                .iter()
                .find_map(|catalog| catalog.lookup(reference))
        });
        self.target(mapped.as_deref().unwrap_or(reference))
    }

    /// Where `url` would lie if it was copied together with a schema that `[urls]` names.
    pub fn beside_listed_file(&self, url: &str) -> impl Iterator<Item = Target> {
        let files = self.urls.iter().filter(|(url, _)| !url.ends_with('/'));
        files.filter_map(move |(listed, local)| self.beside(url, listed, local))
    }

    /// As [`Self::beside_listed_file`], and also together with a DTD or XSD that a catalog names.
    pub fn beside_listed_schema(&self, url: &str) -> impl Iterator<Item = Target> {
        let in_catalogs = self.catalogs.iter().flat_map(move |catalog| {
            let is_schema = |it: &&str| has_extension(it, "dtd") || has_extension(it, "xsd");
            let schemas = catalog.addresses().filter(is_schema);
            schemas.filter_map(move |listed| self.beside(url, listed, &catalog.lookup(listed)?))
        });
        self.beside_listed_file(url).chain(in_catalogs)
    }

    fn beside(&self, url: &str, listed: &str, local: &str) -> Option<Target> {
        let rest = url.strip_prefix(&listed[..=listed.rfind('/')?])?;
        Some(self.target(&uri::resolve(local, &format!("./{rest}"))))
    }

    /// The URI that a catalog gives for a public identifier.
    pub fn by_public_id(&self, public_id: &str) -> Option<String> {
        let mut catalogs = self.catalogs.iter();
        catalogs.find_map(|catalog| catalog.lookup_public(public_id))
    }

    /// The URLs that have a local file.
    pub fn known_urls(&self) -> impl Iterator<Item = &str> {
        let listed = self
            .urls
            .iter()
            .map(|(url, _)| url)
            .filter(|url| !url.ends_with('/'));
        listed.chain(self.pins.keys()).map(String::as_str)
    }

    fn target(&self, reference: &str) -> Target {
        if let Some(path) = uri::host_path(reference) {
            return Target::HostPath(path);
        }
        match (uri::to_path(reference), self.pins.get(reference)) {
            (Some(path), _) => Target::Path(path),
            (None, Some(pin)) => Target::Pinned(pin.clone()),
            (None, None) => Target::Remote(reference.to_owned()),
        }
    }

    /// The name by which people know the file behind a URI.
    pub fn display(&self, reference: &str) -> String {
        match self.locate(reference) {
            Target::Path(name) | Target::HostPath(name) | Target::Remote(name) => name,
            Target::Pinned(pin) => pin.path,
        }
    }

    /// The path by which findings name the file behind a URI.
    fn path(&self, reference: &str) -> String {
        uri::to_path(reference).unwrap_or_else(|| self.display(reference))
    }

    pub fn place(&self, location: &Location) -> Place {
        Place::at(&self.path(&location.uri), location.point())
    }

    /// The path of the file that `location` lies in, unless that is the document's own.
    pub fn included_path(&self, location: &Location, document: &Document) -> Option<String> {
        (*location.uri != *document.uri()).then(|| self.path(&location.uri))
    }

    /// A validator's finding, with paths in place of its URIs.
    pub fn with_paths(&self, mut finding: Finding) -> Finding {
        finding.rename_files(|reference| self.path(reference));
        finding
    }

    /// As [`Locator::with_paths`], and with the surroundings of its node in `document`.
    pub fn about(&self, document: &Document, mut finding: Finding) -> Finding {
        if let Some(index) = finding.node {
            finding.surroundings = surroundings(document.node(NodeId::from_index(index as usize)));
        }
        self.with_paths(finding)
    }

    /// A finding about `node`.
    pub fn finding(&self, code: Code, node: Node<'_>, message: String) -> Finding {
        self.with_paths(node.finding(code, message))
    }
}
