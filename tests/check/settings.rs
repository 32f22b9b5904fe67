//! `corpus.toml`.

use crate::support::edition::{CONFIG, edition};

#[test]
fn each_mistake_names_its_line_and_remedy() {
    let clone = edition();
    for (old, new, expected) in [
        (
            "version = 1",
            "version = 2",
            "corpus.toml:1:11: this release of corpus reads version 1",
        ),
        (
            "schemas =",
            "schema =",
            "corpus.toml:6:1: unknown key `schema`; did you mean `schemas`?",
        ),
        (
            "[\"poems/**/*.xml\"]",
            "\"poems/*.xml\"",
            "corpus.toml:5:9:",
        ),
        ("**/*.xml", "[.xml", "corpus.toml:5:10:"),
        (
            "workflow = \"edition\"",
            "workflow = \"editon\"",
            "corpus.toml:7:12: there is no [workflow.editon]; did you mean `edition`?",
        ),
        (
            "/tei:TEI/@xml:id",
            "/t:TEI[",
            "corpus.toml:10:10: the XPath",
        ),
        ("/tei:TEI/@xml:id", "cuont(*)", "did you mean `count()`?"),
        (
            "{stem}",
            "{steam}",
            "corpus.toml:11:10: unknown field {steam}",
        ),
        (
            "unique = true",
            "matches = '('",
            "corpus.toml:12:11: `(` is not a valid regular expression",
        ),
        (
            "amend = \"update\"",
            "initial = \"create\"",
            "corpus.toml:21:11: `create` is not one of the steps; did you mean `created`?",
        ),
        (
            "amend = \"update\"",
            "order = \"newest\"",
            "corpus.toml:21:9: unknown value `newest`",
        ),
        (
            "version = 1",
            "[severity]\nrelax = \"off\"",
            "corpus.toml:2:1: unknown family `relax`",
        ),
        ("name = \"poems\"", "name = “poems”", "straight quotes"),
    ] {
        clone
            .write("corpus.toml", CONFIG.replacen(old, new, 1))
            .check(&[])
            .exits(2)
            .says(expected);
    }
}

#[test]
fn a_code_has_its_own_severity_before_its_familys() {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "<l>", "<l x=\"\"><b/>")
        .edit("poems/p2.xml", "center", "top");
    let table = "[severity]\nrelaxng = \"warning\"\n\"relaxng/attribute-not-allowed\" = \"info\"\nschematron = \"off\"";
    let report = clone
        .edit("corpus.toml", "version = 1", table)
        .check(&[])
        .exits(0)
        .json();
    let severities: Vec<_> = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| &finding["severity"])
        .collect();
    assert_eq!(severities, ["info", "warning"]);
}

#[test]
fn a_file_belongs_to_the_first_collection_that_takes_it() {
    let clone = edition();
    let drafts = "[[collection]]\nname = \"drafts\"\nfiles = [\"poems/*.xml\"]\nexclude = [\"**/p2.xml\"]\nschemas = []\n";
    clone
        .edit("corpus.toml", "version = 1", drafts)
        .edit("poems/p1.xml", "Sing", "<b/>")
        .edit("poems/p2.xml", "center", "top");
    assert_eq!(
        clone.check(&[]).findings(),
        ["poems/p2.xml:12 schematron/assert"]
    );
}

#[test]
fn a_mistyped_code_is_pointed_out() {
    let clone = edition();
    clone.edit(
        "corpus.toml",
        "version = 1",
        "[severity]\n\"file/not-nfk\" = \"off\"",
    );
    clone
        .check(&[])
        .exits(0)
        .says("corpus.toml:2:1: no finding has the code")
        .says("did you mean `file/not-nfc`?");
}
