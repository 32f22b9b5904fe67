//! The hooks of a clone.

use crate::support::edition::{edition, poem};
use crate::support::{Folder, Run};

fn commit(clone: &Folder, arguments: &[&str]) -> Run {
    Run::of(
        clone
            .command("git")
            .args(["commit", "-m", "Edit"])
            .args(arguments),
    )
}

#[test]
fn pre_commit_judges_what_is_staged() {
    let clone = edition();
    clone
        .write("poems/old.xml", poem("old", &["created"], "<l><b/></l>"))
        .commit("Add an old poem");
    clone
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("pre-commit")
        .says("pre-push");
    clone
        .edit("poems/p2.xml", "center", "middle")
        .git(&["add", "-A"]);
    commit(clone.edit("poems/p2.xml", "\"middle\"", "\"right\""), &[])
        .exits(1)
        .says("The style middle");
    commit(&clone, &["-a"]).exits(0);
    clone
        .edit("poems/old.xml", "Poem", "Ode")
        .git(&["add", "-A"]);
    commit(clone.edit("poems/p2.xml", "right", "top"), &[])
        .exits(0)
        .says("1 old error");
    commit(&clone, &["-a"]).exits(1).says("The style top");
    clone.corpus(&["hooks", "uninstall"]).exits(0);
    commit(&clone, &["-a"]).exits(0);
}

#[test]
fn an_entry_that_was_never_pushed_may_be_reworked() {
    let clone = edition();
    let _server = clone.bare_origin();
    clone.corpus(&["hooks", "install"]).exits(0);
    commit(
        clone.edit("poems/p1.xml", "2024-01-01", "2024-01-02"),
        &["-a"],
    )
    .exits(1)
    .says("history-rewritten");
    commit(
        clone.write(
            "poems/p1.xml",
            poem("p1", &["created", "hasTranscript"], "<l/>"),
        ),
        &["-a"],
    )
    .exits(0);
    commit(
        clone.edit("poems/p1.xml", "2024-01-02", "2024-01-03"),
        &["-a", "--amend"],
    )
    .exits(0);
}

#[test]
fn pre_push_stops_what_the_server_would_refuse() {
    let clone = edition();
    let _server = clone.bare_origin();
    clone.corpus(&["hooks", "install"]).exits(0);
    commit(
        clone.edit("poems/p2.xml", "center", "middle"),
        &["-a", "--no-verify"],
    )
    .exits(0);
    clone
        .push_as("editor", &["main"])
        .exits(1)
        .says("The style middle");
    clone.push_as("editor", &["main:refs/heads/other"]).exits(1);
    commit(
        clone.edit("poems/p2.xml", "\"middle\"", "\"right\""),
        &["-a"],
    )
    .exits(0);
    clone.push_as("editor", &["main"]).exits(0);
}

#[test]
fn the_hooks_need_nothing_on_the_path_and_find_a_program_that_has_moved() {
    let clone = edition();
    clone.bare_origin();
    clone.corpus(&["hooks", "install"]).exits(0);
    let new = clone
        .edit("poems/p2.xml", "center", "top")
        .git(&["stash", "create"]);
    let old = clone.git(&["rev-parse", "HEAD"]);
    clone.write("../input", format!("HEAD {new} refs/heads/main {old}\n"));
    let pre_push = || {
        let input = std::fs::File::open(clone.path.join("../input")).unwrap();
        let mut command = clone.command("/bin/sh");
        command.args([".git/hooks/pre-push", "origin"]).stdin(input);
        Run::of(command.env("PATH", "/nowhere")).exits(1)
    };
    pre_push().says("The style top");

    clone.edit(".git/hooks/pre-push", "corpus='", "corpus='/moved");
    pre_push()
        .says("corpus is missing")
        .says("you should install it");
    let usual = clone.sibling("home/.local/bin").path.join("corpus");
    std::os::unix::fs::symlink(crate::support::BINARY, usual).unwrap();
    pre_push().says("The style top");
}
