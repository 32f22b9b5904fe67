//! Which files become collections.

use super::*;

/// Each document as `collection path`.
fn documents(folder: &Folder) -> Vec<String> {
    let status = folder.corpus(&["status", "--format", "json"]).json();
    let brief = |row: &serde_json::Value| {
        format!(
            "{} {}",
            row["collection"].as_str().unwrap(),
            row["path"].as_str().unwrap()
        )
    };
    status["documents"]
        .as_array()
        .unwrap()
        .iter()
        .map(brief)
        .collect()
}

#[test]
fn templates_output_and_other_xml_are_left_out() {
    let folder = letters(2, |_| Tei::default());
    for path in [
        "letters/_template.xml",
        "letters/Vorlagen/new.xml",
        "build/l1.xml",
        "public/l2.xml",
        ".trash/l3.xml",
    ] {
        folder.write(path, with_id("l1").text());
    }
    for path in [
        "letters/mets.xml",
        "letters/l1_ocr.xml",
        "letters/l2_ocr.xml",
        "letters/l3_ocr.xml",
        "build.xml",
    ] {
        folder.write(path, "<other/>");
    }
    folder.write("letters/persons.xml", register(&["ada", "bo"]));
    init(&folder)
        .says("Files with names like templates: letters/Vorlagen/ (1 file), letters/_template.xml")
        .says("public/ (1 file)");
    assert_eq!(
        documents(&folder),
        [
            "letters letters/l1.xml",
            "letters letters/l2.xml",
            "registers letters/persons.xml"
        ]
    );
    assert_has(&folder, r#""**/*_ocr.xml""#);
    assert_clean(&folder);
}

#[test]
fn the_only_documents_are_kept_whatever_their_folder_is_called() {
    let folder = project(1..=2, |number| {
        (format!("output/l{number}.xml"), Tei::default())
    });
    init(&folder);
    assert_eq!(documents(&folder).len(), 2);
}

#[test]
fn a_broken_document_stays_in_and_is_reported() {
    let folder = letters(6, |_| Tei::default());
    folder
        .write("letters/l7.xml", "")
        .edit("letters/l1.xml", "</p>", "");
    init(&folder).says("equals the file name in 5 of 5 files");
    assert_eq!(
        findings(&folder)
            .iter()
            .filter(|finding| finding.contains(" xml/"))
            .count(),
        2
    );
}

#[test]
fn folders_are_one_collection_unless_their_conventions_differ() {
    let folder = project(1..=21, |number| match number {
        1..=15 => (
            format!("data/{}/l{number}.xml", 1900 + number % 3),
            with_id(&format!("l{number}")),
        ),
        _ => (
            format!("data/diaries/d{number}.xml"),
            Tei {
                publication: format!("<idno>d{number}</idno>"),
                ..Tei::default()
            },
        ),
    });
    init(&folder)
        .says("15 files in data/.")
        .says("6 files in data/diaries/.");
    assert_clean(&folder);
    assert_catches_copy(&folder, "data/1901/l1.xml", "data/1950/l99.xml");
    assert_catches_copy(&folder, "data/diaries/d16.xml", "data/diaries/d99.xml");
}

#[test]
fn documents_may_lie_in_the_top_folder_or_each_in_its_own() {
    let flat = project(1..=3, |number| {
        (format!("l{number}.XML"), with_id(&format!("l{number}")))
    });
    init(&flat);
    assert_catches_copy(&flat, "l1.XML", "l9.xml");

    let nested = project(1..=4, |number| {
        (
            format!("work{number}/text.xml"),
            with_id(&format!("work{number}")),
        )
    });
    init(&nested).says("with the file's folder in 4 of 4 files");
    assert_clean(&nested);
    assert_catches_copy(&nested, "work1/text.xml", "work9/text.xml");
}
