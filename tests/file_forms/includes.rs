//! XInclude.

use std::collections::BTreeSet;

use super::*;
use crate::support::test_data;

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";
const PART: &str = "parts/part.xml";

fn include(attributes: &str, content: &str) -> String {
    format!(r#"<x:include xmlns:x="{XINCLUDE}" {attributes}>{content}</x:include>"#)
}

fn including(attributes: &str, content: &str) -> String {
    document(MODEL, &include(attributes, content))
}

/// A paragraph on its own, with `content` on line 2.
fn part(content: &str) -> String {
    format!("<p {TEI}>\n{content}</p>")
}

#[test]
fn a_fault_is_in_the_included_file_whatever_the_prefix() {
    let folder = project();
    folder.write(PART, part("<wrong/>"));
    let unprefixed = format!(r#"<include xmlns="{XINCLUDE}" href="../{PART}"/>"#);
    for element in [include("href='../parts/part.xml'", ""), unprefixed] {
        folder.write(DOCUMENT, document(MODEL, &element));
        assert_fault_at(&folder, PART, 2);
        let report = folder.check(&[]).json();
        assert_eq!(report["findings"][0]["document"], DOCUMENT);
        assert_eq!(report["summary"]["files"], 1);
    }
    folder.write(PART, part("\n<open>"));
    assert_finds(&folder, &["parts/part.xml:3 xml/mismatched-tag"], "<open>");
}

#[test]
fn changing_an_included_file_rechecks_its_includers_through_the_cache_and_at_the_gate() {
    let folder = project();
    folder
        .write(DOCUMENT, including("href='../parts/part.xml'", ""))
        .write("texts/b.xml", including("href='../parts/between.xml'", ""))
        .write("parts/between.xml", include("href='part.xml'", ""))
        .write(PART, part("sound"))
        .commit("Begin");
    folder.gated_origin();
    assert_clean(&folder);
    assert!(folder.path.join(".git/corpus/cache").is_dir());

    folder.write(PART, part("<wrong/>"));
    let report = folder.check(&[]).exits(1).json();
    let includers: Vec<_> = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| &found["document"])
        .collect();
    assert_eq!(includers, [DOCUMENT, "texts/b.xml"]);
    folder.commit_and_push().exits(1).says("parts/part.xml:2");

    folder.remove(PART);
    let missed = [
        "parts/between.xml:1 xml/xinclude-unavailable",
        "texts/a.xml:3 xml/xinclude-unavailable",
    ];
    assert_finds(&folder, &missed, "part.xml");
    folder
        .commit_and_push()
        .exits(1)
        .says("xml/xinclude-unavailable");

    folder.write(PART, part("mended"));
    assert_clean(&folder);
    folder.commit_and_push().exits(0);
}

#[test]
fn a_fragment_that_is_named_is_checked_through_the_documents_that_include_it() {
    let collection = "[[collection]]\nname = 'texts'\nfiles = ['texts/*.xml']\n";
    for rules in ["", collection] {
        let folder = project();
        let entity = format!("{MODEL}<!DOCTYPE TEI [<!ENTITY part SYSTEM '../{PART}'>]>");
        folder
            .write("corpus.toml", rules)
            .write(DOCUMENT, including("href='../parts/between.xml'", ""))
            .write("parts/between.xml", include("href='part.xml'", ""))
            .write("texts/b.xml", document(&entity, "&part;"))
            .write("texts/other.xml", document(MODEL, FAULTY))
            .write("parts/unused.xml", part("sound"))
            .write(PART, part("sound"))
            .commit("Begin");
        let run = folder.check(&[PART]).exits(0);
        assert_eq!(run.json()["summary"]["files"], 2);
        run.says("parts/part.xml is checked through the 2 documents that include it");
        let listed = folder.corpus(&["status", PART, "--format", "paths"]);
        assert_eq!(listed.exits(0).stdout, "texts/a.xml\ntexts/b.xml\n");
        let explained = folder.corpus(&["explain", PART]);
        explained.says("checked as a part of texts/a.xml and 1 more");
        let alone = folder.check(&["parts/unused.xml"]).exits(1);
        assert_eq!(alone.findings(), ["parts/unused.xml:1 schema/none"]);

        folder.write(PART, format!("<P {TEI}>\n</P>"));
        let fault = format!("{PART}:1 {NOT_ALLOWED}");
        for arguments in [&[PART][..], &[PART, "--since", "HEAD"]] {
            assert_eq!(folder.check(arguments).exits(1).findings(), [&*fault; 2]);
        }
        folder.corpus(&["fix", PART]).exits(0).says("Made 1 fix");
        assert_eq!(folder.read(PART), part(""));
    }
}

#[test]
fn the_fallback_serves_until_the_file_appears() {
    let folder = project();
    let fallback = format!("<x:fallback>\n{FAULTY}</x:fallback>");
    folder.write(DOCUMENT, including("href='../parts/part.xml'", &fallback));
    assert_fault_at(&folder, DOCUMENT, 4);
    folder.write(PART, part("sound"));
    assert_clean(&folder);
}

#[test]
fn a_file_included_as_text_is_no_markup() {
    let folder = project();
    let as_text = include("href='note.txt' parse='text' encoding='ISO-8859-1'", "");
    folder
        .write("texts/note.txt", single_bytes("Café <wrong/> & more"))
        .write(DOCUMENT, document(MODEL, &format!("<p>{as_text}</p>")));
    assert_clean(&folder);
    folder
        .write(DOCUMENT, document(MODEL, &as_text))
        .check(&[])
        .exits(1)
        .says("relaxng/text-not-allowed");
}

#[test]
fn an_xpointer_chooses_by_identifier_or_position() {
    let folder = project();
    folder.write(
        PART,
        format!(
            "<list {TEI} xml:id='all'>\n<p xml:id='one'/>\n<p xml:id='two'><wrong/></p>\n</list>"
        ),
    );
    let point = |pointer: &str| {
        folder.write(
            DOCUMENT,
            including(&format!("href='../{PART}' xpointer='{pointer}'"), ""),
        );
    };
    for (sound, faulty) in [
        ("one", "two"),
        ("element(/1/1)", "element(/1/2)"),
        ("element(one)", "element(all/2)"),
    ] {
        point(sound);
        assert_clean(&folder);
        point(faulty);
        assert_fault_at(&folder, PART, 3);
    }
    point("three");
    assert_named(&folder, 3, "xml/xinclude-unavailable", "three");
}

#[test]
fn a_url_is_included_through_urls_or_not_at_all() {
    let folder = project();
    folder.write(PART, part("<wrong/>")).write(
        DOCUMENT,
        including("href='https://example.org/shared/part.xml'", ""),
    );
    assert_named(&folder, 3, "xml/xinclude-unavailable", "[urls]");
    folder.write(
        "corpus.toml",
        "[urls]\n\"https://example.org/shared/\" = \"parts/\"\n",
    );
    assert_fault_at(&folder, PART, 2);
}

#[test]
fn a_loop_is_named_where_it_closes() {
    let folder = project();
    folder
        .write(DOCUMENT, including("href='../parts/part.xml'", ""))
        .write(PART, part(&include("href='../texts/a.xml'", "")));
    assert_finds(&folder, &["parts/part.xml:2 xml/xinclude-loop"], "a.xml");
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn isicily_has_the_verdicts_of_jing_with_includes_resolved() {
    let folder = Folder::plain();
    folder.copy_in(&test_data().join("corpora/isicily"), ".");
    let table = folder.read("expected-relaxng.tsv");
    let rows: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    let mut arguments = vec!["--only", "relaxng", "--schema", "schemas/tei-epidoc.rng"];
    arguments.extend(rows.iter().map(|row| row[0]));
    let report = folder.check(&arguments).exits(1).json();
    assert_eq!(report["summary"]["files"], rows.len());
    assert_eq!(report["summary"]["unchecked"], 0);

    let errors = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|found| found["severity"] == "error");
    let failing: BTreeSet<&str> = errors
        .map(|found| {
            found
                .get("document")
                .unwrap_or(&found["path"])
                .as_str()
                .unwrap()
        })
        .collect();
    let expected: BTreeSet<&str> = rows
        .iter()
        .filter(|row| row[2] != "valid")
        .map(|row| row[0])
        .collect();
    assert_eq!(failing, expected);
}
