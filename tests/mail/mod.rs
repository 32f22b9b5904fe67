//! Reports by mail: when they are made, and how they get through.

mod attachment;
mod delivery;
mod job;
mod replies;
mod schedule;
mod scripted;
pub mod server;
mod tokens;

use std::fs;

use serde_json::Value;

use crate::support::daemon::eventually;
use crate::support::{Folder, Run};

pub const LEAD: &str = "'lead@example.org'";
pub const TO_FOLDER: &str = "directory = '../../mail'\n";
const LOGIN: &str = "user = 'qa'\npassword-file = 'password'\n";

fn send(server: &Folder) -> Run {
    server.corpus(&["report", "--send"])
}

/// Writes `server.toml` in a bare repository, with one report.
pub fn subscribe(server: &Folder, route: &str, to: &str, every: &str) {
    let text = format!(
        "[mail]\nfrom = 'Edition QA <qa@example.org>'\n{route}\n[[report]]\nto = [{to}]\nevery = '{every}'\n"
    );
    server.configure(&text);
}

/// The lines of one kind in `corpus state export`.
pub fn exported(server: &Folder, kind: &str) -> Vec<Value> {
    let export = server.corpus(&["state", "export"]).exits(0).stdout;
    export
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .filter(|line| line["kind"] == kind)
        .collect()
}

/// Waits until the report on `HEAD` has been made and nothing is left to send.
#[track_caller]
pub fn wait_until_reported(server: &Folder) {
    let head = server.git(&["rev-parse", "HEAD"]);
    let is_made = || {
        exported(server, "report")
            .iter()
            .any(|report| report["commit"] == head && report["issued"] == true)
    };
    eventually("an empty outbox", || {
        (is_made() && exported(server, "delivery").is_empty()).then_some(())
    });
}

/// The `.eml` files that [`TO_FOLDER`] has brought about.
pub fn letters(server: &Folder) -> Vec<String> {
    let paths = fs::read_dir(server.sibling("mail").path)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|end| end == "eml"))
        .map(|path| fs::read_to_string(path).unwrap())
        .collect()
}
