//! Reads a schema's files.

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::{
    Document, FileReference, Limits, Node, ParseOptions, ResolveError, Resolver, as_schema_fault,
    ns, uri,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{is_included, parts, token};
use crate::{Fault, too_large};

const MOST_FILES: usize = 10_000;

/// The documents of a schema, uncompiled.
pub struct SchemaFiles {
    documents: Vec<Arc<Document>>,
    /// The index of each document, by its URI.
    indices: FxHashMap<String, usize>,
    /// So many documents at the start were asked for, and the others are named by them.
    pub(crate) first_count: usize,
}

impl SchemaFiles {
    /// Reads the files at `uris`, and every file that they include, import or redefine.
    pub fn read(
        uris: &[&str],
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<SchemaFiles, Vec<Finding>> {
        let resolver = &WithoutSchemaDtd(resolver);
        let mut seen = FxHashSet::default();
        let (mut documents, mut faults) = (Vec::new(), Vec::new());
        for &uri in uris.iter().filter(|uri| seen.insert(uri.to_string())) {
            match read_one(&FileReference::first(uri), resolver, limits) {
                Ok(document) => documents.push(document),
                Err(fault) => faults.push(*fault),
            }
        }
        let (first_count, mut next) = (documents.len(), 0);
        while let Some(document) = documents.get(next).cloned() {
            next += 1;
            let root = document.root_element().filter(|root| is_included(*root));
            for reference in root.into_iter().flat_map(parts) {
                let Some(target) = target(reference).filter(|it| seen.insert(it.clone())) else {
                    continue;
                };
                if seen.len() > MOST_FILES {
                    let anchor = reference.anchor();
                    return Err(vec![*too_large("schema-files", MOST_FILES, anchor)]);
                }
                let has_stand_in = token(reference, "namespace") == Some(ns::XML);
                if has_stand_in && resolver.read(&target) == Err(ResolveError::NotFound) {
                    continue;
                }
                let file = FileReference::named_by(reference, "schemaLocation", target);
                match read_one(&file, resolver, limits) {
                    Ok(document) => documents.push(document),
                    Err(fault) => faults.push(*fault),
                }
            }
        }
        if !faults.is_empty() {
            return Err(faults);
        }
        let uris = documents.iter().map(|it| it.uri().to_owned());
        Ok(SchemaFiles {
            indices: uris.zip(0..).collect(),
            documents,
            first_count,
        })
    }

    /// Each document once.
    pub fn documents(&self) -> &[Arc<Document>] {
        &self.documents
    }

    /// The index of the document that an include, import or redefine names, unless that is built in.
    pub(crate) fn named_by(&self, reference: Node) -> Option<usize> {
        self.indices.get(&target(reference)?).copied()
    }
}

/// The URI of the file to read for a part of a schema.
fn target(reference: Node) -> Option<String> {
    let is_reference = matches!(reference.local_name(), "include" | "import" | "redefine");
    if !is_reference || reference.namespace() != ns::XSD {
        return None;
    }
    let location = token(reference, "schemaLocation")?;
    let is_at_w3c = ["http://www.w3.org/", "https://www.w3.org/"]
        .iter()
        .any(|start| location.starts_with(start));
    match token(reference, "namespace") {
        Some(ns::XSD | ns::XSI) => None,
        Some(ns::XML) if is_at_w3c => None,
        _ => Some(uri::resolve(&reference.base_uri(), location)),
    }
}

fn read_one(
    file: &FileReference,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Arc<Document>, Fault> {
    let bytes = file.read_schema_file(resolver, limits)?;
    let options = ParseOptions {
        resolver,
        limits,
        xinclude: false,
    };
    let document = Document::parse(&bytes, &file.uri, &options).map_err(as_schema_fault)?;
    Ok(Arc::new(document))
}

/// Older schemas name the W3C's DTD for schemas in a DOCTYPE. It adds nothing to their meaning.
struct WithoutSchemaDtd<'a>(&'a dyn Resolver);

impl Resolver for WithoutSchemaDtd<'_> {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        if uri.ends_with("/XMLSchema.dtd") {
            return Ok(Arc::default());
        }
        self.0.read(uri)
    }
}
