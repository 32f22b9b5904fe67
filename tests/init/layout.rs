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

/// The name of each collection, with its number of documents.
fn collections(folder: &Folder) -> Vec<String> {
    let mut names = Vec::from_iter(
        documents(folder)
            .iter()
            .map(|it| it.split(' ').next().unwrap().to_owned()),
    );
    names.sort();
    Vec::from_iter(
        names
            .chunk_by(String::eq)
            .map(|all| format!("{} {}", all[0], all.len())),
    )
}

#[test]
fn documents_are_found_whatever_their_extension_and_every_other_file_is_named() {
    let folder = project(1..=5, |number| {
        (
            format!("words/w{number}.tei"),
            with_id(&format!("w{number}")),
        )
    });
    folder
        .write("words/broken.tei", "<TEI><p></TEI>")
        .write("mei.rnc", "element mei { empty }");
    for name in ["a", "b"] {
        folder.write(
            &format!("music/{name}.mei"),
            r#"<?xml-model href="../mei.rnc"?><mei/>"#,
        );
    }
    let maven = r#"<project xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="u https://example.org/m.xsd"/>"#;
    folder
        .write("pom.xml", maven)
        .write("words/w1.tei.bak", with_id("w1").text())
        .write("edition.odd", presets::RHODOMANOLOGIA_ODD)
        .write("scan.jpg", "");
    init(&folder)
        .says("Documents: 8 of 14 files.")
        .says("Backup copies: words/w1.tei.bak.")
        .says("describe a schema: edition.odd.")
        .says("Other XML that names no schema: pom.xml.")
        .says("Schemas and other files: 2 .rnc, 1 .jpg.")
        .says("finds 1 error and no warnings in 8 documents");
    assert_eq!(collections(&folder), ["music 2", "words 6"]);
    assert_eq!(findings(&folder), ["words/broken.tei:1 xml/mismatched-tag"]);
}

#[test]
fn roots_keep_other_xml_out_of_a_collection() {
    let folder = project(1..=5, |number| {
        (format!("records/r{}.xml", number * 7), Tei::default())
    });
    for number in (1..40).filter(|number| number % 7 != 0) {
        folder.write(&format!("records/r{number}.xml"), "<other/>");
    }
    init(&folder).says("XML with the root <other>, which names no schema: 34 files in records/.");
    assert_has(&folder, "roots = [\"TEI\"]\n#");
    assert_eq!(collections(&folder), ["records 5"]);
}

#[test]
fn a_second_version_of_the_same_texts_is_a_collection_of_its_own() {
    for (paths, names) in [
        (
            ["plain/tei/#.xml", "tagged/tei/#.xml"],
            ["plain 4", "tagged 4"],
        ),
        (
            ["texts/#.xml", "texts/archive/#.xml"],
            ["archive 4", "texts 4"],
        ),
        (
            ["texts/#/plain/t.xml", "texts/#/tagged/t.xml"],
            ["texts 4", "texts-tagged 4"],
        ),
        (
            ["texts/#.xml", "texts/#.ana.xml"],
            ["texts 4", "texts-ana 4"],
        ),
    ] {
        let folder = project(0..=7, |number| {
            let id = format!("n{}", number / 2);
            (paths[number % 2].replace('#', &id), with_id(&id))
        });
        init(&folder).says("Another collection repeats them.");
        assert_eq!(collections(&folder), names);
        assert_has(&folder, r#"unique = "collection""#);
        assert_clean(&folder);
        assert_catches_copy(
            &folder,
            &paths[0].replace('#', "n1"),
            &paths[0].replace('#', "n9"),
        );
    }
}

#[test]
fn many_collections_still_give_a_short_file() {
    let folder = project(0..=35, |number| {
        let tei = Tei {
            publication: format!("<idno>n{number}</idno>"),
            body: r##"<seg xml:id="s"/><ref target="#s"/><said who="s"/><persName key="ada"/>"##
                .to_owned(),
            ..with_id(&format!("n{number}"))
        };
        (format!("part{}/n{number}.xml", number % 6), tei)
    });
    init(folder.write("part0/persons.xml", register(&["ada", "bo"])));
    assert!(folder.read("corpus.toml").lines().count() < 150);
    assert_has(&folder, "identity = [\n    { select = ");
    assert_clean(&folder);
    folder.edit("part5/n5.xml", "ada", "eve");
    assert_eq!(findings(&folder), ["part5/n5.xml:4 pointer/dangling"]);
}

#[test]
fn in_any_tree_every_document_is_checked_and_nothing_else() {
    const FOLDERS: [&str; 6] = ["", "a/", "a/a/", "a/b/", "b/", "b [1]/a/"];
    const ENDINGS: [&str; 4] = [".xml", "_ocr.xml", ".tei", ".XML"];
    for seed in 0..40 {
        let (folder, mut random) = (Folder::plain(), fastrand::Rng::with_seed(seed));
        folder.write("schema/edition.rnc", ANY_TEI);
        let mut expected = Vec::new();
        for is_document in [true, false] {
            let folders = random.choose_multiple(FOLDERS, 1 + seed as usize % 3);
            let endings = random.choose_multiple(ENDINGS, 1 + seed as usize % 2);
            for number in 0..random.usize(1..9) {
                let [place, ending] = [&folders, &endings].map(|it| random.choice(it).unwrap());
                if is_document {
                    let path = format!("{place}d{number}{ending}");
                    folder.write(&path, Tei::default().text());
                    expected.push(path);
                } else {
                    folder.write(&format!("{place}x{number}{ending}"), "<other/>");
                }
            }
        }
        init(&folder);
        let listed = folder.corpus(&["status", "--format", "paths"]).stdout;
        let mut listed = Vec::from_iter(listed.lines());
        listed.sort_unstable();
        expected.sort();
        assert_eq!(
            listed,
            expected,
            "seed {seed}:\n{}",
            folder.read("corpus.toml")
        );
    }
}
