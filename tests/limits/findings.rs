//! `findings-per-file` bounds every family, and never turns a failing file into a passing one.

use super::*;
use crate::support::edition::{edition, poem};

fn count(run: &Run, code: &str) -> usize {
    run.findings()
        .iter()
        .filter(|finding| finding.ends_with(code))
        .count()
}

/// `write` gives a file that number of findings of `code`.
#[track_caller]
fn assert_bounded(folder: &Folder, code: &str, write: impl Fn(usize)) {
    let limit_code = format!("{}/limit", code.split('/').next().unwrap());
    set_limit(folder, "findings-per-file", 5);
    write(5);
    let run = check(folder);
    assert_eq!(
        (count(&run, code), count(&run, &limit_code)),
        (5, 0),
        "{}",
        run.text()
    );
    write(20);
    assert_refused(folder, &limit_code, "findings-per-file");
    assert_eq!(count(&check(folder), code), 5);
}

#[track_caller]
fn assert_bounded_in_document(more_rules: &str, code: &str, element: &str) {
    let folder = lenient_corpus();
    folder.write("corpus.toml", format!("{CONFIG}{more_rules}"));
    assert_bounded(&folder, code, |times| {
        folder.write(
            DOCUMENT,
            format!("<a xml:id='a'>{}</a>", element.repeat(times)),
        );
    });
}

#[test]
fn of_xml() {
    assert_bounded_in_document("", "xml/duplicate-id", "<b xml:id='a'/>");
}

#[test]
fn of_relax_ng() {
    let folder = lenient_corpus();
    folder.write("schema.rnc", "start = element a { empty }");
    assert_bounded(&folder, "relaxng/element-not-allowed", |times| {
        folder.write(DOCUMENT, format!("<a>{}</a>", "<b/>".repeat(times)));
    });
}

#[test]
fn of_schematron() {
    assert_bounded_in_document("", "schematron/assert", "<forbidden/>");
}

#[test]
fn of_identity_rules() {
    let rule = "[[collection.identity]]\nselect = \"//@n\"\n";
    assert_bounded_in_document(
        &format!("{rule}matches = 'x'"),
        "identity/no-match",
        "<b n='y'/>",
    );
    assert_bounded_in_document(
        &format!("{rule}unique = true"),
        "identity/duplicate",
        "<b n='y'/>",
    );
}

#[test]
fn of_pointer_rules() {
    let rule = "[[collection.pointer]]\nselect = \"//@ref\"\n";
    assert_bounded_in_document(rule, "pointer/dangling", "<b ref='#none'/>");
    assert_bounded_in_document(rule, "pointer/dangling", "<b ref='none.xml'/>");
    assert_bounded_in_document(
        &format!("{rule}placeholders = ['x']"),
        "pointer/placeholder",
        "<b ref='x'/>",
    );
}

#[test]
fn of_workflows() {
    let folder = edition();
    assert_bounded(&folder, "workflow/unknown-step", |times| {
        let steps = [vec!["created"], vec!["polished"; times]].concat();
        folder.write("poems/p1.xml", poem("p1", &steps, ""));
    });
}

#[test]
#[ignore = "slow"]
fn ten_million_pointers_in_one_attribute() {
    let folder = lenient_corpus();
    folder
        .write("keys.xml", "<a xml:id='k'/>")
        .write(DOCUMENT, format!("<a ref='{}'/>", "k ".repeat(10_000_000)));
    let rule = format!("{CONFIG}[[collection.pointer]]\nselect = \"//@ref\"\n");
    folder.write("corpus.toml", format!("{rule}files = ['keys.xml']"));
    assert_refused(&folder, "pointer/limit", "file-size");
    folder.write("corpus.toml", format!("{rule}target = '//@xml:id'"));
    assert_refused(&folder, "pointer/limit", "findings-per-file");
}

#[test]
#[ignore = "slow"]
fn millions_of_entries() {
    let folder = edition();
    folder.edit(
        "corpus.toml",
        r#"["schema/poem.rnc", "schema/poem.sch"]"#,
        "[]",
    );
    folder.edit(
        "poems/p1.xml",
        "</revisionDesc>",
        &format!("{}</revisionDesc>", "<change/>".repeat(5_000_000)),
    );
    check(&folder)
        .exits(1)
        .says("workflow/limit")
        .says("250000 entries");
}
