//! The daemon follows changes, and its answers are never stale.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use super::{failing, larger_edition, status, system_figure};
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{CONFIG, GRAMMAR, edition, poem};
use crate::support::{BINARY, Folder, Run};

fn broken(id: &str) -> String {
    poem(id, &["created"], "<oops/>")
}

#[test]
fn a_push_is_noticed_and_only_what_changed_is_checked() {
    let clone = larger_edition(7, "");
    let server = clone.bare_origin();
    let daemon = Daemon::start(&server);
    daemon.wait_for("checked 10 of 10");
    server.git(&["pack-refs", "--all"]);
    clone
        .write("poems/p1.xml", broken("p1"))
        .commit_and_push()
        .exits(0);
    assert!(
        daemon
            .wait_for(&format!(
                "checked 1 of 10 documents at {}",
                clone.git(&["rev-parse", "HEAD"])
            ))
            .ends_with("1 failing")
    );
    assert_eq!(failing(&server), ["poems/p1.xml"]);
}

#[test]
fn a_restart_catches_up_from_the_cache() {
    let clone = larger_edition(7, "");
    let server = clone.bare_origin();
    Daemon::start(&server).stop();
    clone
        .write("poems/p1.xml", broken("p1"))
        .remove("poems/p2.xml")
        .commit_and_push()
        .exits(0);
    let daemon = Daemon::start(&server);
    assert_eq!(failing(&server), ["poems/p1.xml"]);
    daemon.stop().says("checked 1 of 9");
}

#[test]
fn head_is_followed_from_an_empty_repository_to_a_nested_branch() {
    let clone = edition();
    let server = clone.sibling("server.git");
    server.git(&["init", "-q", "--bare", "-b", "a/b/c"]);
    let daemon = Daemon::start(&server);
    server.corpus(&["status"]).exits(2).says("no document");
    for _ in 0..2 {
        let commit = clone.commit("Edit");
        clone.git(&[
            "push",
            "-q",
            server.path.to_str().unwrap(),
            "HEAD:refs/heads/a/b/c",
        ]);
        daemon.wait_for(&commit);
    }
}

#[test]
fn a_refused_push_never_shows() {
    let clone = edition();
    let server = clone.gated_origin();
    let _daemon = Daemon::start(&server);
    clone
        .write("poems/p4.xml", broken("p4"))
        .commit_and_push()
        .exits(1);
    assert!(failing(&server).is_empty());
}

#[test]
fn status_in_a_clone_shows_each_edit_at_once() {
    // With so long an interval, only the question itself can make the polling daemon look.
    for arguments in [&[][..], &["--poll", "3600"]] {
        let clone = edition();
        let _daemon = Daemon::start_with(&clone, arguments);
        clone.write("poems/new/deep/p4.xml", broken("p4"));
        assert_eq!(failing(&clone), ["poems/new/deep/p4.xml"]);
        fs::rename(clone.path.join("poems/new"), clone.path.join("poems/moved")).unwrap();
        assert_eq!(failing(&clone), ["poems/moved/deep/p4.xml"]);
        clone.edit("poems/moved/deep/p4.xml", "<oops/>", "<l>.</l>");
        assert!(failing(&clone).is_empty());
        fs::remove_dir_all(clone.path.join("poems/moved")).unwrap();
        clone.write("poems/moved/deep/p4.xml", poem("p4", &["created"], ""));
        assert!(failing(&clone).is_empty());
        clone.write("poems/moved/deep/p4.xml", broken("p4"));
        assert_eq!(failing(&clone), ["poems/moved/deep/p4.xml"]);

        clone.write(".git/info/exclude", "moved/\n");
        assert!(failing(&clone).is_empty());
        clone.git(&["add", "-f", "poems/moved"]);
        assert_eq!(failing(&clone), ["poems/moved/deep/p4.xml"]);
        clone
            .edit("poems/moved/deep/p4.xml", "<oops/>", "")
            .edit("styles.xml", "center", "centre");
        assert_eq!(failing(&clone), ["poems/p2.xml"]);
    }
}

#[test]
fn an_edit_in_a_plain_folder_is_checked_unasked() {
    let folder = edition();
    fs::remove_dir_all(folder.path.join(".git")).unwrap();
    let daemon = Daemon::start(&folder);
    folder.write("poems/p1.xml", broken("p1"));
    daemon.wait_for("1 failing");
    assert_eq!(failing(&folder), ["poems/p1.xml"]);
}

#[test]
fn a_schema_outside_the_watched_folders_counts_too() {
    let clone = edition();
    let outside = clone.sibling("schemas");
    outside.write("poem.rnc", GRAMMAR);
    clone.edit("corpus.toml", "schema/poem.rnc", "../schemas/poem.rnc");
    let _daemon = Daemon::start(&clone);
    assert!(failing(&clone).is_empty());
    outside.edit("poem.rnc", "element persName", "element name");
    assert_eq!(failing(&clone), ["poems/p1.xml"]);
}

#[test]
fn a_verdict_that_depends_on_the_clock_changes_unasked() {
    let clone = edition();
    // An entry may be dated a day ahead, for the sake of time zones.
    let when = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(24 * 3600 + 15);
    clone
        .edit(
            "poems/p1.xml",
            "2024-01-01",
            &when.strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
        )
        .commit("Too early");
    let daemon = Daemon::start_with(&clone.bare_origin(), &["--poll", "3600"]);
    daemon.wait_for("; 0 failing");
}

#[test]
fn the_daemon_downloads_nothing_and_leaves_that_to_a_command() {
    let clone = edition();
    let host = TcpListener::bind("127.0.0.1:0").unwrap();
    clone.edit(
        "corpus.toml",
        "schema/poem.rnc",
        &format!("http://{}/poem.rnc", host.local_addr().unwrap()),
    );
    let _daemon = Daemon::start(&clone);
    assert_eq!(failing(&clone).len(), 3);
    host.set_nonblocking(true).unwrap();
    assert!(host.accept().is_err());

    std::thread::scope(|scope| {
        scope.spawn(|| Run::of(clone.command(BINARY).arg("status")).exits(0));
        let (mut stream, _) = eventually("a request", || host.accept().ok());
        BufReader::new(&stream)
            .lines()
            .find(|line| line.as_ref().unwrap().is_empty());
        write!(
            stream,
            "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{GRAMMAR}",
            GRAMMAR.len()
        )
        .unwrap();
    });
    assert!(failing(&clone).is_empty());
}

#[test]
fn polling_needs_no_events() {
    let clone = edition();
    let server = clone.bare_origin();
    server.configure("[daemon]\npoll-seconds = 1\n");
    let daemon = Daemon::start(&server);
    let open_files = fs::read_dir(format!("/proc/{}/fd", daemon.pid()))
        .unwrap()
        .flatten();
    assert!(
        !open_files
            .filter_map(|file| fs::read_link(file.path()).ok())
            .any(|target| target.to_string_lossy().contains("inotify"))
    );
    clone.commit_and_push().exits(0);
    daemon.wait_for(&clone.git(&["rev-parse", "HEAD"]));
}

#[test]
fn more_events_than_the_system_keeps_lose_no_change() {
    let clone = edition();
    let daemon = Daemon::start(&clone);
    daemon.signal("STOP");
    let capacity: usize = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events")
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    for _ in 0..capacity.min(100_000) {
        clone.write("noise", "").remove("noise");
    }
    clone.write("poems/new/p4.xml", broken("p4"));
    daemon.signal("CONT");
    daemon.wait_for("1 failing");
    clone.edit("poems/new/p4.xml", "<oops/>", "");
    assert!(failing(&clone).is_empty());
}

#[test]
fn another_corpus_or_other_rules_are_worked_out_directly() {
    let clone = edition();
    clone
        .write("inner/corpus.toml", "")
        .write("inner/one.xml", broken("one"))
        .write("other.toml", CONFIG.replace("**/*", "p1"));
    let _daemon = Daemon::start(&clone);
    for arguments in [["-C", "inner"], ["--config", "other.toml"]] {
        let answer = clone
            .corpus(&[&arguments[..], &["status", "--format", "json"]].concat())
            .json();
        assert_eq!(
            (
                answer["source"].as_str(),
                answer["documents"].as_array().unwrap().len()
            ),
            (Some("direct"), 1)
        );
    }
}

#[test]
fn a_path_too_long_for_a_socket_works() {
    let deep = Folder::plain().sibling(&"long-name-of-a-folder/".repeat(8));
    deep.git(&[
        "clone",
        "-q",
        "--bare",
        edition().path.to_str().unwrap(),
        ".",
    ]);
    let _daemon = Daemon::start(&deep);
    assert!(failing(&deep).is_empty());
}

#[test]
fn an_idle_daemon_does_not_wake() {
    let clone = edition();
    let daemon = Daemon::start(&clone);
    status(&clone);
    let wakings = || -> u64 {
        let threads = fs::read_dir(format!("/proc/{}/task", daemon.pid()))
            .unwrap()
            .flatten();
        let states =
            threads.filter_map(|thread| fs::read_to_string(thread.path().join("status")).ok());
        // sled's spare threads wake each second to do nothing, and cannot be told not to.
        states
            .filter(|state| !state.contains("sled-io"))
            .map(|state| system_figure(&state, "voluntary_ctxt_switches:"))
            .sum()
    };
    eventually("three quiet seconds", || {
        let before = wakings();
        std::thread::sleep(Duration::from_secs(3));
        (before > 0 && wakings() == before).then_some(())
    });
}
