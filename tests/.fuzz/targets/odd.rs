//! The content of an ODD, and a file that it may refer to. The schemas made from it are
//! compiled and run in turn.

#![no_main]

use std::sync::Arc;

use corpus_fuzz::{MAIN, files, limits, parts};
use corpus_odd::Options;
use corpus_relaxng::{Grammar, Validator};
use corpus_schematron::{DocumentPool, Schema};
use corpus_xml::{Document, Limits, ns};

const SOURCE: &str = include_str!("../../../validate/odd/tests/features/source.xml");
const DOCUMENT: &str = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0"><p n="1">a <hi rend="it"/>
<name subtype="b"/></p></TEI>"#;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [declarations, other] = parts(input);
    let odd = format!(
        "<TEI xmlns='{}' xmlns:rng='{}' xmlns:sch='{}' xmlns:x='urn:x'>{}</TEI>",
        ns::TEI,
        ns::RELAX_NG,
        ns::SCHEMATRON,
        String::from_utf8_lossy(declarations)
    );
    // This limit also bounds the memory of the schemas.
    let limits = Limits {
        xinclude_total: 4 << 20,
        ..limits()
    };
    let resolver = Arc::new(files(odd.as_bytes(), other).with("file:///source", SOURCE));
    let options = Options {
        source: Some("file:///source"),
        resolver: &*resolver,
        limits: &limits,
    };
    let compiled = match corpus_odd::compile_schemas(MAIN, &options) {
        Ok(compiled) => compiled,
        Err(faults) => return assert!(!faults.is_empty(), "refused without a reason"),
    };
    for written in [compiled.rng_text(), compiled.sch_text()] {
        Document::parse_str(&written, MAIN).unwrap();
    }
    let document = Document::parse_str(DOCUMENT, "file:///document").unwrap();
    if let Ok(grammar) = Grammar::compile(Arc::new(compiled.grammar), &*resolver, &limits) {
        Validator::new(Arc::new(grammar)).check(&document, &limits);
    }
    let rules = Schema::compile(&[Arc::new(compiled.rules)], None, &*resolver, &limits);
    let pool = DocumentPool::new(resolver, limits.clone(), 0);
    rules.schema.check(&document, &pool, &limits);
});
