//! Tests through the public interface, on schemas in the compact syntax.

mod expected;
mod fixes;
mod limits;
mod messages;
mod ranges;
mod recovery;
mod schemas;

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::{Document, Limits, MemoryResolver};

use crate::{Grammar, Validator};

/// A small schema in the manner of the TEI.
const EDITION: &str = r#"
start = element TEI { header, element body { head?, (p | l)+ } }
header = element header { element title { text }, element author { text }*, element source { text },
  element year { xsd:gYear }? }
head = element head { text }
p = element p { common, phrases }
l = element l { common, phrases }
phrases = (text | persName | date | ptr | element lb { empty })*
common = attribute xml:id { xsd:ID }?, attribute n { xsd:token { pattern = "[^\p{C}\p{Z}]+" } }?
persName =
  ## a personal name
  element persName {
    ## how sure the editor is
    attribute cert {
      ## beyond doubt
      "high" |
      ## a guess
      "low" }?,
    text }
date = element date {
  (attribute when { xsd:date | xsd:gYear | xsd:gYearMonth | xsd:time } | attribute notBefore { xsd:date })?, text }
ptr = element ptr { attribute target { list { xsd:anyURI+ } } }
"#;

/// The first file is the schema.
fn load_files(files: &[(&str, &str)], limits: &Limits) -> Result<Grammar, Vec<Finding>> {
    let resolver = files
        .iter()
        .fold(MemoryResolver::default(), |resolver, (name, text)| {
            resolver.with(format!("file:///{name}"), text.as_bytes())
        });
    Grammar::read(&format!("file:///{}", files[0].0), &resolver, limits)
}

fn load(schema: &str) -> Result<Grammar, Vec<Finding>> {
    load_files(&[("schema", schema)], &Limits::default())
}

fn validator(schema: &str) -> Validator {
    Validator::new(Arc::new(load(schema).unwrap()))
}

fn check(validator: &mut Validator, document: &str) -> Vec<Finding> {
    validator.check(
        &Document::parse_str(document, "file:///document.xml").unwrap(),
        &Limits::default(),
    )
}

fn messages(schema: &str, document: &str) -> Vec<String> {
    check(&mut validator(schema), document)
        .into_iter()
        .map(|finding| finding.full_message().into_owned())
        .collect()
}

fn underlined(text: &str, finding: &Finding) -> String {
    assert!(finding.has_range(), "{finding}");
    let source = corpus_xml::SourceText::new("", text.to_owned());
    source.slice(finding.range()).unwrap().to_owned()
}

fn with_body(body: &str) -> String {
    format!("<TEI><header><title/><source/></header><body>{body}</body></TEI>")
}

fn with_header(header: &str) -> String {
    format!("<TEI><header>{header}</header><body><p/></body></TEI>")
}
