//! Merges, rebases and picks, in which git calls the driver.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{change, document, try_git, two_marks};
use crate::first_contact::example;
use crate::support::{BINARY, Folder, Run};

/// A repository in which `main` and `other` have changed the file at `path`.
pub(super) fn diverged(path: &str, [base, ours, theirs]: [&str; 3]) -> Folder {
    let folder = Folder::repository();
    folder.write(path, base).commit("Base");
    folder.git(&["checkout", "-qb", "other"]);
    folder.write(path, theirs).commit("Theirs");
    folder.git(&["checkout", "-q", "main"]);
    folder.write(path, ours).commit("Ours");
    folder
}

fn with_driver(folder: Folder) -> Folder {
    folder.corpus(&["hooks", "install"]).exits(0);
    fs::remove_file(folder.path.join(".git/hooks/pre-commit")).unwrap();
    folder
}

#[test]
fn the_gate_accepts_the_merge_of_two_marks() {
    let first = example();
    let second = first.gated_origin().clone_as("second");
    second.corpus(&["hooks", "install"]).exits(0);
    let mark = |clone: &Folder, step: &str| {
        let arguments = ["mark", step, "poems/p031.xml", "--who", "#reviewer"];
        clone.corpus(&arguments).exits(0);
    };
    mark(&first, "readyForPublicationMeta");
    first.commit_and_push().exits(0);
    mark(&second, "readyForPublicationTrans");
    second.commit("Approve the text");
    let pull = try_git(&second, &["pull", "--no-rebase", "--no-edit"]);
    pull.exits(0)
        .says("poems/p031.xml: kept the <change> entries of both sides");
    second.push_as("editor", &["HEAD"]).exits(0);
    let ready = second.corpus(&["status", "--ready", "--format", "paths"]);
    ready.says("poems/p031.xml");
}

#[test]
fn rebase_and_cherry_pick_use_it() {
    let [base, ours, theirs, expected] = two_marks();
    let folder = with_driver(diverged("a b/-p'1.xml", [&base, &ours, &theirs]));
    for command in ["rebase", "cherry-pick"] {
        folder.git(&["checkout", "-q", "--detach", "main"]);
        folder.git(&[command, "other"]);
        assert_eq!(folder.read("a b/-p'1.xml"), expected);
    }
}

#[test]
fn a_merge_with_two_bases_is_resolved_even_if_the_bases_conflict() {
    for (mine, yours) in [("One", "One"), ("My", "Your")] {
        let [base, ours, theirs, both] = two_marks();
        let sides = [ours.replace("One", mine), theirs.replace("One", yours)];
        let folder = with_driver(diverged("p.xml", [&base, &sides[0], &sides[1]]));
        let both = both.replace("One", "Our");
        let with =
            |entries: &str| both.replace("<revisionDesc>", &format!("<revisionDesc>{entries}"));
        let [late, later] = [8, 9].map(|day| format!("\n      {}", change(day, "Again")));
        let tips = ["other", "main"].map(|branch| folder.git(&["rev-parse", branch]));
        for (branch, tip, entry) in [("main", &tips[0], &late), ("other", &tips[1], &later)] {
            folder.git(&["checkout", "-q", branch]);
            try_git(&folder, &["merge", "--no-commit", tip]);
            folder.write("p.xml", with(entry)).commit("Merge");
        }
        assert_eq!(
            folder
                .git(&["merge-base", "--all", "main", "other"])
                .lines()
                .count(),
            2
        );
        folder.git(&["merge", "--no-edit", "main"]);
        assert_eq!(folder.read("p.xml"), with(&format!("{later}{late}")));
    }
}

/// The file after `git merge other`, which is then taken back.
fn outcome(folder: &Folder) -> (i32, String) {
    let arguments = [
        "-c",
        "merge.conflictStyle=zdiff3",
        "merge",
        "--no-commit",
        "other",
    ];
    let run = try_git(folder, &arguments);
    let text = folder.read("p.xml");
    folder.git(&["merge", "--abort"]);
    (run.code, text)
}

#[test]
fn a_conflict_has_the_style_the_markers_and_the_labels_of_git() {
    let [base, ours, theirs] = ["old", "mine", "yours"].map(|it| document(&[], &[it]));
    let folder = diverged("p.xml", [&base, &ours, &theirs]);
    folder.write(".gitattributes", "*.xml conflict-marker-size=12\n");
    let of_git = outcome(&folder);
    assert!(
        of_git
            .1
            .contains("<<<<<<<<<<<< HEAD\n      mine\n|||||||||||| ")
    );
    assert_eq!(outcome(&with_driver(folder)), of_git);
}

/// A `PATH` with a git that lacks `merge-file --diff-algorithm`, as before version 2.44.
fn with_old_git(folder: &Folder) -> String {
    let (path, old) = (std::env::var("PATH").unwrap(), folder.sibling("old"));
    let refusal = "case \"$*\" in *--diff-algorithm*) exit 129;; esac";
    old.write(
        "git",
        format!("#!/bin/sh\n{refusal}\nPATH='{path}' exec git \"$@\"\n"),
    );
    fs::set_permissions(old.path.join("git"), fs::Permissions::from_mode(0o755)).unwrap();
    format!("{}:{path}", old.path.display())
}

#[test]
fn the_result_is_that_of_git_merge_and_not_of_plain_merge_file() {
    // `git merge-file` merges the first otherwise, and finds a conflict in the second.
    for letters in [
        ["bbbaaa", "bbbaa", "bbbbaa"],
        ["ccbccb", "cccb", "ccbc"],
        ["a", "b", "c"],
    ] {
        let [base, ours, theirs] =
            letters.map(|it| String::from_iter(it.chars().map(|it| format!("{it}\r\n"))));
        let folder = diverged("p.xml", [&base, &ours, &theirs]);
        let code = try_git(&folder, &["merge", "--no-commit", "other"]).code;
        for path in [std::env::var("PATH").unwrap(), with_old_git(&folder)] {
            folder
                .write("base", &base)
                .write("ours", &ours)
                .write("theirs", &theirs);
            let labels = ["--ours-label=HEAD", "--theirs-label=other"];
            let mut driver = folder.command(BINARY);
            driver
                .env("PATH", path)
                .args(["merge-driver", "base", "ours", "theirs", "p.xml"]);
            Run::of(driver.args(labels)).exits(code);
            assert_eq!(folder.read("ours"), folder.read("p.xml"));
        }
    }
}
