//! An ODD as a schema, as a document, and compiled for editors.

use super::web::{Web, online};
use crate::support::{Folder, test_data};

const SOURCE: &str = include_str!("source.xml");
const ODD: &str = include_str!("verse.odd");
const SETTINGS: &str = "[odd]\nsource = 'schema/source.txt'\n";
/// One breaks the grammar and one a rule.
const FAULTS: [&str; 2] = ["p.xml:2 relaxng/invalid-value", "p.xml:3 schematron/assert"];

pub(super) fn with_odd() -> Folder {
    let folder = Folder::repository();
    let stanzas = "\n<lg type='sonnet'><l/></lg>\n<lg type='couplet'><l/></lg>\n";
    folder
        .write("corpus.toml", SETTINGS)
        .write("schema/source.txt", SOURCE)
        .write("schema/verse.odd", ODD);
    folder.write(
        "p.xml",
        format!("<TEI xmlns='http://www.tei-c.org/ns/1.0'>{stanzas}</TEI>"),
    );
    folder
}

#[test]
fn an_odd_serves_wherever_a_schema_is_named() {
    let folder = with_odd();
    assert_eq!(
        folder.check(&["--schema", "schema/verse.odd"]).findings(),
        FAULTS
    );
    folder.write("corpus.toml", format!("{SETTINGS}[[collection]]\nname = 'all'\nfiles = ['*.xml']\nschemas = ['schema/verse.odd']"));
    assert_eq!(folder.check(&[]).findings(), FAULTS);
    folder.write("corpus.toml", SETTINGS).edit(
        "p.xml",
        "<TEI",
        "<?xml-model href='schema/verse.odd' type='application/tei+xml'?><TEI",
    );
    assert_eq!(folder.check(&[]).findings(), FAULTS);
    folder
        .corpus(&["check", "--format", "full"])
        .says("two rhyming lines")
        .says("any number of lines");
}

#[test]
fn a_source_that_is_not_there_is_named_with_its_setting() {
    let folder = with_odd();
    folder
        .remove("corpus.toml")
        .edit("schema/verse.odd", "start=", "source='tei:4.9.0' start=");
    let run = folder.check(&["--schema", "schema/verse.odd"]).exits(1);
    run.says("https://www.tei-c.org/Vault/P5/4.9.0/xml/tei/odd/p5subset.xml")
        .says("`source` under [odd]");
}

#[test]
fn a_remote_source_is_pinned_and_is_no_document() {
    let (web, folder) = (Web::start(), with_odd());
    let url = web.serve("/p5subset.xml", SOURCE).url("/p5subset.xml");
    folder.remove("corpus.toml").edit(
        "schema/verse.odd",
        "start=",
        &format!("source='{url}' start="),
    );
    folder.edit(
        "p.xml",
        "<TEI",
        "<?xml-model href='schema/verse.odd' type='application/tei+xml'?><TEI",
    );
    online(&folder, &["schema", "pin"]).exits(0).says(&url);
    folder.commit("Pin");
    assert_eq!(folder.bare_origin().check(&[]).findings(), FAULTS);
}

#[test]
fn compiled_schemas_give_the_verdict_of_the_odd() {
    let folder = with_odd();
    let compile = |arguments: &[&str]| {
        folder.corpus(
            &[
                &["-C", "schema", "schema", "compile", "verse.odd"],
                arguments,
            ]
            .concat(),
        )
    };
    compile(&["--rng", "verse.rng", "--sch", "verse.sch"])
        .exits(0)
        .says("Wrote verse.sch");
    assert_eq!(
        folder.check(&["--schema", "schema/verse.rng"]).findings(),
        FAULTS
    );
    assert_eq!(
        folder.check(&["--schema", "schema/verse.sch"]).findings(),
        FAULTS[1..]
    );
    folder.remove("corpus.toml");
    assert_eq!(
        compile(&["--source", "source.txt"]).exits(0).stdout,
        folder.read("schema/verse.rng")
    );

    folder.write("corpus.toml", SETTINGS).commit("Compile");
    compile(&["--rng", "verse.odd"])
        .exits(2)
        .says("the ODD itself");
    compile(&["--rng", "new.rng", "--sch", "absent/new.sch"])
        .exits(2)
        .says("absent/new.sch");
    compile(&["--rng", "new.rng", "--source", "absent.xml"])
        .exits(2)
        .says("schema/verse.odd:4:");
    assert_eq!(folder.git(&["status", "--porcelain"]), "");
}

/// The folder with `changes` on line 2 of an ODD that is the schema of a valid document.
fn customizing(attributes: &str, changes: &str) -> Folder {
    let folder = with_odd();
    let odd = format!(
        "<TEI xmlns='http://www.tei-c.org/ns/1.0' xmlns:sch='http://purl.oclc.org/dsdl/schematron' \
         xmlns:xsl='http://www.w3.org/1999/XSL/Transform'><schemaSpec ident='own' {attributes}>\
         <moduleRef key='verse'/><elementSpec ident='lg' mode='change'>\
         <attList><attDef ident='type'/></attList></elementSpec>\n{changes}</schemaSpec></TEI>"
    );
    let document = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><lg type='ode'><l/></lg></TEI>";
    let collection = "[[collection]]\nname = 'all'\nfiles = ['*.xml', 'schema/own.odd']\n";
    let model = "<?xml-model href='schema/own.odd' type='application/tei+xml'?>";
    folder
        .write("corpus.toml", format!("{SETTINGS}{collection}"))
        .write("schema/own.odd", odd)
        .write("p.xml", format!("{model}{document}"))
        .write("q.xml", format!("{model}{document}"));
    folder
}

#[test]
fn a_warning_about_an_odd_shows_once_and_leaves_the_documents_checked() {
    let change = |element| {
        format!(
            "<elementSpec ident='{element}' mode='change'><content><elementRef name='l' minOccurs='0'/></content></elementSpec>\n"
        )
    };
    let folder = customizing("source='tei:3.5.0'", &(change("l") + &change("lg")));
    let warnings = [1, 2, 3].map(|line| format!("schema/own.odd:{line} schema/odd"));
    let run = folder.check(&[]).exits(0);
    assert_eq!(run.findings(), warnings);
    assert_eq!(run.json()["summary"]["unchecked"], 0);
    folder
        .corpus(&["schema", "compile", "schema/own.odd"])
        .exits(0)
        .says("the ODD asks for TEI P5 3.5.0")
        .says("schema/own.odd:3:");
}

#[test]
fn a_list_without_a_mode_applies_when_the_setting_says_so() {
    let folder = customizing(
        "",
        "<elementSpec ident='lg' mode='change'><attList><attDef ident='type' mode='change'>\
         <valList type='closed'><valItem ident='free'/></valList></attDef></attList></elementSpec>",
    );
    assert_eq!(
        folder.check(&["p.xml"]).findings(),
        ["schema/own.odd:2 schema/odd"]
    );
    folder.edit(
        "corpus.toml",
        "[odd]",
        "[odd]\nmodeless-value-lists = 'apply'",
    );
    assert_eq!(
        folder.check(&["p.xml"]).findings(),
        ["p.xml:1 relaxng/invalid-value"]
    );
    folder.edit("corpus.toml", "'apply'", "'yes'");
    folder.corpus(&["check"]).exits(2).says("apply");
}

#[test]
fn a_grammar_that_does_not_load_is_not_written() {
    let folder = customizing(
        "",
        "<elementSpec ident='l' mode='change'><content><dataRef name='int'/><textNode/></content></elementSpec>",
    );
    assert_eq!(
        folder.check(&[]).findings(),
        ["schema/own.odd:2 schema/invalid"]
    );
    folder.commit("Customize");
    folder
        .corpus(&[
            "schema",
            "compile",
            "schema/own.odd",
            "--rng",
            "own.rng",
            "--sch",
            "own.sch",
        ])
        .exits(2)
        .says("schema/own.odd:2:")
        .says("<l> cannot be written in RELAX NG");
    assert_eq!(folder.git(&["status", "--porcelain"]), "");
}

#[test]
fn functions_run_from_the_odd_and_from_its_schemas_in_another_folder() {
    let folder = customizing(
        "",
        "<constraintDecl scheme='schematron'><xsl:include href='lines.xsl'/></constraintDecl>
        <constraintSpec ident='long' scheme='schematron'><constraint><sch:ns prefix='f' uri='urn:f'/>
        <xsl:function name='f:is-long' xmlns:f='urn:f'><xsl:param name='group'/><xsl:sequence select='f:lines($group) > 1'/></xsl:function>
        <sch:rule context='tei:lg'><sch:assert test='f:is-long(.)'>too short</sch:assert></sch:rule></constraint></constraintSpec>",
    );
    folder.write(
        "schema/lines.xsl",
        "<xsl:stylesheet version='2.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'>\
         <xsl:function name='f:lines'><xsl:param name='group'/><xsl:sequence select='count($group/*)'/></xsl:function></xsl:stylesheet>",
    );
    folder
        .corpus(&[
            "schema",
            "compile",
            "schema/own.odd",
            "--rng",
            "own.rng",
            "--sch",
            "own.sch",
        ])
        .exits(0);
    for schema in ["schema/own.odd", "own.rng", "own.sch"] {
        let run = folder.check(&["--schema", schema, "p.xml"]);
        assert_eq!(run.findings(), ["p.xml:1 schematron/assert"], "{schema}");
    }
}

#[test]
fn examples_are_as_valid_as_they_say() {
    let folder = with_odd();
    let examples = [
        ("", "<lg type='free'><l>Fine</l></lg>"),
        ("", "<lg type='free'/>"),
        ("valid='feasible'", "<lg/>"),
        ("valid='feasible'", "<lg type='ode'/>"),
        ("valid='false'", "<stanza/>"),
        ("valid='false'", "<l>Fine</l>"),
    ];
    let written = examples.map(|(claim, content)| {
        format!("<egXML xmlns='http://www.tei-c.org/ns/Examples' {claim}>{content}</egXML>")
    });
    folder.edit("schema/verse.odd", "<!-- examples -->", &written.join("\n"));
    let expected = [
        "26 relaxng/missing-element",
        "28 relaxng/invalid-value",
        "30 relaxng/example-is-valid",
    ];
    assert_eq!(
        folder.check(&["schema/verse.odd"]).exits(1).findings(),
        expected.map(|finding| format!("schema/verse.odd:{finding}"))
    );
    let full = folder.corpus(&["check", "schema/verse.odd", "--format", "full"]);
    assert_eq!(
        full.stdout
            .matches("give its <egXML> valid=\"feasible\"")
            .count(),
        1
    );
    folder.write(
        ".git/corpus/server.toml",
        "[limits]\nfindings-per-file = 2\n",
    );
    assert_eq!(
        folder.check(&["schema/verse.odd"]).findings()[2],
        "schema/verse.odd:30 relaxng/limit"
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn published_odds_compile_when_checked_as_documents() {
    let folder = Folder::plain();
    folder
        .write("corpus.toml", "[odd]\nsource = 'tei/p5subset.xml'\n")
        .copy_in(&test_data().join("tei"), "tei");
    let mut checked = 0;
    for entry in std::fs::read_dir(test_data().join("odd"))
        .unwrap()
        .map(Result::unwrap)
    {
        let name = format!("{}.odd", entry.file_name().display());
        let Ok(odd) = std::fs::read(entry.path().join(&name)) else {
            continue;
        };
        let report = folder.write(&name, odd).check(&[&name]).json();
        assert_eq!(
            (&report["summary"]["files"], &report["summary"]["unchecked"]),
            (&1.into(), &0.into()),
            "{report:#}"
        );
        checked += 1;
    }
    assert_eq!(checked, 6);
}
