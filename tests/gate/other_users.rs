//! Repositories that belong to another user, or to a group. These tests change users, so they need root.

use std::process::Command;

use crate::support::daemon::Daemon;
use crate::support::edition::edition;
use crate::support::{BINARY, Folder, Run};

const OWNER: u32 = 61001;
const MEMBER: u32 = 61002;
const GROUP: u32 = 61000;

#[track_caller]
fn shell(folder: &Folder, script: &str) -> String {
    Run::of(folder.command("sh").args(["-ec", script]))
        .exits(0)
        .stdout
}

/// The edition and its server, which belongs to `OWNER`. Every user can run `../bin/corpus`.
fn world() -> (Folder, Folder) {
    let clone = edition();
    let server = clone.bare_origin();
    clone.git(&["config", "--global", "safe.directory", "*"]);
    shell(
        &server,
        &format!(
            "install -D '{BINARY}' ../bin/corpus; chmod -R a+rX ..; chmod 1777 ../tmp; chown -R {OWNER}:{GROUP} ."
        ),
    );
    (clone, server)
}

/// The start of a shell command that runs as `user`, who keeps new files private.
fn become_user(user: u32) -> String {
    format!("umask 077; exec setpriv --reuid {user} --regid {user} --groups {GROUP}")
}

fn corpus_as(user: u32, folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command("sh");
    let program = folder.sibling("bin").path.join("corpus");
    let script = format!(
        "{} {} --offline {arguments}",
        become_user(user),
        program.display()
    );
    command.args(["-c", &script]);
    command
}

fn push_to(user: u32, clone: &Folder) -> Run {
    clone.commit("Edit");
    let program = format!("{} git receive-pack", become_user(user));
    clone.push_as("editor", &["--receive-pack", &program, "main"])
}

#[test]
#[ignore = "needs root"]
fn root_leaves_the_repository_to_its_owner() {
    let (clone, server) = world();
    shell(&server, "rm -r hooks; chmod 640 config");
    let is_untouched = || {
        assert_eq!(
            shell(&server, "stat -c '%u:%g %a' config"),
            "61001:61000 640\n"
        );
        assert_eq!(
            shell(&server, "find . -user 0 -o -group 0 -o -name '*.lock'"),
            ""
        );
    };
    Run::of(&mut corpus_as(0, &server, "hooks install --host git"))
        .exits(0)
        .says("Installed");
    is_untouched();
    assert_eq!(
        server.git(&["config", "receive.advertisePushOptions"]),
        "true"
    );
    push_to(OWNER, clone.edit("poems/p2.xml", "center", "middle"))
        .exits(1)
        .says("The style middle")
        .omits("could not be recorded");

    let daemon = Daemon::spawn(&server, &mut corpus_as(0, &server, "daemon"));
    daemon.wait_for("watching ");
    Run::of(&mut corpus_as(OWNER, &server, "status --format json")).says("\"daemon\"");
    daemon.stop();
    shell(&server, "rm corpus/daemon.lock");
    Run::of(&mut corpus_as(0, &server, "hooks uninstall"))
        .exits(0)
        .says("Removed");
    is_untouched();
}

#[test]
#[ignore = "needs root"]
fn what_the_owner_could_not_use_is_named() {
    let (_clone, server) = world();
    let install = || Run::of(&mut corpus_as(0, &server, "hooks install"));
    for (harm, cure, cause) in [
        ("chmod 700 ../bin", "chmod 755 ../bin", "/usr/local/bin"),
        (
            "chmod 700 ../bin/corpus",
            "chmod 755 ../bin/corpus",
            "no access to",
        ),
        (
            "chown 0 hooks; chmod 700 hooks",
            "chown 61001 hooks",
            "server.git/hooks",
        ),
        (
            "git config --global core.hooksPath \"$HOME/hooks\"",
            "git config --global --unset core.hooksPath",
            "not the same for you",
        ),
    ] {
        shell(&server, harm);
        install()
            .exits(2)
            .says("owner (61001)")
            .says(cause)
            .omits("Installed");
        shell(&server, cure);
    }
    shell(&server, "mkdir -m 755 corpus");
    install().exits(0).says("owner cannot write to");
}

#[test]
#[ignore = "needs root"]
fn a_group_shares_the_cache_and_the_rest_of_the_state() {
    for marks_folders in ["find . -type d -exec chmod g+s {} +", "true"] {
        let (clone, server) = world();
        server.git(&["config", "core.sharedRepository", "group"]);
        shell(
            &server,
            &format!("chown {OWNER}:{GROUP} config; chmod -R g+rwX,o= .; {marks_folders}"),
        );
        Run::of(&mut corpus_as(MEMBER, &server, "hooks install"))
            .exits(0)
            .says("Installed");
        assert_eq!(
            shell(&server, "stat -c '%u:%g %a' config"),
            "61001:61000 660\n"
        );
        server.configure("[mail]\nfrom = 'qa@example.org'\ndirectory = 'sent'\n[[report]]\nto = ['lead@example.org']\nevery = 'day 07:00'\n");

        for (user, other) in [(OWNER, MEMBER), (MEMBER, OWNER)] {
            let daemon = Daemon::spawn(&server, &mut corpus_as(user, &server, "daemon"));
            daemon.wait_for("watching ");
            Run::of(&mut corpus_as(other, &server, "status --format json")).says("\"daemon\"");
            Run::of(&mut corpus_as(other, &server, "report --send")).exits(0);
            daemon.stop().says("checked 0 of 3").omits("cannot");
        }
        clone.edit("poems/p2.xml", "center", "middle");
        for user in [OWNER, MEMBER] {
            push_to(user, &clone).exits(1).says("The style middle");
        }
        assert_eq!(super::journal(&server).len(), 2);
        let closed = format!(
            "find corpus ! -name server.toml ! -perm -g=rw -o ! -name server.toml ! -group {GROUP}"
        );
        assert_eq!(shell(&server, &closed), "");
    }
}

#[test]
#[ignore = "needs root"]
fn safe_directory_is_read_as_git_reads_it() {
    let clone = edition();
    let linked = clone.sibling("linked");
    clone.git(&["worktree", "add", "-q", linked.path.to_str().unwrap()]);
    for folder in [&clone, &linked] {
        folder
            .edit("poems/p2.xml", "center", "middle")
            .git(&["add", "-A"]);
    }
    shell(&clone, &format!("chown -R {OWNER} . ../linked"));
    let trust = |pattern: &str| {
        clone
            .sibling("home")
            .git(&["config", "--global", "safe.directory", pattern])
    };
    let top = clone.path.parent().unwrap().display();

    trust(&format!("{top}/other/*"));
    clone
        .corpus(&["check"])
        .exits(2)
        .says("belongs to another user");
    trust(&format!("{top}/*"));
    for folder in [&clone, &clone.sibling("edition/poems"), &linked] {
        for arguments in [&["check", "--since", "HEAD"][..], &["check", "--staged"]] {
            folder.corpus(arguments).exits(1).says("The style middle");
        }
    }
}
