//! A period that begins at a date, or some time ago.

use jiff::{Timestamp, ToSpan};
use serde_json::{Value, json};

use super::{each, report};
use crate::support::edition::{edition, poem};
use crate::support::{Folder, Run};

fn git_at(folder: &Folder, when: &str, arguments: &[&str]) {
    Run::of(
        folder
            .command("git")
            .env("GIT_COMMITTER_DATE", when)
            .args(arguments),
    )
    .exits(0);
}

fn add_at(folder: &Folder, when: &str, id: &str) {
    folder.write(&format!("poems/{id}.xml"), poem(id, &["created"], ""));
    folder.git(&["add", "-A"]);
    git_at(folder, when, &["commit", "-q", "-m", id]);
}

fn edition_of_2024() -> Folder {
    let folder = edition();
    git_at(
        &folder,
        "2024-02-01T12:00:00Z",
        &["commit", "-q", "--amend", "--no-edit"],
    );
    folder
}

#[track_caller]
fn added(folder: &Folder, since: &str) -> Value {
    each(
        &report(folder, &["--since", since])["changes"]["added"],
        "title",
    )
}

#[test]
fn a_period_begins_at_a_date_or_some_time_ago() {
    let folder = edition_of_2024();
    let days_ago = |days: i64| format!("{:.0}", Timestamp::now() - (days * 24).hours());
    add_at(&folder, "2024-03-19T23:59:59Z", "a");
    add_at(&folder, "2024-03-20T00:00:00Z", "b");
    add_at(&folder, &days_ago(20), "c");
    add_at(&folder, &days_ago(3), "d");
    assert_eq!(added(&folder, "1d"), json!([]));
    assert_eq!(added(&folder, "1w"), json!(["Poem d"]));
    assert_eq!(added(&folder, "30d"), json!(["Poem c", "Poem d"]));
    assert_eq!(
        added(&folder, "2024-03-20"),
        json!(["Poem b", "Poem c", "Poem d"])
    );
    assert_eq!(added(&folder, "2020-01-01").as_array().unwrap().len(), 7);
    let since = |time| folder.corpus(&["report", "--since", time]);
    since("2024-03-20")
        .exits(0)
        .says("Since 20 Mar 2024, 00:00 (commit ");
    since("2024-02-30").exits(2).says("is not a date");
    since("9000-01-01").exits(2).says("in the future");
    since("last week").exits(2).says("1w");

    folder.git(&["tag", "1w", "HEAD~2"]);
    assert_eq!(added(&folder, "1w"), json!(["Poem c", "Poem d"]));
    since("1w").says("refs/tags/1w");
}

#[test]
fn work_that_is_pushed_late_with_a_merge_is_neither_dropped_nor_repeated() {
    let ada = edition_of_2024();
    let server = ada.bare_origin();
    let bob = server.clone_as("bob");
    add_at(&ada, "2024-03-15T12:00:00Z", "early");
    ada.push_as("ada", &["main"]).exits(0);
    add_at(&bob, "2024-03-16T12:00:00Z", "late");
    git_at(
        &bob,
        "2024-03-19T12:00:00Z",
        &["pull", "-q", "--no-rebase", "--no-edit"],
    );
    bob.push_as("bob", &["main"]).exits(0);
    assert_eq!(added(&server, "2024-03-18"), json!(["Poem late"]));

    bob.git(&["switch", "-q", "-c", "side"]);
    add_at(&bob, "2024-03-20T12:00:00Z", "merged");
    bob.git(&["switch", "-q", "main"]);
    git_at(
        &bob,
        "2024-03-26T12:00:00Z",
        &["merge", "-q", "--no-ff", "--no-edit", "side"],
    );
    assert_eq!(added(&bob, "2024-03-25"), json!(["Poem merged"]));
}

#[test]
fn a_shallow_clone_must_reach_back_before_the_period() {
    let folder = edition_of_2024();
    add_at(&folder, "2024-03-10T12:00:00Z", "a");
    add_at(&folder, "2024-03-20T12:00:00Z", "b");
    let shallow = folder.sibling("shallow");
    let url = format!("file://{}", folder.path.display());
    shallow.git(&["clone", "-q", "--depth", "2", &url, "."]);
    assert_eq!(added(&shallow, "2024-03-15"), json!(["Poem b"]));
    let run = shallow
        .corpus(&["report", "--since", "2024-03-05"])
        .exits(2);
    let run = run
        .says("shallow clone")
        .says("before 2024-03-05")
        .says("fetch-depth: 0");
    assert_eq!(run.stdout, "");
}

#[test]
fn a_host_s_own_refs_are_not_pushes() {
    let clone = edition();
    let server = clone.gated_origin();
    clone.edit("poems/p1.xml", "Sing", "Tell").commit("Edit");
    for name in [
        "pull/1/head",
        "merge-requests/1/head",
        "keep-around/a",
        "heads/pull/1",
    ] {
        clone
            .push_as("gitea", &[&format!("HEAD:refs/{name}")])
            .exits(0);
    }
    assert_eq!(server.read("corpus/journal.jsonl").lines().count(), 4);
    for since in [&[][..], &["--since", "1w"]] {
        assert_eq!(report(&server, since)["changes"]["pushes_accepted"], 1);
    }
}
