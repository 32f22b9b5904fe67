//! `corpus log`.

use crate::support::Folder;
use crate::support::edition::{edition, poem};

/// Each event as `subject: step, step`.
fn events(folder: &Folder, path: &str) -> Vec<String> {
    let timeline = folder
        .corpus(&["log", path, "--format", "json"])
        .exits(0)
        .json();
    let brief = |event: &serde_json::Value| {
        let steps = event["entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["step"].as_str().or(entry["text"].as_str()).unwrap());
        let subject = event["commit"]["subject"].as_str().unwrap_or("uncommitted");
        format!("{subject}: {}", steps.collect::<Vec<_>>().join(", "))
    };
    timeline["events"]
        .as_array()
        .unwrap()
        .iter()
        .map(brief)
        .collect()
}

fn add(folder: &Folder, path: &str, entry: &str) {
    folder.edit(
        path,
        "    </revisionDesc>",
        &format!("      {entry}\n    </revisionDesc>"),
    );
}

#[test]
fn entries_stand_beside_their_commits_through_renames_and_rewording() {
    let folder = edition();
    add(
        &folder,
        "poems/p1.xml",
        r##"<change type="hasTranscript" when="2024-02-01" who="#ada">Typed</change>"##,
    );
    let commit = folder.commit("Transcribe");
    folder.git(&["mv", "poems/p1.xml", "poems/p7.xml"]);
    folder
        .edit("poems/p7.xml", "Typed", "Typed from the print")
        .commit("Renumber");
    folder
        .edit("poems/p2.xml", "middle", "centre")
        .commit("Another poem");
    let committed = [
        "Renumber: ",
        "Transcribe: hasTranscript",
        "Begin the edition: created",
    ];
    assert_eq!(events(&folder.bare_origin(), "poems/p7.xml"), committed);

    add(
        &folder,
        "poems/p7.xml",
        r#"<change type="readyForQMTrans" when="2024-03-01"/>"#,
    );
    assert_eq!(
        events(&folder, "poems/p7.xml"),
        [&["uncommitted: readyForQMTrans"], &committed[..]].concat()
    );
    let shown = folder
        .corpus(&["-C", "poems", "log", "p7.xml"])
        .exits(0)
        .says("transcription: readyForQMTrans")
        .says("Not committed yet");
    shown
        .says("renamed from poems/p1.xml")
        .says(&commit[..8])
        .says("2024-02-01  hasTranscript    #ada     Typed from the print");
    folder
        .corpus(&["log", "poems/p1.xml", "--rev", &commit])
        .exits(0)
        .omits("Renumber");
}

#[test]
fn a_rename_that_is_not_committed_is_followed() {
    let folder = edition();
    folder
        .write("poems/new/p3.xml", folder.read("poems/p3.xml"))
        .remove("poems/p3.xml");
    folder
        .corpus(&["log", "poems/new/p3.xml"])
        .exits(0)
        .says("renamed from poems/p3.xml")
        .says("Begin the edition");
}

#[test]
fn an_entry_from_a_branch_belongs_to_the_commit_on_the_branch() {
    let folder = edition();
    folder.git(&["switch", "-qc", "side"]);
    add(
        &folder,
        "poems/p1.xml",
        r#"<change type="hasTranscript" when="2024-02-01"/>"#,
    );
    folder.commit("On the side");
    folder.git(&["switch", "-q", "main"]);
    folder
        .edit("poems/p1.xml", "Sing of", "Tell of")
        .commit("On main");
    folder.git(&["merge", "-q", "-m", "Merge", "side"]);
    let mut found = events(&folder, "poems/p1.xml");
    found.sort();
    assert_eq!(
        found,
        [
            "Begin the edition: created",
            "Merge: ",
            "On main: ",
            "On the side: hasTranscript"
        ]
    );
}

#[test]
fn notes_with_the_same_date_are_told_apart_and_broken_versions_passed_over() {
    let folder = edition();
    for note in ["one", "two"] {
        add(
            &folder,
            "poems/p1.xml",
            &format!("<change when=\"2024-02-01\">{note}</change>"),
        );
        folder.commit(note);
    }
    folder
        .edit("poems/p1.xml", "Sing of", "Sing & tell of")
        .commit("Break");
    assert_eq!(
        events(&folder, "poems/p1.xml"),
        [
            "Break: ",
            "two: two",
            "one: one",
            "Begin the edition: created"
        ]
    );
    folder
        .corpus(&["log", "poems/p1.xml"])
        .exits(0)
        .says("is not well-formed");
}

#[test]
fn a_fault_in_the_text_delays_a_step_but_not_a_note() {
    let (folder, path) = (edition(), "poems/p1.xml");
    add(&folder, path, "<change when=\"2024-02-01\">noted</change>");
    folder
        .edit(path, "Sing of", "Sing & tell of")
        .commit("Note");
    add(
        &folder,
        path,
        r#"<change type="hasTranscript" when="2024-02-02"/>"#,
    );
    folder.commit("Step");
    folder.edit(path, "Sing & tell", "Tell").commit("Repair");
    assert_eq!(
        events(&folder, path)[..3],
        ["Repair: hasTranscript", "Step: ", "Note: noted"]
    );
}

#[test]
fn entries_of_an_included_header_have_the_commits_of_that_file() {
    let folder = Folder::repository();
    let list = |entries: &str| {
        format!("<revisionDesc xmlns=\"http://www.tei-c.org/ns/1.0\">{entries}</revisionDesc>")
    };
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="history.xml"/>"#;
    folder.write("edition/corpus.toml", "").write(
        "edition/history.xml",
        list(r#"<change status="draft" when="2020"/>"#),
    );
    folder
        .write(
            "edition/a.xml",
            format!(
                "<TEI xmlns=\"http://www.tei-c.org/ns/1.0\"><teiHeader>{include}</teiHeader></TEI>"
            ),
        )
        .commit("First");
    folder
        .edit(
            "edition/history.xml",
            "</rev",
            r#"<change status="final" when="2021"/></rev"#,
        )
        .commit("Second");
    assert_eq!(
        events(&folder.sibling("edition/edition"), "a.xml"),
        ["Second: final", "First: draft"]
    );
}

#[test]
fn without_commits_the_entries_are_still_shown() {
    for (folder, heading) in [
        (Folder::plain(), "no git repository"),
        (Folder::repository(), "Not committed yet"),
    ] {
        folder.write("a.xml", poem("a", &["created"], ""));
        folder
            .corpus(&["log", "a.xml"])
            .exits(0)
            .says(heading)
            .says("2024-01-01  created  #editor");
        folder
            .corpus(&["log", "b.xml"])
            .exits(2)
            .says("b.xml cannot be read: there is no such file");
    }
}

#[test]
fn text_from_commits_cannot_steer_the_terminal() {
    let folder = edition();
    add(
        &folder,
        "poems/p1.xml",
        "<change>a&#x9b;2J&#x202e;b</change>",
    );
    folder.commit("Clear \u{1b}[2J the screen");
    folder
        .corpus(&["log", "poems/p1.xml"])
        .exits(0)
        .says("Clear \\u{1b}[2J")
        .omits("\u{9b}")
        .omits("\u{202e}");
}

#[test]
fn an_entry_that_was_a_comment_comes_with_the_commit_that_freed_it() {
    let (folder, path) = (edition(), "poems/p1.xml");
    let entry = r#"<change type="hasTranscript" when="2024-02-01"/>"#;
    // In both versions, the bytes from the first entry to the last are the same.
    let (open, close) = ("<revisionDesc>", "</revisionDesc>");
    add(&folder, path, entry);
    folder
        .edit(path, open, "<!--<revisionDesc>")
        .edit(path, close, "</revisionDesc>-->")
        .commit("Hide");
    folder.edit(path, "<!--", "").edit(path, "-->", "");
    folder.commit("Free");
    folder.edit(path, "Sing", "Tell").commit("Reword");
    assert_eq!(
        events(&folder, path),
        [
            "Reword: ",
            "Free: hasTranscript",
            "Hide: ",
            "Begin the edition: created"
        ]
    );
}
