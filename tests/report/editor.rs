//! A report for one editor.

use serde_json::json;

use super::{each, report};
use crate::support::edition::{PUBLISHED, edition, poem};

#[test]
fn an_editor_sees_only_their_own_documents_and_pushes() {
    let clone = edition();
    let by_ada = |id: &str, steps: &[&str], body: &str| {
        let text = poem(id, steps, body).replacen("#editor", "https://example.org/staff#ada", 1);
        clone.write(&format!("poems/{id}.xml"), text);
    };
    by_ada("back", &PUBLISHED[..3], "");
    by_ada("broken", &["created"], "");
    by_ada("deleted", &["created"], "");
    by_ada("moved", &["created"], "<l>A line to know it by</l><line/>");
    clone.write("poems/taken.xml", poem("taken", &["created"], "<line/>"));
    let start = clone.commit("Ada's poems");
    let server = clone.gated_origin();

    by_ada("back", &[&PUBLISHED[..3], &["created"]].concat(), "");
    let entry = "<change type='readyForQMMeta' when='2024-02-01' who='ada'/></revisionDesc>";
    clone.edit("poems/taken.xml", "</revisionDesc>", entry);
    let moved = clone.read("poems/moved.xml").replace("<line/>", "");
    clone
        .write("poems/new/moved.xml", moved)
        .remove("poems/moved.xml")
        .remove("poems/deleted.xml")
        .remove("poems/p3.xml")
        .edit("poems/broken.xml", "</TEI>", "")
        .edit("poems/p1.xml", "<l>", "<l kind='x'>")
        .commit("Work");
    clone.push_as("bob", &["main"]).exits(1);
    clone
        .push_as("ada", &["-o", "corpus.accept=later", "main"])
        .exits(0);

    let own = report(&server, &["--since", &start, "--who", "#ada"]);
    let (attention, changes) = (&own["attention"], &own["changes"]);
    assert_eq!(own["who"], "#ada");
    assert_eq!(own["summary"]["documents"], 4);
    for (listing, expected) in [
        (
            &attention["to_fix"],
            json!(["poems/broken.xml", "poems/taken.xml"]),
        ),
        (&attention["waiting"], json!(["poems/taken.xml"])),
        (&changes["added"], json!([])),
        (&changes["errors_brought"], json!(["poems/broken.xml"])),
        (&changes["errors_mended"], json!(["poems/moved.xml"])),
    ] {
        assert_eq!(each(listing, "path"), expected);
    }
    assert_eq!(changes["removed"]["entries"], json!(["poems/deleted.xml"]));
    assert_eq!(
        [
            &changes["pushes_accepted"],
            &changes["pushes_refused"]["total"]
        ],
        [1, 0]
    );
    assert_eq!(
        own["trend"].as_array().unwrap().last().unwrap()["documents"],
        4
    );

    for format in ["text", "html", "markdown", "csv"] {
        let run = server.corpus(&[
            "report", "--since", &start, "--who", "ada", "--format", format,
        ]);
        let text = run
            .exits(0)
            .says("broken.xml")
            .omits("p1.xml")
            .omits("p2.xml")
            .stdout;
        if let Some((needs, rest)) = text.split_once("What changed?") {
            // Ada created that poem, but another editor had submitted it.
            assert!(
                !needs.contains("Sent back") && needs.contains("To fix: 2"),
                "{text}"
            );
            assert!(rest.contains("Sent back: 2"), "{text}");
        }
    }
}

#[test]
fn a_name_that_no_entry_has_is_pointed_out() {
    edition()
        .corpus(&["report", "--who", "editr"])
        .exits(0)
        .says("No document has a change entry that names editr")
        .says("did you mean `editor`?");
}
