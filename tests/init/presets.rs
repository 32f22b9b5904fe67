//! Each preset, on documents of its kind.

use corpus_config::Preset;

use super::*;
use crate::support::edition::PUBLISHED;
use crate::support::test_data;

pub const RHODOMANOLOGIA_ODD: &str = include_str!("data/rhodomanologia.odd");

#[track_caller]
fn preset(folder: &Folder, name: &str) -> Run {
    folder
        .corpus(&["init", "--force", "--preset", name])
        .exits(0)
}

fn ready(folder: &Folder) -> String {
    folder
        .corpus(&["status", "--ready", "--format", "paths"])
        .exits(0)
        .stdout
}

/// Puts one of the TEI's own files in place of the grammar that admits anything.
fn use_real(folder: &Folder, source: &str) {
    let name = source.rsplit('/').next().unwrap();
    folder.remove("schema/edition.rnc").write(
        &format!("schema/{name}"),
        std::fs::read(test_data().join(source)).unwrap(),
    );
}

#[test]
fn each_preset_starts_an_empty_project() {
    for each in Preset::ALL {
        let folder = Folder::plain();
        preset(&folder, each.name()).says("no documents yet");
        assert_eq!(folder.read("corpus.toml"), each.text());
    }
}

/// A published poem, and one that is transcribed.
fn rhodomanologia() -> Folder {
    let folder = project(1..=2, |number| {
        let steps = if number == 1 {
            &PUBLISHED[..]
        } else {
            &PUBLISHED[..2]
        };
        let entries = steps.iter().zip(10..).map(|(step, day)| {
            format!(r##"<change type="{step}" when="2024-01-{day}" who="#editor"/>"##)
        });
        let header = format!(
            "<revisionDesc>{}</revisionDesc>",
            entries.collect::<String>()
        );
        let publication = r#"<idno type="URI">https://example.org/</idno>"#.to_owned();
        (
            format!("data/carmina/c{number}.xml"),
            Tei {
                header,
                publication,
                body: "Carmen".to_owned(),
                ..with_id(&format!("c{number}"))
            },
        )
    });
    for path in ["data/carmina/c1.xml", "data/carmina/c2.xml"] {
        folder.edit(
            path,
            " xml:id=",
            r##" version="4.9.0" rendition="#plain" xml:id="##,
        );
    }
    folder
}

#[test]
fn rhodomanologia_follows_both_tracks_and_demands_an_update() {
    let folder = rhodomanologia();
    preset(
        folder.write("data/persons.xml", register(&["ada"])),
        "rhodomanologia",
    );
    assert_clean(&folder);
    assert_eq!(ready(&folder), "data/carmina/c1.xml\n");
    assert_catches_copy(&folder, "data/carmina/c1.xml", "data/carmina/c3.xml");
    folder.commit("Begin");
    folder.edit("data/carmina/c1.xml", "Carmen", "Carmen novum");
    folder
        .corpus(&["check", "--since", "HEAD"])
        .exits(1)
        .says("workflow/changed-after-approval");
    folder.edit(
        "data/carmina/c1.xml",
        "</revisionDesc>",
        r##"<change type="update" when="2024-02-01" who="#editor"/></revisionDesc>"##,
    );
    folder.corpus(&["check", "--since", "HEAD"]).exits(0);
}

#[test]
fn rhodomanologia_does_not_demand_names_that_the_files_do_not_have() {
    let folder = rhodomanologia();
    folder
        .edit("data/carmina/c1.xml", r#""c1""#, r#""first""#)
        .edit("data/carmina/c2.xml", r#""c2""#, r#""second""#);
    preset(&folder, "rhodomanologia").says("in only 0 of 2 files");
    assert_clean(&folder);
    assert_catches_copy(&folder, "data/carmina/c1.xml", "data/carmina/c3.xml");
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn rhodomanologia_runs_under_its_odd() {
    let folder = rhodomanologia();
    use_real(&folder, "tei/p5subset.xml");
    preset(
        folder.write("schema/edition.odd", RHODOMANOLOGIA_ODD),
        "rhodomanologia",
    )
    .says("edition.odd fits best: 2 of 2");
    assert_clean(&folder);
    folder
        .edit("data/carmina/c1.xml", r##" rendition="#plain""##, "")
        .edit("data/carmina/c1.xml", r#" type="URI""#, "");
    folder
        .edit("data/carmina/c2.xml", "#editor", "#stranger")
        .edit("data/carmina/c2.xml", "hasTranscript", "hasTranskript");
    let run = folder
        .corpus(&["check"])
        .exits(1)
        .says("@rendition")
        .says("<idno>")
        .says("#stranger")
        .says("workflow/unknown-step");
    assert_eq!(
        run.stdout.matches("error[relaxng/").count(),
        4,
        "{}",
        run.stdout
    );
}

#[test]
fn spear_ties_the_name_to_the_addresses_the_work_and_the_editors() {
    let folder = project(798..=799, |number| {
        let status = if number == 798 { "published" } else { "draft" };
        let document = Tei {
            publication: format!(
                r#"<idno type="URI">https://spear-prosop.org/{number}/tei</idno>"#
            ),
            header: format!(
                r#"<revisionDesc status="{status}"><change who="http://syriaca.org/documentation/editors.xml#editor"/></revisionDesc>"#
            ),
            body: format!(
                r##"<ab type="factoid" xml:id="factoid-5" resp="#editor"><idno type="URI">https://spear-prosop.org/{number}-5</idno></ab>"##
            ),
            ..Tei::default()
        };
        (format!("tei/{number}.xml"), document)
    });
    for number in [798, 799] {
        let work = format!(
            r#"<bibl type="primary"><ptr target="http://syriaca.org/work/{number}"/></bibl>"#
        );
        folder.edit(&format!("tei/{number}.xml"), "<p>None</p>", &work);
    }
    preset(&folder, "spear").says("no list of editors");
    assert_clean(&folder);
    preset(
        folder.write("about/staff.xml", register(&["editor"])),
        "spear",
    )
    .says("The list of editors is about/staff.xml");
    assert_eq!(ready(&folder), "tei/798.xml\n");
    assert_catches_copy(&folder, "tei/798.xml", "tei/800.xml");

    let sound = folder.read("tei/798.xml");
    for (old, new, finding) in [
        ("798/tei", "789/tei", "2 identity/mismatch"),
        ("work/798", "work/799", "2 identity/mismatch"),
        ("798-5", "798-6", "4 identity/mismatch"),
        ("xml#editor", "xml#stranger", "3 pointer/dangling"),
        ("\"#editor", "\"#stranger", "4 pointer/dangling"),
        ("published", "final", "3 workflow/unknown-step"),
    ] {
        folder.write("tei/798.xml", sound.replace(old, new));
        assert_eq!(findings(&folder), [format!("tei/798.xml:{finding}")]);
    }
}

/// Five descriptions by the partner "AM".
fn enrich() -> Folder {
    let folder = project(1..=5, |number| {
        let body = r##"<name type="person" ref="#ada">Ada</name><pb xml:id="page"/>"##.to_owned();
        (
            format!("mss/m{number}.xml"),
            Tei {
                publication: format!("<idno>{number}</idno>"),
                body,
                ..Tei::default()
            },
        )
    });
    for number in 1..=5 {
        let description = format!(
            r##"<msDesc xml:id="AM-{number}" xml:lang="en"><msIdentifier><repository>A library</repository><idno>AM {number}</idno></msIdentifier><msContents><msItem><locus facs="#recto">1r</locus><title>A saga</title></msItem></msContents></msDesc>"##
        );
        let facsimile = r##"</teiHeader><facsimile><surface xml:id="recto" start="#page" ulx="0" uly="0" lrx="1" lry="1"/></facsimile>"##;
        let path = format!("mss/m{number}.xml");
        folder
            .edit(&path, "<p>None</p>", &description)
            .edit(&path, "</teiHeader>", facsimile);
    }
    folder.write("persons.xml", register(&["ada"]));
    folder
}

#[test]
fn enrich_wants_the_partners_prefix_the_idnos_and_pointers_that_resolve() {
    let folder = enrich();
    preset(&folder, "enrich").says("starts with AM in 5 of 5 files");
    assert_clean(&folder);
    assert_catches_copy(&folder, "mss/m1.xml", "mss/m9.xml");

    let sound = folder.read("mss/m1.xml");
    for (old, new, finding) in [
        ("AM-1", "ms-1", "2 identity/no-match"),
        ("<idno>1</idno>", "", "1 identity/missing"),
        ("<idno>AM 1</idno>", "", "1 identity/missing"),
        ("#recto", "#verso", "2 pointer/dangling"),
        ("#page", "#leaf", "3 pointer/dangling"),
        ("#ada", "#eve", "4 pointer/dangling"),
    ] {
        folder.write("mss/m1.xml", sound.replace(old, new));
        assert_eq!(findings(&folder), [format!("mss/m1.xml:{finding}")]);
    }
    folder
        .corpus(&["init", "--force", "--preset", "enrich", "--partner", "NKP"])
        .exits(0)
        .says("in 0 of 5 files");
    folder
        .corpus(&["init", "--force", "--preset", "tei", "--partner", "NKP"])
        .exits(2);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn enrich_uses_a_local_copy_of_its_schema() {
    let folder = enrich();
    use_real(&folder, "odd/tei_enrich/tei_enrich.rng");
    preset(&folder, "enrich").says("schema/tei_enrich.rng");
    assert_clean(&folder);
    folder
        .edit("mss/m1.xml", r#" xml:lang="en""#, "")
        .corpus(&["check"])
        .exits(1)
        .says("xml:lang");
}

#[test]
fn tei_knows_the_suggested_statuses_wherever_they_are_kept() {
    for header in [
        r#"<revisionDesc status="STEP"/>"#,
        r#"<revisionDesc><change status="STEP"/></revisionDesc>"#,
    ] {
        let steps = ["published", "withdrawn", "candidate", "finished"];
        let folder = letters(4, |number| Tei {
            header: header.replace("STEP", steps[number - 1]),
            ..Tei::default()
        });
        preset(&folder, "tei");
        assert_eq!(
            findings(&folder),
            ["letters/l4.xml:3 workflow/unknown-step"]
        );
        assert_eq!(ready(&folder), "letters/l1.xml\n");
        assert_catches_copy(&folder, "letters/l1.xml", "letters/l9.xml");
    }
}

#[test]
fn bare_names_the_published_schema_if_there_is_no_other() {
    let folder = letters(2, |_| Tei::default());
    preset(folder.remove("schema/edition.rnc"), "bare").says("corpus schema pin");
    folder.corpus(&["check"]).exits(1).says("tei_bare.rng");
    assert_catches_copy(&folder, "letters/l1.xml", "letters/l9.xml");
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn bare_refuses_what_tei_all_admits() {
    for (name, schema, code) in [("bare", "tei_bare", 1), ("tei", "tei_all", 0)] {
        let folder = letters(1, |_| Tei::default());
        folder.edit("letters/l1.xml", "<publisher>Us</publisher>", "<p>Us</p>");
        use_real(&folder, &format!("odd/{schema}/{schema}.rng"));
        preset(&folder, name);
        assert_clean(&folder);
        folder
            .edit(
                "letters/l1.xml",
                "<p></p>",
                "<p><persName>Ada</persName></p>",
            )
            .check(&[])
            .exits(code);
    }
}
