//! How `hooks install` registers the driver.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::histories::diverged;
use super::{try_git, two_marks};
use crate::support::edition::edition;
use crate::support::{BINARY, Folder};

const ATTRIBUTES: &str = ".git/info/attributes";

fn drivers<const N: usize>(folder: &Folder, paths: [&str; N]) -> [String; N] {
    let answer = folder.git(&[&["check-attr", "merge", "--"], &paths[..]].concat());
    let values = answer
        .lines()
        .map(|line| line.rsplit(": ").next().unwrap().to_owned());
    Vec::from_iter(values).try_into().unwrap()
}

#[test]
fn it_changes_no_tracked_file_and_can_be_taken_back() {
    let clone = edition();
    clone.write(ATTRIBUTES, "poems/p2.xml merge=union");
    let config = clone.git(&["config", "--local", "--list"]);
    clone
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("Registered the merge driver");
    let once = clone.read(ATTRIBUTES);
    clone.corpus(&["hooks", "install"]).exits(0);
    assert_eq!(clone.read(ATTRIBUTES), once);
    assert_eq!(clone.git(&["status", "--porcelain"]), "");
    assert_eq!(
        drivers(
            &clone,
            ["poems/p1.xml", "new/p9.xml", "poems/p2.xml", "corpus.toml"]
        ),
        ["corpus", "corpus", "union", "unspecified"]
    );
    clone
        .corpus(&["hooks", "uninstall"])
        .exits(0)
        .says("Removed the merge driver");
    assert_eq!(clone.read(ATTRIBUTES), "poems/p2.xml merge=union");
    assert_eq!(clone.git(&["config", "--local", "--list"]), config);

    let server = clone.gated_origin();
    assert!(!server.path.join("info/attributes").exists());
}

#[test]
fn the_choices_of_the_project_stay() {
    let clone = edition();
    clone
        .write("scans [1]/a b.xml", "")
        .write("scans [1]/.gitattributes", "*.xml binary\n");
    clone.write(".gitattributes", "p3.xml merge=union\n");
    clone
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("not used for 2 of the 6 XML files");
    assert_eq!(
        drivers(
            &clone,
            [
                "scans [1]/a b.xml",
                "scans [1]/new.xml",
                "poems/p3.xml",
                "poems/p4.xml"
            ]
        ),
        ["unset", "unset", "union", "corpus"]
    );
    clone.write(".gitattributes", "*.xml merge=mine\n");
    clone.corpus(&["hooks", "install"]).exits(0);
    assert_eq!(
        drivers(&clone, ["poems/p3.xml", "new/a.xml"]),
        ["mine", "mine"]
    );
}

#[test]
fn a_corpus_in_a_folder_has_it_for_its_own_documents_and_with_its_rules() {
    // Nothing but the workflow tells that the newest entry is at the bottom.
    let [base, ours, theirs, expected] = [&[][..], &[2], &[1], &[1, 2]].map(|days| {
        let entries = Vec::from_iter(days.iter().map(|day| super::change(*day, "Note")));
        super::document(&Vec::from_iter(entries.iter().map(String::as_str)), &[])
    });
    let folder = diverged("my edition/p.tei", [&base, &ours, &theirs]);
    let rules = "[[collection]]\nname = 'all'\nfiles = ['*.tei']\nworkflow = 'w'\n[workflow.w]\nsteps = ['a']\norder = 'oldest-first'\n";
    folder.write("my edition/corpus.toml", rules);
    folder
        .corpus(&["-C", "my edition", "hooks", "install"])
        .exits(0);
    assert_eq!(
        drivers(&folder, ["my edition/a/b.xml", "pom.xml"]),
        ["corpus", "unspecified"]
    );
    folder.git(&["merge", "--no-edit", "other"]);
    assert_eq!(folder.read("my edition/p.tei"), expected);
}

#[test]
fn without_the_program_git_merges_as_usual() {
    let [base, ours, theirs, _] = two_marks();
    let folder = diverged("p.xml", [&base, &ours, &theirs]);
    folder.corpus(&["hooks", "install"]).exits(0);
    let command = folder.git(&["config", "merge.corpus.driver"]);
    let broken = folder
        .sibling("bin")
        .write("broken", "#!/bin/sh\nexit 2\n")
        .path
        .join("broken");
    fs::set_permissions(&broken, fs::Permissions::from_mode(0o755)).unwrap();
    for program in [broken.with_file_name("gone"), broken] {
        let moved = command.replace(BINARY, program.to_str().unwrap());
        // The machine that runs the tests may have a corpus of its own.
        let moved = moved.replace("command -v corpus", "command -v no-corpus");
        folder.git(&["config", "merge.corpus.driver", &moved]);
        try_git(&folder, &["merge", "other"])
            .exits(1)
            .says("the merge driver is missing or has failed");
        let text = folder.read("p.xml");
        assert!(
            ["<<<<<<< ", "Søren", "Zoë"]
                .iter()
                .all(|it| text.contains(it)),
            "{text}"
        );
        folder.git(&["merge", "--abort"]);
    }
}
