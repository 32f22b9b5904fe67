//! An XSD, a document to validate, and a file for the XSD to include or import.

#![no_main]

use corpus_fuzz::{MAIN, assert_ranges_in_file, files, limits, parts};
use corpus_relaxng::Validator;
use corpus_xml::Document;
use corpus_xmlschema::Schema;

const DOCUMENT: &str = "file:///document";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [main, text, other] = parts(input);
    let limits = limits();
    let schema = match Schema::read(&[MAIN], &files(main, other), &limits) {
        Ok(schema) => schema,
        Err(faults) => {
            faults
                .iter()
                .for_each(|fault| assert_ranges_in_file(fault, MAIN, main));
            return assert!(!faults.is_empty(), "refused without a reason");
        }
    };
    let grammar = schema.grammar();
    for name in grammar.element_names() {
        grammar.describe(name);
    }
    let text = String::from_utf8_lossy(text);
    let Ok(document) = Document::parse_str(&text, DOCUMENT) else {
        return;
    };
    let mut validator = Validator::new(grammar.clone());
    let cold = schema.check(&mut validator, &document, &limits, 0).findings;
    for node in document.nodes().take(20) {
        validator.expected_at(node.parent().unwrap_or(node), Some(node), &limits);
        validator.expected_values(node, "", &limits);
        if node.is_element() {
            validator.expected_in_tag(node, None, &limits);
        }
    }
    let warm = schema.check(&mut validator, &document, &limits, 0).findings;
    assert_eq!(cold, warm, "the validator's cache changed the findings");
});
