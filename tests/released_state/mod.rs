//! State that the first release stored must open whole. `make_fixture.py` says how it was made.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::mail::{LEAD, TO_FOLDER, exported, letters, subscribe, wait_until_reported};
use crate::support::daemon::Daemon;
use crate::support::{Folder, Run};

fn fixture(name: &str) -> PathBuf {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests");
    tests.join("released_state/first_release").join(name)
}

fn fixture_text(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

/// The bare repository, without stored state.
fn repository() -> Folder {
    let server = Folder::plain().sibling("edition.git");
    server.git(&["init", "-q", "--bare", "-b", "main"]);
    let history = File::open(fixture("history.fast-export")).unwrap();
    Run::of(
        server
            .command("git")
            .args(["fast-import", "--quiet"])
            .stdin(history),
    )
    .exits(0);
    server
}

/// The same as the release left it, except that mail now goes to a folder.
fn upgraded_server() -> Folder {
    let server = repository();
    server.copy_in(&fixture("state"), "corpus");
    subscribe(&server, TO_FOLDER, LEAD, "push");
    server
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Later releases may add keys, but must keep each value.
#[track_caller]
fn assert_exports_what_the_release_did(server: &Folder) {
    let now = json_lines(&server.corpus(&["state", "export"]).exits(0).stdout);
    let then = json_lines(&fixture_text("export.jsonl"));
    assert_eq!((now.len(), then.len()), (8, 8));
    for (now, then) in now.iter().zip(&then) {
        for (key, value) in then.as_object().unwrap() {
            assert_eq!(&now[key], value, "{key} of a {}", then["kind"]);
        }
    }
}

#[track_caller]
fn assert_waiting_report_was_delivered(server: &Folder) {
    let (letters, waiting) = (letters(server), fixture_text("waiting.eml"));
    // The other one is the report on the last push.
    assert_eq!(letters.len(), 2);
    assert!(letters.contains(&waiting), "{letters:#?}");
    assert!(exported(server, "delivery").is_empty());
}

fn released_findings() -> Vec<String> {
    let run = Run {
        code: 1,
        stdout: fixture_text("check.json"),
        stderr: String::new(),
    };
    run.findings()
}

/// The digests of the rules that have results in the cache.
fn cached_digests(server: &Folder) -> BTreeSet<Vec<u8>> {
    // sled may release its lock late, so this opens a copy.
    let copy = Folder::plain();
    copy.copy_in(&server.path.join("corpus/cache"), ".");
    let keys = sled::open(&copy.path).unwrap().scan_prefix("/").keys();
    keys.map(|key| key.unwrap()[1..9].to_vec()).collect()
}

#[test]
fn the_journal_lists_every_push_and_takes_more() {
    let server = upgraded_server();
    server.corpus(&["hooks", "install"]).exits(0);
    server
        .clone_as("clone")
        .push_as("dan", &["HEAD:refs/heads/draft"])
        .exits(0);
    let pushes = exported(&server, "push");
    let brief =
        |push: &Value| json!([push["who"], push["verdict"], push["errors"], push["reason"]]);
    assert_eq!(
        Vec::from_iter(pushes.iter().map(brief)),
        [
            json!(["ada", "accepted", 0, null]),
            json!(["bob", "refused", 1, null]),
            json!(["ada", "overridden", 1, "Bob fixes it tomorrow"]),
            json!(["cleo", "accepted", 0, null]),
            json!(["dan", "accepted", 0, null]),
        ]
    );
    assert_eq!(
        pushes[3]["refs"][0]["new"],
        server.git(&["rev-parse", "main"])
    );
}

#[test]
fn the_state_is_exported_as_the_release_exported_it() {
    assert_exports_what_the_release_did(&upgraded_server());
}

#[test]
fn a_daemon_delivers_the_waiting_report_byte_for_byte() {
    let server = upgraded_server();
    let _daemon = Daemon::start(&server);
    wait_until_reported(&server);
    assert_waiting_report_was_delivered(&server);
}

#[test]
fn the_next_report_starts_at_the_stored_point() {
    let server = upgraded_server();
    let report = server
        .corpus(&["report", "--format", "json"])
        .exits(0)
        .json();
    assert_eq!(report["since"]["kind"], "given");
    assert_eq!(
        report["since"]["commit"],
        server.git(&["rev-parse", "main~"])
    );
    let changes = &report["changes"];
    assert_eq!(changes["added"]["total"], 1);
    assert_eq!(changes["added"]["entries"][0]["path"], "poems/p092.xml");
    // The refusal, the override and its error were in the last report.
    assert_eq!(changes["pushes_accepted"], 1);
    assert_eq!(changes["pushes_refused"]["total"], 0);
    assert_eq!(changes["errors_brought"]["total"], 0);
    assert_eq!(report["attention"]["overrides"]["total"], 0);
}

#[test]
fn an_import_of_the_export_gives_the_same_state() {
    let server = repository();
    server
        .corpus(&["state", "import", fixture("export.jsonl").to_str().unwrap()])
        .exits(0)
        .says("pushes: 4, report points: 1, waiting messages: 1");
    assert_exports_what_the_release_did(&server);
    subscribe(&server, TO_FOLDER, LEAD, "push");
    server.corpus(&["report", "--send"]).exits(0);
    assert_waiting_report_was_delivered(&server);
}

#[test]
fn the_pinned_grammar_is_used_offline() {
    let server = repository();
    let clone = server.clone_as("clone");
    for place in [&server, &clone] {
        let check = place.check(&[]).exits(1);
        assert_eq!(check.findings(), released_findings());
        assert_eq!(check.json()["summary"]["unchecked"], 0);
        let list = place.corpus(&["schema", "list", "--format", "json"]).json();
        assert_eq!(list["schemas"][0]["state"], "pinned");
    }
    clone.corpus(&["schema", "pin"]).exits(0);
    assert_eq!(clone.git(&["status", "--porcelain"]), "");
}

#[test]
fn the_old_cache_changes_no_answer_and_is_cleared_out_in_time() {
    let server = upgraded_server();
    let old = cached_digests(&server);
    assert_eq!(old.len(), 1);
    let uncached = server.check(&["--no-cache"]).exits(1);
    assert_eq!(uncached.findings(), released_findings());
    for _ in 0..2 {
        assert_eq!(server.check(&[]).exits(1).text(), uncached.text());
    }
    // It was opened and not replaced.
    assert_eq!(cached_digests(&server), old);

    for family in ["relaxng", "pointer"] {
        server.check(&["--only", family]);
    }
    assert!(cached_digests(&server).is_empty());
}
