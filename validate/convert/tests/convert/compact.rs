//! The compact syntax.

use corpus_convert::compact_declaration;
use corpus_schematron::{DocumentPool, Schema};
use corpus_xml::{Document, Limits, MemoryResolver};

use crate::support::{Converted, SOURCE};

const NAMESPACES: &str = "xmlns='http://relaxng.org/ns/structure/1.0' \
    xmlns:a='http://relaxng.org/ns/compatibility/annotations/1.0' \
    xmlns:s='http://purl.oclc.org/dsdl/schematron'";

#[test]
fn a_declaration_is_short_and_has_no_annotations() {
    let grammar = Document::parse_str(
        "<grammar xmlns='http://relaxng.org/ns/structure/1.0' ns='urn:verse'
           xmlns:a='http://relaxng.org/ns/compatibility/annotations/1.0'>
         <define name='list'><element name='list'><a:documentation>A list.</a:documentation>
           <group><ref name='head'/><oneOrMore><choice><text/><ref name='text'/></choice></oneOrMore></group>
           <optional><attribute name='xml:lang' a:defaultValue='en'/></optional>
         </element></define></grammar>",
        "file:///verse.rng",
    )
    .unwrap();
    let define = grammar.root_element().unwrap().child_elements().next();
    assert_eq!(
        compact_declaration(define.unwrap()),
        "\\list =\n  element list { head, (text | \\text)+, attribute xml:lang { text }? }"
    );
}

#[test]
fn keywords_quotation_marks_and_escapes_keep_their_meaning() {
    let mut converted = Converted::of(&format!(
        r#"<!-- A licence. --><grammar {NAMESPACES}><start><ref name='element'/></start>
        <define name='element'><element name='text'><a:documentation>#\x{{41}}
          two lines</a:documentation><attribute name='div'><choice>
            <value type='string'>"it's"&#10;\x{{41}}\\xx{{41}}</value>
            <a:documentation xml:lang='de'>ein Wert</a:documentation>
            <data type='token'><except><value>no</value><data type='string'/></except></data>
          </choice></attribute></element></define></grammar>"#
    ));
    let valid = r"<text div='&quot;it&apos;s&quot;&#10;\x{41}\\xx{41}'/>";
    let all = converted.verdicts(valid);
    assert!(all.grammar && all.xsd && all.dtd);
    assert!(!converted.verdicts(&valid.replace(r"\x{41}", "A")).grammar);
    for piece in [
        "# A licence.\n",
        "\\element =",
        r"## #\x{5C}x{41} two lines",
        "ein Wert",
    ] {
        assert!(
            converted.rnc.contains(piece),
            "{piece} in {}",
            converted.rnc
        );
    }
}

#[test]
fn an_element_that_a_fix_adds_keeps_its_namespace() {
    let converted = Converted::of(&format!(
        "<element {NAMESPACES} name='a'><empty/><f:add xmlns='http://www.tei-c.org/ns/1.0' node-type='element'
         xmlns:f='http://www.schematron-quickfix.com/validator/process' target='hi'/></element>"
    ));
    assert!(
        converted.rnc.contains("target = \"tei:hi\""),
        "{}",
        converted.rnc
    );
}

/// The messages of the rules in the schema at `SOURCE` for a poem of one line.
fn messages(files: MemoryResolver) -> Vec<String> {
    let limits = Limits::default();
    let documents = corpus_relaxng::read_schema_files(SOURCE, &files, &limits).unwrap();
    let compiled = Schema::compile(&documents, None, &files, &limits);
    assert_eq!(compiled.problems, []);
    let poem = Document::parse_str("<poem xmlns='urn:v'><l n='1'/></poem>", "file:///p.xml");
    let pool = DocumentPool::new(std::sync::Arc::new(files), limits.clone(), 0);
    let outcome = compiled.schema.check(&poem.unwrap(), &pool, &limits);
    let mut messages: Vec<String> = outcome.findings.into_iter().map(|it| it.message).collect();
    messages.sort();
    messages
}

#[test]
fn rules_in_every_place_give_the_same_findings() {
    let rule = |text| {
        format!(
            "<s:pattern><s:rule context='v:l'><s:report test='true()'>{text} <s:name/> \
             <s:value-of select='@n'/></s:report></s:rule></s:pattern>"
        )
    };
    let [top, before, after, replaced, external] =
        ["top", "before", "after", "replaced", "external"].map(rule);
    let line = "<externalRef href='parts/line.rng'/>";
    let files = MemoryResolver::default()
        .with(SOURCE, format!(
            "<grammar {NAMESPACES} ns='urn:v'><s:ns prefix='v' uri='urn:v'/>{top}<include href='base.rng'>
             <define name='body'><group>{before}{line}{after}<optional>{line}</optional></group></define>
             </include></grammar>"
        ))
        .with("file:///base.rng", format!(
            "<grammar {NAMESPACES}><start><element name='poem'><ref name='body'/></element></start>
             <define name='body'>{replaced}<text/></define></grammar>"
        ))
        .with("file:///parts/line.rng", format!(
            "<element {NAMESPACES} name='l'><attribute name='n'/>{external}</element>"
        ));
    let mut converted = Converted::of_files(&files);
    assert!(
        converted
            .verdicts("<poem xmlns='urn:v'><l n='1'/></poem>")
            .grammar
    );
    let expected = messages(files);
    assert_eq!((expected.len(), expected[0].as_str()), (5, "after l1"));
    assert_eq!(
        messages(MemoryResolver::default().with(SOURCE, &converted.rnc)),
        expected
    );
}
