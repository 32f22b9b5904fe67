//! The content of a Schematron schema, and that of the stylesheet `other`, which it may include.

#![no_main]

use std::sync::Arc;

use corpus_fuzz::{MAIN, assert_ranges_in_file, files, limits, parts};
use corpus_schematron::{DocumentPool, Schema};
use corpus_xml::{Document, ns};

const DOCUMENT: &str =
    r#"<a n="2"><b n="10">x <c/>y</b><!--c--><?p d?><b n="9" xml:id="i">1871</b></a>"#;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [rules, declarations] = parts(input).map(String::from_utf8_lossy);
    let prefixes = format!(
        "xmlns:s='{}' xmlns:xsl='{}' xmlns:f='urn:f' xmlns:sqf='http://www.schematron-quickfix.com/validator/process'",
        ns::SCHEMATRON,
        ns::XSLT
    );
    let schema = format!(
        "<s:schema {prefixes} queryBinding='xslt2'><s:ns prefix='f' uri='urn:f'/>{rules}</s:schema>"
    );
    let stylesheet =
        format!("<xsl:stylesheet {prefixes} version='2.0'>{declarations}</xsl:stylesheet>");
    let (resolver, limits) = (files(schema.as_bytes(), stylesheet.as_bytes()), limits());
    let compiled = Schema::read(MAIN, None, &resolver, &limits);
    for problem in &compiled.problems {
        assert_ranges_in_file(problem, MAIN, schema.as_bytes());
        assert_ranges_in_file(problem, "file:///other", stylesheet.as_bytes());
    }
    let document = Document::parse_str(DOCUMENT, "file:///document").unwrap();
    let pool = DocumentPool::new(Arc::new(resolver), limits.clone(), 0);
    for finding in compiled.schema.check(&document, &pool, &limits).findings {
        assert_ranges_in_file(&finding, "file:///document", DOCUMENT.as_bytes());
    }
});
