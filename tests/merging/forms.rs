//! Encodings, entities, and versions that cannot be read.

use super::{drive, drive_bytes, merged, stays_a_conflict, two_marks};
use crate::support::Folder;

fn utf16(text: &str) -> Vec<u8> {
    let units = "\u{FEFF}".encode_utf16().chain(text.encode_utf16());
    units.flat_map(u16::to_le_bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n{text}");
    declared
        .chars()
        .map(|it| u8::try_from(it).unwrap())
        .collect()
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let folder = Folder::plain();
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        utf16,
        latin1,
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.trim_end().replace('\n', "\r\n").into(),
    ];
    for form in forms {
        let [base, ours, theirs, expected] = two_marks().map(|text| form(&text));
        let (run, bytes) = drive_bytes(&folder, [&base, &ours, &theirs]);
        run.exits(0);
        assert_eq!(bytes, expected);
    }
    let [base, ours, theirs, expected] = two_marks();
    assert_eq!(
        merged(&base, &ours, &format!("\u{FEFF}{theirs}")),
        format!("\u{FEFF}{expected}")
    );
}

#[test]
fn utf16_is_merged_as_text_and_other_binary_data_is_left() {
    let (folder, [base, ours, ..]) = (Folder::plain(), two_marks());
    let [mine, yours] = ["My", "Your"].map(|word| utf16(&base.replace("One", word)));
    let (run, bytes) = drive_bytes(&folder, [&utf16(&base), &utf16(&ours), &yours]);
    run.exits(0);
    assert_eq!(bytes, utf16(&ours.replace("One", "Your")));

    let (run, bytes) = drive_bytes(&folder, [&utf16(&base), &mine, &yours]);
    run.exits(1);
    let conflict =
        "<<<<<<< ours\n      <l>My line</l>\n=======\n      <l>Your line</l>\n>>>>>>> theirs\n";
    assert_eq!(
        bytes,
        utf16(&base.replace("      <l>One line</l>\n", conflict))
    );

    let (run, bytes) = drive_bytes(&folder, [b"\0\xFF", b"\0\xFFa", b"\0\xFFb"]);
    run.exits(1).says("has only our changes");
    assert_eq!(bytes, b"\0\xFFa");
}

#[test]
fn entities_and_includes_stay_as_they_are_written() {
    let folder = Folder::plain();
    folder.write("names.ent", "<!ENTITY far '<name>Far</name>'>");
    let [base, ours, theirs, expected] = two_marks().map(|text| {
        // Only their side declares the entity of its entry.
        let own = if text.contains("Zoë") {
            "<!ENTITY zoe 'Zo&#xEB;'>\n"
        } else {
            ""
        };
        let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='missing.xml'/>";
        let text = text
            .replace("Zoë", "&zoe;")
            .replace("Søren", "&far;")
            .replace("One line", include);
        format!("<!DOCTYPE TEI [\n<!ENTITY % names SYSTEM '../names.ent'>%names;\n{own}]>\n{text}")
    });
    let (run, text) = drive(&folder, [&base, &ours, &theirs]);
    run.exits(0);
    assert_eq!(text, expected);
}

#[test]
fn a_malformed_side_leaves_the_conflict_and_is_named() {
    let [base, ours, theirs, _] = two_marks();
    stays_a_conflict(&base, &ours, &theirs.replace("</l>", "</p>")).says(
        "poems/p1.xml: no conflict was resolved: their version cannot be read as XML (line 11",
    );
    // Git needs no well-formed file.
    assert_eq!(merged("<a\n\nb\n", "<x\n\nb\n", "<a\n\ny\n"), "<x\n\ny\n");
    let run = Folder::plain().corpus(&["merge-driver", "a", "b", "c", "d"]);
    run.exits(2).says("cannot read a");
}

#[test]
fn a_result_that_would_be_malformed_is_not_used() {
    let [base, ours, theirs, _] = two_marks();
    let declared = |text: &str| text.replace("<TEI ", "<TEI xmlns:x='urn:x' ");
    let theirs = declared(&theirs).replace("Zoë", "<x:name/>");
    stays_a_conflict(&declared(&base), &ours, &theirs);
}

#[test]
fn a_file_that_both_have_added_merges_if_only_its_entries_differ() {
    let [base, ours, theirs, expected] = two_marks();
    assert_eq!(merged("", &ours, &theirs), expected);
    assert_eq!(merged("", &base, &theirs), theirs);
    stays_a_conflict("", &ours, &theirs.replace("One line", "Another poem"));
    stays_a_conflict("", &base, &base.replace("<l>", "<l n='1'>"));
}

#[test]
fn broken_rules_do_not_stop_a_merge() {
    let (folder, [base, ours, theirs, expected]) = (Folder::plain(), two_marks());
    folder.write("corpus.toml", "<<<<<<< HEAD\n");
    let (run, text) = drive(&folder, [&base, &ours, &theirs]);
    run.exits(0)
        .says("corpus.toml:1")
        .says("merging without the workflow");
    assert_eq!(text, expected);
}
