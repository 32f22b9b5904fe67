use corpus_xml::{ns, serialize};

use super::*;
use crate::read_schema_files;

#[test]
fn faults_are_named_and_placed() {
    for (schema, line, message) in [
        (
            "start = element a { persname }\npersName = text",
            1,
            "the pattern persname is not defined; did you mean `persName`?",
        ),
        ("a = text", 1, "the grammar has no start"),
        (
            "start = element a { b }\nb = b",
            2,
            "the pattern b refers to itself with no element in between",
        ),
        (
            "start = element a { b }\nb = text\nb = empty",
            3,
            "the pattern b is defined twice; remove one, or say how to combine them",
        ),
        (
            "element a {\ntext, empty | text }",
            2,
            "different operators need parentheses to show which comes first",
        ),
        (
            "element a { text\n",
            2,
            "expected \"}\", but found the end of the file",
        ),
        ("element a {\n'x }", 2, "this string is not closed"),
        (
            "element a {\nxsd:dat }",
            2,
            "XML Schema has no type \"dat\"; did you mean `date`?",
        ),
        (
            "element a { xsd:string {\npattern = '(a' } }",
            2,
            "the pattern cannot be used: \")\" is missing (at character 2)",
        ),
        (
            "element a { attribute b { text },\nattribute b { text } }",
            2,
            "the attribute b is declared twice for one element",
        ),
        (
            "element a {\nlist { text } }",
            2,
            "a list must not contain text",
        ),
        (
            "element a { xsd:ID }",
            1,
            "an element must not contain data of type ID, IDREF or IDREFS, except as the whole value of an attribute",
        ),
        (
            "element a { attribute id { xsd:ID },\nelement * { attribute * { text }* } }",
            2,
            "the attribute id of <a> has conflicting ID types",
        ),
        (
            "\ninclude 'schema'",
            2,
            "schema includes itself, directly or through other files",
        ),
    ] {
        let faults = load(schema).unwrap_err();
        let fault = faults.last().unwrap();
        assert_eq!(
            (
                fault.code().name(),
                fault.place.line,
                fault.full_message().as_ref()
            ),
            ("schema/invalid", line, message)
        );
    }
}

#[test]
fn what_cannot_be_had_is_told_apart() {
    let fault = |schema| {
        load(schema)
            .map(drop)
            .map_err(|faults| (faults[0].code().name(), faults[0].place.line))
    };
    assert_eq!(
        fault("\ninclude 'absent.rnc'"),
        Err(("schema/unavailable", 2))
    );
    assert_eq!(
        fault("datatypes d = 'urn:d' element a { d:x }"),
        Err(("schema/unsupported", 1))
    );
    assert_eq!(fault("<element"), Err(("schema/invalid", 1)));
    assert_eq!(fault("<html/>"), Err(("schema/invalid", 1)));
}

#[test]
fn includes_replace_combine_and_hand_down_a_namespace() {
    let base = format!(
        "<grammar xmlns='{}'><start><element name='a'><ref name='b'/><externalRef href='c.rnc'/></element></start>
         <define name='b'><notAllowed/></define></grammar>",
        ns::RELAX_NG
    );
    let main = "default namespace = 'urn:x' include 'lib/base.rng' { b = element b { empty } } b |= element d { empty }";
    let files = [
        ("main.rnc", main),
        ("lib/base.rng", &base),
        ("lib/c.rnc", "element c { attribute n { text } }"),
    ];
    let mut validator = Validator::new(Arc::new(load_files(&files, &Limits::default()).unwrap()));
    assert_eq!(
        check(&mut validator, "<a xmlns='urn:x'><d/><c n=''/></a>"),
        []
    );
    assert_eq!(
        check(
            &mut validator,
            "<a xmlns='urn:x'><b/><c xmlns='' n=''/></a>"
        )
        .len(),
        1
    );
}

#[test]
fn compact_annotations_keep_their_places() {
    let schema = format!(
        "namespace s = '{}'\n## A\nstart = element a {{ empty\n  >> s:rule [ context = 'a' s:assert [ test = '@n' 'No n' ] ] }}",
        ns::SCHEMATRON
    );
    let resolver = MemoryResolver::default().with("file:///a.rnc", schema.into_bytes());
    let documents = read_schema_files("file:///a.rnc", &resolver, &Limits::default()).unwrap();
    let assertion = documents[0]
        .nodes()
        .find(|node| node.has_name(ns::SCHEMATRON, "assert"))
        .unwrap();
    assert_eq!(
        (assertion.attribute("test"), &*assertion.string_value()),
        (Some("@n"), "No n")
    );
    assert_eq!(
        (assertion.location().line, assertion.location().column),
        (4, 29)
    );
    assert!(load(&serialize(documents[0].root())).is_ok());
}

#[test]
fn elements_are_described() {
    let grammar = load(EDITION).unwrap();
    assert_eq!(grammar.element_names()[..3], ["TEI", "author", "body"]);
    let [name] = &grammar.describe("persName")[..] else {
        panic!("one definition")
    };
    assert_eq!(
        (name.documentation.as_deref(), name.allows_text),
        (Some("a personal name"), true)
    );
    assert_eq!(name.parents, ["l", "p"]);
    let cert = &name.attributes[0];
    assert_eq!(
        (
            cert.required,
            &cert.datatype,
            cert.values[1].gloss.as_deref()
        ),
        (false, &None, Some("a guess"))
    );
    let target = &grammar.describe("ptr")[0].attributes[0];
    assert_eq!(
        (target.required, target.datatype.as_deref()),
        (true, Some("a list (each item a URI)"))
    );
    assert_eq!(grammar.describe("body")[0].children, ["head", "l", "p"]);
}

#[test]
fn no_damage_to_a_schema_causes_a_panic() {
    let mut refused = 0;
    for (offset, _) in EDITION.char_indices().step_by(3) {
        for insertion in ["\\x{", "[", ">> a", "- *", "é:"] {
            let (before, after) = EDITION.split_at(offset);
            refused += usize::from(load(&format!("{before}{insertion}{after}")).is_err());
        }
    }
    assert!(refused > 1000);
}

#[test]
fn an_inherited_namespace_holds_below_another_namespace() {
    let files = [
        ("main", "default namespace = 'urn:main' include 'middle'"),
        (
            "middle",
            "namespace x = 'urn:x'
            include 'inner' inherit = x {
              replaced = element replaced { external 'leaf' }
                | element x:* - (kept | x:barred) { empty }
            }",
        ),
        (
            "inner",
            "start = element root { replaced } replaced = empty",
        ),
        ("leaf", "element leaf { empty }"),
    ];
    let mut validator = Validator::new(Arc::new(load_files(&files, &Limits::default()).unwrap()));
    for (content, is_valid) in [
        ("<m:replaced><m:leaf/></m:replaced>", true),
        ("<m:replaced><leaf/></m:replaced>", false),
        ("<replaced><leaf/></replaced>", false),
        ("<kept/>", true),
        ("<barred/>", false),
    ] {
        let document = format!("<root xmlns='urn:x' xmlns:m='urn:main'>{content}</root>");
        assert_eq!(
            check(&mut validator, &document).is_empty(),
            is_valid,
            "{content}"
        );
    }
}
