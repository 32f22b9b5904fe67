//! Where the gate is installed, and who the pusher is, on each kind of host.

use super::installing::write_program;
use super::{accepts, configure, gated, journal, refuses};
use crate::support::edition::edition;
use crate::support::{BINARY, Folder, Run};

fn push_with(clone: &Folder, variables: &[(&str, &str)]) -> Run {
    clone.commit("Edit");
    Run::of(
        clone
            .command("git")
            .envs(variables.iter().copied())
            .args(["push", "origin", "main"]),
    )
}

#[test]
fn each_host_names_its_pusher() {
    let (clone, server) = gated();
    for variable in [
        "USER",
        "REMOTE_USER",
        "GL_USER",
        "GITEA_PUSHER_NAME",
        "GL_USERNAME",
        "GITHUB_USER_LOGIN",
    ] {
        push_with(&clone, &[(variable, variable)]).exits(0);
        assert_eq!(journal(&server).pop().unwrap()["who"], variable);
    }
    push_with(&clone, &[("GL_ID", "key-7")]).exits(0);
    assert!(journal(&server).pop().unwrap()["who"].is_null());
    configure(&server, "[gate]\nuser-variable = \"EDITION_USER\"\n");
    push_with(&clone, &[("GL_USER", "other"), ("EDITION_USER", "ada")]).exits(0);
    assert_eq!(journal(&server).pop().unwrap()["who"], "ada");
}

#[test]
fn gitea_and_gitlab_get_their_own_places() {
    for (sign, folder) in [
        ("hooks/pre-receive.d/gitea", "hooks"),
        ("custom_hooks/README", "custom_hooks"),
    ] {
        let clone = edition();
        let server = clone.bare_origin();
        let dispatcher = format!("#!/bin/sh\nexec {folder}/pre-receive.d/corpus\n");
        write_program(server.write(sign, ""), "hooks/pre-receive", &dispatcher);
        server
            .corpus(&["hooks", "install"])
            .exits(0)
            .says(&format!("{folder}/pre-receive.d/corpus"));
        assert_eq!(server.read("hooks/pre-receive"), dispatcher);
        refuses(
            clone.edit("poems/p2.xml", "center", "middle"),
            "The style middle",
        );
    }
}

#[test]
fn gitlab_shows_the_refusal_in_its_pages() {
    let (clone, _server) = gated();
    let run = push_with(
        clone.edit("poems/p2.xml", "center", "middle"),
        &[("GL_USERNAME", "ada"), ("GL_PROTOCOL", "web")],
    );
    run.exits(1).says("GL-HOOK-ERR: poems/p2.xml:12:5");
}

#[test]
fn the_update_hook_and_the_printed_script_judge_alike() {
    let clone = edition();
    let server = clone.bare_origin();
    let printed = server.corpus(&["hooks", "script"]).exits(0).stdout;
    for (hook, script) in [
        (
            "hooks/update",
            format!("#!/bin/sh\nexec '{BINARY}' hook update \"$@\"\n"),
        ),
        ("hooks/pre-receive", printed),
    ] {
        write_program(&server, hook, &script);
        accepts(clone.edit("poems/p1.xml", "Sing", "Sing again"));
        refuses(
            clone.edit("poems/p2.xml", "center", "middle"),
            "The style middle",
        );
        server.remove(hook);
    }
}

#[test]
#[ignore = "needs gitolite3"]
fn real_gitolite_names_the_pusher_and_runs_the_gate() {
    let clone = edition();
    let home = clone.sibling("home");
    let gitolite = |arguments: &[&str]| {
        Run::of(home.command("gitolite").args(arguments))
            .exits(0)
            .stdout
    };
    gitolite(&["setup", "-a", "ada"]);
    home.write(
        ".gitolite/conf/gitolite.conf",
        "repo edition\n    RW+ = ada editor\n",
    );
    gitolite(&["compile"]);
    // In place of sshd: the "host" is the user, and the last argument is the command.
    let shell = format!(
        "{}/gitolite-shell",
        gitolite(&["query-rc", "GL_BINDIR"]).trim()
    );
    let ssh = format!(
        "#!/bin/sh\nSSH_CONNECTION='127.0.0.1 1 127.0.0.1 22' SSH_ORIGINAL_COMMAND=$2 exec {shell} \"$1\"\n"
    );
    write_program(&home, "ssh", &ssh);
    clone.git(&[
        "config",
        "core.sshCommand",
        home.path.join("ssh").to_str().unwrap(),
    ]);
    clone.git(&["config", "ssh.variant", "simple"]);
    let push = |user: &str| {
        Run::of(
            clone
                .command("git")
                .args(["push", &format!("{user}:edition"), "main"]),
        )
    };
    push("ada").exits(0);

    let server = clone.sibling("home/repositories/edition.git");
    server
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("gitolite");
    configure(&server, "[gate]\nmaintainers = [\"ada\"]\n");
    gitolite(&["setup"]);
    clone
        .edit("poems/p2.xml", "center", "middle")
        .commit("Use an unknown style");
    push("editor").exits(1).says("The style middle");
    clone
        .edit(
            "schema/poem.sch",
            "@rend = ",
            "@rend = 'middle' or @rend = ",
        )
        .commit("Allow it");
    push("editor").exits(1).says("push/rules-changed");
    push("ada").exits(0);
    assert_eq!(journal(&server).pop().unwrap()["who"], "ada");
}
