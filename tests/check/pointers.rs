//! Pointer rules.

use super::{collection, tei};
use crate::support::Folder;

/// The message for each of `values` as the `@ref` of `texts/a.xml`, or "" where there is none.
fn messages(folder: &Folder, head: &str, values: &[&str]) -> Vec<String> {
    let lines: Vec<String> = values
        .iter()
        .map(|value| format!("<rs {value}/>"))
        .collect();
    let report = folder
        .write(
            "texts/a.xml",
            tei(
                "",
                &format!("{head}<p xml:id='here'/>\n{}", lines.join("\n")),
            ),
        )
        .check(&["texts"])
        .json();
    let on_line = |line: usize| {
        report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .filter(move |finding| finding["line"] == line)
    };
    let brief = |finding: &serde_json::Value| {
        format!(
            "{} {}",
            finding["code"].as_str().unwrap(),
            finding["message"].as_str().unwrap()
        )
    };
    (0..values.len())
        .map(|index| on_line(index + 3).map(brief).collect())
        .collect()
}

#[track_caller]
fn expect(folder: &Folder, head: &str, cases: &[(&str, &str)]) {
    let values: Vec<&str> = cases.iter().map(|(value, _)| *value).collect();
    for ((value, expected), message) in cases.iter().zip(messages(folder, head, &values)) {
        assert!(
            message.contains(expected) && message.is_empty() == expected.is_empty(),
            "{value}: {message:?}"
        );
    }
}

fn with_persons(rule: &str) -> Folder {
    let folder = collection(&format!(
        "[[collection.pointer]]\nselect = \"//@ref\"\n{rule}\n[urls]\n\"https://example.org/data/\" = \"lists/\"\n"
    ));
    folder
        .write(
            "lists/persons.xml",
            tei(
                "",
                "<person xml:id='homer' n='Homer of Chios'/><person xml:id='zoë'/>",
            ),
        )
        .write("lists/a map.png", "");
    folder
}

const PREFIX: &str = r#"<prefixDef ident="psn" matchPattern="([a-z]+)" replacementPattern="../lists/persons.xml#$1"/>"#;

#[test]
fn uris_resolve_as_tei_says() {
    expect(
        &with_persons("placeholders = ['\\?\\?\\?']"),
        PREFIX,
        &[
            (
                "ref='#here ../lists/persons.xml#homer a.xml#here ../lists/persons.xml#zo%C3%AB'",
                "",
            ),
            (
                "ref='../lists/a%20map.png https://elsewhere.example/x#y urn:cts:greekLit psn:homer'",
                "",
            ),
            ("xml:base='../lists/' ref='persons.xml#homer #here'", ""),
            ("xml:base='../lists/persons.xml' ref='#homer'", ""),
            (
                "ref='#here #her'",
                "\"#her\" in @ref has no target in this document; did you mean \"#here\"?",
            ),
            (
                "ref='psn:homar'",
                "has no target in lists/persons.xml; did you mean \"psn:homer\"?",
            ),
            (
                "ref='https://example.org/data/persons.xml#nobody'",
                "pointer/dangling",
            ),
            (
                "ref='../lists/person.xml#homer'",
                "leads to lists/person.xml, which does not exist; did you mean \"../lists/persons.xml#homer\"?",
            ),
            ("ref='here'", "did you mean \"#here\"?"),
            ("ref='pns:homer'", "pointer/bad-prefix"),
            ("ref='psn:Homer'", "does not match the matchPattern"),
            ("ref='#???'", "pointer/placeholder"),
            ("ref='#xpath(//p)'", "pointer/unchecked"),
            ("ref=''", "is empty"),
        ],
    );
}

#[test]
fn keys_are_looked_up_in_authority_files() {
    let rule = "files = [\"lists/*.xml\"]\ntarget = \"//tei:person/(@xml:id | @n)\"\nstrip = [\"https://example.org/person/\"]";
    expect(
        &with_persons(rule),
        PREFIX,
        &[
            (
                "ref='homer #homer psn:homer ../lists/persons.xml#homer https://example.org/person/homer'",
                "",
            ),
            ("ref='Homer of Chios'", ""),
            (
                "ref='homer #homr'",
                "has no target in lists/*.xml; did you mean \"#homer\"?",
            ),
            ("ref='places.xml#homer'", "pointer/dangling"),
            ("ref='here'", "pointer/dangling"),
        ],
    );
}

#[test]
fn a_target_without_files_is_in_the_same_document() {
    expect(
        &with_persons("target = \"//tei:p/@xml:id\""),
        "",
        &[
            ("ref='here #here'", ""),
            ("ref='homer'", "no target in this document"),
        ],
    );
}

#[test]
fn pointers_into_a_malformed_file_are_not_passed_in_silence() {
    let folder = with_persons("files = [\"lists/persons.xml\"]");
    expect(
        folder.write("lists/persons.xml", "<TEI>"),
        "",
        &[
            ("ref='homer'", "pointer/unreadable-target"),
            ("ref='zoë'", ""),
        ],
    );
}
