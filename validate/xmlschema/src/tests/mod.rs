mod counts;
mod documents;
mod schemas;

use corpus_finding::Finding;
use corpus_relaxng::Validator;
use corpus_xml::{Document, Limits, MemoryResolver};

use crate::Schema;

const MAIN: &str = "file:///main.xsd";

/// A schema document with these `attributes`.
fn file(attributes: &str, body: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:o='urn:o' {attributes}>{body}</xs:schema>"
    )
}

/// The schema with this `body`, which may name `other.xsd`.
fn read(body: &str, other: &str) -> Result<Schema, Vec<Finding>> {
    let resolver = MemoryResolver::default()
        .with(MAIN, file("", body).as_str())
        .with("file:///other.xsd", other);
    Schema::read(&[MAIN], &resolver, &Limits::default())
}

/// The element `a`, with this inside its complex type.
fn root(content: &str) -> String {
    format!("<xs:element name='a'><xs:complexType>{content}</xs:complexType></xs:element>")
}

/// Each case is a document, and the names of the codes that it must give.
#[track_caller]
fn assert_findings(schema: &Schema, cases: &[(&str, &str)]) {
    let mut validator = Validator::new(schema.grammar().clone());
    for (text, expected) in cases {
        let end_of_name = text.find([' ', '/', '>']).unwrap();
        let (start, rest) = text.split_at(end_of_name);
        let xsi = corpus_xml::ns::XSI;
        let whole = format!("{start} xmlns:xsi='{xsi}' xmlns:o='urn:o'{rest}");
        let document = Document::parse_str(&whole, "file:///a.xml").unwrap();
        let outcome = schema.check(&mut validator, &document, &Limits::default(), 0);
        let codes = outcome.findings.iter().map(|it| it.code().name());
        let names = Vec::from_iter(codes.map(|it| it.trim_start_matches("xsd/")));
        assert_eq!(
            names.join(" "),
            *expected,
            "{text}: {:#?}",
            outcome.findings
        );
    }
}

#[track_caller]
fn assert_cases(body: &str, cases: &[(&str, &str)]) {
    assert_findings(&read(body, "").unwrap(), cases);
}
