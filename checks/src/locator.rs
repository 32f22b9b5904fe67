//! Says which file stands for a URI: by `[urls]`, `corpus.lock` or a catalog.

use std::collections::HashMap;

use corpus_config::{CorpusConfig, Lock, Pin};
use corpus_xml::{Catalog, Diagnostic, Location, Node, uri};
use sha2::{Digest, Sha256};

use crate::finding::{Finding, Place, surroundings};

const HOST_PREFIX: &str = "file://localhost";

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
    match path.starts_with('/') {
        true => uri::resolve(&format!("{HOST_PREFIX}/"), &reference),
        false => uri::resolve("file:///", &reference),
    }
}

/// The SHA-256 of `bytes` as `corpus.lock` records it.
pub fn sha256_hex(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

#[derive(Default)]
pub(crate) struct Locator {
    /// URLs and URL prefixes with the URI that stands for each, longest first.
    urls: Vec<(String, String)>,
    pub pins: HashMap<String, Pin>,
    catalogs: Vec<Catalog>,
}

impl Locator {
    pub fn new(config: &CorpusConfig, lock: Lock, catalogs: Vec<Catalog>) -> Self {
        let mappings = config
            .urls
            .iter()
            .map(|(url, local)| (url.to_string(), setting_uri(local)));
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
        self.urls
            .iter()
            .filter(|(listed, _)| !listed.ends_with('/'))
            .filter_map(move |(listed, local)| {
                let rest = url.strip_prefix(&listed[..=listed.rfind('/')?])?;
                Some(self.target(&uri::resolve(local, &format!("./{rest}"))))
            })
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
        if let Some(absolute) = reference.strip_prefix(HOST_PREFIX)
            && let Some(path) = uri::to_path(&format!("file://{absolute}"))
        {
            return Target::HostPath(format!("/{path}"));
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

    pub fn place(&self, location: &Location) -> Place {
        let path = uri::to_path(&location.uri).unwrap_or_else(|| self.display(&location.uri));
        Place {
            path,
            line: location.line,
            column: location.column,
        }
    }

    /// The finding for a diagnostic; `node` is what it is about.
    pub fn finding(&self, diagnostic: Diagnostic, node: Option<Node<'_>>) -> Finding {
        let place = self.place(&diagnostic.location);
        let mut finding = Finding::error(diagnostic.code, place, diagnostic.message)
            .with_severity(diagnostic.severity);
        finding.hint = diagnostic.hint;
        finding.related = diagnostic
            .related
            .iter()
            .map(|location| self.place(location))
            .collect();
        finding.surroundings = node.map(surroundings).unwrap_or_default();
        match diagnostic.cause {
            Some(cause) => finding.with_cause(cause),
            None => finding,
        }
    }

    /// An error at `node`.
    pub fn error_at(&self, code: &str, node: Node<'_>, message: String) -> Finding {
        let mut finding = Finding::error(code, self.place(&node.location()), message);
        finding.surroundings = surroundings(node);
        finding.with_range(node.subject_range())
    }
}
