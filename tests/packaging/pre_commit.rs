//! The hook for the pre-commit framework, cloned from a server that has a release.

use std::fs;
use std::path::Path;

use super::release::LINUX;
use super::server::Server;
use super::{install_rust, on_plain_system, write_script, write_small_source};
use crate::support::edition::edition;
use crate::support::{BINARY, Folder, Run};

struct Editor {
    clone: Folder,
    server: Server,
}

/// Serves a repository as plain files, which git can clone.
fn serve_folder(server: &Server, folder: &Path, path: &str) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let path = format!("{path}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            serve_folder(server, &entry.path(), &path);
        } else {
            server.serve(&path, 200, fs::read(entry.path()).unwrap());
        }
    }
}

impl Editor {
    /// The settings name the commit that was released.
    fn new() -> Self {
        let (clone, server) = (edition(), Server::with_release(&LINUX));
        let source = clone.sibling("source");
        source.git(&["init", "-q"]);
        write_small_source(&source);
        let commit = source.commit("Release");
        source.git(&["repack", "-adq"]);
        source.git(&["update-server-info"]);
        serve_folder(&server, &source.path.join(".git"), "/team/corpus.git");
        server.replace("COMMIT", commit.as_bytes());
        let settings = format!(
            "repos:\n- repo: {}/team/corpus.git\n  rev: {commit}\n  hooks:\n  - id: corpus\n",
            server.url
        );
        clone.write(".pre-commit-config.yaml", settings);
        Self { clone, server }
    }

    fn install_corpus(&self) {
        let script = format!("echo from the PATH; exec '{BINARY}' \"$@\"");
        write_script(&self.clone.sibling("bin"), "corpus", &script);
    }

    fn run_hook(&self) -> Run {
        self.run_with(&[])
    }

    fn run_with(&self, options: &[&str]) -> Run {
        self.clone.git(&["add", "-A"]);
        let mut command = on_plain_system(&self.clone, "pre-commit");
        command
            .env("PIP_NO_INDEX", "1")
            .env("VIRTUALENV_NO_PERIODIC_UPDATE", "1")
            // Git sets this for the hooks of a linked worktree.
            .env("GIT_DIR", self.clone.path.join(".git"));
        Run::of(command.args(["run", "--verbose"]).args(options))
    }

    #[track_caller]
    fn refuses_an_error(&self) -> Run {
        self.clone.edit("poems/p2.xml", "center", "top");
        self.run_hook().exits(1).says("The style top")
    }
}

#[test]
#[ignore = "needs pre-commit and packaging/install-tools"]
fn the_hook_downloads_the_release_once() {
    let editor = Editor::new();
    editor.run_hook().exits(0).says("Passed");
    editor.server.refuse("COMMIT", 503);
    editor.install_corpus();
    editor.refuses_an_error().omits("from the PATH");
}

#[test]
#[ignore = "needs pre-commit and packaging/install-tools"]
fn without_a_network_the_hook_needs_corpus_on_the_path() {
    let editor = Editor::new();
    editor.server.refuse("COMMIT", 503);
    install_rust(&editor.clone);
    editor
        .run_hook()
        .exits(3)
        .says("Try again, or install corpus on your PATH");
    editor.install_corpus();
    editor.refuses_an_error().says("from the PATH");
}

#[test]
#[ignore = "needs pre-commit and packaging/install-tools"]
fn a_commit_after_the_release_is_built() {
    let editor = Editor::new();
    editor.server.replace("COMMIT", [b'a'; 40]);
    editor
        .run_hook()
        .exits(3)
        .says("Set `rev` to the tag of a release");
    install_rust(&editor.clone);
    editor.run_hook().exits(1).says("built from source");
}

#[test]
#[ignore = "needs pre-commit and packaging/install-tools"]
fn a_wrong_checksum_fails_although_there_are_other_ways() {
    let editor = Editor::new();
    editor.server.spoil_checksums(&LINUX);
    editor.install_corpus();
    install_rust(&editor.clone);
    editor.run_hook().exits(3).says(".whl is wrong");
}

#[test]
#[ignore = "needs pre-commit and packaging/install-tools"]
fn the_hook_finds_a_corpus_in_a_folder_and_can_check_committed_files() {
    let editor = Editor::new();
    let clone = &editor.clone;
    clone.write("data/-notes.txt", "");
    clone.git(&[
        "mv",
        "corpus.toml",
        "schema",
        "poems",
        "persons.xml",
        "styles.xml",
        "data",
    ]);
    let before = clone.commit("Move the corpus");
    editor.run_with(&["--all-files"]).exits(0);
    clone.edit("data/poems/p2.xml", "center", "top");
    editor.run_hook().exits(1).says("The style top");
    let after = clone.commit("Use an unknown style");
    editor.run_hook().exits(0);
    editor
        .run_with(&["--all-files"])
        .exits(1)
        .says("The style top");
    editor.run_with(&["--files", "data/poems/p1.xml"]).exits(0);
    clone
        .edit("data/poems/p2.xml", "Poem", "Ode")
        .commit("Retitle");
    editor
        .run_with(&["--from-ref", &before, "--to-ref", "HEAD"])
        .exits(1);
    editor
        .run_with(&["--from-ref", &after, "--to-ref", "HEAD"])
        .exits(0);
}
