//! An XPath expression, which is evaluated on a fixed document with and without 1.0's conversions.

#![no_main]

use std::sync::LazyLock;

use corpus_fuzz::{MAIN, limits};
use corpus_xml::Document;
use corpus_xpath::{Expression, StaticContext, variable_references};

const TEXT: &str = r##"<?pi data?><a xmlns:x="urn:x" n="1" xml:lang="de">one <b n="-2.5" xml:id="i">
zwö𝔩f</b><!-- c --><b n="1900-02-28" x:ref="#i i"><c/>3</b><x:c xml:base="d/">PT1H</x:c></a>"##;

static DOCUMENT: LazyLock<Document> = LazyLock::new(|| Document::parse_str(TEXT, MAIN).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = limits();
    let _ = variable_references(text);
    for is_compatible in [false, true] {
        let context = StaticContext::default()
            .with_namespace("x", "urn:x")
            .with_base_uri(MAIN)
            .with_limits(&limits)
            .with_compatibility(is_compatible);
        let result = Expression::compile(text, &context)
            .and_then(|expression| expression.select(DOCUMENT.root_element().unwrap(), &limits));
        match result {
            Ok(items) => items.iter().for_each(|item| drop(item.string_value())),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
});
