//! Installing and removing the hooks.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{accepts, gated, refuses};
use crate::support::Folder;
use crate::support::edition::edition;

pub fn write_program(folder: &Folder, path: &str, text: &str) {
    folder.write(path, text);
    fs::set_permissions(folder.path.join(path), fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn an_earlier_hook_keeps_running_and_comes_back() {
    let clone = edition();
    let server = clone.bare_origin();
    let earlier =
        "#!/bin/sh\nread old new name\necho \"$(basename \"$0\") saw $name\"\n[ ! -e veto ]\n";
    write_program(&server, "hooks/pre-receive", earlier);
    server
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("Kept the earlier hook");
    server.corpus(&["hooks", "install"]).exits(0).omits("Kept");
    assert_eq!(
        server.git(&["config", "receive.advertisePushOptions"]),
        "true"
    );

    let run = accepts(clone.edit("poems/p1.xml", "Sing", "Tell"));
    assert_eq!(
        run.stderr
            .matches("pre-receive saw refs/heads/main")
            .count(),
        1
    );
    refuses(
        clone.edit("poems/p2.xml", "center", "middle"),
        "The style middle",
    );
    server.write("veto", "");
    refuses(
        clone.edit("poems/p1.xml", "Tell", "Speak"),
        "pre-receive saw",
    );

    server
        .remove("veto")
        .corpus(&["hooks", "uninstall"])
        .exits(0);
    assert_eq!(server.read("hooks/pre-receive"), earlier);
    assert!(
        !server
            .git(&["config", "--list", "--local"])
            .to_lowercase()
            .contains("pushoptions")
    );
    accepts(clone.edit("poems/p2.xml", "center", "middle"));
}

#[test]
fn a_shared_hooks_folder_gates_only_those_who_asked() {
    let clone = edition();
    let server = clone.bare_origin();
    let shared = server.sibling("shared hooks");
    clone.git(&[
        "config",
        "--global",
        "core.hooksPath",
        shared.path.to_str().unwrap(),
    ]);
    server
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("shared hooks/pre-receive");
    let other = server.sibling("other.git");
    other.git(&["init", "-q", "--bare"]);
    clone
        .edit("poems/p2.xml", "center", "middle")
        .commit_and_push()
        .exits(1)
        .says("The style middle");
    clone.git(&["push", "-q", other.path.to_str().unwrap(), "main"]);

    other.corpus(&["hooks", "install"]).exits(0);
    other
        .corpus(&["hooks", "uninstall"])
        .exits(0)
        .says("other repositories still use it");
    clone.push_as("editor", &["main"]).exits(1);
    server.corpus(&["hooks", "uninstall"]).exits(0);
    assert_eq!(fs::read_dir(&shared.path).unwrap().count(), 0);
}

#[test]
fn settings_that_git_has_locked_are_left_alone() {
    let clone = edition();
    let server = clone.bare_origin();
    let settings = server.write("config.lock", "held").read("config");
    server
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("Overrides do not work yet")
        .says("config.lock");
    assert_eq!(
        [server.read("config"), server.read("config.lock")],
        [&settings, "held"]
    );
    refuses(
        clone.edit("poems/p2.xml", "center", "middle"),
        "The style middle",
    );
}

#[test]
fn a_missing_program_refuses_the_push() {
    let (clone, server) = gated();
    server.edit(
        "hooks/pre-receive",
        "corpus='",
        "PATH=/nowhere; corpus='/nowhere",
    );
    refuses(
        clone.edit("poems/p1.xml", "Sing", "Tell"),
        "the program corpus is missing",
    );
}

#[test]
fn awkward_repository_paths_work() {
    let clone = edition();
    let server = clone.sibling(&format!("it's: {}/server.git", "deep ".repeat(25)));
    server.git(&["clone", "-q", "--bare", clone.path.to_str().unwrap(), "."]);
    server.corpus(&["hooks", "install"]).exits(0);
    clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
    accepts(clone.edit("poems/p1.xml", "Sing", "Tell"));
    refuses(
        clone.edit("poems/p2.xml", "center", "middle"),
        "The style middle",
    );
}

#[test]
fn repositories_in_unknown_formats_are_named() {
    let with_extension = |line: &str| {
        let folder = edition();
        let config = format!("[core]\nrepositoryformatversion = 1\n[extensions]\n{line}\n");
        folder.write(".git/config", config);
        folder
    };
    with_extension("objectFormat = sha512")
        .corpus(&["hooks", "install"])
        .exits(2)
        .says("cannot be opened")
        .says("sha512");
    with_extension("refStorage = postgres")
        .corpus(&["check", "--rev", "HEAD"])
        .exits(2)
        .says("keeps its refs in the format `postgres`");
}
