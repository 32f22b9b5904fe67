//! Each correct grammar of Jing's suite for the specification, with its documents.

use corpus_xml::{Document, MemoryResolver, Node, serialize};

use crate::support::{Converted, SOURCE};

fn content(holder: Node) -> String {
    holder.child_elements().map(serialize).collect()
}

fn with_files(files: MemoryResolver, holder: Node, folder: &str) -> MemoryResolver {
    holder.child_elements().fold(files, |files, child| {
        let uri = format!("{folder}{}", child.attribute("name").unwrap_or_default());
        match child.local_name() {
            "correct" => files.with(SOURCE, content(child)),
            "resource" => files.with(uri, content(child)),
            "dir" => with_files(files, child, &format!("{uri}/")),
            _ => files,
        }
    })
}

/// Whether an element has a prefix or declares one, which a DTD cannot foresee.
fn declares_prefix(document: &str) -> bool {
    document.contains("xmlns:")
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn each_language_accepts_the_valid_documents() {
    let data = std::env::var("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the data folder");
    let text = std::fs::read_to_string(format!("{data}/suites/relaxng/spectest.xml")).unwrap();
    let suite = Document::parse_str(&text, "file:///suite.xml").unwrap();
    let (mut grammars, mut valid, mut in_xsd, mut in_dtd) = (0, 0, 0, 0);
    for correct in suite.nodes().filter(|node| node.has_name("", "correct")) {
        let case = correct.parent().unwrap();
        let files = with_files(MemoryResolver::default(), case, "file:///");
        let mut converted = Converted::of_files(&files);
        grammars += 1;
        for holder in case
            .child_elements()
            .filter(|it| it.local_name().ends_with("valid"))
        {
            let (document, line) = (content(holder), holder.location().line);
            let all = converted.verdicts(&document);
            assert_eq!(all.grammar, holder.local_name() == "valid", "line {line}");
            if all.grammar {
                assert!(all.xsd || !converted.xsd.warnings.is_empty(), "line {line}");
                let is_excused = !converted.dtd.warnings.is_empty() || declares_prefix(&document);
                assert!(all.dtd || is_excused, "line {line}");
                valid += 1;
                in_xsd += usize::from(all.xsd);
                in_dtd += usize::from(all.dtd);
            }
        }
    }
    assert_eq!([grammars, valid, in_xsd, in_dtd], [172, 289, 278, 256]);
}
