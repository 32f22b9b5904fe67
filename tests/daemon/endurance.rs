//! Many kills, and many pushes at once.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::time::Duration;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::Value;

use super::{failing, larger_edition, right_status, system_figure};
use crate::mail::server::Smtp;
use crate::mail::{exported, subscribe, wait_until_reported};
use crate::support::daemon::Daemon;
use crate::support::edition::poem;
use crate::support::{BINARY, Folder};

/// Gives numbers below a bound, the same ones for the same seed.
fn dice(seed: u8) -> impl FnMut(u64) -> u64 {
    let mut numbers = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    move |bound| numbers.next_u64() % bound
}

/// Pushes the good or bad change that `kind` picks, checks the verdict, and tells whether it was accepted.
fn push_change(clone: &Folder, id: &str, kind: u64, branch: &str) -> bool {
    let (name, body, fault) = match kind {
        0 => (id, "<oops/>".to_owned(), Some("relaxng/")),
        1 => (
            id,
            "<l><persName key='nobody'/></l>".to_owned(),
            Some("pointer/"),
        ),
        2 => ("p1", String::new(), Some("identity/")),
        _ => (
            id,
            format!("<l n='{kind}'><persName key='sappho'/></l>"),
            None,
        ),
    };
    clone.write(
        &format!("poems/new/{name}.xml"),
        poem(name, &["created", "readyForQMMeta"], &body),
    );
    clone.commit("Edit");
    let push = clone.push_as("editor", &[&format!("HEAD:refs/heads/{branch}")]);
    match fault {
        None => drop(push.exits(0)),
        Some(code) => {
            push.exits(1).says(code);
            clone.git(&["reset", "-q", "--hard", "HEAD~"]);
        }
    }
    fault.is_none()
}

#[test]
#[ignore = "slow"]
fn a_hundred_kills_lose_no_push_and_no_report() {
    const KILLS: usize = 100;
    let clone = larger_edition(20, "");
    let server = clone.gated_origin();
    let smtp = Smtp::start(&server, "plain");
    subscribe(
        &server,
        &smtp.settings,
        "'a@example.org', 'b@example.org', 'c@example.org'",
        "push",
    );
    Daemon::start(&server).stop();
    let mut below = dice(1);
    let mut queued = BTreeSet::new();
    for round in 0..KILLS {
        // A kill comes shortly after some step, so that it hits each phase however slow the machine is.
        let step = [
            "opening",
            "watching",
            "checked",
            "queued the report",
            "sent the report",
        ][below(5) as usize];
        let kind = if step.ends_with("report") {
            3
        } else {
            below(6)
        };
        let delay = Duration::from_micros(below(1 << 16) >> below(6));
        let daemon = Daemon::spawn(&server, server.command(BINARY).arg("daemon"));
        std::thread::scope(|scope| {
            scope.spawn(|| push_change(&clone, &format!("round{round}"), kind, "main"));
            daemon.wait_for(step);
            std::thread::sleep(delay);
            drop(daemon);
        });
        queued.extend(
            exported(&server, "delivery")
                .iter()
                .map(|delivery| delivery["message_id"].to_string()),
        );
        if round % 10 == 0 {
            right_status(&server);
        }
    }

    let _daemon = Daemon::start(&server);
    assert!(failing(&server).is_empty());
    wait_until_reported(&server);
    assert_eq!(exported(&server, "push").len(), KILLS);
    let messages = smtp.messages();
    let mut by_id = BTreeMap::new();
    for message in &messages {
        assert_eq!(
            *by_id
                .entry(message["headers"]["Message-ID"].to_string())
                .or_insert(message),
            message
        );
    }
    assert!(!queued.is_empty() && queued.iter().all(|id| by_id.contains_key(id)));
    let count = |to: &str| {
        by_id
            .values()
            .filter(|message| message["recipients"][0] == to)
            .count()
    };
    assert_eq!(
        [count("b@example.org"), count("c@example.org")],
        [count("a@example.org"); 2]
    );
    // Each accepted poem is news in one report, so no stretch of history was skipped or told twice.
    let news = |message: &&Value| {
        message["parts"]["text/plain"]
            .as_str()?
            .split_once("- readyForQMMeta: ")?
            .1
            .split(' ')
            .next()?
            .parse::<usize>()
            .ok()
    };
    let accepted = server
        .git(&["ls-tree", "--name-only", "HEAD:poems/new"])
        .lines()
        .count();
    assert_eq!(by_id.values().filter_map(news).sum::<usize>(), 3 * accepted);
    println!(
        "{} messages, {} of them twice; {} were waiting at a kill",
        by_id.len(),
        messages.len() - by_id.len(),
        queued.len()
    );
}

#[test]
#[ignore = "slow"]
fn twenty_clients_get_a_thousand_right_verdicts_from_flat_memory() {
    const CLIENTS: u8 = 20;
    const PUSHES_EACH: u64 = 50;
    let server = larger_edition(100, "<l><persName key='homer'/></l>").gated_origin();
    server.git(&["config", "receive.autogc", "false"]);
    let daemon = Daemon::start(&server);
    let clones: Vec<Folder> = (0..CLIENTS)
        .map(|client| server.clone_as(&format!("client{client}")))
        .collect();
    let memory = Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for (client, clone) in (0..).zip(&clones) {
            let (server, daemon, memory) = (&server, &daemon, &memory);
            scope.spawn(move || {
                let (mut below, name) = (dice(client), format!("client{client}"));
                for push in 0..PUSHES_EACH {
                    let kind = Some(below(8)).filter(|kind| *kind < 3).unwrap_or(3 + push);
                    let is_accepted = push_change(clone, &name, kind, &name);
                    let mut memory = memory.lock().unwrap();
                    // The daemon follows `HEAD`, so this gives it a scan for each accepted push.
                    if is_accepted {
                        server.git(&["update-ref", "HEAD", &name]);
                    }
                    let status =
                        std::fs::read_to_string(format!("/proc/{}/status", daemon.pid())).unwrap();
                    memory.push(system_figure(&status, "RssAnon:"));
                }
            });
        }
    });

    assert!(failing(&server).is_empty());
    assert_eq!(
        exported(&server, "push").len() as u64,
        u64::from(CLIENTS) * PUSHES_EACH
    );
    let memory = memory.into_inner().unwrap();
    let means: Vec<u64> = memory
        .chunks(200)
        .map(|chunk| chunk.iter().sum::<u64>() / chunk.len() as u64)
        .collect();
    println!("mean kB of memory in each 200 pushes: {means:?}");
    // Each new thread takes about 400 kB, and the cache fills 4 MB, so a little growth is no leak.
    const MOST_KB_PER_PUSH: u64 = 10;
    assert!(means[4] < means[1] + 600 * MOST_KB_PER_PUSH, "{means:?}");
    daemon.stop();
}
