//! The ways in which a document names its schemas.

use super::*;

const RULES: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
<pattern><rule context="*:p"><assert test="@rend">Say how it looks.</assert></rule></pattern></schema>"#;

#[test]
fn each_spelling_finds_the_grammar() {
    let folder = project();
    folder.write("schema/für alle.rnc", GRAMMAR);
    for head in [
        r#"<?xml-model href="../schema/tei.rnc"?>"#,
        "<?xml-model href='../schema/tei.rnc' type='application/relax-ng-compact-syntax'?>",
        r#"<?xml-model  href = "../schema/tei.rnc" ?>"#,
        r#"<?xml-model href="../schema/f%C3%BCr%20alle.rnc"?>"#,
        r#"<?xml-model href="../schema/für alle.rnc"?>"#,
        r#"<?xml-model href="..\schema\tei.rnc"?>"#,
        r#"<?oxygen RNGSchema="../schema/tei.rnc" type="compact"?>"#,
    ] {
        println!("{head}");
        folder.write(DOCUMENT, document(head, FAULTY));
        assert_fault_at(&folder, DOCUMENT, 3);
    }
}

#[test]
fn a_line_without_spaces_finds_the_grammar_and_gets_a_warning() {
    let folder = project();
    let head = r#"<?xml-model href="../schema/tei.rnc"type="application/xml"schematypens="http://relaxng.org/ns/structure/1.0"?>"#;
    folder.write(DOCUMENT, document(head, FAULTY));
    let both = [
        "texts/a.xml:1 xml/model-line",
        "texts/a.xml:3 relaxng/element-not-allowed",
    ];
    assert_finds(&folder, &both, "a space is missing");
}

#[test]
fn several_schemas_all_apply() {
    let folder = project();
    folder.write("schema/rules.sch", RULES);
    let models = format!(
        r#"<?xml-stylesheet href="a.css"?>{MODEL}<?xml-model href="../schema/rules.sch"?>"#
    );
    let older = r#"<?oxygen RNGSchema="../schema/tei.rnc" type="compact"?><?oxygen SCHSchema="../schema/rules.sch"?>"#;
    for head in [&models, older] {
        folder.write(DOCUMENT, document(head, FAULTY));
        let both = [
            "texts/a.xml:3 schematron/assert",
            "texts/a.xml:3 relaxng/element-not-allowed",
        ];
        assert_finds(&folder, &both, "Say how it looks.");
    }
}

#[test]
fn a_path_on_a_windows_drive_is_named_and_urls_can_stand_for_it() {
    let folder = project();
    for href in [
        r"C:\Users\editor\tei.rnc",
        "file:/C:/Users/editor/tei.rnc",
        "file:///C:/Users/editor/tei.rnc",
    ] {
        folder.write("corpus.toml", "");
        folder.write(
            DOCUMENT,
            document(&format!(r#"<?xml-model href="{href}"?>"#), FAULTY),
        );
        assert_named(&folder, 1, "schema/unavailable", "C:/Users/editor/tei.rnc");
        folder.write(
            "corpus.toml",
            "[urls]\n\"file:///C:/Users/editor/\" = \"schema/\"\n",
        );
        assert_fault_at(&folder, DOCUMENT, 3);
    }
}

#[test]
fn a_schema_outside_the_repository_serves_a_clone_and_not_a_server() {
    let folder = project();
    folder.commit("Begin");
    folder.gated_origin();
    let outside = folder.sibling("outside");
    outside.write("tei.rnc", GRAMMAR);
    for href in [
        format!("file://{}/tei.rnc", outside.path.display()),
        "../../outside/tei.rnc".to_owned(),
    ] {
        let head = format!(r#"<?xml-model href="{href}"?>"#);
        folder.write(DOCUMENT, document(&head, FAULTY));
        assert_fault_at(&folder, DOCUMENT, 3);
        folder.write(DOCUMENT, document(&head, SOUND));
        folder.commit_and_push().exits(1).says("schema/unavailable");
    }
    folder
        .push_as("editor", &["HEAD"])
        .says("outside the repository");
}

#[test]
fn a_mistyped_address_is_offered_the_one_that_the_other_files_use() {
    let folder = project();
    let naming = |href: &str| document(&format!(r#"<?xml-model href="{href}"?>"#), SOUND);
    folder.write(
        "corpus.toml",
        "[urls]\n\"https://example.org/\" = \"schema/\"\n",
    );
    for (common, slip, offer) in [
        (
            "https://example.org/tei.rnc",
            "https://exampel.org/tei.rnc",
            "https://example.org/tei.rnc",
        ),
        ("../schema/tei.rnc", "../shema/tei.rnc", "../schema/tei.rnc"),
    ] {
        folder
            .write(DOCUMENT, naming(slip))
            .write("texts/b.xml", naming(common))
            .write("texts/c.xml", naming(common));
        assert_named(
            &folder,
            1,
            "schema/unavailable",
            &format!(r#"did you mean \"{offer}\""#),
        );
    }
}

#[test]
fn without_its_only_xsd_or_dtd_a_document_is_unchecked() {
    let folder = project();
    let instance = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
    for text in [
        document(
            r#"<?xml-model href="tei.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>"#,
            SOUND,
        ),
        format!(
            r#"<TEI {TEI} {instance} xsi:schemaLocation="http://www.tei-c.org/ns/1.0 tei.xsd"/>"#
        ),
        document(r#"<!DOCTYPE TEI SYSTEM "tei.dtd">"#, SOUND),
    ] {
        folder.write(DOCUMENT, text);
        let run = folder.check(&[]).exits(1).says("texts/tei.");
        assert_eq!(run.json()["summary"]["unchecked"], 1);
    }
}
