//! Descriptions in the grammar, and the examples of an ODD.

use corpus_odd::{Validity, examples, is_odd};
use corpus_xml::{Document, ns};

use crate::support::{Customization, MODULES, NAMESPACES, odd};

fn descriptions(attributes: &str, changes: &str) -> Vec<String> {
    let text = Customization::new(&odd(attributes, &format!("{MODULES}{changes}")), &[]).rng_text;
    let grammar = Document::parse_str(&text, "file:///test.rng").unwrap();
    let documentation = grammar
        .root()
        .descendants()
        .filter(|node| node.has_name(ns::RELAX_NG_ANNOTATIONS, "documentation"));
    documentation
        .map(|node| node.string_value().into_owned())
        .collect()
}

#[test]
fn elements_attributes_and_values_are_described() {
    assert_eq!(
        descriptions("", ""),
        [
            "(paragraph) holds prose, unlike <head>.",
            "says how it looks.",
            "(italic) slanted"
        ]
    );
}

#[test]
fn the_language_of_the_odd_comes_before_english() {
    for attribute in ["xml:lang='de-AT'", "docLang='de' xml:lang='fr'"] {
        assert_eq!(
            descriptions(attribute, "")[..2],
            ["(Absatz) enthält Prosa.", "says how it looks."]
        );
    }
}

#[test]
fn a_change_hides_the_description_and_an_open_list_adds_to_it() {
    let changes = r#"<elementSpec ident="p" mode="change"><desc>holds a letter.</desc></elementSpec>
        <elementSpec ident="hi" mode="change"><attList><attDef ident="rend" mode="change"><valList mode="change" type="open"/></attDef></attList></elementSpec>"#;
    assert_eq!(
        descriptions("", changes),
        [
            "(paragraph) holds a letter.",
            "says how it looks. Sample values: it, bold."
        ]
    );
}

#[test]
fn examples_say_how_valid_they_are() {
    let example = |attribute, content| {
        format!(
            "<egXML xmlns='{}' {attribute}>{content}</egXML>",
            ns::TEI_EXAMPLES
        )
    };
    let content = [
        example("", "<egXML valid='false'/>"),
        example("valid='feasible'", ""),
        example("valid='false'", "<schemaSpec/>"),
    ]
    .concat();
    let document = Document::parse_str(
        &format!("<TEI {NAMESPACES}>{content}</TEI>"),
        "file:///test.xml",
    )
    .unwrap();
    let claims: Vec<Validity> = examples(&document)
        .iter()
        .map(|example| example.valid)
        .collect();
    assert_eq!(
        claims,
        [Validity::True, Validity::Feasible, Validity::False]
    );
    assert!(!is_odd(&document));
    assert!(is_odd(
        &Document::parse_str(&odd("", ""), "file:///test.odd").unwrap()
    ));
}
