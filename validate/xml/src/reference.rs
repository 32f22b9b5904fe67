//! A file that a schema needs, and the place that names it.

use std::sync::Arc;

use corpus_finding::{Code, Finding};

use crate::{Anchor, Limits, Node, ResolveError, Resolver, uri};

/// A file that a schema needs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FileReference {
    /// The file.
    pub uri: String,
    /// Where it is named.
    pub anchor: Anchor,
    name: String,
}

impl FileReference {
    /// The first file of a schema, which no other file of it names.
    pub fn first(uri: &str) -> Self {
        Self {
            uri: uri.to_owned(),
            anchor: Anchor::start_of(uri),
            name: uri::shown(uri, ""),
        }
    }

    /// The file at `uri`, which `attribute` of `element` names.
    pub fn named_by(element: Node<'_>, attribute: &str, uri: String) -> Self {
        Self {
            name: uri::shown(&uri, element.attribute(attribute).unwrap_or_default()),
            anchor: element.anchor_at_attribute(attribute),
            uri,
        }
    }

    /// The bytes of a file of a grammar, unless it is too large.
    pub fn read_schema_file(
        &self,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<Arc<[u8]>, Box<Finding>> {
        let (bytes, limit) = (self.read("the schema file", resolver)?, limits.file_size);
        if bytes.len() > limit {
            let message = format!("the schema file is too large (limit `file-size` = {limit})");
            return Err(Box::new(self.anchor.finding(Code::SchemaLimit, message)));
        }
        Ok(bytes)
    }

    /// Its bytes. An error calls it `what`, such as "the schema file".
    pub fn read(&self, what: &str, resolver: &dyn Resolver) -> Result<Arc<[u8]>, Box<Finding>> {
        resolver.read(&self.uri).map_err(|error| {
            let name = &self.name;
            let message = match error {
                ResolveError::NotFound => format!("{what} {name} does not exist"),
                ResolveError::Unavailable(reason) => {
                    format!("{what} {name} cannot be read: {reason}")
                }
            };
            Box::new(self.anchor.finding(Code::SchemaUnavailable, message))
        })
    }
}
