//! The check of the GitHub Action. `tests/packaging/` tests how it gets the program.

use std::path::{Path, PathBuf};

use crate::support::edition::{edition, poem};
use crate::support::{BINARY, Folder, Run};

fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn with_corpus_on_path(folder: &Folder, program: &str) -> std::process::Command {
    let mut command = folder.command(program);
    command.env(
        "PATH",
        format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        ),
    );
    command
}

#[test]
fn the_action_fails_on_new_errors_only() {
    let clone = edition();
    let before = clone
        .write("poems/old.xml", poem("old", &["created"], "<l><b/></l>"))
        .commit("Add an old poem");
    let _server = clone.bare_origin();
    let action = |since: &str| {
        let mut command = with_corpus_on_path(
            &clone,
            project_file("packaging/action-check").to_str().unwrap(),
        );
        Run::of(command.env("SINCE", since).env("DEFAULT_BRANCH", "main"))
    };
    clone.edit("poems/old.xml", "Poem", "Ode").commit("Retitle");
    action(&before).exits(0);
    action("none")
        .exits(1)
        .says("::error file=poems/old.xml,line=9");
    clone
        .edit("poems/p2.xml", "center", "top")
        .commit("Use an unknown style");
    action(&"0".repeat(40))
        .exits(1)
        .says("::error file=poems/p2.xml")
        .omits("old.xml");
}
