//! A document, and a DTD that it may name as `other`.

#![no_main]

use std::sync::Arc;

use corpus_fuzz::{MAIN, assert_ranges_in_file, files, limits, parts};
use corpus_relaxng::Validator;
use corpus_xml::dtd::Doctype;
use corpus_xml::{Document, HalfTags, ParseOptions};

const OTHER: &str = "file:///other";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [main, other] = parts(input);
    let (resolver, limits) = (files(main, other), limits());
    let options = ParseOptions {
        resolver: &resolver,
        limits: &limits,
        xinclude: true,
    };
    let document = Document::recover(main, MAIN, &options, HalfTags::Omit).document;
    let alone = Doctype::read(OTHER, &resolver, &limits).ok();
    let own = document.doctype().map(|doctype| &**doctype);
    for doctype in own.into_iter().chain(&alone) {
        let mut findings: Vec<_> = doctype.faults().collect();
        if let Ok(grammar) = corpus_dtd::compile(doctype, &limits) {
            for name in grammar.element_names() {
                grammar.describe(name);
            }
            let mut validator = Validator::new(Arc::new(grammar));
            findings.extend(corpus_dtd::validate(&mut validator, doctype, &document, &limits));
        }
        for finding in &findings {
            assert_ranges_in_file(finding, MAIN, main);
        }
    }
});
