//! What git's history tells about a single value, and about a malformed document.

use serde_json::{Value, json};

use super::status;
use crate::support::daemon::Daemon;
use crate::support::edition::edition;
use crate::support::{Folder, Run};

const RULES: &str =
    "[[collection]]\nname = \"all\"\nfiles = [\"*.xml\"]\nschemas = []\nworkflow = \"w\"
[workflow.w]\nfrom = \"revisionDesc/@status\"\nsteps = [\"draft\", \"review\", \"done\"]\n";

const LETTER: &str = "<TEI xmlns=\"http://www.tei-c.org/ns/1.0\">
<teiHeader>
<fileDesc><titleStmt><title>A letter</title></titleStmt></fileDesc>
<revisionDesc status=\"draft\">
<change when=\"2023-12-01\" who=\"#ada\">Begun</change>
</revisionDesc>
</teiHeader>
<text>
<p>Dear friend</p>
</text>
</TEI>
";

fn commit_as(folder: &Folder, author: &str, day: &str, subject: &str) {
    folder.git(&["add", "-A"]);
    let mut git = folder.command("git");
    git.env("GIT_AUTHOR_NAME", author)
        .env("GIT_AUTHOR_DATE", format!("{day}T12:00:00Z"));
    Run::of(git.args(["commit", "-qm", subject])).exits(0);
}

/// A repository whose `a.xml` Ada submitted on 1 February 2024.
fn submitted(rules: &str) -> Folder {
    let folder = Folder::repository();
    folder.write("corpus.toml", rules).write("a.xml", LETTER);
    commit_as(&folder, "Lead", "2024-01-01", "Import");
    folder.edit("a.xml", "\"draft\"", "\"review\"");
    commit_as(&folder, "Ada Lovelace", "2024-02-01", "Submit");
    folder
}

fn add_entry(folder: &Folder, path: &str, entry: &str) {
    folder.edit(
        path,
        "</revisionDesc>",
        &format!("{entry}\n</revisionDesc>"),
    );
}

/// The only document, which must be the same with and without what was remembered.
#[track_caller]
fn document(folder: &Folder) -> Value {
    let mut answer = status(folder, &[]);
    assert_eq!(
        answer["documents"],
        status(folder, &["--no-cache"])["documents"]
    );
    answer["documents"][0].take()
}

#[track_caller]
fn since(folder: &Folder) -> Value {
    document(folder)["since"]["status"].take()
}

#[test]
fn the_wait_starts_at_the_commit_through_notes_renames_and_merges() {
    let by_xpath = RULES.replace("revisionDesc/@status", "string(//tei:revisionDesc/@status)");
    for rules in [RULES, &by_xpath] {
        let folder = submitted(rules);
        add_entry(
            &folder,
            "a.xml",
            "<change when='2024-03-01'>A note</change>",
        );
        commit_as(&folder, "Bob", "2024-03-01", "Add a note");
        folder.git(&["mv", "a.xml", "b.xml"]);
        assert_eq!(since(&folder), "2024-02-01");
        commit_as(&folder, "Bob", "2024-03-02", "Rename");
        assert_eq!(since(&folder), "2024-02-01");

        // The file ends up as it was, but its wait is a new one.
        folder.git(&["checkout", "-qb", "side"]);
        folder.edit("b.xml", "\"review\"", "\"draft\"");
        commit_as(&folder, "Rita", "2024-04-01", "Send back");
        folder.edit("b.xml", "\"draft\"", "\"review\"");
        commit_as(&folder, "Ada", "2024-04-02", "Submit again");
        assert_eq!(since(&folder), "2024-04-02");

        folder.edit("b.xml", "\"review\"", "\"done\"");
        commit_as(&folder, "Rita", "2024-05-01", "Approve");
        folder.git(&["checkout", "-q", "-"]);
        folder.edit("b.xml", "friend", "colleague");
        commit_as(&folder, "Bob", "2024-06-01", "Fix a word");
        folder.git(&["merge", "-q", "--no-edit", "side"]);
        assert_eq!(since(&folder), "2024-05-01");
    }
}

#[test]
fn the_daemon_sees_a_commit_that_changes_no_working_file() {
    let folder = submitted(RULES);
    let daemon = Daemon::start(&folder);
    folder.edit("a.xml", "\"review\"", "\"done\"");
    assert_eq!(since(&folder), Value::Null);
    commit_as(&folder, "Rita", "2024-03-01", "Approve");
    assert_eq!(status(&folder, &[])["source"], "daemon");
    assert_eq!(since(&folder), "2024-03-01");
    daemon.stop();
    folder.write(".git/corpus/history.cache", "damaged beyond repair");
    assert_eq!(since(&folder), "2024-03-01");
}

#[test]
fn without_history_only_an_entry_with_the_step_gives_a_date() {
    let folder = submitted(RULES);
    let shallow = folder.sibling("shallow");
    let url = format!("file://{}", folder.path.display());
    folder.git(&[
        "clone",
        "-q",
        "--depth",
        "1",
        &url,
        shallow.path.to_str().unwrap(),
    ]);
    assert_eq!(since(&shallow), Value::Null);
    shallow.corpus(&["status"]).says("git fetch --unshallow");

    let plain = Folder::plain();
    plain
        .write("corpus.toml", RULES)
        .write("a.xml", folder.read("a.xml"));
    add_entry(
        &plain,
        "a.xml",
        "<change status='review' when='2024-02-02'/><change when='2024-03-01'/>",
    );
    assert_eq!(since(&plain), "2024-02-02");
}

#[test]
fn a_value_in_an_included_header_has_the_history_of_that_file() {
    let folder = Folder::repository();
    let (start, end) = (
        LETTER.find("<teiHeader>").unwrap(),
        LETTER.find("<text>").unwrap(),
    );
    let header = &LETTER[start..end];
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='a.part'/>";
    folder
        .write("corpus.toml", RULES)
        .write("a.xml", LETTER.replace(header, include))
        .write(
            "a.part",
            header.replacen('>', " xmlns='http://www.tei-c.org/ns/1.0'>", 1),
        );
    commit_as(&folder, "Lead", "2024-01-01", "Import");
    folder.edit("a.part", "\"draft\"", "\"review\"");
    commit_as(&folder, "Ada", "2024-02-01", "Submit");
    assert_eq!(since(&folder), "2024-02-01");
}

#[test]
fn a_single_value_that_moves_back_reaches_who_submitted_it() {
    let folder = submitted(RULES);
    folder.edit("a.xml", "\"review\"", "\"draft\"");
    commit_as(&folder, "Rita Roe", "2024-03-01", "The date is wrong");
    let expected = json!({
        "from": "review", "when": "2024-03-01", "by": ["Rita Roe"], "editors": ["#ada"],
        "reason": "The date is wrong",
    });
    assert_eq!(document(&folder)["sent_back"]["status"], expected);

    folder.edit("a.xml", "\"draft\"", "\"review\"");
    commit_as(&folder, "Bob Best", "2024-04-01", "Submit again");
    assert_eq!(document(&folder)["sent_back"], Value::Null);
    folder.edit("a.xml", "\"review\"", "\"draft\"");
    add_entry(
        &folder,
        "a.xml",
        "<change when='2024-05-01' who='#rita'>Still wrong</change>",
    );
    let expected = json!({
        "from": "review", "when": "2024-05-01", "by": ["#rita"], "editors": ["Bob Best"],
        "reason": "Still wrong",
    });
    assert_eq!(document(&folder)["sent_back"]["status"], expected);
    commit_as(&folder, "Rita Roe", "2024-05-01", "Review");
    assert_eq!(document(&folder)["sent_back"]["status"], expected);
    folder
        .corpus(&["report", "--who", "Bob Best"])
        .says("“Still wrong”");
}

#[test]
fn a_malformed_document_keeps_its_title_and_steps_and_is_not_ready() {
    let folder = edition();
    let path = "poems/p3.xml";
    let row = || {
        let mut row = status(&folder, &[path])["documents"][0].take();
        (
            ["title", "tracks", "contributors"].map(|key| row[key].take()),
            row["ready"].take(),
        )
    };
    let (known, _) = row();
    let whole = folder.read(path);
    let cut = &whole[..whole.find("<change type=\"readyForQMTrans").unwrap()];
    for broken in [
        &whole.replace("</l>", ""),
        &whole.replace("</title>", ""),
        cut,
        "",
    ] {
        folder.write(path, broken);
        assert_eq!(row(), (known.clone(), json!(false)), "{broken}");
        folder.commit("Break it");
        assert_eq!(row(), (known.clone(), json!(false)), "{broken}");
    }

    let entry = "<change type='created' when='2024-02-01'>Dates & names</change>";
    add_entry(folder.write(path, &whole), path, entry);
    assert_eq!(row().0[1]["meta"], "created");
}
