//! The files that the settings are read from.

use std::sync::{Arc, Mutex};

use corpus_config::{ConfigError, CorpusConfig};
use corpus_finding::Finding;
use corpus_xml::{Catalog, Limits, ResolveError, Resolver, uri};

use super::setting_uri;
use crate::model::{Content, ContentId, ReadError, Snapshot, lock};

/// Used without being named, if it is an OASIS catalog.
pub(crate) const DEFAULT_CATALOG: &str = "catalog.xml";

/// Reads files, and remembers which they were.
pub(super) struct SettingsFiles<'a> {
    snapshot: &'a dyn Snapshot,
    limits: &'a Limits,
    read: Mutex<Vec<(String, ContentId)>>,
}

impl<'a> SettingsFiles<'a> {
    pub fn new(snapshot: &'a dyn Snapshot, limits: &'a Limits) -> Self {
        Self {
            snapshot,
            limits,
            read: Mutex::default(),
        }
    }

    /// The files that were read.
    pub fn finish(self) -> Vec<(String, ContentId)> {
        std::mem::take(&mut lock(&self.read))
    }

    fn content(&self, path: &str) -> Result<Content, ReadError> {
        let content = self.snapshot.read(path, self.limits.file_size)?;
        lock(&self.read).push((path.to_owned(), content.id()));
        Ok(content)
    }

    /// An absent file counts as an empty one.
    pub fn optional(&self, path: &str) -> Result<Arc<[u8]>, ConfigError> {
        match self.content(path) {
            Ok(content) => Ok(content.bytes),
            Err(ReadError::NotFound) => Ok(Arc::default()),
            Err(error) => Err(ConfigError {
                file: path.to_owned(),
                line: 1,
                column: 1,
                message: format!("cannot be read: {error}"),
            }),
        }
    }

    pub fn catalogs(&self, config: &CorpusConfig) -> Result<Vec<Catalog>, ConfigError> {
        let load = |path: &str| Catalog::read(&setting_uri(path), self, self.limits);
        if config.catalogs.is_empty() {
            let content = self.snapshot.read(DEFAULT_CATALOG, self.limits.file_size);
            let root = content
                .ok()
                .and_then(|content| corpus_xml::read_prolog(&content.bytes, "").root);
            let is_catalog = root
                .is_some_and(|(namespace, _)| namespace.starts_with("urn:oasis:names:tc:entity"));
            let refuse = |fault: Box<Finding>| ConfigError {
                file: DEFAULT_CATALOG.to_owned(),
                line: fault.place.line,
                column: fault.place.column,
                message: fault.full_message().into_owned(),
            };
            return is_catalog
                .then(|| load(DEFAULT_CATALOG).map_err(refuse))
                .into_iter()
                .collect();
        }
        let each = config.catalogs.iter().map(|path| {
            load(path).map_err(|fault| {
                let message = format!(
                    "the catalog {path} cannot be loaded: line {}: {}",
                    fault.place.line,
                    fault.full_message()
                );
                config.text.error(path, message)
            })
        });
        each.collect()
    }
}

impl Resolver for SettingsFiles<'_> {
    fn read(&self, reference: &str) -> Result<Arc<[u8]>, ResolveError> {
        let path = uri::to_path(reference).ok_or(ReadError::Outside)?;
        Ok(self.content(&path)?.bytes)
    }
}
