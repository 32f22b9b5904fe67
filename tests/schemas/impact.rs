//! `corpus schema impact`.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::support::edition::{GRAMMAR, RULES, edition, poem};

fn impact(folder: &Folder, arguments: &[&str]) -> Value {
    folder
        .corpus(&[&["schema", "impact", "--format", "json"], arguments].concat())
        .exits(0)
        .json()
}

/// The documents that would start failing, stop failing and fail further.
fn paths(impact: &Value) -> Value {
    json!([
        impact["start_failing"]["paths"],
        impact["stop_failing"]["paths"],
        impact["fail_further"]["paths"]
    ])
}

#[test]
fn documents_are_grouped_by_cause() {
    let folder = edition();
    folder.write("poems/p4.xml", poem("p4", &["created"], "<line/>"));
    folder.write(
        "poems/p5.xml",
        poem("p5", &["created"], "<l rend='right'/><l rend='right'/>"),
    );
    folder.write("poems/p6.xml", poem("p6", &["created"], "<l rend='odd'/>"));
    folder.write(
        "next.rnc",
        GRAMMAR
            .replace("n | rend", "n")
            .replace("element l ", "element l | line "),
    );
    let found = impact(&folder, &["next.rnc"]);
    assert_eq!(
        paths(&found),
        json!([
            ["poems/p2.xml", "poems/p5.xml"],
            ["poems/p4.xml"],
            ["poems/p6.xml"]
        ])
    );
    let causes = found["start_failing"]["causes"].as_array().unwrap();
    assert_eq!(
        (
            causes.len(),
            causes[0]["documents"].as_array().unwrap().len()
        ),
        (1, 2)
    );

    let run = folder
        .corpus(&["schema", "impact", "next.rnc"])
        .exits(0)
        .says("With next.rnc instead of schema/poem.rnc:");
    run.says("2  relaxng/attribute-not-allowed")
        .says("poems/p2.xml:12, poems/p5.xml:9")
        .says("Of 6 documents, 2 would start failing and 1 would stop.");
    assert_eq!(
        impact(&folder, &["next.rnc", "poems/p2.xml"])["documents"],
        1
    );
    assert_eq!(folder.check(&[]).findings().len(), 2);
}

#[test]
fn rules_replace_rules_and_leave_the_grammar() {
    let folder = edition();
    folder.write("poems/p4.xml", poem("p4", &["created"], "<line/>"));
    folder.write(
        "schema/next.sch",
        RULES.replace("@rend = $styles", "@rend = 'right'"),
    );
    let expected = json!([["poems/p2.xml"], [], []]);
    assert_eq!(paths(&impact(&folder, &["schema/next.sch"])), expected);
    assert_eq!(
        paths(&impact(
            &folder,
            &["schema/next.sch", "--replaces", "schema/poem.sch"]
        )),
        expected
    );
    folder
        .corpus(&[
            "schema",
            "impact",
            "schema/next.sch",
            "--replaces",
            "other.sch",
        ])
        .exits(2)
        .says("no document uses");
}

#[test]
fn a_schema_that_was_edited_in_place_is_compared_with_its_commit() {
    let folder = edition();
    assert_eq!(
        paths(&impact(&folder, &["schema/poem.rnc"])),
        json!([[], [], []])
    );
    folder.edit("schema/poem.rnc", "n | rend", "n").write(
        "poems/p4.xml",
        poem("p4", &["created"], "<l rend='right'/>"),
    );
    let expected = json!([["poems/p2.xml", "poems/p4.xml"], [], []]);
    assert_eq!(paths(&impact(&folder, &["schema/poem.rnc"])), expected);
    folder.commit("Tighten");
    assert_eq!(
        paths(&impact(
            &folder.bare_origin(),
            &["schema/poem.rnc", "--since", "HEAD~"]
        )),
        expected
    );
}

#[test]
fn so_is_a_part_of_a_schema() {
    let folder = edition();
    let grammar =
        GRAMMAR.replace("attribute n | rend | corresp { text }*", "style") + "include 'part.rnc'";
    folder
        .write("schema/poem.rnc", grammar)
        .write("schema/part.rnc", "style = attribute rend { text }?")
        .commit("Split");
    folder.write("schema/part.rnc", "style = empty");
    assert_eq!(
        paths(&impact(&folder, &["schema/part.rnc"])),
        json!([["poems/p2.xml"], [], []])
    );
}

#[test]
fn a_broken_schema_has_no_impact_to_show() {
    let folder = edition();
    folder
        .corpus(&["schema", "impact", "absent.rng"])
        .exits(2)
        .says("no such file");
    folder.write("next.rnc", "start = undefined");
    folder
        .corpus(&["schema", "impact", "next.rnc"])
        .exits(2)
        .says("next.rnc:1:")
        .says("schema/invalid");
}
