//! Identity rules.

use super::{collection, tei};

#[test]
fn identifiers_agree_with_the_path() {
    let folder = collection(
        r#"path = '^poems/p(?<number>\d+)\.xml$'
[[collection.identity]]
select = "/tei:TEI/@xml:id"
equals = "{stem}"
[[collection.identity]]
select = "//tei:idno"
equals = "https://example.org/{dir}/{number}"
"#,
    );
    folder.write(
        "poems/p1.xml",
        tei(
            "xml:id='p1'",
            "<idno>\n https://example.org/poems/1 </idno>",
        ),
    );
    folder.write(
        "poems/p2.xml",
        tei("xml:id='p1'", "<idno>https://example.org/poems/1</idno>"),
    );
    folder
        .write("poems/p3.xml", tei("xml:id='p3'", ""))
        .write("poems/x.xml", tei("xml:id='x'", "<idno>any</idno>"));
    let run = folder
        .check(&[])
        .says(r#"@xml:id is \"p1\" but should be \"p2\""#)
        .says(r#"with the value \"https://example.org/poems/3\""#);
    let expected = [
        "poems/p2.xml:1 identity/mismatch",
        "poems/p2.xml:2 identity/mismatch",
        "poems/p3.xml:1 identity/missing",
        "poems/x.xml:1 identity/path",
    ];
    assert_eq!(run.findings(), expected);
}

#[test]
fn a_template_may_compute_from_the_selected_node() {
    let folder = collection(
        r#"[[collection.identity]]
select = "//tei:ab/tei:idno"
equals = "{stem}-{= replace(../@xml:id, '^[a-z]{7}-', '')}"
matches = '^\d+-\d$'
required = false
"#,
    );
    let factoid =
        |id: &str, idno: &str| format!("<ab xml:id='factoid-{id}'><idno>{idno}</idno></ab>\n");
    folder.write(
        "798.xml",
        tei(
            "",
            &[
                factoid("5", "798-5"),
                factoid("6", "798-5"),
                factoid("10", "798-10"),
            ]
            .concat(),
        ),
    );
    folder.write("799.xml", tei("", ""));
    assert_eq!(
        folder.check(&[]).findings(),
        ["798.xml:3 identity/mismatch", "798.xml:4 identity/no-match"]
    );
}

#[test]
fn uniqueness_is_in_nfc_and_names_the_other_place() {
    let rule = "[[collection.identity]]\nselect = \"//tei:idno\"\nunique = true\n";
    let folder = collection(&rule.repeat(2));
    folder
        .write("a.xml", tei("", "<idno>caf\u{e9}</idno>"))
        .write("b.xml", tei("", "\n<idno>cafe\u{301}</idno>"))
        .write("c.xml", tei("", "<idno>c</idno>"));
    let run = folder.check(&["--only", "identity"]).exits(1);
    assert_eq!(
        run.findings(),
        ["a.xml:2 identity/duplicate", "b.xml:3 identity/duplicate"]
    );
    let related = &run.json()["findings"][0]["related"][0];
    assert_eq!(related["path"], "b.xml");
    assert_eq!([&related["line"], &related["column"]], [3, 1]);
}

#[test]
fn a_rule_that_fails_to_run_is_an_error() {
    let folder = collection("[[collection.identity]]\nselect = \"xs:integer(/*/@n)\"\n");
    assert_eq!(
        folder
            .write("a.xml", tei("n='one'", ""))
            .check(&[])
            .exits(1)
            .findings(),
        ["a.xml:1 identity/evaluation"]
    );
}
