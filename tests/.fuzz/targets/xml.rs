//! An XML file, and another that it may use as a DTD, an entity or an inclusion.

#![no_main]

use corpus_fuzz::{MAIN, assert_ranges_in_file, files, limits, parts};
use corpus_xml::{Decoded, Document, ParseOptions, serialize};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [main, other] = parts(input);
    let limits = limits();
    if let Ok(decoded) = Decoded::new(main, MAIN) {
        decoded.encode(&decoded.text);
    }
    let options = ParseOptions {
        resolver: &files(main, other),
        limits: &limits,
        xinclude: true,
    };
    let document = match Document::parse(main, MAIN, &options) {
        Ok(document) => document,
        Err(fault) => return assert_ranges_in_file(&fault, MAIN, main),
    };
    for node in document.nodes() {
        let _ = (node.location(), node.end_location(), node.range());
        let _ = (node.base_uri(), node.namespaces(), node.previous_sibling());
        let _ = (node.subject_range(), node.value_range());
        node.value_parts(corpus_xml::token_ranges(&node.string_value()));
    }
    let mut findings = corpus_xml::check_ids(&document, &limits);
    findings.extend(corpus_xml::check_root(&document));
    findings.extend(corpus_xml::check_nfc(&document));
    for finding in findings.iter().chain(document.parse_warnings()) {
        assert_ranges_in_file(finding, MAIN, main);
    }
    let root = document.root_element().unwrap();
    let reread = Document::parse_str(&serialize(root), MAIN).unwrap();
    assert_eq!(reread.root().string_value(), root.string_value());
});
