//! A schema in the compact syntax, a document to validate, and a file for the schema to include.

#![no_main]

use std::sync::Arc;

use corpus_fuzz::{MAIN, assert_ranges_in_file, files, limits, parts};
use corpus_relaxng::{Grammar, Validator, read_schema_files};
use corpus_xml::{Document, serialize};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [schema, document, other] = parts(input);
    let limits = limits();
    let compiled = read_schema_files(MAIN, &files(schema, other), &limits).and_then(|documents| {
        documents.iter().for_each(|it| drop(serialize(it.root())));
        Grammar::compile_files(&documents, &limits)
    });
    let grammar = match compiled {
        Ok(grammar) => grammar,
        Err(faults) => {
            faults
                .iter()
                .for_each(|fault| assert_ranges_in_file(fault, MAIN, schema));
            return assert!(!faults.is_empty(), "refused without a reason");
        }
    };
    for name in grammar.element_names() {
        grammar.describe(name);
    }
    let Ok(document) = Document::parse_str(&String::from_utf8_lossy(document), "file:///document")
    else {
        return;
    };
    let mut validator = Validator::new(Arc::new(grammar));
    let cold = validator.check(&document, &limits);
    if let Some(root) = document.root_element() {
        validator.check_example(root, &limits, true);
    }
    for node in document.nodes().take(20) {
        validator.expected_at(node.parent().unwrap_or(node), Some(node), &limits);
        validator.expected_at(node, None, &limits);
    }
    let warm = validator.check(&document, &limits);
    assert_eq!(cold, warm, "the validator's cache changed the findings");
});
