//! The head of a file with its references to schemas, and a catalog to look them up in.

#![no_main]

use corpus_fuzz::{MAIN, files, limits, parts};
use corpus_xml::{
    Catalog, Document, MemoryResolver, ParseOptions, read_prolog, schema_references, uri,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [head, catalog] = parts(input);
    let limits = limits();
    let prolog = read_prolog(head, MAIN);
    let catalog = Catalog::read("file:///other", &files(head, catalog), &limits);
    for schema in &prolog.schemas {
        let _ = uri::to_path(&schema.uri).map(|path| uri::from_path(&path));
        let _ = catalog.as_ref().map(|catalog| catalog.lookup(&schema.uri));
    }
    let options = ParseOptions {
        resolver: &MemoryResolver::default(),
        limits: &limits,
        xinclude: false,
    };
    if let Ok(document) = Document::parse(head, MAIN, &options) {
        assert_eq!(prolog.schemas, schema_references(&document));
    }
});
