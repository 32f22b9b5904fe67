//! The push gate, each case with a real `git push`.

mod across_files;
mod agreement;
mod bodleian;
mod branches;
mod client;
mod confinement;
mod gitea;
mod histories;
mod history;
mod hosts;
mod incomplete_clones;
pub mod installing;
mod old_errors;
mod other_users;
mod prospects;
mod real_use;
mod refusals;
mod rules;
mod screening;

use serde_json::Value;

use crate::support::edition::{edition, poem};
use crate::support::{Folder, Run};

/// The test edition and its gated server.
fn gated() -> (Folder, Folder) {
    let clone = edition();
    let server = clone.gated_origin();
    (clone, server)
}

/// The same, with `poems/old.xml` accepted before the gate was there.
fn gated_with_old(body: &str) -> (Folder, Folder) {
    let clone = edition();
    clone
        .write("poems/old.xml", poem("old", &["created"], body))
        .commit("Add an old poem");
    let server = clone.gated_origin();
    (clone, server)
}

#[track_caller]
fn accepts(clone: &Folder) -> Run {
    clone.commit_and_push().exits(0)
}

/// Pushes the working files, expects a refusal with `words`, and returns to what was accepted.
#[track_caller]
fn refuses(clone: &Folder, words: &str) -> Run {
    let before = clone.git(&["rev-parse", "HEAD"]);
    let run = clone.commit_and_push().exits(1).says(words);
    clone.git(&["reset", "-q", "--hard", &before]);
    run
}

fn configure(server: &Folder, settings: &str) {
    server.write("corpus/server.toml", settings);
}

pub fn journal(server: &Folder) -> Vec<Value> {
    server
        .read("corpus/journal.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}
