//! Inferred pointer rules.

use super::*;

/// Ten letters with `body`, whose pointers all resolve; with `broken` in place of `good`, one does not.
#[track_caller]
fn assert_guards(header: &str, body: &str, (good, broken): (&str, &str)) -> Folder {
    let folder = letters(10, |_| Tei {
        header: header.to_owned(),
        body: body.to_owned(),
        ..Tei::default()
    });
    folder
        .write("lists/persons.xml", register(&["ada", "bo"]))
        .write("lists/more.xml", register(&["cy", "di"]));
    init(&folder);
    assert_clean(&folder);
    folder.edit("letters/l2.xml", good, broken);
    assert_eq!(
        findings(&folder),
        ["letters/l2.xml:4 pointer/dangling"],
        "under:\n{}",
        folder.read("corpus.toml")
    );
    folder
}

#[test]
fn within_the_document_with_or_without_a_hash() {
    assert_guards(
        "",
        r##"<seg xml:id="s1"/><ref target="#s1 https://example.org/"/>"##,
        ("#s1", "#s2"),
    );
    assert_guards(
        "",
        r#"<seg xml:id="s1"/><said who="s1"/>"#,
        (r#"who="s1""#, r#"who="s2""#),
    );
}

#[test]
fn to_files_however_their_names_are_spelt() {
    for (pointer, file) in [
        ("scan.jpg", "letters/scan.jpg"),
        ("../scans/old%20scan.jpg", "scans/old scan.jpg"),
        ("%C3%9E/scan%C3%A9.jpg", "letters/Þ/scané.jpg"),
        ("scane\u{301}.jpg", "letters/scané.jpg"),
    ] {
        let folder = letters(10, |_| Tei {
            body: format!(r#"<pb facs="{pointer}"/>"#),
            ..Tei::default()
        });
        init(&folder).omits("pointers");
        folder.write(file, "");
        folder.corpus(&["init", "--force"]).exits(0);
        folder.edit("letters/l2.xml", ".jpg", ".png");
        let found = findings(&folder);
        assert!(
            found.contains(&"letters/l2.xml:4 pointer/dangling".to_owned()),
            "{pointer}: {found:?}"
        );
    }
}

#[test]
fn images_that_a_base_puts_on_the_web_are_passed_over() {
    let with_base = |base: &str| {
        format!(
            r#"<ref target="l1.xml"/><p xml:base="{base}"><ref target="a.jpg b.jpg c.jpg"/></p>"#
        )
    };
    let on_the_web = with_base("https://example.org/scans/");
    assert_guards("", &on_the_web, ("l1.xml", "l77.xml"));
    let missing = letters(10, |_| Tei {
        body: with_base("../scans/"),
        ..Tei::default()
    });
    init(&missing).omits("pointers");
}

#[test]
fn in_an_authority_file_however_it_is_cited() {
    for pointer in [
        "ada",
        "#ada",
        "../lists/persons.xml#ada",
        "psn:ada",
        "https://example.org/persons/ada",
    ] {
        assert_guards(
            "",
            &format!(r#"<persName ref="{pointer}"/>"#),
            ("ada", "eve"),
        );
    }
}

#[test]
fn in_several_authority_files_and_among_urls() {
    let body =
        r#"<persName ref="ada"/><persName ref="cy"/><persName ref="https://viaf.org/viaf/1"/>"#;
    assert_guards("", body, ("cy", "eve"));
}

#[test]
fn through_a_prefix_definition() {
    let header = r#"<encodingDesc><listPrefixDef><prefixDef ident="psn" matchPattern="(\w+)" replacementPattern="../lists/persons.xml#$1"/></listPrefixDef></encodingDesc>"#;
    let folder = assert_guards(
        header,
        r#"<persName ref="psn:ada"/>"#,
        ("psn:ada", "psn:eve"),
    );
    assert!(!folder.read("corpus.toml").contains("strip"));
}

#[test]
fn to_other_documents_by_their_ids() {
    assert_guards("", r#"<ref target="l10 l3 l4"/>"#, ("l10", "l77"));
    let by_chance = letters(3, |_| Tei {
        body: r##"<said who="#l1"/>"##.to_owned(),
        ..Tei::default()
    });
    init(&by_chance).omits("pointers");
}

#[test]
fn an_attribute_is_checked_only_on_the_elements_where_it_resolves() {
    assert_guards(
        "",
        r##"<persName key="ada"/><title key="work-7"/><hi rendition="#elsewhere"/>"##,
        ("ada", "eve"),
    );
}

#[test]
fn placeholders_are_warnings_and_do_not_hide_the_rule() {
    let folder = letters(6, |number| Tei {
        body: format!(r#"<persName key="{}"/>"#, ["ada", "???"][number / 5]),
        ..Tei::default()
    });
    init(folder.write("persons.xml", register(&["ada", "bo"])));
    let run = folder.check(&[]).exits(0);
    assert_eq!(
        run.findings(),
        [
            "letters/l5.xml:4 pointer/placeholder",
            "letters/l6.xml:4 pointer/placeholder"
        ]
    );
}

#[test]
fn to_a_part_of_another_document_by_its_key() {
    assert_guards(
        "",
        r#"<seg xml:id="s1"/><ref target="l10 l3#s1 l4"/>"#,
        ("#s1", "#s2"),
    );
}

#[test]
fn an_attribute_that_holds_a_pointer_on_one_element_may_hold_a_date_on_another() {
    let anchors =
        r##"<anchor xml:id="a"/><app from="#a"/>"##.to_owned() + &r##"<app from="#a"/>"##.repeat(9);
    assert_guards(
        "",
        &format!(r#"{anchors}<date from="1850"/>"#),
        (r##"from="#a""##, r##"from="#b""##),
    );
}

#[test]
fn the_grammar_tells_whether_a_stray_value_is_a_broken_pointer() {
    for (datatype, expected) in [("xsd:anyURI", 1), ("xsd:gYear", 0)] {
        let folder = letters(5, |number| Tei {
            body: r##"<seg xml:id="s"/>"##.to_owned()
                + &r##"<ref source="#s"/>"##.repeat(9)
                + if number == 1 {
                    r#"<bibl source="1850"/>"#
                } else {
                    ""
                },
            ..Tei::default()
        });
        let bibl =
            format!("element bibl {{ attribute source {{ {datatype} }} }} | element * - bibl {{");
        init(folder.edit("schema/edition.rnc", "element * {", &bibl));
        assert_eq!(findings(&folder).len(), expected, "{datatype}");
    }
}

#[test]
fn keys_of_a_register_that_is_not_here_are_passed_over() {
    let others = r#"<persName key="viaf:1"/><persName key="viaf:2"/><persName key="viaf:3"/>"#;
    let folder = assert_guards(
        "",
        &(r#"<persName key="ada"/>"#.repeat(40) + others),
        ("ada", "eve"),
    );
    assert_has(&folder, "[not(contains(., 'viaf:'))]");
}

#[test]
fn a_rule_that_does_worse_in_the_check_than_expected_is_switched_off() {
    // Only a value with `#` makes the survey look at an attribute that TEI does not know.
    let folder = letters(6, |number| Tei {
        body: format!(
            r#"<seg xml:id="s"/><ref target="{0}s"/><seg link="{1}"/>"#,
            '#',
            ["#s", "left"][number / 5]
        ),
        ..Tei::default()
    });
    init(&folder)
        .says("The rule for seg/@link is switched off: it refused 2 values")
        .says("6 of 6 pointers in @target");
    assert_has(&folder, "# [[collection.pointer]]");
    assert_clean(&folder);
}
