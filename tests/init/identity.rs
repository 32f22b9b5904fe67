//! Inferred identity rules.

use super::*;

fn with_idno(value: String) -> Tei {
    Tei {
        publication: format!(r#"<idno type="own">{value}</idno>"#),
        ..Tei::default()
    }
}

#[test]
fn the_name_is_found_whole_in_a_uri_or_in_part() {
    // `#` stands for the file's number.
    for (name, value, template) in [
        ("l#", "l#", "{stem}"),
        ("l#", "l#.xml", "{name}"),
        (
            "l#",
            "https://example.org/l#/tei",
            "https://example.org/{stem}/tei",
        ),
        (
            "#",
            "https://example.org/v1/#",
            "https://example.org/v1/{stem}",
        ),
        ("p00#", "urn:poems:#", "urn:poems:{number}"),
        ("AM-#-en", "AM-#", "{part}"),
        ("1900-01-0#_L7#", "L7#", "{part}"),
    ] {
        let fill = |pattern: &str, number: usize| pattern.replace('#', &number.to_string());
        let path = |number| format!("texts/{}.xml", fill(name, number));
        let folder = project(1..=5, |number| {
            (path(number), with_idno(fill(value, number)))
        });
        init(&folder).says("in 5 of 5 files");
        assert_has(&folder, &format!("equals = \"{template}\""));
        assert_clean(&folder);
        assert_catches_copy(&folder, &path(1), &path(9));
    }
}

#[test]
fn the_exceptions_to_a_rule_are_its_findings() {
    let folder = letters(20, |_| Tei::default());
    folder.edit("letters/l3.xml", r#""l3""#, r#""l4""#).edit(
        "letters/l7.xml",
        r#" xml:id="l7""#,
        "",
    );
    init(&folder).says("equals the file name in 18 of 20 files");
    assert_eq!(
        findings(&folder),
        [
            "letters/l3.xml:1 identity/duplicate",
            "letters/l3.xml:1 identity/mismatch",
            "letters/l4.xml:1 identity/duplicate",
            "letters/l7.xml:1 identity/missing",
        ]
    );
}

#[test]
fn an_identifier_unrelated_to_the_name_is_only_unique() {
    let names = ["hamlet", "lear", "othello", "macbeth"];
    let folder = project(0..=3, |number| {
        (
            format!("plays/{}.xml", names[number]),
            with_id(&format!("eng{number}")),
        )
    });
    init(&folder).says("No two are the same").omits("equals");
    assert_catches_copy(&folder, "plays/lear.xml", "plays/tempest.xml");
}

#[test]
fn what_only_some_files_have_or_many_share_gives_no_findings() {
    let folder = letters(10, |number| {
        let doi = if number > 3 {
            format!(r#"<idno type="DOI">10.1/{}</idno>"#, number * 7)
        } else {
            String::new()
        };
        let links = r#"<idno type="URL">https://example.org/</idno><idno type="URL">https://example.org/2</idno>"#;
        Tei {
            publication: format!(r#"{doi}{links}<idno type="box">{}</idno>"#, number / 2),
            ..Tei::default()
        }
    });
    init(&folder)
        .says("is present in 7 of 10 files")
        .omits("URL")
        .omits("box");
    assert_has(&folder, "required = false");
    assert_clean(&folder);
}

#[test]
fn names_that_repeat_in_other_folders_are_not_unique() {
    let folder = project(0..=9, |number| {
        (
            format!("texts/{}/t{}.xml", ["de", "en"][number % 2], number / 2),
            with_id(&format!("t{}", number / 2)),
        )
    });
    init(&folder);
    assert_clean(&folder);
    assert_catches_copy(&folder, "texts/de/t1.xml", "texts/de/t9.xml");
}

#[test]
fn an_identifier_deep_in_the_body_serves_if_there_is_no_other() {
    let entry = |number| Tei {
        body: format!(r#"<name xml:id="person-{number}">A name</name>"#),
        ..Tei::default()
    };
    let folder = project(11..=15, |number| {
        (format!("persons/{number}.xml"), entry(number))
    });
    init(&folder);
    assert_catches_copy(&folder, "persons/11.xml", "persons/99.xml");
}

#[test]
fn without_identifiers_it_says_that_copies_go_unnoticed() {
    init(&project(1..=3, |number| {
        (format!("l{number}.xml"), Tei::default())
    }))
    .says("a copy of a file will not be detected");
}

#[test]
fn a_rule_does_not_apply_to_files_of_another_kind() {
    let folder = letters(80, |_| Tei::default());
    folder.write("letters/about.xml", Tei::default().text());
    for number in 1..=3 {
        folder.write(
            &format!("letters/essays/e{number}.xml"),
            with_id(&format!("essay-{}", number * 7)).text(),
        );
    }
    init(&folder).says("equals the file name in 80 of 80 files");
    assert_clean(&folder);
    assert_catches_copy(&folder, "letters/l1.xml", "letters/l99.xml");
}
