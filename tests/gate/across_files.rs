//! What a push breaks in files that it does not touch.

use super::{accepts, gated, gated_with_old, refuses};
use crate::support::edition::{edition, poem};

#[test]
fn a_copied_identifier_names_both_files() {
    let (clone, _server) = gated();
    clone.write("poems/copies/p1.xml", clone.read("poems/p1.xml"));
    refuses(
        &clone,
        "poems/copies/p1.xml:1:42: error[identity/duplicate]",
    )
    .says("also used in poems/p1.xml:1");
}

#[test]
fn a_person_whom_others_cite_cannot_be_removed() {
    let (clone, _server) = gated();
    accepts(clone.edit("persons.xml", "sappho", "psappho"));
    refuses(
        clone.edit("persons.xml", "homer", "homerus"),
        "poems/p1.xml:9:26: error[pointer/dangling]",
    )
    .says("did you mean \"homerus\"");
    refuses(clone.remove("persons.xml"), "pointer/dangling");
}

#[test]
fn a_new_dangling_pointer_is_offered_a_target_from_an_untouched_file() {
    let (clone, _server) = gated();
    refuses(
        clone.edit("poems/p1.xml", "homer", "sapho"),
        "did you mean \"sappho\"",
    );
}

#[test]
fn an_authority_file_cannot_lose_what_a_rule_needs() {
    let (clone, _server) = gated();
    refuses(
        clone.edit("styles.xml", "center", "centre"),
        "poems/p2.xml:12:5: error[schematron/assert]",
    );
    refuses(clone.remove("styles.xml"), "schema/unavailable");
}

#[test]
fn a_changed_fragment_is_judged_in_the_documents_that_include_it() {
    let clone = edition();
    let include =
        r#"<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="../refrain.xml"/>"#;
    clone.write(
        "refrain.xml",
        "<l xmlns=\"http://www.tei-c.org/ns/1.0\">\n<b/>Again</l>",
    );
    clone
        .write("poems/p4.xml", poem("p4", &["created"], include))
        .commit("Add a refrain");
    let _server = clone.gated_origin();
    refuses(
        clone.edit("refrain.xml", "Again", "<i/>"),
        "refrain.xml:2:5: error",
    )
    .says("included by poems/p4.xml");
    accepts(clone.write("poems/p5.xml", poem("p5", &["created"], include)));
}

#[test]
fn an_identifier_in_a_shared_fragment_is_one_place() {
    let clone = edition();
    let rule = "[[collection.identity]]\nselect = \"//tei:l/@n\"\nunique = true\nrequired = false\n\n[[collection.pointer]]";
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../refrain.xml"/>"#;
    clone.edit("corpus.toml", "[[collection.pointer]]", rule);
    clone.write(
        "refrain.xml",
        r#"<l xmlns="http://www.tei-c.org/ns/1.0" n="refrain"/>"#,
    );
    clone
        .write("poems/p4.xml", poem("p4", &["created"], include))
        .commit("Add a refrain");
    let _server = clone.gated_origin();
    accepts(clone.write("poems/p5.xml", poem("p5", &["created"], include)));
    refuses(
        clone.edit("poems/p1.xml", "<l>", "<l n=\"refrain\">"),
        "also used in refrain.xml:1",
    );
}

#[test]
fn mending_an_authority_file_is_not_blamed_for_old_dangling_pointers() {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "homer", "hesiod")
        .edit("persons.xml", "</body>", "")
        .commit("Break both");
    let _server = clone.gated_origin();
    accepts(clone.edit("persons.xml", "</text>", "</body></text>"));
}

#[test]
fn a_permanent_identifier_may_move_but_not_vanish() {
    let clone = edition();
    clone
        .edit(
            "corpus.toml",
            "unique = true",
            "unique = true\npermanent = true",
        )
        .commit("Make identifiers permanent");
    let _server = clone.gated_origin();
    refuses(
        clone.remove("poems/p1.xml"),
        "error[identity/id-removed]: the identifier \"p1\"",
    );
    accepts(
        clone
            .write("poems/moved/p1.xml", clone.read("poems/p1.xml"))
            .remove("poems/p1.xml"),
    );
}

#[test]
fn names_that_other_systems_cannot_check_out_are_refused() {
    let (clone, _server) = gated_with_old("<l/>");
    accepts(clone.write("notes/caf\u{e9}.txt", ""));
    refuses(
        clone.write("notes/cafe\u{301}.txt", ""),
        "how its accents are encoded",
    );
    refuses(
        clone.write("Poems/readme.txt", ""),
        "Poems:1:1: error[file/name-collision]",
    );
    refuses(
        clone.write("notes/what?.txt", ""),
        "error[file/reserved-name]",
    );
    refuses(clone.write("notes/aux.txt", ""), "device AUX");
}

#[test]
fn an_old_name_collision_does_not_block_edits() {
    let clone = edition();
    clone
        .write("notes.txt", "")
        .write("NOTES.txt", "")
        .commit("Collide");
    let _server = clone.gated_origin();
    accepts(clone.write("notes.txt", "more"));
    refuses(clone.write("Notes.txt", ""), "1 new error");
}
