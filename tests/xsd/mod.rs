//! An XSD wherever a grammar can be used. `validate/xmlschema` tests the language itself.

mod real_corpus;

use crate::lsp::client::{Editor, each};
use crate::schemas::web::{Web, online};
use crate::support::Folder;

const LETTER: &str = "letters/a.xml";
const COLLECTION: &str = "[[collection]]\nname = 'letters'\nfiles = ['letters/*.xml']\n";
const MAIN: &str = r#"<xs:include schemaLocation="names.xsd"/>
<xs:element name="TEI"><xs:complexType><xs:sequence>
  <xs:element name="teiHeader" minOccurs="0"/>
  <xs:element name="p" minOccurs="0" maxOccurs="unbounded"><xs:complexType mixed="true">
    <xs:choice minOccurs="0" maxOccurs="unbounded"><xs:element ref="name"/><xs:any namespace="urn:notes"/></xs:choice>
  </xs:complexType></xs:element>
</xs:sequence></xs:complexType></xs:element>"#;
const NAMES: &str = r#"<xs:element name="name">
  <xs:annotation><xs:documentation>A proper noun</xs:documentation></xs:annotation>
  <xs:alternative test="@type = 'place'" type="place"/>
  <xs:alternative type="name"/>
</xs:element>
<xs:complexType name="name" mixed="true"><xs:attribute name="type"><xs:simpleType><xs:restriction base="xs:token">
  <xs:enumeration value="person"/><xs:enumeration value="place"/>
</xs:restriction></xs:simpleType></xs:attribute></xs:complexType>
<xs:complexType name="place" mixed="true"><xs:complexContent><xs:extension base="name">
  <xs:attribute name="since" type="xs:date"/>
</xs:extension></xs:complexContent></xs:complexType>"#;
const TEI: &str = "http://www.tei-c.org/ns/1.0";

fn schema(namespace: &str, body: &str) -> String {
    format!(
        r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="{namespace}" targetNamespace="{namespace}" elementFormDefault="qualified">{body}</xs:schema>"#
    )
}

/// A letter with `body` on line 2.
fn letter(body: &str) -> String {
    format!("<TEI xmlns=\"{TEI}\">\n{body}\n</TEI>")
}

fn with_locations(pairs: &str, body: &str) -> String {
    let instance = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    letter(body).replacen(
        '>',
        &format!(" {instance} xsi:schemaLocation='{pairs}'>"),
        1,
    )
}

fn unconfigured() -> Folder {
    let folder = Folder::repository();
    folder
        .write("schema/letter.xsd", schema(TEI, MAIN))
        .write("schema/names.xsd", schema(TEI, NAMES))
        .write(LETTER, letter("<p><name type='person'>Olga</name></p>"));
    folder
}

fn configured() -> Folder {
    let folder = unconfigured();
    let config = format!("{COLLECTION}schemas = ['schema/letter.xsd']\n");
    folder.write("corpus.toml", config).commit("Begin");
    folder
}

#[track_caller]
fn assert_finds(folder: &Folder, arguments: &[&str], codes: &[&str]) {
    let run = folder.check(arguments).exits(i32::from(!codes.is_empty()));
    let expected = codes.iter().map(|code| format!("{LETTER}:2 {code}"));
    assert_eq!(run.findings(), Vec::from_iter(expected));
    assert_eq!(run.json()["summary"]["unchecked"], 0);
}

#[test]
fn it_applies_however_it_is_named() {
    let (folder, body) = (unconfigured(), "<p><name type='town'/><nmae/></p>");
    let errors = ["xsd/invalid-value", "xsd/element-not-allowed"];
    folder.write(LETTER, letter(body));
    assert_finds(&folder, &["--schema", "schema/letter.xsd"], &errors);
    for text in [
        format!("<?xml-model href='../schema/letter.xsd'?>{}", letter(body)),
        with_locations(&format!("{TEI} ../schema/letter.xsd"), body),
    ] {
        assert_finds(folder.write(LETTER, text), &[], &errors);
    }
    assert_finds(configured().write(LETTER, letter(body)), &[], &errors);
}

#[test]
fn the_locations_of_several_namespaces_make_one_schema() {
    let (folder, body) = (unconfigured(), "<p><n xmlns='urn:notes'>1</n></p>");
    let notes = schema("urn:notes", "<xs:element name='n' type='xs:int'/>");
    let own = format!("{TEI} ../schema/letter.xsd");
    folder
        .write("schema/notes.xsd", notes)
        .write(LETTER, with_locations(&own, body));
    assert_finds(&folder, &[], &["xsd/element-not-allowed"]);
    let both = format!("{own} urn:notes ../schema/notes.xsd");
    assert_finds(folder.write(LETTER, with_locations(&both, body)), &[], &[]);
    folder.edit(LETTER, ">1<", ">one<");
    assert_finds(&folder, &[], &["xsd/invalid-value"]);
}

#[test]
fn a_location_is_ignored_beside_another_grammar() {
    let folder = unconfigured();
    let text = with_locations(&format!("{TEI} ../schema/letter.xsd"), "<other/>");
    folder
        .write(
            "any.rnc",
            "start = a\na = element * { (attribute * { text } | text | a)* }",
        )
        .write(LETTER, format!("<?xml-model href='../any.rnc'?>{text}"));
    assert_finds(&folder, &[], &[]);
}

#[test]
fn a_change_to_an_included_file_is_noticed() {
    let folder = configured();
    assert_finds(&folder, &[], &[]);
    folder.edit("schema/names.xsd", "\"person\"", "\"human\"");
    assert_finds(&folder, &[], &["xsd/invalid-value"]);
    folder.edit("schema/names.xsd", "xs:date", "xs:dat");
    let run = folder.check(&[]).exits(1);
    assert_eq!(run.findings(), ["schema/names.xsd:10 schema/invalid"]);
    assert_eq!(run.json()["summary"]["unchecked"], 1);
}

#[test]
fn schematron_in_an_included_file_runs() {
    let rule = "<xs:annotation><xs:appinfo><pattern xmlns='http://purl.oclc.org/dsdl/schematron'>
        <rule context='*[@type]'><assert test='@type = \"place\"'>Only places.</assert></rule>
        </pattern></xs:appinfo></xs:annotation>";
    let folder = configured();
    folder.write("schema/names.xsd", schema(TEI, &[rule, NAMES].concat()));
    assert_finds(&folder, &[], &["schematron/assert"]);
}

#[test]
fn the_gate_takes_each_of_its_files_for_a_rule_file() {
    let clone = configured();
    let server = clone.gated_origin();
    server.write("corpus/server.toml", "[gate]\nmaintainers = ['ada']\n");
    clone.edit(LETTER, "person", "human");
    clone.commit_and_push().exits(1).says("xsd/invalid-value");
    clone.edit("schema/names.xsd", "\"person\"", "\"human\"");
    let refusal = clone.commit_and_push().exits(1);
    refusal.says("push/rules-changed").says("schema/names.xsd");
    clone.push_as("ada", &["HEAD"]).exits(0);
}

#[test]
fn a_draft_may_break_it() {
    let folder = configured();
    let workflow = "workflow = 'w'\n[workflow.w]\nfrom = 'change/@type'\n[workflow.w.tracks.text]\nsteps = ['draft', 'final']\nlenient-until = 'final'\n";
    let header = "<teiHeader><revisionDesc><change type='draft' when='2024-01-01'/></revisionDesc></teiHeader>";
    folder
        .write("corpus.toml", folder.read("corpus.toml") + workflow)
        .write(LETTER, letter(&format!("{header}<other/>")));
    let run = folder.corpus(&["check"]).exits(0);
    run.says("warning[xsd/element-not-allowed]");
    folder.edit(
        LETTER,
        "</rev",
        "<change type='final' when='2024-01-02'/></rev",
    );
    let run = folder.corpus(&["check"]).exits(1);
    run.says("error[xsd/element-not-allowed]");
}

#[test]
fn pinning_copies_what_it_includes_and_imports() {
    let (web, clone) = (Web::start(), Folder::repository());
    let imports = "<xs:import namespace='urn:notes' schemaLocation='../notes.xsd'/>
        <xs:import namespace='http://www.w3.org/XML/1998/namespace'/>";
    let notes = schema("urn:notes", "<xs:element name='n' type='xs:int'/>");
    web.serve("/s/letter.xsd", &schema(TEI, &[imports, MAIN].concat()))
        .serve("/s/names.xsd", &schema(TEI, NAMES))
        .serve("/notes.xsd", &notes);
    let location = format!("{TEI} {}", web.url("/s/letter.xsd"));
    let body = "<p><name/><n xmlns='urn:notes'>1</n></p>";
    clone.write(LETTER, with_locations(&location, body));
    online(&clone, &["schema", "pin"]).exits(0);
    assert_eq!(web.take_requests().len(), 3);
    clone.commit("Pin");
    let _server = clone.gated_origin();
    clone.edit(LETTER, ">1<", ">2<").commit_and_push().exits(0);
    let refusal = clone.edit(LETTER, ">2<", ">two<").commit_and_push();
    refusal.exits(1).says("xsd/invalid-value");
    assert_eq!(web.take_requests(), [""; 0]);
}

#[test]
fn init_finds_it_for_documents_that_name_nothing() {
    let folder = unconfigured();
    folder.corpus(&["init"]).exits(0);
    let config = folder.read("corpus.toml");
    assert!(
        config.contains("schemas = [\"schema/letter.xsd\"]"),
        "{config}"
    );
    folder.edit(LETTER, "person", "human");
    assert_finds(&folder, &[], &["xsd/invalid-value"]);
}

#[test]
fn fix_corrects_the_case_of_a_name() {
    let folder = configured();
    folder.write(LETTER, letter("<p><Name>Olga</Name></p>"));
    folder.corpus(&["fix"]).exits(0);
    assert_eq!(folder.read(LETTER), letter("<p><name>Olga</name></p>"));
}

#[test]
fn schema_show_describes_an_element() {
    let run = configured().corpus(&["schema", "show", "name"]).exits(0);
    run.says("A proper noun").says("person").says("since");
}

#[test]
fn an_editor_completes_by_the_type_that_the_attributes_choose() {
    let mut editor = Editor::start(&configured());
    let mut labels = |body: &str| {
        editor.set(LETTER, &letter(&body.replace('|', "")));
        let list = editor.ask_at("completion", LETTER, body);
        each(&list["items"], "label").join(" ")
    };
    assert_eq!(labels("<p><na|</p>"), "name");
    assert_eq!(labels("<p><name type='|'/></p>"), "person place");
    assert_eq!(labels("<p><name type='place' |/></p>"), "since");
    assert_eq!(labels("<p><name type='person' |/></p>"), "");
    editor.set(LETTER, &letter("<p><name type='town'/></p>"));
    editor.shows(LETTER, &["xsd/invalid-value"]);
    let hover = editor.ask_at("hover", LETTER, "<na|me");
    assert!(hover.to_string().contains("A proper noun"), "{hover}");
}

#[test]
fn a_location_without_a_namespace_gets_a_hint() {
    let folder = Folder::plain();
    folder.write(LETTER, with_locations("../main.xsd", ""));
    let run = folder.check(&[]).exits(1).says("schema/none");
    run.says("needs a namespace and then a file");
}
