//! Pointers into a corpus header, to folders, into other documents by key, and those that cannot be checked.

use crate::support::Folder;

const TEI: &str = r#"xmlns="http://www.tei-c.org/ns/1.0""#;
const INCLUDE: &str = r#"include xmlns="http://www.w3.org/2001/XInclude""#;

fn with_rule(rule: &str) -> Folder {
    let folder = Folder::repository();
    let collection =
        "[[collection]]\nname = 'all'\nfiles = ['**/*.xml']\nschemas = []\nworkflow = 'w'\n";
    let workflow = "[workflow.w]\nsteps = ['draft', 'done']\ninitial = 'draft'\n";
    folder.write(
        "corpus.toml",
        format!("{collection}[[collection.pointer]]\n{rule}\n{workflow}"),
    );
    folder
}

/// Each of `pointers` is on a line of its own, from line 2.
fn document(id: &str, header: &str, pointers: &[&str]) -> String {
    let lines = String::from_iter(pointers.iter().map(|it| format!("\n<ref who=\"{it}\"/>")));
    format!("<TEI {TEI} xml:id='{id}'><teiHeader>{header}</teiHeader>{lines}</TEI>")
}

#[test]
fn a_part_of_a_corpus_may_point_into_its_header() {
    let folder = with_rule("select = '//@who'");
    let prefix = r##"<prefixDef ident="psn" matchPattern="(.+)" replacementPattern="#$1"/>"##;
    let part = format!("<{INCLUDE} href='parts/a.xml'/>");
    let host = format!(
        "<teiCorpus {TEI}><teiHeader>{prefix}<person xml:id='ada'/></teiHeader>{part}<{INCLUDE} href='parts/b.xml'/></teiCorpus>"
    );
    folder
        .write("all.xml", host)
        .write("parts/a.xml", document("a", "", &["#ada", "psn:ada"]))
        .write("parts/b.xml", document("b", "", &[]))
        .write("alone.xml", document("c", "", &["#ada"]))
        .commit("Begin");
    assert_eq!(
        folder.check(&[]).findings(),
        ["alone.xml:2 pointer/dangling"]
    );
    folder.check(&["parts/a.xml"]).exits(0);
    folder.gated_origin();
    folder
        .corpus(&["mark", "done", "parts/a.xml", "--who", "#ada"])
        .exits(0);
    folder.commit_and_push().exits(0);

    folder.edit("parts/b.xml", "</TEI>", "");
    folder.check(&["parts/a.xml"]).exits(0);
    folder.git(&["checkout", "-q", "."]);
    folder.edit("parts/a.xml", "<ref who=\"#ada", "<ref who=\"#eve");
    assert_eq!(folder.check(&["parts/a.xml"]).findings().len(), 1);
    folder.git(&["checkout", "-q", "."]);
    folder.edit("all.xml", &part, "");
    folder
        .commit_and_push()
        .exits(1)
        .says("\"#ada\" in @who has no target");
}

#[test]
fn a_pointer_may_lead_to_a_folder() {
    let folder = with_rule("select = '//@who'");
    folder
        .write(
            "a.xml",
            document("a", "", &["scans/", "scans/1", "./", "maps/", "scan"]),
        )
        .write("scans/1/a.jpg", "")
        .commit("Begin");
    assert_eq!(
        folder.check(&[]).findings(),
        ["a.xml:5 pointer/dangling", "a.xml:6 pointer/dangling"]
    );
    folder.gated_origin();
    folder
        .remove("scans/1/a.jpg")
        .commit_and_push()
        .exits(1)
        .says("\"scans/\"");
}

#[test]
fn a_key_may_be_followed_by_an_identifier_in_its_document() {
    let folder = with_rule("select = '//@who'\nfiles = ['*.xml']\ntarget = '/*/@xml:id'");
    folder
        .write("a.xml", document("a", "", &["b#line", "b#lime", "c#line"]))
        .write("b.xml", document("b", "<l xml:id='line'/>", &[]));
    let findings = folder.check(&[]).findings();
    assert_eq!(
        findings,
        ["a.xml:3 pointer/dangling", "a.xml:4 pointer/dangling"]
    );
    folder
        .corpus(&["check"])
        .says("leads to b.xml, which has no identifier \"lime\"; did you mean \"b#line\"?");
    folder.write("a.xml", document("a", "", &["b#line"]));
    folder.corpus(&["rename", "b", "d"]).exits(0);
    assert!(folder.read("a.xml").contains("\"d#line\""));
    folder.commit("Begin");
    folder.gated_origin();
    folder
        .edit("b.xml", "'line'", "'verse'")
        .commit_and_push()
        .exits(1)
        .says("a.xml:2");
}

#[test]
fn what_cannot_be_followed_is_unchecked_and_not_wrong() {
    let folder = with_rule("select = '//@who'");
    let missing = format!("<{INCLUDE} href='https://example.org/header.xml'><fallback/></include>");
    folder
        .write(
            "a.xml",
            document("a", "", &["#range(left(a), right(a)) #a"]),
        )
        .write("b.xml", document("b", &missing, &["ms:one", "#two", "#B"]));
    let expected = [
        "a.xml:2 pointer/unchecked",
        "b.xml:1 xml/xinclude-fallback",
        "b.xml:2 pointer/unchecked",
        "b.xml:4 pointer/dangling",
    ];
    assert_eq!(folder.check(&[]).findings(), expected);
}
