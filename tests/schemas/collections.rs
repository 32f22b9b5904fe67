//! Rules that read a whole folder with `collection()`, and rules with functions in a stylesheet.

use crate::lsp::client::Editor;
use crate::support::daemon::Daemon;
use crate::support::{Folder, Run};

const SETTINGS: &str = "version = 1\n[[collection]]\nname = 'letters'\nfiles = ['letters/*.xml']\nschemas = ['schema/rules.sch']\n";
const KNOWN: &str = r#"<let name="ids" value="collection('../people?select=*.xml;recurse=yes')//@xml:id"/>
  <pattern><rule context="tei:rs"><assert test="@key = $ids">unknown <value-of select="@key"/></assert></rule></pattern>"#;

fn rules(content: &str) -> String {
    format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" queryBinding="xslt2">
  <ns prefix="tei" uri="http://www.tei-c.org/ns/1.0"/><ns prefix="f" uri="urn:f"/>{content}</schema>"#
    )
}

fn person(id: &str) -> String {
    format!("<person xml:id='{id}'/>")
}

/// One letter, which names Ana and Bo. Only Ana has a file.
fn letters(content: &str) -> Folder {
    let folder = Folder::repository();
    let letter = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><rs key='ana'/><rs key='bo'/></TEI>";
    folder
        .write("corpus.toml", SETTINGS)
        .write("schema/rules.sch", rules(content))
        .write("letters/1.xml", letter)
        .write("people/ana.xml", person("ana"))
        .commit("Begin");
    folder
}

/// A check of the last commit, with a rule that shows the value of `select`.
fn showing(folder: &Folder, select: &str) -> Run {
    let report = format!(
        r#"<pattern><rule context="/"><report test="true()">[<value-of select="{select}"/>]</report></rule></pattern>"#
    );
    folder.write("schema/rules.sch", rules(&report));
    let in_files = folder.check(&[]).json();
    folder.commit("Show");
    let in_commit = folder.check(&["--rev", "HEAD"]);
    assert_eq!(in_files["findings"], in_commit.json()["findings"]);
    in_commit.exits(1)
}

#[test]
fn a_uri_selects_the_files_of_a_folder_or_a_catalogue_in_a_stable_order() {
    let folder = letters("");
    folder
        .write("people/zoe.tei", person("zoe"))
        .write("people/b/bo 1.xml", person("bo"))
        .write("people/cy.xml", person("cy"))
        .write("people/.hidden.xml", person("hidden"))
        .write("people/notes.txt", "a < b")
        .write("faulty/a.xml", "<a>")
        .write("faulty/b.xml", person("b"))
        .write(
            "list.xml",
            "<collection><doc href='people/cy.xml'/><doc href='people/ana.xml'/></collection>",
        );
    let ids = |uri: &str| format!("collection('../{uri}') ! */@xml:id");
    for (select, expected) in [
        (ids("people"), "[ana cy zoe]"),
        (ids("people/?select=*.xml;recurse=yes"), "[ana bo cy]"),
        (ids("people?select=(c|z)*.(xml|tei)"), "[cy zoe]"),
        (ids(r"?match=\w\w \d\.xml&amp;recurse=yes"), "[bo]"),
        (ids("people?select=*.rng"), "[]"),
        (ids("list.xml"), "[cy ana]"),
        (ids("faulty?on-error=ignore"), "[b]"),
        (
            "uri-collection('../people/b')".into(),
            "[file:///people/b/bo%201.xml]",
        ),
        (
            "collection('../people')[1] is doc('../people/ana.xml')".into(),
            "[true]",
        ),
        (
            "collection('../letters')/document-uri(.) = document-uri(/)".into(),
            "[true]",
        ),
        (
            ids("faulty"),
            "some rules were not checked: cannot read faulty/a.xml: at line 1",
        ),
        (ids("absent"), "cannot read absent: there is no such folder"),
        (ids("people/ana.xml"), "neither a folder nor a <collection>"),
        (
            ids("people?xinclude=yes"),
            "of a collection is not supported",
        ),
    ] {
        showing(&folder, &select).says(expected);
    }
}

#[test]
fn the_cache_follows_the_files_of_a_collection() {
    let folder = letters(KNOWN);
    folder.check(&[]).exits(1).says("unknown bo");
    folder
        .write("people/b/bo.xml", person("bo"))
        .check(&[])
        .exits(0);
    folder
        .edit("people/ana.xml", "ana", "eve")
        .check(&[])
        .says("unknown ana");
    folder
        .edit("people/ana.xml", "eve", "ana")
        .check(&[])
        .exits(0);
    folder
        .remove("people/b/bo.xml")
        .check(&[])
        .says("unknown bo");
}

#[test]
fn the_gate_and_the_daemon_follow_the_files_of_a_collection() {
    let clone = letters(KNOWN);
    let server = clone.gated_origin();
    let daemon = Daemon::start(&server);
    daemon.wait_for("1 failing");
    clone
        .write("people/bo.xml", person("bo"))
        .commit_and_push()
        .exits(0);
    let head = clone.git(&["rev-parse", "HEAD"]);
    let checked = daemon.wait_for(&format!("checked 1 of 1 documents at {head}"));
    assert!(checked.ends_with("0 failing"), "{checked}");
    clone
        .remove("people/bo.xml")
        .commit_and_push()
        .exits(1)
        .says("unknown bo");
}

#[test]
fn the_language_server_follows_the_files_of_a_collection() {
    let (folder, letter) = (letters(KNOWN), "letters/1.xml");
    let mut editor = Editor::start(&folder);
    editor.open(letter).shows(letter, &["schematron/assert"]);
    folder.write("people/b/bo.xml", person("bo"));
    editor.shows(letter, &[]);
    editor.set("people/b/bo.xml", &person("unsaved"));
    editor.shows(letter, &["schematron/assert"]);
    editor.close("people/b/bo.xml").shows(letter, &[]);
    folder.remove("people/ana.xml");
    editor.shows(letter, &["schematron/assert"]);
}

#[test]
fn a_stylesheet_is_a_file_of_the_rules() {
    let rule = r#"<xsl:include href="lib/functions.xsl"/>
      <pattern><rule context="tei:rs"><assert test="f:is-short(@key)">long</assert></rule></pattern>"#;
    let stylesheet = r#"<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:f="urn:f">
      <xsl:function name="f:is-short"><xsl:param name="key"/><xsl:sequence select="string-length($key) lt 4"/></xsl:function>
    </xsl:stylesheet>"#;
    let (clone, path) = (letters(rule), "schema/lib/functions.xsl");
    clone.write(path, stylesheet).commit("Add functions");
    clone.check(&[]).exits(0);
    let server = clone.gated_origin();
    server.configure("[gate]\nmaintainers = ['ada']\nuser-variable = 'REMOTE_USER'\n");
    clone
        .edit(path, "lt 4", "lt 3")
        .check(&[])
        .exits(1)
        .says("long");
    clone.commit_and_push().exits(1).says(path);
}
