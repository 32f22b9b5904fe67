//! The daemon sees refs change.

use std::time::{Duration, Instant};

use super::{BOTH, Format, REFTABLE, SHA256, USUAL, broken};
use crate::support::Folder;
use crate::support::daemon::Daemon;

/// Pushes a document with an error, which the daemon must notice without being asked.
fn push_is_noticed(clone: &Folder, daemon: &Daemon, id: &str) {
    clone.write(&format!("poems/{id}.xml"), broken(id));
    let commit = clone.commit("Add a poem");
    clone.git(&["push", "-q", "origin", "main"]);
    let start = Instant::now();
    daemon.wait_for(&format!("documents at {commit}"));
    // Without a file event, it would look only once a minute.
    assert!(start.elapsed() < Duration::from_secs(40));
}

fn follows_a_server(format: Format) {
    let clone = format.edition();
    let server = format.origin(&clone);
    let daemon = Daemon::start(&server);
    push_is_noticed(&clone, &daemon, "p4");
    server.git(&["pack-refs", "--all"]);
    push_is_noticed(&clone, &daemon, "p5");
    let status = server.corpus(&["status", "--format", "json"]).exits(0);
    assert_eq!(status.json()["source"], "daemon");
    status.says(&clone.git(&["rev-parse", "HEAD"]));

    // The gate builds on the daemon's results.
    server.corpus(&["hooks", "install"]).exits(0);
    clone
        .edit("poems/p1.xml", "Sing", "Tell")
        .commit_and_push()
        .exits(0);
    clone.edit("persons.xml", "homer", "homerus");
    clone
        .commit_and_push()
        .exits(1)
        .says("p1.xml")
        .omits("p4.xml");
    daemon.stop();
}

#[test]
fn the_daemon_works_with_sha256() {
    follows_a_server(SHA256);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn the_daemon_works_with_reftable() {
    follows_a_server(REFTABLE);
    follows_a_server(BOTH);
}

#[test]
#[ignore = "needs git 2.46 or later"]
fn the_daemon_follows_a_migration_to_reftable() {
    let clone = USUAL.edition();
    let server = USUAL.origin(&clone);
    let daemon = Daemon::start(&server);
    push_is_noticed(&clone, &daemon, "p4");
    server.git(&["refs", "migrate", "--ref-format=reftable"]);
    push_is_noticed(&clone, &daemon, "p5");
    push_is_noticed(&clone, &daemon, "p6");
    daemon.stop();
}
