//! The compact syntax.

use corpus_convert::compact_declaration;
use corpus_xml::Document;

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
