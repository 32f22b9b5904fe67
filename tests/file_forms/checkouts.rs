//! Clones on Windows and macOS, whose names on disk are not always git's. The verdict must be the server's.

use std::fs;

use crate::support::Folder;
use crate::support::edition::{edition, poem};

const COMPOSED: &str = "caf\u{e9}";
const DECOMPOSED: &str = "cafe\u{301}";

fn rename(folder: &Folder, from: &str, to: &str) {
    fs::rename(folder.path.join(from), folder.path.join(to)).unwrap();
}

#[track_caller]
fn assert_agrees_with_commit(clone: &Folder) {
    let committed = clone.check(&["--rev", "HEAD"]).json();
    assert_eq!(clone.check(&[]).json(), committed);
    let since = clone.check(&["--since", "HEAD"]).exits(0);
    since.omits("\"new\": true").omits("push/");
}

fn listed(clone: &Folder, arguments: &[&str]) -> String {
    let run = clone.corpus(&[&["status", "--format", "paths"], arguments].concat());
    run.exits(0).stdout
}

#[test]
fn names_that_macos_has_decomposed_are_those_in_git() {
    let clone = edition();
    let (path, on_disk) = (
        format!("poems/{COMPOSED}/{COMPOSED}.xml"),
        format!("poems/{DECOMPOSED}/{DECOMPOSED}.xml"),
    );
    clone
        .write(&path, poem(COMPOSED, &["created"], "<l xml:id='a'/>"))
        .edit(
            "corpus.toml",
            "[workflow.edition]",
            "[[collection.pointer]]\nselect = '//@corresp'\n[workflow.edition]",
        )
        .edit(
            "poems/p1.xml",
            "<l>",
            &format!("<l corresp='{COMPOSED}/{COMPOSED}.xml#a {DECOMPOSED}/{DECOMPOSED}.xml#a'>"),
        )
        .commit("Add a poem");
    clone.git(&["config", "core.precomposeUnicode", "true"]);
    rename(&clone, &path, &format!("poems/{COMPOSED}/{DECOMPOSED}.xml"));
    rename(
        &clone,
        &format!("poems/{COMPOSED}"),
        &format!("poems/{DECOMPOSED}"),
    );
    assert_agrees_with_commit(&clone);
    assert_eq!(listed(&clone, &[&on_disk]), format!("{path}\n"));
    clone.corpus(&["log", &on_disk]).exits(0).says("Add a poem");
    clone.corpus(&["mark", "hasTranscript", &path]).exits(0);
    assert!(clone.read(&on_disk).contains("hasTranscript"));

    clone.write(
        &format!("poems/new-{DECOMPOSED}.xml"),
        poem("new", &["created"], ""),
    );
    assert_eq!(
        listed(&clone, &["poems/new*"]),
        format!("poems/new-{COMPOSED}.xml\n")
    );
}

#[test]
fn a_corpus_in_a_folder_with_a_decomposed_name_has_its_history() {
    let clone = Folder::repository();
    let source = edition();
    fs::remove_dir_all(source.path.join(".git")).unwrap();
    clone.copy_in(&source.path, COMPOSED).commit("Begin");
    clone.git(&["config", "core.precomposeUnicode", "true"]);
    rename(&clone, COMPOSED, DECOMPOSED);
    assert_agrees_with_commit(&clone.sibling(&format!("edition/{DECOMPOSED}")));
}

#[test]
fn a_change_of_letter_case_that_git_does_not_see_is_none() {
    let clone = edition();
    clone
        .write(".gitignore", "*.old.xml\n")
        .commit("Ignore old copies");
    clone.git(&["config", "core.ignoreCase", "true"]);
    rename(&clone, "poems/p1.xml", "poems/P1.xml");
    rename(&clone, "poems", "Poems");
    rename(&clone, "schema", "SCHEMA");
    clone.write("Poems/p1.OLD.xml", "<");
    assert_agrees_with_commit(&clone);

    clone.write("Poems/New.xml", poem("New", &["created"], ""));
    assert_eq!(
        listed(&clone, &["POEMS/P1.XML", "poems/new.xml"]),
        "poems/New.xml\npoems/p1.xml\n"
    );
}

#[test]
fn names_that_collide_are_reported_although_the_disk_has_only_one() {
    let clone = edition();
    clone
        .write("poems/P1.xml", clone.read("poems/p1.xml"))
        .commit("Copy");
    clone.git(&["config", "core.ignoreCase", "true"]);
    clone.remove("poems/P1.xml");
    assert_agrees_with_commit(&clone);
    clone.check(&[]).says("file/name-collision");
}

#[test]
fn links_that_were_checked_out_as_files_are_followed() {
    let origin = edition();
    rename(&origin, "schema", "shared");
    origin.write("drafts/p4.xml", poem("p4", &["created"], "<l><b/></l>"));
    for (target, link) in [
        ("shared", "schema"),
        ("../drafts/p4.xml", "poems/p4.xml"),
        ("loop.xml", "poems/loop.xml"),
        ("nowhere.xml", "poems/lost.xml"),
        ("/outside.xml", "poems/absolute.xml"),
    ] {
        std::os::unix::fs::symlink(target, origin.path.join(link)).unwrap();
    }
    origin.commit("Link");
    let clone = origin.sibling("clone");
    clone.git(&[
        "clone",
        "-q",
        "--config=core.symlinks=false",
        origin.path.to_str().unwrap(),
        ".",
    ]);
    assert_eq!(clone.read("schema"), "shared");
    assert_agrees_with_commit(&clone);
    clone.check(&[]).says("<b> is not allowed");

    clone
        .corpus(&["mark", "hasTranscript", "poems/p4.xml"])
        .exits(0);
    assert_eq!(clone.git(&["status", "--porcelain"]), "M drafts/p4.xml");
}

#[test]
fn what_macos_writes_beside_a_file_on_a_network_folder_is_no_document() {
    let clone = edition();
    clone.write("poems/._p1.xml", b"\0\x05\x16\x07\0\x02\0\0Mac OS X");
    assert_agrees_with_commit(&clone);
    clone
        .write("poems/._other.xml", "<")
        .check(&[])
        .exits(1)
        .says("._other.xml");
    // Once it is committed, the server has it too.
    clone.commit("Add everything");
    clone.check(&[]).exits(1).says("._p1.xml");
}

#[test]
fn converted_line_ends_are_no_change_to_a_schema() {
    let origin = edition();
    let clone = origin.sibling("clone");
    clone.git(&[
        "clone",
        "-q",
        "--config=core.autocrlf=true",
        origin.path.to_str().unwrap(),
        ".",
    ]);
    assert_agrees_with_commit(&clone);
    let impact = ["schema", "impact", "schema/poem.rnc"];
    assert_eq!(clone.corpus(&impact).text(), origin.corpus(&impact).text());
}

#[test]
fn a_pattern_that_no_shell_has_expanded_names_what_it_matches() {
    let clone = edition();
    clone
        .write("poems/[old]/p{4}.xml", poem("p4", &["created"], ""))
        .write("poems/.p5.xml", poem("p5", &["created"], ""))
        .commit("Add poems");
    assert_eq!(
        listed(&clone, &["poems/*.xml"]),
        "poems/p1.xml\npoems/p2.xml\npoems/p3.xml\n"
    );
    assert_eq!(
        listed(&clone, &["poems/[o*/p{?}.xml"]),
        "poems/[old]/p{4}.xml\n"
    );
    assert_eq!(
        listed(&clone, &["**/p*}.xml", "*/p1.xml"]),
        "poems/[old]/p{4}.xml\npoems/p1.xml\n"
    );
    clone.remove("poems/p2.xml");
    assert_eq!(
        listed(&clone, &["--rev", "HEAD", "poems/?2.xml"]),
        "poems/p2.xml\n"
    );
    clone
        .corpus(&["check", "poems/?2.xml"])
        .exits(2)
        .says("poems/?2.xml: no file matches");
    // A file that has such a name is meant alone.
    clone.write("poems/p?.xml", poem("p6", &["created"], ""));
    assert_eq!(listed(&clone, &["poems/p?.xml"]), "poems/p?.xml\n");
}
