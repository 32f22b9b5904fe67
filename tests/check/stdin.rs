//! `--stdin-path`.

use std::fs::File;

use crate::support::edition::{edition, poem};
use crate::support::{BINARY, Folder, Run};

fn check(folder: &Folder, path: &str, input: &str, more: &[&str]) -> Run {
    let outside = folder.sibling("input");
    outside.write("text", input);
    let mut command = folder.command(BINARY);
    command.stdin(File::open(outside.path.join("text")).unwrap());
    Run::of(
        command
            .args(["--offline", "check", "--stdin-path", path])
            .args(more),
    )
}

const JSON: &[&str] = &["--format", "json"];

#[test]
fn the_input_is_checked_and_quoted_in_place_of_the_file() {
    let clone = edition();
    clone.edit("poems/p2.xml", "center", "top");
    let input = poem("p1", &["created"], "<l>Unsaved <b/></l>");
    check(
        &clone,
        "p1.xml",
        &input,
        &["-C", "poems", "--format", "full"],
    )
    .exits(1)
    .says("poems/p1.xml:9:16: error[relaxng/element-not-allowed]")
    .says("9 | <l>Unsaved <b/></l>")
    .says("Checked 1 document: 1 error.");
}

#[test]
fn a_file_that_does_not_exist_meets_the_rules_between_files() {
    let input = poem("p1", &["created"], "<l><persName key='homerus'/></l>");
    assert_eq!(
        check(&edition(), "poems/new/p1.xml", &input, JSON).findings(),
        [
            "poems/new/p1.xml:1 identity/duplicate",
            "poems/new/p1.xml:9 pointer/dangling"
        ]
    );
}

#[test]
fn since_compares_the_input_with_the_accepted_file() {
    let clone = edition();
    clone
        .edit("poems/p1.xml", "Sing", "<b/>")
        .commit("Accept an error");
    let (since, saved) = (["--since", "HEAD"], clone.read("poems/p1.xml"));
    check(&clone, "poems/p1.xml", &format!("\n{saved}"), &since)
        .exits(0)
        .says("1 old error");
    check(
        &clone,
        "poems/p1.xml",
        &saved.replace(" of ", "<i/>"),
        &since,
    )
    .exits(1)
    .says("1 new error");
    let edited = clone.read("poems/p3.xml").replace("finished", "changed");
    check(&clone, "poems/p3.xml", &edited, &since)
        .exits(1)
        .says("workflow/changed-after-approval");
}

#[test]
fn the_cache_keeps_the_input_and_the_saved_files_apart() {
    let clone = edition();
    clone.check(&[]).exits(0);
    let saved = clone.read("poems/p1.xml");
    let faulty = saved.replace("Sing", "<b/>");
    for more in [&[][..], &["--since", "HEAD"]] {
        check(&clone, "poems/p1.xml", &faulty, more).exits(1);
        check(&clone, "poems/new/p1.xml", &saved, more).exits(1);
        check(&clone, "styles.xml", "<styles/>", more);
        clone.check(&[]).exits(0);
    }
    clone.write("poems/p1.xml", &faulty).check(&[]).exits(1);
    check(&clone, "poems/p1.xml", &saved, &[]).exits(0);
    clone.check(&[]).exits(1);
}

#[test]
fn input_past_the_size_limit_is_not_checked() {
    let clone = edition();
    clone.write(".git/corpus/server.toml", "[limits]\nfile-size = 5000\n");
    let input = clone.read("poems/p1.xml") + &" ".repeat(9000);
    let run = check(&clone, "poems/p1.xml", &input, JSON).exits(1);
    assert_eq!(run.findings(), ["poems/p1.xml:1 xml/limit"]);
    assert_eq!(run.json()["summary"]["unchecked"], 1);
}

#[test]
fn a_folder_or_another_source_of_files_is_refused() {
    let clone = edition();
    for other in [&["poems"][..], &["--staged"], &["--rev", "HEAD"]] {
        let run = check(&clone, "poems/p1.xml", "", other);
        run.exits(2).says("cannot be used with");
    }
    for folder in ["poems", ".", "new/"] {
        check(&clone, folder, "", &[]).exits(2).says("is a folder");
    }
}
