//! Reads a schema's files.

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::{
    Document, FileReference, Limits, Node, ParseOptions, Resolver, as_schema_fault, is_space, ns,
    uri,
};
use rustc_hash::FxHashSet;

use crate::{Fault, compact, invalid, too_large};

const MOST_FILES: usize = 10_000;

/// The schema at `uri` and every file that it refers to, in the XML syntax and uncompiled.
/// A file in the compact syntax is converted with its annotations.
pub fn read_schema_files(
    uri: &str,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Vec<Arc<Document>>, Vec<Finding>> {
    let document =
        read_one(&FileReference::first(uri), resolver, limits).map_err(|fault| vec![*fault])?;
    with_references(Arc::new(document), resolver, limits)
}

pub(crate) fn with_references(
    first: Arc<Document>,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Vec<Arc<Document>>, Vec<Finding>> {
    let mut seen = FxHashSet::from_iter([first.uri().to_owned()]);
    let mut documents = vec![first];
    let mut faults = Vec::new();
    let mut next = 0;
    while let Some(document) = documents.get(next).cloned() {
        next += 1;
        for reference in references(&document) {
            // The compiler reports a reference that names nothing.
            let Ok(target) = target(reference) else {
                continue;
            };
            if !seen.insert(target.clone()) {
                continue;
            }
            if seen.len() > MOST_FILES {
                return Err(vec![*too_large(
                    "schema-files",
                    MOST_FILES,
                    reference.anchor(),
                )]);
            }
            match read_one(
                &FileReference::named_by(reference, "href", target),
                resolver,
                limits,
            ) {
                Ok(document) => documents.push(Arc::new(document)),
                Err(fault) => faults.push(*fault),
            }
        }
    }
    if faults.is_empty() {
        Ok(documents)
    } else {
        Err(faults)
    }
}

/// The `include` and `externalRef` elements outside annotations.
fn references(document: &Document) -> Vec<Node<'_>> {
    let is_reference = |local| matches!(local, "include" | "externalRef");
    if !document
        .names()
        .iter()
        .any(|name| is_reference(name.local()))
    {
        return Vec::new();
    }
    let in_schema = |node: Node| !node.is_element() || node.namespace() == ns::RELAX_NG;
    let references = document
        .nodes()
        .filter(|node| node.is_element() && is_reference(node.local_name()));
    references
        .filter(|node| in_schema(*node) && node.ancestors().all(in_schema))
        .collect()
}

/// The URI that an `include` or `externalRef` names.
pub(crate) fn target(reference: Node) -> Result<String, Fault> {
    match reference.attribute("href") {
        None => Err(invalid(
            format!("<{}> needs the attribute href", reference.local_name()),
            reference.anchor(),
        )),
        Some(href) if href.contains('#') => Err(invalid(
            format!("href={href:?} must name a whole file, without \"#\""),
            reference.anchor_at_attribute("href"),
        )),
        Some(href) => Ok(uri::resolve(
            &reference.base_uri(),
            href.trim_matches(is_space),
        )),
    }
}

fn read_one(
    file: &FileReference,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Document, Fault> {
    let (uri, bytes) = (&file.uri, file.read_schema_file(resolver, limits)?);
    if is_xml(&bytes) {
        let options = ParseOptions {
            resolver,
            limits,
            xinclude: true,
        };
        return Document::parse(&bytes, uri, &options).map_err(as_schema_fault);
    }
    compact::convert(
        &corpus_xml::Decoded::new(&bytes, uri)
            .map_err(as_schema_fault)?
            .text,
        uri,
        limits,
    )
}

/// Whether `<` comes first, after any byte order mark and white space, in UTF-8 or UTF-16.
fn is_xml(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .find(|byte| !b"\0\xEF\xBB\xBF\xFE\xFF \t\r\n".contains(byte))
        == Some(&b'<')
}
