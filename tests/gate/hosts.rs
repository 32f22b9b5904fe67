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
fn element_names_survive_the_sanitizer_of_gitlabs_pages() {
    let (clone, _server) = gated();
    clone.edit("poems/p3.xml", "finished", "<persname>finished</persname>");
    push_with(&clone, &[("GL_USERNAME", "ada"), ("GL_PROTOCOL", "web")])
        .exits(1)
        .says("‹persname› is not allowed")
        .says("‹l›A ‹persname›finished")
        .omits("<");
    push_with(&clone, &[("GL_USERNAME", "ada"), ("GL_PROTOCOL", "ssh")])
        .exits(1)
        .says("<persname> is not allowed");
}

#[test]
fn a_deploy_key_has_no_persons_rights() {
    let (clone, server) = gated();
    let settings = "[gate]\nmaintainers = ['ada']\ndeploy-keys = ['key-7', 'a1:b2']\n";
    configure(&server, settings);
    let (gitea, gitlab) = (("GITEA_PUSHER_NAME", "ada"), ("GL_USERNAME", "ada"));
    let (github, fingerprint) = (
        ("GITHUB_USER_LOGIN", "ada"),
        "GITHUB_PUBLIC_KEY_FINGERPRINT",
    );
    let change_rules = |variables: &[(&str, &str)], who: &str| {
        clone.edit("schema/poem.rnc", "start", "# Changed\nstart");
        let run = push_with(&clone, variables);
        assert_eq!(journal(&server).pop().unwrap()["who"], who);
        run
    };
    for (variables, who) in [
        ([gitea, ("GITEA_DEPLOY_KEY_ID", "3")], "deploy key 3"),
        (
            [gitea, ("GITEA_IS_DEPLOY_KEY", "true")],
            "deploy key without an id",
        ),
        ([gitlab, ("GL_ID", "key-7")], "deploy key key-7"),
        ([github, (fingerprint, "a1:b2")], "deploy key a1:b2"),
    ] {
        change_rules(&variables, who)
            .exits(1)
            .says("push/rules-changed");
    }
    change_rules(&[gitea, ("GITEA_DEPLOY_KEY_ID", "0")], "ada").exits(0);
    change_rules(&[gitlab, ("GL_ID", "key-8")], "ada").exits(0);
    change_rules(&[github, (fingerprint, "c3:d4")], "ada").exits(0);

    let key = [gitea, ("GITEA_DEPLOY_KEY_ID", "3")];
    configure(
        &server,
        &format!("{settings}user-variable = 'GITEA_PUSHER_NAME'"),
    );
    change_rules(&key, "deploy key 3").exits(1);
    configure(&server, "[gate]\nmaintainers = ['deploy key 3']");
    change_rules(&key, "deploy key 3").exits(0);
}

#[test]
fn giteas_copy_of_a_pull_request_is_no_push_and_excuses_nothing() {
    let (clone, server) = gated();
    configure(&server, "[gate]\nrefs = ['refs/*']\n");
    clone
        .edit("poems/p2.xml", "center", "middle")
        .commit("Propose");
    let gitea = [("GITEA_PUSHER_NAME", "ada")];
    let copy = ["push", "origin", "HEAD:refs/pull/1/head"];
    Run::of(clone.command("git").envs(gitea).args(copy)).exits(0);
    assert!(!server.path.join("corpus/journal.jsonl").exists());
    push_with(&clone, &gitea).exits(1).says("The style middle");

    // Elsewhere, anyone can push a ref of that name.
    clone
        .edit("poems/p2.xml", "middle", "left")
        .commit("Propose");
    clone.push_as("editor", &["HEAD:refs/pull/2/head"]).exits(1);
    assert_eq!(journal(&server).len(), 2);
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
