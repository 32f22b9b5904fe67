//! `corpus demo`.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::Command;

use crate::support::daemon::{Daemon, eventually};
use crate::support::{BINARY, Folder, Run};

/// The demo as someone starts it who has never set up git.
fn demo(folder: &Folder) -> Command {
    let mut command = folder.command(BINARY);
    for name in [
        "GIT_AUTHOR_NAME",
        "GIT_AUTHOR_EMAIL",
        "GIT_COMMITTER_NAME",
        "GIT_COMMITTER_EMAIL",
        "USER",
    ] {
        command.env_remove(name);
    }
    command.arg("demo");
    command
}

fn leftovers(folder: &Folder) -> usize {
    fs::read_dir(folder.sibling("tmp").path).unwrap().count()
}

fn overview(address: &str) -> Option<String> {
    let (mut stream, mut page) = (TcpStream::connect(address).ok()?, String::new());
    write!(
        stream,
        "GET / HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n"
    )
    .ok()?;
    stream.read_to_string(&mut page).ok()?;
    Some(page)
}

#[test]
fn the_tour_runs_whatever_the_users_git_settings_are_and_leaves_nothing() {
    let folder = Folder::repository();
    let settings = "[core]\nhooksPath = /nowhere\nautocrlf = true\n[commit]\ngpgSign = true\n[push]\ndefault = nothing\n";
    folder.sibling("home").write(".gitconfig", settings);
    Run::of(
        demo(&folder)
            .arg("--exit")
            .env("GIT_DIR", folder.path.join(".git")),
    )
    .exits(0)
    .says("did you mean <persName>?")
    .says("pre-receive hook declined")
    .says("corpus fix --unsafe")
    .says("[-assidue-]{+adsidue+}")
    .says("added the tag <quote> around \"quo signo?\"")
    .says("readyForPublication")
    .says("Dashboard: http://127.0.0.1:")
    .says(".eml");
    assert_eq!(leftovers(&folder), 0);
    assert_eq!(
        folder.git(&["for-each-ref"]),
        "",
        "the user's own repository was touched"
    );
}

#[test]
fn it_stays_up_to_be_tried_until_it_is_stopped() {
    let folder = Folder::plain();
    // The demo's gate must hold for the user's own pushes too.
    folder
        .sibling("home")
        .write(".gitconfig", "[core]\nhooksPath = /nowhere\n");
    let demo = Daemon::spawn(&folder, &mut demo(&folder));
    demo.wait_for("Ctrl-C stops");
    let address = demo.wait_for("Dashboard: http://");
    assert!(overview(&address).unwrap().starts_with("HTTP/1.1 "));
    assert!(
        fs::read_to_string(demo.wait_for("Report: ").trim())
            .unwrap()
            .contains("To: lead@example.org")
    );

    let clone = folder.sibling(&demo.wait_for("  cd "));
    let status = clone
        .corpus(&["-C", "../edition.git", "status", "--format", "json"])
        .exits(0)
        .json();
    assert_eq!(status["source"], "daemon");
    let documents = status["documents"].as_array().unwrap();
    assert!(
        documents
            .iter()
            .any(|document| document["id"] == "p013" && document["ready"] == true)
    );
    let days = clone.git(&["log", "--format=%cs"]);
    assert!(
        days.lines().collect::<std::collections::HashSet<_>>().len() > 10,
        "{days}"
    );
    clone.edit("poems/p085.xml", "Odi et amo.", "Amo et odi.");
    clone
        .commit_and_push()
        .exits(1)
        .says("workflow/changed-after-approval");

    demo.stop();
    assert!(!Path::new(&clone.path).exists());
    assert_eq!(leftovers(&folder), 0);
}

#[test]
fn its_daemon_ends_even_when_the_demo_is_killed() {
    let folder = Folder::plain();
    let demo = Daemon::spawn(&folder, &mut demo(&folder));
    demo.wait_for("Ctrl-C stops");
    let server = folder
        .sibling(&demo.wait_for("  cd "))
        .path
        .with_extension("git");
    let source = || {
        folder
            .corpus(&["-C", server.to_str().unwrap(), "status", "--format", "json"])
            .json()["source"]
            .clone()
    };
    assert_eq!(source(), "daemon");
    demo.signal("KILL");
    eventually("the daemon to end", || (source() == "direct").then_some(()));
}

#[test]
fn without_git_it_says_so() {
    let folder = Folder::plain();
    Run::of(demo(&folder).env("PATH", &folder.path))
        .exits(2)
        .says("the demo needs git");
    assert_eq!(leftovers(&folder), 0);
}
