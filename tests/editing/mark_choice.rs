//! Which documents and tracks `corpus mark` moves, and what it says of them.

use crate::support::Folder;
use crate::support::edition::{PUBLISHED, edition, poem};

fn changed(folder: &Folder) -> String {
    folder.git(&["diff", "--name-only"])
}

/// `meta/transcription` of one poem.
fn steps(folder: &Folder, path: &str) -> String {
    let status = folder.corpus(&["status", "--format", "json", path]).json();
    let step = |track: &str| status["documents"][0]["tracks"][track].as_str().unwrap();
    format!("{}/{}", step("meta"), step("transcription"))
}

#[test]
fn one_track_is_sent_back_and_the_other_stays_approved() {
    let (folder, p3) = (edition(), "poems/p3.xml");
    folder
        .corpus(&["mark", "created", p3, "--track", "meta", "-m", "No date"])
        .exits(0)
        .says("  meta: back from readyForPublicationMeta to created")
        .omits("transcription")
        .omits("warning");
    assert!(
        folder
            .read(p3)
            .contains("><?corpus track=\"meta\"?>No date</change>")
    );
    assert_eq!(steps(&folder, p3), "created/readyForPublicationTrans");

    // No other track has this step, so the entry needs no instruction.
    folder
        .corpus(&["mark", "readyForQMMeta", p3, "--track", "meta"])
        .says("  meta: from created to readyForQMMeta");
    assert_eq!(folder.read(p3).matches("<?corpus").count(), 1);
    assert!(
        folder
            .check(&["--since", "HEAD"])
            .exits(0)
            .findings()
            .is_empty()
    );

    for (track, words) in [
        ("mta", "use one of \"meta\""),
        ("meta", "a step of \"transcription\""),
    ] {
        let arguments = ["mark", "hasTranscript", p3, "--track", track];
        folder.corpus(&arguments).exits(2).says(words);
    }
}

#[test]
fn a_shared_step_never_ends_an_approval_silently() {
    let (folder, p3) = (edition(), "poems/p3.xml");
    let run = folder.corpus(&["mark", "created", p3, "--diff"]).exits(0);
    assert!(run.stdout.starts_with("diff --git") && !run.stdout.contains("meta:"));
    assert_eq!(changed(&folder), "");
    folder
        .corpus(&["mark", "created", p3])
        .exits(0)
        .says("transcription: back from readyForPublicationTrans to created, so it is no longer approved")
        .says("ends the approval of meta and transcription")
        .says("--track meta or --track transcription")
        .says("without a reason");
    assert_eq!(steps(&folder, p3), "created/created");
}

#[test]
fn a_folder_moves_only_the_documents_that_are_before_the_step() {
    let folder = edition();
    let others = "[[collection]]\nname = 'lists'\nfiles = ['persons.xml']\nschemas = []\n";
    folder
        .write("corpus.toml", folder.read("corpus.toml") + others)
        .commit("Add a list");
    folder
        .corpus(&["mark", "readyForQMMeta", "."])
        .exits(0)
        .says("Marked 1 document.")
        .says("Left 1 document alone: already at readyForQMMeta")
        .says("Left 1 document alone: already past readyForQMMeta")
        .says("Left 1 document alone: in no workflow");
    assert_eq!(changed(&folder), "poems/p1.xml");
    folder.commit("Mark");

    let run = |arguments: &[&str]| folder.corpus(&[&["mark"], arguments].concat());
    run(&["readyForQMMeta", "poems"])
        .exits(0)
        .says("Marked 0 documents");
    run(&["readyForQMeta", "poems"])
        .exits(1)
        .says("did you mean \"readyForQMMeta\"?");
    run(&["readyForPublicationTrans", "poems"])
        .exits(1)
        .says("1 of 2 documents");
    run(&["created", "--collection", "lists"])
        .exits(2)
        .says("in a workflow");
    run(&["created", "--failing"])
        .exits(2)
        .says("matches no document");
    run(&["created", "--state", "creatd"])
        .exits(2)
        .says("did you mean `created`?");
    run(&["created", "--track", "meta"])
        .exits(2)
        .says("name the documents");
    assert_eq!(changed(&folder), "");
}

#[test]
fn a_filter_approves_or_sends_back_what_waits_in_that_track() {
    let folder = edition();
    let only_text = ["created", "hasTranscript", PUBLISHED[3]];
    folder
        .write("poems/p4.xml", poem("p4", &only_text, ""))
        .commit("Add a poem");
    folder
        .corpus(&["mark", "readyForPublicationMeta", "--waiting"])
        .exits(0)
        .says("only in another track");
    assert_eq!(changed(&folder), "poems/p2.xml");
    let arguments = [
        "mark",
        "created",
        "--waiting",
        "--track",
        "transcription",
        "-m",
        "Again",
    ];
    folder
        .corpus(&arguments)
        .exits(0)
        .says("Marked 2 documents");
    assert_eq!(
        steps(&folder, "poems/p2.xml"),
        "readyForPublicationMeta/created"
    );
}

#[test]
fn an_editor_whom_another_file_must_list_is_checked() {
    let folder = edition();
    folder.edit(
        "corpus.toml",
        "//tei:persName/@key",
        "//tei:persName/@key | //tei:change/@who",
    );
    let mark = |who| folder.corpus(&["mark", "hasTranscript", "poems/p1.xml", "--who", who]);
    mark("nobody").exits(1).says("pointer/dangling");
    mark("homer").exits(0);
}

#[test]
fn paths_from_the_root_work_in_any_folder() {
    let folder = edition();
    folder.write("schema/persons.xml", poem("near", &[], ""));
    let run = |arguments: &[&str]| folder.corpus(&[&["-C", "schema"], arguments].concat());
    run(&["mark", "hasTranscript", "poems/p1.xml"]).exits(0);
    run(&["status", "poems"]).exits(0).says("3 documents");
    run(&["check", "poems/p*.xml", "--rev", "HEAD"])
        .exits(0)
        .says("3 documents");
    run(&["log", "poems/p1.xml"]).exits(0).says("hasTranscript");
    run(&["explain", "persons.xml"]).says("schema/persons.xml");
    run(&["check", "./poems/p1.xml"])
        .exits(2)
        .says("no such file");
    run(&["rename", "poems/p1.xml", "poems/p9.xml"]).exits(0);
    assert!(folder.read("poems/p9.xml").contains("xml:id=\"p9\""));
}
