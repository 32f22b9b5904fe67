//! The public interface of `corpus-xml`.

mod catalogs;
mod dtd;
mod encodings;
mod limits;
mod messages;
mod prolog;
mod properties;
mod ranges;
mod tree;
mod uris;
mod xinclude;

use corpus_finding::{Finding, Place};
use corpus_xml::{Document, Limits, MemoryResolver, Node, ParseOptions, serialize};

const URI: &str = "file:///texts/a.xml";

/// Files by their paths from the corpus root.
fn files(files: &[(&str, &str)]) -> MemoryResolver {
    files
        .iter()
        .fold(MemoryResolver::default(), |resolver, (path, text)| {
            resolver.with(format!("file:///{path}"), text)
        })
}

fn parse_with(
    bytes: impl AsRef<[u8]>,
    resolver: &MemoryResolver,
) -> Result<Document, Box<Finding>> {
    Document::parse(
        bytes.as_ref(),
        URI,
        &ParseOptions {
            resolver,
            limits: &Limits::default(),
            xinclude: true,
        },
    )
}

fn document(bytes: impl AsRef<[u8]>) -> Document {
    parse_with(bytes, &files(&[])).unwrap()
}

fn error(bytes: impl AsRef<[u8]>) -> Finding {
    *parse_with(bytes, &files(&[])).unwrap_err()
}

fn xml(document: &Document) -> String {
    serialize(document.root())
}

/// The first element or attribute with this local name.
fn find<'a>(document: &'a Document, local: &str) -> Node<'a> {
    document
        .nodes()
        .find(|node| node.local_name() == local)
        .unwrap()
}

fn place(place: &(impl Clone + Into<Place>)) -> String {
    let place: Place = place.clone().into();
    let file = place.path.rsplit('/').next().unwrap();
    format!("{file}:{}:{}", place.line, place.column)
}

#[track_caller]
fn assert_finding(finding: &Finding, code: &str, at: &str, words: &str) {
    assert_eq!(
        (finding.code().name(), place(&finding.place).as_str()),
        (code, at),
        "{finding}"
    );
    assert!(finding.full_message().contains(words), "{finding}");
    assert!(
        !finding.full_message().contains(char::is_control),
        "{finding}"
    );
    let manual = include_str!("../../../../docs/findings/xml.md");
    assert!(
        manual.contains(&format!("\n## {code}\n")),
        "{code} is not in the manual"
    );
}
