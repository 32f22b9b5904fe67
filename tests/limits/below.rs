//! What large real corpora bring lies below the limits, in a check and at the gate.

use super::*;
use crate::support::edition::{edition, poem};

#[test]
#[ignore = "slow"]
fn thirty_megabytes_with_750_000_identifiers() {
    let folder = edition();
    let more = "[[collection.identity]]\nselect = \"//tei:l/@xml:id\"\nunique = true\npermanent = true\nrequired = false\n\n\
                [[collection.pointer]]\nselect = \"//tei:l/@corresp\"\n\n[[collection.pointer]]";
    folder
        .edit("corpus.toml", "[[collection.pointer]]", more)
        .commit("Add rules");
    folder.gated_origin();
    let lines = numbered(750_000, |number| {
        format!(
            "<l xml:id=\"l{number:06}\" corresp=\"#l{:06}\"/>\n",
            749_999 - number
        )
    });
    assert!(lines.len() >= 30_000_000);
    folder
        .write("poems/p4.xml", poem("p4", &["created"], &lines))
        .write(
            "poems/p5.xml",
            poem("p5", &["created"], r#"<l corresp="p4.xml#l749999"/>"#),
        );
    assert_passes(&folder);
    push(&folder).exits(0);

    folder.edit("poems/p4.xml", "#l000000", "#l750000").edit(
        "poems/p5.xml",
        "<l ",
        r#"<l xml:id="l000001" "#,
    );
    assert_eq!(
        check(&folder).exits(1).findings(),
        [
            "poems/p4.xml:10 identity/duplicate",
            "poems/p4.xml:750008 pointer/dangling",
            "poems/p5.xml:9 identity/duplicate"
        ]
    );
    push(&folder)
        .exits(1)
        .says("poems/p4.xml:750008")
        .says("identity/duplicate");
}

#[test]
fn two_hundred_levels() {
    let folder = lenient_corpus();
    folder.commit("Begin");
    folder.gated_origin();
    folder.write(DOCUMENT, nested("<div>\n", "<p/>", "</div>", 200));
    assert_passes(&folder);
    push(&folder).exits(0);
    folder.edit(DOCUMENT, "<p/>", "<forbidden/>");
    push(&folder).exits(1).says("documents/a.xml:201");
}

#[test]
#[ignore = "slow"]
fn a_hundred_thousand_errors_in_one_file() {
    let folder = edition();
    let server = folder.gated_origin();
    folder.write(
        "poems/p4.xml",
        poem("p4", &["created"], &"<l><hi/></l>\n".repeat(100_000)),
    );
    let findings = check(&folder).exits(1).findings();
    assert_eq!(findings.len(), 100_000);
    assert_eq!(
        findings[99_999],
        "poems/p4.xml:100008 relaxng/element-not-allowed"
    );
    let refusal = push(&folder).exits(1).says("100000 new errors");
    assert!(refusal.text().lines().count() < 40, "{}", refusal.text());

    // Once they are in, they do not stand in the way of an edit, and they hide no new error.
    server.write("corpus/server.toml", "[gate]\nblock = \"none\"\n");
    push(&folder).exits(0);
    server.remove("corpus/server.toml");
    folder.edit("poems/p4.xml", "<body>", "<body>\n<l>A new line</l>");
    push(&folder).exits(0);
    folder.edit("poems/p4.xml", "A new line", "A <hi>new</hi> line");
    push(&folder).exits(1).says("poems/p4.xml:9:");
}
