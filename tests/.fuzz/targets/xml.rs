//! An XML file, and another that it may use as a DTD, an entity or an inclusion.

#![no_main]

use corpus_fuzz::{MAIN, files, limits, parts};
use corpus_xml::{ParseOptions, Decoded,  Document, serialize};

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
    let Ok(document) = Document::parse(main, MAIN, &options) else {
        return;
    };
    for node in document.nodes() {
        let _ = (node.location(), node.end_location(), node.range());
        let _ = (node.base_uri(), node.namespaces(), node.previous_sibling());
    }
    corpus_xml::check_ids(&document, &limits);
    corpus_xml::check_root(&document);
    corpus_xml::check_nfc(&document);
    let root = document.root_element().unwrap();
    let reread = Document::parse_str(&serialize(root), MAIN).unwrap();
    assert_eq!(reread.root().string_value(), root.string_value());
});
