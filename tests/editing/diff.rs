//! `corpus diff`.

use crate::support::edition::{PUBLISHED, edition, poem};
use crate::support::{Folder, Run};

fn diff(folder: &Folder, arguments: &[&str]) -> Run {
    folder.corpus(&[&["diff"], arguments].concat())
}

fn mark(folder: &Folder, arguments: &[&str]) {
    folder.corpus(&[&["mark"], arguments].concat()).exits(0);
    folder.commit("Record a step");
}

#[test]
fn it_shows_words_and_markup_apart_and_no_layout() {
    let folder = edition();
    folder
        .edit("poems/p1.xml", "Sing of", "Tell\n\n of")
        .edit("poems/p1.xml", "homer", "sappho")
        .write(
            "poems/p2.xml",
            folder.read("poems/p2.xml").replace("\n  ", "\r\n\t"),
        )
        .write("notes.txt", "To do");
    folder
        .corpus(&[
            "mark",
            "hasTranscript",
            "poems/p1.xml",
            "--when",
            "2024-02-01",
        ])
        .exits(0);
    assert_eq!(
        diff(&folder, &[]).exits(0).stdout,
        r#"poems/p1.xml
  Text
    line 10, <l>: [-Sing-]{+Tell+} of the bard
  Markup
    line 12: changed @key from "homer" to "sappho" in <persName> around "the bard"
  Entries
    line 5: added <change type="hasTranscript" when="2024-02-01"/>

1 document changed since the last commit: 1 word removed, 1 added, 1 change to the markup.
In 1 document, only the layout changed, such as the indentation.
1 other file changed too; see `git status` and `git diff`.
"#
    );
    diff(&folder, &["poems/p2.xml"])
        .exits(0)
        .says("No text or markup has changed");

    let json = diff(&folder, &["--format", "json", "poems"])
        .exits(0)
        .json();
    let document = &json["documents"][0];
    assert_eq!(
        (&json["version"], &json["only_layout"][0]),
        (&1.into(), &"poems/p2.xml".into())
    );
    assert_eq!(
        document["text"][0]["pieces"][1],
        serde_json::json!({"kind": "added", "text": "Tell"})
    );
    assert_eq!(document["markup"][0]["old"], "homer");

    folder.commit("Reword");
    diff(&folder, &[]).exits(0).omits("p1.xml");
    diff(&folder, &["--since", "HEAD~1"])
        .exits(0)
        .says("[-Sing-]{+Tell+}")
        .says("since HEAD~1");
    let server = folder.bare_origin();
    diff(&server, &["--since", "HEAD~1"])
        .exits(0)
        .says("[-Sing-]{+Tell+}");
    diff(&server, &[]).exits(2).says("--since HEAD~1");
    diff(&folder, &["--since", "nowhere"])
        .exits(2)
        .says("nowhere");
    diff(&folder, &["poems/p9.xml"])
        .exits(2)
        .says("there is no such file");
    diff(&Folder::plain(), &[]).exits(2).says("git");
}

#[test]
fn it_follows_renames_and_names_what_it_could_not_compare() {
    let folder = edition();
    let renamed = folder.read("poems/p3.xml").replace("finished", "polished");
    folder
        .remove("poems/p3.xml")
        .write("poems/done/p3.xml", renamed)
        .remove("poems/p2.xml")
        .edit("poems/p1.xml", "</l>", "</line>");
    diff(&folder, &[])
        .exits(1)
        .says("poems/done/p3.xml\n  Renamed from poems/p3.xml.\n")
        .says("A [-finished-]{+polished+} line")
        .says("poems/p2.xml\n  Removed. It had 7 words.")
        .says("Not compared: poems/p1.xml:9:");
    diff(&folder, &["poems/p2.xml"])
        .exits(0)
        .says("Removed")
        .omits("p3.xml");
    diff(&folder, &["poems/done/p3.xml"])
        .exits(0)
        .says("{+polished+}");
    let page = diff(&folder, &["--format", "html"]).exits(1);
    assert!(page.stderr.contains("poems/p1.xml was not compared"));

    folder.commit("Break a poem");
    folder.edit("poems/p1.xml", "</line>", " again</l>");
    folder.write("poems/p4.xml", poem("p4", &["created"], "<l>Quite new</l>"));
    diff(&folder, &[])
        .exits(0)
        .says("The old version was not well-formed")
        .says("the bard {+again+}")
        .says("A new document with 4 words.");
}

#[test]
fn a_change_to_an_included_file_is_shown_once_and_at_its_own_line() {
    let folder = edition();
    let include = r#"<include xmlns="http://www.w3.org/2001/XInclude" href="../refrain.xml"/>"#;
    folder
        .write(
            "refrain.xml",
            "<l xmlns='http://www.tei-c.org/ns/1.0'>\nHymen o Hymenaee</l>",
        )
        .edit("poems/p1.xml", "</body>", &format!("{include}</body>"))
        .edit("poems/p2.xml", "</body>", &format!("{include}</body>"))
        .commit("Share a refrain");
    folder.edit("refrain.xml", " o ", " io ");
    let row = "refrain.xml, line 2, <l>: Hymen [-o-]{+io+} Hymenaee";
    let all = diff(&folder, &[]).exits(0).omits("other file");
    assert_eq!(all.stdout.matches(row).count(), 1, "{}", all.stdout);
    diff(&folder, &["poems/p2.xml"]).exits(0).says(row);
}

#[test]
fn text_stays_text_and_unseen_changes_are_spelled_out() {
    let folder = edition();
    folder
        .edit(
            "poems/p1.xml",
            "Sing of",
            "Sing &lt;script&gt;\u{202e}\u{9b} of",
        )
        .edit("poems/p1.xml", "\"homer\"", "'\"&gt;&lt;img&gt;'")
        .edit("poems/p2.xml", "A line", "Café\u{a0}line");
    let page = diff(&folder, &["--format", "html"]).exits(0);
    page.says("<ins>&lt;script&gt;")
        .says("<del>A</del>")
        .omits("<script")
        .omits("<img");
    diff(&folder, &[])
        .omits("\u{202e}")
        .omits("\u{9b}")
        .says("Café⟨U+00A0⟩");
    folder.commit("Use accents");
    folder.edit("poems/p2.xml", "é", "e\u{301}");
    diff(&folder, &[]).says("[-Caf⟨U+00E9⟩-]{+Cafe⟨U+0301⟩+}");
}

#[test]
fn each_document_is_compared_with_its_own_approval_or_send_back() {
    let folder = edition();
    let approval = |arguments: &[&str]| diff(&folder, &[&["--since-approval"], arguments].concat());
    folder
        .edit("poems/p2.xml", "Poem p2", "Ode p2")
        .commit("Retitle");
    mark(
        &folder,
        &[
            "readyForPublicationMeta",
            "poems/p2.xml",
            "--who",
            "#ada",
            "--when",
            "2024-02-01",
        ],
    );
    approval(&[])
        .exits(0)
        .says("No text or markup has changed")
        .says("poems/p1.xml was not compared");

    folder
        .edit("poems/p2.xml", "middle", "centre")
        .edit("poems/p3.xml", "finished", "polished")
        .commit("Reword");
    mark(
        &folder,
        &[
            "hasTranscript",
            "poems/p2.xml",
            "--when",
            "2024-02-02",
            "-m",
            "Read it again.",
        ],
    );
    folder.git(&["mv", "poems/p2.xml", "poems/p20.xml"]);
    folder.commit("Renumber");
    folder.edit("poems/p20.xml", "A line", "One line");
    approval(&[])
        .exits(0)
        .says("Since the track \"meta\" was approved on 2024-02-01 by #ada (commit ")
        .says("[-A-]{+One+} line in the [-middle-]{+centre+}")
        .says("[-finished-]{+polished+}")
        .omits("Ode");
    diff(&folder, &["--since-review", "poems/p20.xml"])
        .exits(0)
        .says("The reason was: Read it again.")
        .says("[-A-]{+One+} line in the centre");
    approval(&["--track", "transcription"])
        .says("2 documents were not compared")
        .omits("One");
    approval(&["--track", "text"])
        .exits(2)
        .says("the tracks are meta, transcription");

    let shallow = folder.sibling("shallow");
    shallow.git(&[
        "clone",
        "-q",
        "--depth=1",
        &format!("file://{}", folder.path.display()),
        ".",
    ]);
    diff(&shallow, &["--since-approval"])
        .exits(1)
        .says("git fetch --unshallow");
}

#[test]
fn the_approval_of_a_single_value_is_the_commit_that_set_it() {
    let folder = Folder::repository();
    let rules = "version = 1\n[[collection]]\nname = \"all\"\nfiles = [\"*.xml\"]\nschemas = []\nworkflow = \"w\"\n\
        [workflow.w]\nfrom = \"revisionDesc/@status\"\nsteps = [\"draft\", \"review\", \"done\"]\n";
    folder.write("corpus.toml", rules);
    for (status, line) in [
        ("draft", "one"),
        ("done", "two"),
        ("<", "x"),
        ("done", "three"),
        ("review", "asked"),
        ("draft", "four"),
        ("review", "five"),
    ] {
        let text = poem("a", &PUBLISHED[..0], &format!("<l>{line}</l>"));
        let text = text.replace(
            "<revisionDesc>",
            &format!("<revisionDesc status=\"{status}\">"),
        );
        folder.write("a.xml", text).commit(line);
    }
    diff(&folder, &["--since-approval"])
        .exits(0)
        .says("Since it was approved")
        .says("[-two-]{+five+}");
    diff(&folder, &["--since-review"])
        .exits(0)
        .says("was sent back")
        .says("[-four-]{+five+}");
}
