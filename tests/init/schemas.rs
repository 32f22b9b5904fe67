//! Inferred `[urls]` and `schemas`.

use super::*;

const URL: &str = "https://example.org/schemas/edition.rnc";

fn naming(href: &str) -> Tei {
    Tei {
        prolog: format!(r#"<?xml-model href="{href}"?>"#),
        ..Tei::default()
    }
}

#[test]
fn a_local_schema_of_the_same_name_stands_for_a_url_but_not_for_a_mistyped_one() {
    let folder = letters(8, |number| {
        naming(&if number == 3 {
            URL.replace("example", "exmaple")
        } else {
            URL.to_owned()
        })
    });
    init(&folder)
        .says("7 files name https://example.org/")
        .says("looks like a typo");
    assert_eq!(findings(&folder), ["letters/l3.xml:1 schema/unavailable"]);
}

#[test]
fn a_schema_named_after_the_url_stands_for_it_only_if_the_documents_are_valid() {
    let folder = letters(3, |_| naming("https://edition.example.org/schema.rnc"));
    init(&folder).says("3 of 3 sampled files are valid");
    assert_clean(&folder);
    folder.write("schema/edition.rnc", "element mets { empty }");
    folder
        .corpus(&["init", "--force"])
        .exits(0)
        .says("has no copy of")
        .says("corpus schema pin");
}

#[test]
fn what_a_rule_reads_and_a_document_includes_is_mapped_too() {
    let rules = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern><rule context="/*">
        <assert test="doc('https://example.org/data/persons.xml')/*">No register.</assert></rule></pattern></schema>"#;
    let folder = letters(3, |_| {
        Tei {
        prolog: r#"<?xml-model href="../schema/edition.rnc"?><?xml-model href="../rules.sch"?>"#.to_owned(),
        header: r#"<include xmlns="http://www.w3.org/2001/XInclude" href="https://example.org/hands.xml"/>"#.to_owned(),
        body: r##"<add hand="#scribe"/>"##.to_owned(),
        ..Tei::default()
    }
    });
    folder
        .write("rules.sch", rules)
        .write("persons.xml", register(&["ada"]))
        .write("hands.xml", r#"<hand xml:id="scribe"/>"#);
    init(&folder)
        .says("rules.sch reads https://example.org/data/persons.xml")
        .says("3 of 3 pointers in @hand have a target in their own");
    assert_clean(&folder);
}

#[test]
fn documents_that_name_no_grammar_get_the_one_that_fits() {
    let folder = letters(3, |_| Tei::default());
    folder
        .write("a.rnc", "element mets { empty }")
        .write("broken.rng", "<grammar");
    init(&folder).says("schema/edition.rnc fits best: 3 of 3");
    assert_clean(&folder);
}

#[test]
fn in_place_of_a_lost_grammar_a_local_one_is_proposed_and_the_named_rules_stay() {
    let prolog = r#"<?xml-model href="../edition.xsd"?><?xml-model href="../rules.sch"?>"#;
    let folder = letters(3, |_| Tei {
        prolog: prolog.to_owned(),
        ..Tei::default()
    });
    init(&folder).says("edition.xsd, which is not in the repository");
    assert_has(&folder, r#"schemas = ["schema/edition.rnc", "rules.sch"]"#);
    folder
        .remove("schema/edition.rnc")
        .corpus(&["init", "--force"])
        .exits(0)
        .says("3 documents could not be checked in full");
}

#[test]
fn with_no_grammar_anywhere_tei_all_stands_in() {
    let folder = letters(3, |_| Tei::default());
    init(folder.remove("schema/edition.rnc")).says("TEI All is used");
    assert_eq!(folder.check(&[]).exits(1).json()["summary"]["unchecked"], 3);
}

#[test]
fn an_odd_is_proposed_even_before_its_source_is_downloaded() {
    let folder = letters(3, |_| Tei::default());
    folder
        .remove("schema/edition.rnc")
        .write("edition.odd", presets::RHODOMANOLOGIA_ODD);
    init(&folder).says("edition.odd, which was not tried because it needs a download");
    assert_has(&folder, r#"schemas = ["edition.odd"]"#);
}

#[test]
fn a_grammar_under_which_most_files_fail_is_only_mentioned() {
    let folder = letters(3, |_| Tei::default());
    folder.edit(
        "schema/edition.rnc",
        "TEI { content }",
        "TEI { element * { content }* }",
    );
    init(&folder)
        .says("0 of 3 sampled files")
        .says("The most common error is: @xml:id is not allowed")
        .says("TEI All is used");
}

#[test]
fn the_grammar_that_some_files_name_comes_before_any_other() {
    let remote = "https://example.org/own.rng";
    let folder = letters(10, |number| {
        if number < 4 {
            naming(remote)
        } else {
            Tei::default()
        }
    });
    init(&folder).says("Only 3 of 10 files name a grammar");
    assert_has(&folder, &format!("schemas = [\"{remote}\"]"));
}

#[test]
fn each_folder_gets_the_grammar_that_fits_it() {
    let kind = |number: usize| ["in", "in", "out"][number % 3];
    let folder = project(1..=9, |number| {
        let tei = Tei {
            id: format!(r#"l{number}" type="{}"#, kind(number)),
            ..Tei::default()
        };
        (format!("letters/{}/l{number}.xml", kind(number)), tei)
    });
    folder
        .remove("schema/edition.rnc")
        .write("recipe.rnc", "element recipe { text }");
    for kind in ["in", "out"] {
        let start = format!(
            "TEI {{ attribute type {{ '{kind}' }}, attribute xml:id {{ text }}, element * {{ content }}* }}"
        );
        folder.write(
            &format!("schema/{kind}.rnc"),
            ANY_TEI.replace("TEI { content }", &start),
        );
    }
    init(&folder)
        .says("schema/in.rnc fits best: 6 of 6")
        .says("schema/out.rnc fits best: 3 of 3");
    assert_clean(&folder);
}

#[test]
fn of_several_copies_the_best_path_stands_for_a_url_unless_it_lacks_what_is_cited() {
    let url = "https://example.org/data/lists/persons.xml";
    let folder = letters(3, |_| Tei {
        header: format!(r#"<include xmlns="http://www.w3.org/2001/XInclude" href="{url}"/>"#),
        ..Tei::default()
    });
    folder
        .write("lists/persons.xml", register(&["ada"]))
        .write("tool/lists/persons.xml", register(&["ada", "bo"]))
        .write("old/persons.xml", register(&["ada", "cy", "di"]));
    init(&folder);
    assert_has(&folder, r#"= "lists/persons.xml""#);
    folder.edit(
        "letters/l1.xml",
        "<p></p>",
        &format!(r#"<p><name ref="{url}#bo"/></p>"#),
    );
    folder.corpus(&["init", "--force"]).exits(0);
    assert_has(&folder, r#"= "tool/lists/persons.xml""#);
}

#[test]
fn the_lists_that_one_schema_reads_are_taken_from_one_folder() {
    let folder = letters(3, |_| Tei::default());
    let model = r#"<?xml-model href="../rules.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?><TEI"#;
    let test =
        "doc('https://example.org/a/places.xml') and doc('https://example.org/a/persons.xml')";
    let rules = format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern><rule context="/"><assert test="{test}"/></rule></pattern></schema>"#
    );
    folder
        .edit("letters/l1.xml", "<TEI", model)
        .write("rules.sch", rules)
        .write("places.xml", register(&["rome", "lodz"]))
        .write("lists/places.xml", register(&["oslo"]))
        .write("lists/persons.xml", register(&["ada"]));
    folder.corpus(&["init"]).exits(0);
    assert_has(&folder, r#"= "lists/places.xml""#);
}
