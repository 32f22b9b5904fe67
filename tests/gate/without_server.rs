//! The GitHub Action and the pre-commit framework.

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

#[test]
#[ignore = "needs actionlint"]
fn the_example_workflow_passes_actionlint() {
    let clone = Folder::repository();
    let read = |path| std::fs::read_to_string(project_file(path)).unwrap();
    // As a local action, its definition is checked too.
    clone.write("action.yml", read("action.yml"));
    clone.write(
        ".github/workflows/corpus.yml",
        read("packaging/github-workflow.yml"),
    );
    clone.write(
        ".github/workflows/local.yml",
        read("packaging/github-workflow.yml").replace("OWNER/corpus@main", "./"),
    );
    Run::of(&mut clone.command("actionlint")).exits(0);
}

#[test]
#[ignore = "needs pre-commit"]
fn the_pre_commit_framework_runs_the_hook() {
    let clone = edition();
    let hooks = clone.sibling("hooks");
    hooks.git(&["init", "-q"]);
    let commit = hooks
        .write(
            ".pre-commit-hooks.yaml",
            std::fs::read(project_file(".pre-commit-hooks.yaml")).unwrap(),
        )
        .commit("Define");
    let settings = format!(
        "repos:\n- repo: {}\n  rev: {commit}\n  hooks:\n  - id: corpus\n",
        hooks.path.display()
    );
    clone
        .write(".pre-commit-config.yaml", settings)
        .git(&["add", "-A"]);
    Run::of(with_corpus_on_path(&clone, "pre-commit").arg("run"))
        .exits(0)
        .says("Passed");
    clone
        .edit("poems/p2.xml", "center", "top")
        .git(&["add", "-A"]);
    Run::of(with_corpus_on_path(&clone, "pre-commit").arg("run"))
        .exits(1)
        .says("The style top");
}
