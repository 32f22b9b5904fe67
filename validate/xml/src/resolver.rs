//! How the validators get at other files.

use std::collections::HashMap;
use std::sync::Arc;

use crate::dtd::DtdFiles;

/// Gives the bytes that a URI stands for.
pub trait Resolver: Send + Sync {
    /// Reads the file at the absolute URI `uri`.
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError>;

    /// The sorted URIs of the files that `corpus_xpath::FolderQuery` reads `uri` to stand for.
    fn list(&self, _uri: &str) -> Result<Vec<String>, ResolveError> {
        Err(ResolveError::Unavailable(
            "folders cannot be listed here".to_owned(),
        ))
    }

    /// The URI that a catalog gives for the public identifier of a DTD or an entity. It is used if
    /// the file's own address cannot be read.
    fn by_public_id(&self, _public_id: &str) -> Option<String> {
        None
    }

    /// What reads DTDs in place of [`Resolver::read`].
    #[doc(hidden)]
    fn dtd_files(&self) -> Option<&dyn DtdFiles> {
        None
    }

    /// Where the parses of large included files are kept from one document to the next.
    #[doc(hidden)]
    fn shared_includes(&self) -> Option<&crate::SharedIncludes> {
        None
    }
}

/// Why a file is not available.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ResolveError {
    /// There is no such file.
    #[error("there is no such file")]
    NotFound,
    /// It may exist but cannot be read: a sentence that says why, and what to do.
    #[error("{0}")]
    Unavailable(String),
}

/// A resolver over files held in memory. An empty one finds nothing.
#[derive(Debug, Clone, Default)]
pub struct MemoryResolver {
    files: HashMap<String, Arc<[u8]>>,
}

impl MemoryResolver {
    /// Adds a file.
    #[must_use]
    pub fn with(mut self, uri: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        self.files.insert(uri.into(), bytes.as_ref().into());
        self
    }
}

impl Resolver for MemoryResolver {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.files.get(uri).cloned().ok_or(ResolveError::NotFound)
    }
}
