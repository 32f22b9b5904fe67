//! `hooks install` says "Installed" only for a hook that will run.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::installing::write_program;
use crate::daemon::faults::is_in_own_namespace;
use crate::support::edition::edition;
use crate::support::{BINARY, Folder, Run};

/// Like a forge's own hook, it runs what the repository has in `folder`.
fn dispatcher(folder: &str) -> String {
    format!(
        "#!/bin/sh\ninput=$(cat)\nfor hook in {folder}/pre-receive.d/*; do\n  [ ! -x \"$hook\" ] || echo \"$input\" | \"$hook\" || exit\ndone\n"
    )
}

/// A bare repository as Forgejo and Gitaly make it: without a hooks folder.
fn hosted(clone: &Folder, path: &str) -> Folder {
    let (server, source) = (clone.sibling(path), clone.path.to_str().unwrap());
    server.git(&["clone", "-q", "--bare", "--template=", source, "."]);
    server
}

/// Pushes an error to a host that sets `core.hooksPath` for its own git.
fn push_error(clone: &Folder, server: &Folder, hooks: &Folder) -> Run {
    clone
        .edit("poems/p2.xml", "center", "middle")
        .commit("Edit");
    let program = format!(
        "git -c core.hooksPath={} receive-pack",
        hooks.path.display()
    );
    let arguments = ["push", "--receive-pack", &program];
    Run::of(
        clone
            .command("git")
            .args(arguments)
            .arg(&server.path)
            .arg("main"),
    )
}

fn install(server: &Folder) -> Run {
    server.corpus(&["hooks", "install"])
}

#[track_caller]
fn is_refused(server: &Folder, cause: &str) {
    let settings = server.read("config");
    install(server).exits(2).says(cause).omits("Installed");
    assert_eq!(server.read("config"), settings);
    server
        .corpus(&["hooks", "uninstall"])
        .exits(0)
        .says("No corpus hooks");
}

#[test]
fn forgejos_central_hooks_are_found() {
    for (root, central, is_named) in [
        ("data/forgejo-repositories", "data/home/hooks", false),
        ("data/git/repositories", "data/gitea/home/hooks", false),
        ("elsewhere", "central", true),
    ] {
        let clone = edition();
        let server = hosted(&clone, &format!("{root}/ada/edition.git"));
        let hooks = clone.sibling(central);
        write_program(
            hooks.write("pre-receive.d/gitea", ""),
            "pre-receive",
            &dispatcher("hooks"),
        );
        if is_named {
            clone.git(&[
                "config",
                "--global",
                "core.hooksPath",
                hooks.path.to_str().unwrap(),
            ]);
        }
        install(&server)
            .exits(0)
            .says("Installed")
            .says("edition.git/hooks/pre-receive.d/corpus");
        assert_eq!(fs::read_dir(&hooks.path).unwrap().count(), 2);
        push_error(&clone, &server, &hooks)
            .exits(1)
            .says("The style middle");
    }
}

#[test]
fn a_node_of_a_gitaly_cluster_gets_the_hook_and_the_others_are_mentioned() {
    let clone = edition();
    let server = hosted(&clone, "repositories/@cluster/repositories/6b/86/1");
    install(&server)
        .exits(0)
        .says("custom_hooks/pre-receive.d/corpus")
        .says("the other nodes")
        .omits("Installed");
    let hooks = clone.sibling("gitaly");
    write_program(&hooks, "pre-receive", &dispatcher("custom_hooks"));
    push_error(&clone, &server, &hooks)
        .exits(1)
        .says("The style middle");
    install(&hosted(&clone, "repositories/@hashed/6b/86/6b86.git"))
        .exits(0)
        .says("Installed");
}

#[test]
fn what_cannot_be_seen_is_not_promised() {
    let server = hosted(&edition(), "unknown.git");
    for (host, doubt) in [
        (&[][..], "--host forgejo"),
        (&["--host", "forgejo"], "were not found"),
        (&["--host", "gitlab"], "does not look like"),
    ] {
        for _ in 0..2 {
            let run = server.corpus(&[&["hooks", "install"], host].concat());
            run.exits(0).says("Wrote").says(doubt).omits("Installed");
        }
    }
    let removed = server.corpus(&["hooks", "uninstall"]).exits(0).stdout;
    assert_eq!(removed.matches("Removed").count(), 3, "{removed}");

    let server = hosted(&edition(), "plain.git");
    server
        .corpus(&["hooks", "install", "--host", "git"])
        .exits(0)
        .says("Installed");
    server
        .corpus(&["hooks", "install", "--host", "github"])
        .exits(2)
        .says("corpus hooks script")
        .omits("Installed");
}

#[test]
fn a_dispatcher_that_would_not_start_the_hook_is_named() {
    let server = edition().bare_origin();
    server.write("hooks/pre-receive.d/gitea", "");
    is_refused(
        &server,
        "hooks/pre-receive, which must start it, is missing",
    );
    write_program(&server, "hooks/pre-receive", "#!/bin/sh\n");
    is_refused(&server, "is another script");
    let path = server.path.join("hooks/pre-receive");
    fs::write(&path, dispatcher("hooks")).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
    is_refused(&server, "is not executable");
    write_program(&server, "hooks/pre-receive", &dispatcher("hooks"));
    server.git(&["config", "core.hooksPath", "other"]);
    is_refused(&server, "remove `core.hooksPath`");
    server.git(&["config", "--unset", "core.hooksPath"]);
    install(&server).exits(0).says("Installed");
}

#[test]
fn hooks_that_are_switched_off_are_noticed() {
    let server = edition().bare_origin();
    server.git(&["config", "core.hooksPath", "/dev/null"]);
    is_refused(&server, "/dev/null is not a folder");
    server.git(&["config", "core.hooksPath", ""]);
    is_refused(&server, "`core.hooksPath` is empty");
}

#[test]
fn a_hooks_path_that_only_git_itself_sees_is_used() {
    let clone = edition();
    let (server, hooks) = (clone.bare_origin(), clone.sibling("hooks"));
    server.write(
        "../settings",
        format!("[core]\nhooksPath = {}\n", hooks.path.display()),
    );
    let mut command = server.command(BINARY);
    command.env("GIT_CONFIG_GLOBAL", server.path.join("../settings"));
    Run::of(command.args(["hooks", "install"]))
        .exits(0)
        .says("Installed");
    push_error(&clone, &server, &hooks)
        .exits(1)
        .says("The style middle");
}

#[test]
#[ignore = "needs `unshare -rm`"]
fn a_file_system_that_runs_no_programs_is_noticed() {
    if !is_in_own_namespace() {
        return;
    }
    let server = edition().bare_origin();
    let mount = ["-t", "tmpfs", "-o", "noexec", "tmpfs", "hooks"];
    Run::of(server.command("mount").args(mount)).exits(0);
    is_refused(&server, "noexec");
    Run::of(server.command("umount").arg("hooks")).exits(0);
}
