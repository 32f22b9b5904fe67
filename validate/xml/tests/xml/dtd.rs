use crate::{assert_finding, document, error, files, find, parse_with, place, xml};

#[test]
fn internal_entities_hold_text_and_markup() {
    let tree = document(
        "<!DOCTYPE a [<!ENTITY t 'x&#10;&amp;'><!ENTITY t 'no'><!ENTITY m '1<b>&t;</b>'>]>\n<a n='&t;'>0&m;2</a>",
    );
    assert_eq!(xml(&tree), "<a n=\"x &amp;\">01<b>x\n&amp;</b>2</a>");
    let b = find(&tree, "b");
    assert_eq!(
        (place(&b.location()).as_str(), b.range()),
        ("a.xml:2:13", None)
    );
}

#[test]
fn parameter_entities_bring_in_entity_files() {
    let resolver = files(&[
        (
            "shared/all.ent",
            "<?xml encoding='UTF-8'?><!ENTITY % who 'Ada'><!ENTITY editor 'by %who;'><!ENTITY part SYSTEM 'part.xml'>",
        ),
        ("shared/part.xml", "\r\n<b>&editor;</b>"),
    ]);
    let tree = parse_with(
        "<!DOCTYPE a [<!ENTITY % all SYSTEM '../shared/all.ent'> %all;]><a>&part;</a>",
        &resolver,
    )
    .unwrap();
    assert_eq!(xml(&tree), "<a>\n<b>by Ada</b></a>");
    let b = find(&tree, "b");
    assert_eq!(
        (place(&b.location()).as_str(), b.range()),
        ("part.xml:2:1", Some(2..17))
    );
    assert_eq!(b.base_uri(), "file:///shared/part.xml");
}

#[test]
fn an_external_dtd_gives_defaults_types_and_sections() {
    let dtd =
        "<!ENTITY % on 'INCLUDE'><!ENTITY % global 'key ID #IMPLIED rend NMTOKENS \" x  y \"'>
        <![%on;[<!ATTLIST a %global; xmlns CDATA #FIXED 'u' n CDATA 'outer'>]]>
        <![IGNORE[<![INCLUDE[ ]]><!ATTLIST a ignored CDATA 'x'>]]><!ELEMENT a (b, (c | d)*)?>";
    let text = "<!DOCTYPE a SYSTEM 'a.dtd' [<!ATTLIST a n CDATA ' inner '>]><a key=' k '/>";
    let tree = parse_with(text, &files(&[("texts/a.dtd", dtd)])).unwrap();
    assert_eq!(
        xml(&tree),
        r#"<a xmlns="u" key="k" n=" inner " rend="x y"/>"#
    );
    assert_eq!(tree.element_by_id("k"), tree.root_element());
}

#[test]
fn an_absent_dtd_matters_only_when_it_is_needed() {
    assert_eq!(
        document("<!DOCTYPE a PUBLIC '-//X//EN' 'gone.dtd'><a/>").parse_warnings(),
        []
    );
    let needed = error("<!DOCTYPE a SYSTEM 'gone.dtd'>\n<a>&nbsp;</a>");
    assert_finding(
        &needed,
        "xml/entity-unavailable",
        "a.xml:2:4",
        "texts/gone.dtd",
    );
    assert!(needed.message.contains("&#160;"));
}

#[test]
fn an_absent_entity_file_is_named() {
    let unused = document("<!DOCTYPE a [<!ENTITY % e SYSTEM 'gone.ent'>\n%e;]><a/>");
    assert_finding(
        &unused.parse_warnings()[0],
        "xml/entity-unavailable",
        "a.xml:2:1",
        "texts/gone.ent",
    );
    let used = error("<!DOCTYPE a [<!ENTITY e SYSTEM 'gone.xml'>]>\n<a>&e;</a>");
    assert_finding(
        &used,
        "xml/entity-unavailable",
        "a.xml:2:4",
        "texts/gone.xml",
    );
}

#[test]
fn faults_in_entities_are_located() {
    let circle = error("<!DOCTYPE a [<!ENTITY x '&y;'><!ENTITY y '&x;'>]>\n<a>&x;</a>");
    assert_finding(
        &circle,
        "xml/not-well-formed",
        "a.xml:2:4",
        "contains itself",
    );
    let half = error("<!DOCTYPE a [<!ENTITY x '<b>'>]>\n<a>&x;</b></a>");
    assert_finding(
        &half,
        "xml/mismatched-tag",
        "a.xml:2:4",
        "in the entity \"x\"",
    );
    let resolver = files(&[("texts/e.ent", "\n<<<<<<< HEAD\n")]);
    let conflict = parse_with("<!DOCTYPE a SYSTEM 'e.ent'><a/>", &resolver).unwrap_err();
    assert_finding(
        &conflict,
        "xml/merge-conflict",
        "e.ent:2:1",
        "merge conflict",
    );
}
