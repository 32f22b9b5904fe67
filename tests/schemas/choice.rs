//! When a DOCTYPE, `xsi:schemaLocation` or an `xml-model` line counts, and when it can fail a document.

use crate::support::Folder;

const DTD: &str = "<!ELEMENT TEI (p)><!ATTLIST TEI xmlns CDATA #IMPLIED><!ELEMENT p EMPTY>";
const DOCTYPE: &str = "<!DOCTYPE TEI SYSTEM 'strict.dtd'>";
const GRAMMAR: &str = "<?xml-model href='any.rnc'?>";
const RULES: &str = "<?xml-model href='rules.sch'?>";
const REFUSED: &str = "dtd/text-not-allowed";

fn project() -> Folder {
    let folder = Folder::repository();
    folder
        .write("strict.dtd", DTD)
        .write("signs.dtd", "<!ENTITY sign '§'><!ATTLIST p n CDATA '1'>")
        .write("any.rnc", "start = element * { attribute * { text }*, element * { attribute * { text }*, text } }")
        .write("strict.rnc", "start = element * { element * { empty } }")
        .write(
            "rules.sch",
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron'><pattern><rule context='/*'><assert test='*'>Empty</assert></rule></pattern></schema>",
        );
    folder
}

/// Checks a document that the strict schemas refuse. Each finding is `severity code`.
#[track_caller]
fn assert_gives(folder: &Folder, head: &str, attributes: &str, expected: &[&str]) {
    let root = format!("<TEI xmlns='http://www.tei-c.org/ns/1.0' {attributes}>");
    folder.write("a.xml", format!("{head}\n{root}<p>Text</p></TEI>"));
    let run = folder.check(&[]);
    let brief =
        |it: &serde_json::Value| format!("{} {}", it["severity"], it["code"]).replace('"', "");
    let report = run.json();
    let found: Vec<_> = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(brief)
        .collect();
    assert_eq!(found, expected, "{head}\n{}", run.text());
    run.exits(expected.iter().any(|it| it.starts_with("error")).into());
}

#[test]
fn a_doctype_counts_only_if_it_declares_elements_and_there_is_no_other_grammar() {
    let (folder, error) = (project(), format!("error {REFUSED}"));
    let internal = format!("<!DOCTYPE TEI [{DTD}]>");
    for head in [DOCTYPE, &internal, &format!("{RULES}{DOCTYPE}")] {
        assert_gives(&folder, head, "", &[&error]);
    }
    for doctype in [DOCTYPE, &internal, "<!DOCTYPE TEI SYSTEM 'gone.dtd'>"] {
        assert_gives(&folder, &format!("{GRAMMAR}{doctype}"), "", &[]);
    }
    for doctype in [
        "<!DOCTYPE TEI SYSTEM 'signs.dtd'>",
        "<!DOCTYPE TEI [<!ATTLIST p id ID #REQUIRED>]>",
    ] {
        assert_gives(&folder, doctype, "", &["error schema/none"]);
        assert_gives(&folder, &format!("{RULES}{doctype}"), "", &[]);
    }
    assert_gives(
        &folder,
        "<!DOCTYPE TEI SYSTEM 'gone.dtd'>",
        "",
        &["error schema/unavailable"],
    );
    for schemas in ["[]", "['rules.sch']"] {
        folder.write(
            "corpus.toml",
            format!("[[collection]]\nname = 'all'\nfiles = ['*.xml']\nschemas = {schemas}"),
        );
        assert_gives(&folder, DOCTYPE, "", &[]);
    }
}

#[test]
fn a_document_that_passes_without_its_dtd_gets_only_warnings_from_it() {
    let (folder, warning) = (project(), format!("warning {REFUSED}"));
    let model = "<?xml-model href='strict.dtd'?>";
    assert_gives(&folder, model, "", &[&format!("error {REFUSED}")]);
    assert_gives(&folder, &format!("{model}{GRAMMAR}"), "", &[&warning]);
    assert_gives(
        &folder,
        &format!("{RULES}<!DOCTYPE TEI [{DTD}]>"),
        "",
        &[&warning],
    );
    assert_gives(
        &folder,
        &format!("{RULES}<!DOCTYPE TEI [<!ELEMENT p EMPTY>]>"),
        "",
        &[],
    );
    let both = format!("{model}<?xml-model href='strict.rnc'?>");
    assert_gives(&folder, &both, "", &["error relaxng/text-not-allowed"]);
    for gone in ["gone.dtd", "gone.xsd"] {
        let head = format!("{GRAMMAR}<?xml-model href='{gone}'?>");
        assert_gives(&folder, &head, "", &["warning schema/unavailable"]);
    }
    folder.write(
        "corpus.toml",
        "[severity]\n'schema/unsupported' = 'warning'",
    );
    assert_gives(&folder, DOCTYPE, "", &[&warning]);
    let signs = "<!DOCTYPE TEI SYSTEM 'signs.dtd'>";
    assert_gives(&folder, signs, "", &["warning schema/none"]);
    let foreign = format!("<?xml-model href='a.nvdl'?><!DOCTYPE TEI [{DTD}]>");
    assert_gives(
        &folder,
        &foreign,
        "",
        &["warning schema/unsupported", &warning],
    );
    folder.write("corpus.toml", "[severity]\ndtd = 'error'");
    assert_gives(
        &folder,
        &format!("{model}{GRAMMAR}"),
        "",
        &[&format!("error {REFUSED}")],
    );
}

#[test]
fn schema_locations_count_only_without_a_grammar_and_each_is_underlined() {
    let folder = project();
    folder.write(
        "a.xsd",
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'/>",
    );
    let locations = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:schemaLocation='urn:a a.xsd urn:b gone.xsd http://www.w3.org/XML/1998/namespace xml.xsd'";
    assert_gives(&folder, GRAMMAR, locations, &[]);
    assert_gives(&folder, DOCTYPE, locations, &["error schema/unavailable"]);
    let line = folder.read("a.xml").lines().nth(1).unwrap().to_owned();
    let column = folder.check(&[]).json()["findings"][0]["start_column"].clone();
    assert_eq!(column, line.find("gone.xsd").unwrap() + 1);
    folder
        .corpus(&["schema", "list"])
        .says("a.xsd")
        .says("gone.xsd")
        .omits("xml.xsd");
}

#[test]
fn lines_with_a_group_are_alternatives() {
    let folder = project();
    let line = |href: &str, group: &str| format!("<?xml-model href='{href}' group='{group}'?>");
    let (lax, strict) = (line("any.rnc", "draft"), line("strict.rnc", "final"));
    let refused = ["error relaxng/text-not-allowed"];
    assert_gives(&folder, &format!("{strict}{GRAMMAR}"), "", &[]);
    assert_gives(
        &folder,
        &format!("{lax}{}", line("strict.rnc", "")),
        "",
        &refused,
    );
    assert_gives(&folder, &format!("{lax}{strict}"), "", &[]);
    assert_gives(&folder, &format!("{strict}{lax}"), "", &refused);
    assert_gives(&folder, &format!("{RULES}{lax}{DOCTYPE}"), "", &[]);
    assert_gives(&folder, &format!("{RULES}{strict}{lax}"), "", &refused);
}

#[test]
fn a_dtd_that_only_a_public_identifier_leads_to_cannot_fail_a_document_with_another_grammar() {
    let folder = project();
    folder
        .write("catalog.xml", "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><public publicId='old' uri='old/main.dtd'/></catalog>")
        .write("old/main.dtd", "<!ENTITY sign '§'><!ENTITY % more SYSTEM 'more.dtd'>%more;")
        .write("old/more.dtd", "<!ATTLIST p TEIform CDATA 'p'>")
        .write("bare.rnc", "start = element * { attribute n { '§' }?, element * { text } }");
    let bare = "<?xml-model href='bare.rnc'?>";
    let external = format!("{bare}<!DOCTYPE TEI PUBLIC 'old' 'https://example.org/main.dtd'>");
    let entity = format!("{bare}<!DOCTYPE TEI [<!ENTITY % old PUBLIC 'old' 'gone.dtd'>%old;]>");
    for head in [&external, &entity] {
        assert_gives(&folder, head, "n='&sign;'", &[]);
    }
    let by_address = format!("{bare}<!DOCTYPE TEI PUBLIC 'old' 'old/main.dtd'>");
    assert_gives(
        &folder,
        &by_address,
        "",
        &["error relaxng/attribute-not-allowed"],
    );

    folder.write(
        "old/more.dtd",
        "<![INCLUDE[\n<!ELEMENT p - O (#PCDATA)> ]]>",
    );
    assert_gives(&folder, &external, "", &[]);
    assert_gives(&folder, &entity, "", &["warning xml/entity-unavailable"]);
    folder
        .check(&[])
        .says("line 2 of old/more.dtd is not well-formed");
    assert_gives(
        &folder,
        &external.replace(bare, ""),
        "",
        &["error xml/not-well-formed"],
    );
    folder.write(
        "corpus.toml",
        "[severity]\n'schema/unsupported' = 'warning'",
    );
    assert_gives(
        &folder,
        &external.replace(bare, ""),
        "",
        &["warning schema/unavailable"],
    );
}

#[test]
fn the_root_decides_which_collection_gives_the_schemas() {
    let folder = project();
    let collections = "[[collection]]\nname = 'corpora'\nfiles = ['*.xml']\nroots = ['teiCorpus']\nschemas = []\n\
        [[collection]]\nname = 'texts'\nfiles = ['*.xml']";
    folder.write("corpus.toml", collections);
    assert_gives(&folder, DOCTYPE, "", &[&format!("error {REFUSED}")]);
}
