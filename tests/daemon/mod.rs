//! `corpus daemon` and `corpus state`.

mod endurance;
pub mod faults;
mod mirror;
mod operation;
mod state;
mod watching;

use std::fs;

use serde_json::Value;

use crate::support::Folder;
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{edition, poem};

fn status(folder: &Folder) -> Value {
    folder
        .corpus(&["status", "--format", "json"])
        .exits(0)
        .json()
}

/// The status, which must be that of a run with no daemon and no cache.
#[track_caller]
fn right_status(folder: &Folder) -> Value {
    let (given, truth) = (
        status(folder),
        folder
            .corpus(&["status", "--no-cache", "--format", "json"])
            .exits(0)
            .json(),
    );
    assert_eq!(
        (&given["revision"], &given["documents"]),
        (&truth["revision"], &truth["documents"])
    );
    given
}

/// Asks until it is the daemon that answers, and gives the failing paths. Each answer must be right.
#[track_caller]
fn failing(folder: &Folder) -> Vec<String> {
    let status = eventually("the daemon's answer", || {
        Some(right_status(folder)).filter(|status| status["source"] == "daemon")
    });
    let documents = status["documents"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|document| document["errors"] != 0);
    documents
        .map(|document| document["path"].as_str().unwrap().to_owned())
        .collect()
}

/// Pushes a change that only the facts of other files speak against, and then a good one.
#[track_caller]
fn gate_is_right(clone: &Folder) {
    clone
        .edit("persons.xml", "homer", "homerus")
        .commit_and_push()
        .exits(1)
        .says("poems/p1.xml");
    clone.git(&["reset", "-q", "--hard", "HEAD~"]);
    clone
        .edit("poems/p1.xml", "Sing ", "Sing on ")
        .commit_and_push()
        .exits(0);
}

/// The edition with `count` more poems.
fn larger_edition(count: usize, body: &str) -> Folder {
    let folder = edition();
    for id in (0..count).map(|number| format!("more{number}")) {
        folder.write(
            &format!("poems/more/{id}.xml"),
            poem(&id, &["created"], body),
        );
    }
    folder.commit("Add poems");
    folder
}

/// A corpus whose check takes minutes.
fn slow_edition() -> Folder {
    let folder = larger_edition(1000, "<l n='slow'/>");
    let test = "count((1 to 300000)[. mod string-length(current()/@n) = 5]) = 0";
    let pattern = format!(
        "<pattern><rule context='tei:l[@n]'><assert test='{test}'>Never.</assert></rule></pattern></schema>"
    );
    folder
        .edit("schema/poem.sch", "</schema>", &pattern)
        .commit("Add a slow rule");
    folder
}

/// A number from the system's `status` file of a process or thread.
fn system_figure(status: &str, name: &str) -> u64 {
    let rest = status
        .lines()
        .find_map(|line| line.strip_prefix(name))
        .unwrap();
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

/// Starts a daemon on a slow corpus, and returns when it has spent a second of CPU time.
fn daemon_in_mid_scan(server: &Folder) -> Daemon {
    let daemon = Daemon::spawn(server, server.command(crate::support::BINARY).arg("daemon"));
    let ticks = || {
        fs::read_to_string(format!("/proc/{}/stat", daemon.pid()))
            .ok()?
            .split(' ')
            .nth(13)?
            .parse::<u32>()
            .ok()
    };
    eventually("the scan", || ticks().filter(|ticks| *ticks >= 100));
    daemon
}
