//! DOCTYPEs and entities.

use super::*;

fn with_doctype(doctype: &str, body: &str) -> String {
    document(&format!("{MODEL}<!DOCTYPE TEI {doctype}>"), body)
}

#[test]
fn declared_entities_are_expanded_and_a_fault_in_one_is_at_its_use() {
    let folder = project();
    let doctype = r#"[<!ENTITY size "gr&#246;&#223;er"> <!ENTITY bad "<wrong/>">]"#;
    folder.write(
        DOCUMENT,
        with_doctype(doctype, "<p rend='&size;'/>\n<p>&bad;</p>"),
    );
    assert_fault_at(&folder, DOCUMENT, 4);
}

#[test]
fn entity_files_come_in_by_parameter_entities_and_their_change_is_seen() {
    let folder = project();
    let doctype = r#"[<!ENTITY % names SYSTEM "../entities/names.ent"> %names;]"#;
    folder
        .write(
            DOCUMENT,
            with_doctype(doctype, "<p rend='&size;'/>\n&chapter;"),
        )
        .write(
            "entities/names.ent",
            "<!ENTITY size 'größer'>\n<!ENTITY chapter SYSTEM 'one.ent'>",
        )
        .write("entities/one.ent", format!("{SOUND}\n{SOUND}"))
        .commit("Begin");
    folder.gated_origin();
    assert_clean(&folder);
    folder.write("entities/one.ent", format!("{SOUND}\n{FAULTY}"));
    assert_fault_at(&folder, "entities/one.ent", 2);
    folder.commit_and_push().exits(1).says("entities/one.ent:2");
}

#[test]
fn an_absent_dtd_matters_only_if_an_entity_is_missed() {
    let folder = project();
    for doctype in [
        "SYSTEM 'tei.dtd'",
        "PUBLIC '-//TEI//DTD TEI//EN' 'https://example.org/tei.dtd'",
    ] {
        folder.write(DOCUMENT, with_doctype(doctype, FAULTY));
        assert_fault_at(&folder, DOCUMENT, 3);
        folder.write(DOCUMENT, with_doctype(doctype, "<p>&editor;</p>"));
        assert_named(&folder, 3, "xml/entity-unavailable", "tei.dtd");
    }
}

#[test]
fn an_html_entity_is_told_what_to_write() {
    let folder = project();
    folder.write(DOCUMENT, document(MODEL, "<p>a&nbsp;b</p>"));
    assert_named(&folder, 3, "xml/undeclared-entity", "&#160;");
}
