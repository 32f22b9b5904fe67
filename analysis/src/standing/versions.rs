//! Reads earlier versions of a document.

use std::sync::Arc;

use corpus_checks::{Checker, ContentId, Purpose, ReadError};
use corpus_snapshot::Git;
use corpus_xml::{Document, HalfTags, ParseOptions, ResolveError, Resolver, uri};

pub(super) struct Versions<'a> {
    pub git: Git,
    pub checker: &'a Checker,
}

/// The clone does not have a version.
#[derive(Debug, Clone, Copy)]
pub(super) struct Missing;

/// Today's files, with an earlier version of one.
struct Replaced<'a> {
    path: &'a str,
    bytes: &'a Arc<[u8]>,
    others: &'a dyn Resolver,
}

impl Resolver for Replaced<'_> {
    fn read(&self, address: &str) -> Result<Arc<[u8]>, ResolveError> {
        if uri::to_path(address).as_deref() == Some(self.path) {
            return Ok(self.bytes.clone());
        }
        self.others.read(address)
    }
}

/// How to read a version that is not well-formed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Faults {
    Refuse,
    ReadOn,
}

impl<'a> Versions<'a> {
    pub fn new(git: Git, checker: &'a Checker) -> Self {
        Self { git, checker }
    }

    /// One that is too large counts as empty, so it is not well-formed.
    pub fn bytes(&self, content: ContentId) -> Result<Arc<[u8]>, Missing> {
        let most = self.checker.rules().limits().file_size;
        match self.git.content(content, most) {
            Ok(content) => Ok(content.bytes),
            Err(ReadError::TooLarge(_)) => Ok(Arc::default()),
            Err(_) => Err(Missing),
        }
    }

    /// The document at `path`, with `bytes` in place of its `included` file. Without such a file,
    /// `bytes` are its own, and what they include is left out.
    pub fn parse(
        &self,
        path: &str,
        included: Option<&str>,
        bytes: &Arc<[u8]>,
        faults: Faults,
    ) -> Option<Document> {
        let limits = self.checker.rules().limits();
        let own = match included {
            Some(_) => {
                self.checker
                    .snapshot()
                    .read(path, limits.file_size)
                    .ok()?
                    .bytes
            }
            None => bytes.clone(),
        };
        let parse = |others: &dyn Resolver| {
            let options = ParseOptions {
                resolver: &Replaced {
                    path: included.unwrap_or(path),
                    bytes,
                    others,
                },
                limits,
                xinclude: included.is_some(),
            };
            let address = uri::from_path(path);
            match Document::parse(&own, &address, &options) {
                Ok(document) => Some(document),
                Err(_) if faults == Faults::Refuse => None,
                Err(_) => {
                    let recovered = Document::recover(&own, &address, &options, HalfTags::Omit);
                    recovered.is_checkable.then_some(recovered.document)
                }
            }
        };
        self.checker.with_resolver(Purpose::Part, parse).0
    }
}
