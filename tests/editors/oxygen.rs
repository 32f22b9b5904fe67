//! `--format oxygen`, called as oXygen calls a validation engine. oXygen itself is not run.

use crate::support::edition::{CONFIG, edition};
use crate::support::wine::on_drive_z;
use crate::support::{Folder, Run};

/// The edition in a folder whose name needs escapes, with a fault after a letter outside the BMP.
fn faulty() -> Folder {
    let clone = edition().clone_as("José #1 100%");
    clone.edit("poems/p1.xml", "Sing", "𐌰 <persname/>");
    clone
}

fn message_for_faulty(drive: &str, clone: &Folder) -> String {
    let world = clone.path.parent().unwrap().display();
    format!(
        "Type: E\nSystemID: file://{drive}{world}/Jos%C3%A9%20%231%20100%25/poems/p1.xml\n\
         Line: 9\nColumn: 12\nEndLine: 9\nEndColumn: 20\n\
         Description: <persname> is not allowed in <l>; did you mean <persName>? [relaxng/element-not-allowed]\n"
    )
}

/// With the full path of the file, and from a folder that has nothing to do with it.
fn validate(folder: &Folder, path: &str) -> Run {
    let file = folder.path.join(path);
    let arguments = ["check", "--format", "oxygen", file.to_str().unwrap()];
    folder.sibling("oxygen").corpus(&arguments)
}

fn values<'a>(run: &'a Run, key: &str) -> Vec<&'a str> {
    let lines = run.stdout.lines();
    lines.filter_map(|line| line.strip_prefix(key)).collect()
}

#[test]
fn a_finding_is_seven_lines_from_any_folder() {
    let clone = faulty();
    let expected = message_for_faulty("", &clone);
    assert_eq!(validate(&clone, "poems/p1.xml").exits(1).text(), expected);
    let whole = clone.corpus(&["check", "--format", "oxygen"]);
    assert_eq!(whole.exits(1).text(), expected);
    assert_eq!(validate(&clone, "poems/p2.xml").exits(0).text(), "");
    validate(&clone, "poems/absent/p9.xml")
        .exits(2)
        .says("there is no such file");
}

#[test]
#[ignore = "needs Wine"]
fn a_url_on_windows_has_the_drive() {
    let clone = faulty();
    let file = on_drive_z(&clone.path.join("poems/p1.xml"));
    let run = clone
        .sibling("oxygen")
        .on_windows(&["check", "--format", "oxygen", &file]);
    assert_eq!(run.exits(1).stdout, message_for_faulty("/Z:", &clone));
}

#[test]
fn text_from_a_document_cannot_begin_another_line() {
    let clone = edition();
    let key = "größer&#10;Type: F&#13;Line: 1&#x85;Line: 2&#x2028;Line: 3";
    clone.edit("poems/p1.xml", "homer", key);
    let run = validate(&clone, "poems/p1.xml").exits(1).says("größer");
    let breaks = ['\n', '\r', '\u{85}', '\u{2028}'];
    let findings = clone.check(&[]).findings().len();
    assert_eq!(values(&run, "Type: "), vec!["E"; findings]);
    assert_eq!(run.stdout.matches(breaks).count(), 7 * findings);
}

#[test]
fn warnings_and_infos_have_the_type_w() {
    for severity in ["warning", "info"] {
        let clone = faulty();
        let rules = format!("{CONFIG}[severity]\nrelaxng = '{severity}'\n");
        let run = validate(clone.write("corpus.toml", rules), "poems/p1.xml");
        assert_eq!(values(&run.exits(0), "Type: "), ["W"]);
    }
}

#[test]
fn a_document_that_was_not_checked_never_looks_valid() {
    let clone = edition();
    clone.write("schema/poem.rnc", "start = = =");
    let run = validate(&clone, "poems/p1.xml").exits(1);
    let schema = format!("file://{}/schema/poem.rnc", clone.path.display());
    assert_eq!(values(&run, "SystemID: "), [schema]);

    clone.write(
        "corpus.toml",
        format!("{CONFIG}[severity]\nschema = 'off'\n"),
    );
    let run = validate(&clone, "poems/p1.xml").says("could not be checked in full");
    assert_eq!(values(&run, "Type: "), ["W"]);

    let temporary = clone.sibling("temporary");
    temporary.write("copy.xml", clone.read("poems/p1.xml"));
    let run = validate(&temporary, "copy.xml").exits(1);
    run.says("/temporary/copy.xml\n").says("[schema/none]");
}
