//! DTD validation through the library.

mod declarations;
mod documents;
mod sharing;
#[path = "../../../../tests/conformance/xmlconf.rs"]
mod xmlconf;

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_relaxng::Validator;
use corpus_xml::dtd::Doctype;
use corpus_xml::{Document, Limits, MemoryResolver, ParseOptions, Resolver};

const URI: &str = "file:///a.xml";

fn parse(text: &str, uri: &str, resolver: &dyn Resolver) -> Document {
    let options = ParseOptions {
        resolver,
        limits: &Limits::default(),
        xinclude: true,
    };
    Document::parse(text.as_bytes(), uri, &options).unwrap()
}

/// The faults of the DTD, and then those of the document.
fn check(doctype: &Doctype, document: &Document, limits: &Limits) -> Vec<Finding> {
    let mut findings: Vec<_> = doctype.faults().collect();
    match corpus_dtd::compile(doctype, limits) {
        Ok(grammar) => {
            let mut validator = Validator::new(Arc::new(grammar));
            findings.extend(corpus_dtd::validate(
                &mut validator,
                doctype,
                document,
                limits,
            ));
        }
        Err(fault) => findings.push(*fault),
    }
    findings
}

/// The findings of `text`, whose DOCTYPE may name `dtd` as `a.dtd`.
fn findings(dtd: &str, text: &str) -> Vec<Finding> {
    let document = parse(
        text,
        URI,
        &MemoryResolver::default().with("file:///a.dtd", dtd),
    );
    check(document.doctype().unwrap(), &document, &Limits::default())
}

/// Each as `code: message`.
fn said(findings: &[Finding]) -> Vec<String> {
    let line = |finding: &Finding| format!("{}: {}", finding.code(), finding.full_message());
    findings.iter().map(line).collect()
}
