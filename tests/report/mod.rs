//! The QA report.

mod editor;
mod limits;
mod markdown;
mod origins;
mod period;
mod trend;

use serde_json::{Value, json};

use crate::mail::{LEAD, TO_FOLDER, letters, subscribe};
use crate::support::Folder;
use crate::support::edition::{PUBLISHED, edition, poem};

#[track_caller]
fn report(folder: &Folder, arguments: &[&str]) -> Value {
    folder
        .corpus(&[&["report", "--format", "json"], arguments].concat())
        .exits(0)
        .json()
}

/// One field of each entry of a listing.
#[track_caller]
fn each(listing: &Value, field: &str) -> Value {
    listing["entries"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry[field].clone())
        .collect()
}

#[test]
fn it_answers_four_questions_in_order() {
    let folder = edition();
    folder.write("poems/p4.xml", poem("p4", &["created"], "<line/>"));
    for format in ["text", "html"] {
        let text = folder
            .corpus(&["report", "--format", format])
            .exits(0)
            .stdout;
        let mut rest = text.as_str();
        for words in [
            "What needs me?",
            "Poem p2",
            "What changed?",
            "first report",
            "Where do we stand?",
            "hasTranscript",
            "What is wrong?",
            "p4.xml:9",
        ] {
            rest = rest
                .split_once(words)
                .unwrap_or_else(|| panic!("no {words:?} at its place in:\n{text}"))
                .1;
        }
    }
    let days = each(&report(&folder, &[])["attention"]["waiting"], "days");
    let since: jiff::Timestamp = "2024-01-03T00:00Z".parse().unwrap();
    assert!(
        (0..=1).contains(
            &(jiff::Timestamp::now().duration_since(since).as_hours() / 24
                - days[0].as_i64().unwrap())
        ),
        "{days}"
    );
}

#[test]
fn people_see_an_error_in_an_included_file_once() {
    let folder = edition();
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../refrain.xml"/>"#;
    let refrain =
        |content: &str| format!(r#"<l xmlns="http://www.tei-c.org/ns/1.0">{content}</l>"#);
    for id in ["a", "b", "c"] {
        folder.write(&format!("poems/{id}.xml"), poem(id, &["created"], include));
    }
    folder
        .write("refrain.xml", refrain(""))
        .commit("Share a refrain");
    folder.write("refrain.xml", refrain("<persname/>"));
    let since_head = |format| {
        folder
            .corpus(&["report", "--since", "HEAD", "--format", format])
            .exits(0)
    };
    for format in ["text", "html"] {
        let run = since_head(format)
            .says("New errors: 1")
            .says("1 new error, 0 fixed")
            .says("1 error.")
            .says("1 error in 3 documents");
        // Once among the new errors, and once under its cause.
        for words in ["refrain.xml:1", "in 3 documents", "did you mean"] {
            assert_eq!(run.stdout.matches(words).count(), 2, "{}", run.stdout);
        }
    }
    // Scripts get it for each document.
    let json = since_head("json").json();
    assert_eq!(
        each(&json["changes"]["errors_brought"], "document"),
        json!(["poems/a.xml", "poems/b.xml", "poems/c.xml"])
    );
    assert_eq!(
        json!([json["errors"], json["distinct_errors"]]),
        json!([3, 1])
    );
    assert_eq!(since_head("csv").stdout.matches("did you mean").count(), 3);

    folder.commit("Make a typo");
    folder.write("refrain.xml", refrain(""));
    since_head("text")
        .says("Errors fixed: 1\n")
        .says("(in 3 documents)");
}

#[test]
fn it_tells_how_documents_moved() {
    let folder = edition();
    folder
        .write("poems/p4.xml", poem("p4", &PUBLISHED[..3], ""))
        .write("poems/p5.xml", poem("p5", &["created"], ""))
        .commit("More");
    folder
        .write("poems/p2.xml", poem("p2", &PUBLISHED, ""))
        .write(
            "poems/p4.xml",
            poem(
                "p4",
                &["created", "hasTranscript", "readyForQMMeta", "created"],
                "",
            ),
        )
        .write("poems/p6.xml", poem("p6", &["created"], ""))
        .write("poems/moved/p3.xml", folder.read("poems/p3.xml"))
        .remove("poems/p3.xml")
        .remove("poems/p5.xml")
        .commit("Work");
    let report = report(&folder, &["--since", "HEAD~"]);
    let changes = &report["changes"];
    assert_eq!(
        each(&changes["newly_ready"], "path"),
        json!(["poems/p2.xml"])
    );
    assert_eq!(
        each(&changes["steps_reached"], "step"),
        json!([
            "created",
            "readyForPublicationMeta",
            "readyForPublicationTrans"
        ])
    );
    assert_eq!(
        each(&changes["steps_reached"], "documents")[0]["entries"],
        json!(["poems/p6.xml"])
    );
    assert_eq!(
        each(&changes["sent_back"], "from"),
        json!(["readyForQMMeta", "hasTranscript"])
    );
    assert_eq!(
        [
            each(&changes["added"], "path"),
            changes["removed"]["entries"].clone()
        ],
        [json!(["poems/p6.xml"]), json!(["poems/p5.xml"])]
    );
    let differences: Vec<_> = report["tracks"][0]["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| &step["change"])
        .collect();
    assert_eq!(differences, [1, -2, 1]);
}

#[test]
fn errors_are_brought_or_mended_only_when_they_are() {
    let folder = edition();
    for id in ["mended", "moved", "deleted", "broken"] {
        folder.write(
            &format!("poems/{id}.xml"),
            poem(id, &["created"], "<line/>"),
        );
    }
    folder.commit("Errors");
    folder
        .edit("poems/mended.xml", "<line/>", "<l/>")
        .edit("poems/moved.xml", "<line/>", "<l/>\n<line/>")
        .remove("poems/deleted.xml");
    folder
        .edit("poems/broken.xml", "</TEI>", "")
        .edit("poems/p3.xml", "<l>", "<l kind='x' sort='y'>")
        .edit("poems/p1.xml", "<l>", "<l kind='x' sort='y'>");
    let changes = &report(&folder, &["--since", "HEAD"])["changes"];
    assert_eq!(
        each(&changes["errors_brought"], "path"),
        json!([
            "poems/broken.xml",
            "poems/p1.xml",
            "poems/p3.xml",
            "poems/p1.xml",
            "poems/p3.xml"
        ])
    );
    assert_eq!(
        each(&changes["errors_mended"], "path"),
        json!(["poems/mended.xml"])
    );
    assert_eq!(
        each(&changes["no_longer_ready"], "path"),
        json!(["poems/p3.xml"])
    );
}

#[test]
fn edits_after_approval_are_named_with_or_without_an_entry() {
    let folder = edition();
    folder
        .write("poems/p4.xml", poem("p4", &PUBLISHED, "<l>One</l>"))
        .write("poems/p5.xml", poem("p5", &PUBLISHED, "<l>One</l>"))
        .commit("More");
    folder.write(
        "poems/p3.xml",
        poem(
            "p3",
            &[&PUBLISHED[..], &["update"]].concat(),
            "<l>Mended</l>",
        ),
    );
    folder
        .edit("poems/p4.xml", "One", "Two")
        .edit("poems/p5.xml", "<l>", "  <!-- layout --><l>")
        .edit("poems/p1.xml", "Sing", "Tell")
        .commit("Edit");
    let edits = &report(&folder, &["--since", "HEAD~"])["attention"]["edited_after_approval"];
    assert_eq!(
        [each(edits, "path"), each(edits, "recorded")],
        [
            json!(["poems/p4.xml", "poems/p3.xml"]),
            json!([false, true])
        ]
    );
    assert_eq!(
        report(&folder, &["--since", "HEAD"])["attention"]["edited_after_approval"]["total"],
        0
    );
}

#[test]
fn a_first_report_calls_no_old_error_brought() {
    let brought =
        |folder: &Folder| report(folder, &[])["changes"]["errors_brought"]["total"].clone();
    let old = edition();
    old.edit("poems/p1.xml", "<l>", "<l kind='x'>");

    let gains_rules = Folder::repository();
    gains_rules
        .copy_in(&old.path.join("poems"), "poems")
        .commit("Poems");
    let imported = Folder::repository();
    imported.write("README.md", "An edition").commit("Begin");
    for folder in [&gains_rules, &imported] {
        folder
            .copy_in(&old.path.join("poems"), "poems")
            .copy_in(&old.path.join("schema"), "schema");
        for file in ["corpus.toml", "persons.xml", "styles.xml"] {
            folder.write(file, old.read(file));
        }
        folder.commit("The rest");
        assert_eq!(
            [report(folder, &[])["errors"].clone(), brought(folder)],
            [1, 0]
        );
    }
    gains_rules
        .edit("poems/p2.xml", "</body>", "<line/></body>")
        .commit("A new error");
    assert_eq!(brought(&gains_rules), 1);
}

#[test]
fn pushes_are_told_once() {
    let clone = edition();
    let server = clone.gated_origin();
    subscribe(&server, TO_FOLDER, LEAD, "monday 07:00");
    clone
        .edit("poems/p1.xml", "<l>", "<l kind='x'>")
        .commit_and_push()
        .exits(1);
    clone
        .push_as("ada", &["-o", "corpus.accept=the printer waits", "main"])
        .exits(0);
    clone
        .edit("schema/poem.rnc", "n | rend", "n | kind | rend")
        .commit_and_push()
        .exits(0);
    let first = report(&server, &[]);
    assert_eq!(
        each(&first["changes"]["overrides_fixed"], "reason"),
        json!(["the printer waits"])
    );
    assert_eq!(
        [
            each(&first["attention"]["rule_changes"], "path"),
            each(&first["attention"]["rule_changes"], "who")
        ],
        [json!(["schema/poem.rnc"]), json!(["editor"])]
    );
    assert_eq!(
        [
            &first["changes"]["pushes_refused"]["total"],
            &first["changes"]["pushes_accepted"]
        ],
        [1, 2]
    );
    let since_override = report(&server, &["--since", "HEAD~"]);
    assert_eq!(
        [
            &since_override["attention"]["overrides"]["total"],
            &since_override["changes"]["errors_mended"]["total"]
        ],
        [0, 1]
    );

    server
        .corpus(&["report", "--send"])
        .exits(0)
        .says("lead@example.org");
    assert_eq!(letters(&server).len(), 1);
    let second = report(&server, &[]);
    assert_eq!(
        [
            &second["attention"]["overrides"]["total"],
            &second["attention"]["rule_changes"]["total"],
            &second["changes"]["pushes_accepted"]
        ],
        [0, 0, 0]
    );
    assert_eq!(
        each(
            &report(&clone, &["--since", "HEAD~"])["attention"]["rule_changes"],
            "path"
        ),
        json!(["schema/poem.rnc"])
    );
}

#[test]
fn it_survives_the_loss_of_the_last_report_s_commit() {
    let clone = edition();
    clone
        .write("poems/p4.xml", poem("p4", &PUBLISHED, ""))
        .commit("Soon gone");
    let server = clone.bare_origin();
    subscribe(&server, TO_FOLDER, LEAD, "monday 07:00");
    server.corpus(&["report", "--send"]).exits(0);
    clone.git(&["push", "-q", "--force", "origin", "HEAD~:main"]);
    assert_eq!(
        report(&server, &[])["changes"]["removed"]["entries"],
        json!(["poems/p4.xml"])
    );
    server.git(&["gc", "-q", "--prune=now"]);
    server
        .corpus(&["report"])
        .exits(0)
        .says("no longer in the repository");
}

#[test]
fn errors_are_grouped_by_cause_and_linked() {
    let folder = edition();
    for number in 10..30 {
        let id = if number < 15 {
            format!("q{number}")
        } else {
            format!("p{number}")
        };
        folder.write(
            &format!("poems/p{number}.xml"),
            poem(&id, &["created"], "<line/><line/>"),
        );
    }
    let head = folder.commit("Errors");
    let link = ["--link", "https://example.org/blob/{commit}/{path}#L{line}"];
    let causes = &report(&folder, &link)["causes"];
    assert_eq!(
        [each(causes, "errors"), each(causes, "documents")],
        [json!([40, 5]), json!([20, 5])]
    );
    let examples = causes["entries"][0]["examples"].as_array().unwrap();
    assert_eq!(
        (examples.len(), &examples[1]["link"]),
        (
            3,
            &json!(format!("https://example.org/blob/{head}/poems/p11.xml#L9"))
        )
    );
    let csv = folder
        .corpus(&[&["report", "--format", "csv"], &link[..]].concat())
        .exits(0)
        .says("poems/p29.xml#L9")
        .stdout;
    assert_eq!(csv.lines().count(), 46);
    folder
        .corpus(&["report", "--link", "https://example.org/{file}"])
        .exits(2)
        .says("{path}");
}

#[test]
fn a_missing_schema_is_one_cause_for_all_its_documents() {
    let folder = edition();
    folder
        .remove("schema/poem.sch")
        .corpus(&["report"])
        .exits(0)
        .says("1 error in 3 documents")
        .says("3 documents could not be checked");
}

#[test]
fn it_keeps_to_the_collections_that_are_named() {
    let folder = edition();
    let letters = "[[collection]]\nname = 'letters'\nfiles = ['letters/*']\nschemas = ['schema/poem.rnc']\n\n[workflow.edition]";
    folder
        .edit("corpus.toml", "[workflow.edition]", letters)
        .write("letters/l1.xml", poem("l1", &[], "<line/>"))
        .commit("Letters");
    folder
        .corpus(&["report", "--collection", "poems"])
        .exits(0)
        .says("3 documents")
        .omits("l1.xml");
    folder
        .corpus(&["report", "--collection", "letters"])
        .exits(0)
        .says("l1.xml")
        .omits("p2.xml");
    folder
        .corpus(&["report", "--collection", "leters"])
        .exits(2)
        .says("did you mean `letters`?");
}

#[test]
fn it_needs_no_repository() {
    let folder = Folder::plain();
    folder
        .corpus(&["report"])
        .exits(2)
        .says("no document matched");
    folder
        .write("a.xml", poem("a", &["draft"], ""))
        .corpus(&["report"])
        .exits(0)
        .says("no earlier commit")
        .says("Status values found");
    folder
        .corpus(&["report", "--send"])
        .exits(2)
        .says("[[report]]");
}
