//! Who gets a mail from a mirror, and how often.

use serde_json::{Value, json};

use super::{Mirrored, one_error};
use crate::mail::{exported, letters};
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{edition, poem};

#[test]
fn each_author_hears_only_of_their_own_errors_that_are_still_there() {
    let clone = edition();
    clone.write("poems/old.xml", poem("old", &["created"], "<old/>"));
    clone
        .write(".mailmap", "Bob <bob@example.org> <noreply@example.org>\n")
        .commit("Begin");
    let world = Mirrored::of(clone, "--bare");
    let _daemon = Daemon::start(&world.mirror);
    let ada = world.write_as("ada", "a", "<oops/>");
    world.write_as("bob", "a", "<l>A line above it</l>\n<oops/>");
    world.write_as("bob", "old", "<old/>\n<l>More</l>");
    world.write_as("bob", "fixed", "<oops/>");
    world.write_as("ada", "fixed", "<l/>");
    world.write_as("stranger", "s", "<oops/>");
    world.clone.edit("persons.xml", "homer", "homerus");
    let bob = world.commit_as("noreply");
    world.commit_as("ada");
    world.push();
    assert_eq!(
        world.mails(),
        [one_error("ada", &ada), one_error("bob", &bob)]
    );
    assert_eq!(world.records(), ["main advised 3"]);
    let text = letters(&world.mirror).concat().replace("=\r\n", "");
    for words in ["poems/a.xml:10:1", "poems/p1.xml:9:", "Edit &lt;b&gt;"] {
        assert!(text.contains(words), "no {words} in {text}");
    }
}

#[test]
fn the_commit_is_found_behind_a_merge_and_in_a_long_line() {
    let world = Mirrored::new();
    let git = |arguments: &[&str]| world.clone.git(arguments);
    git(&["checkout", "-q", "-b", "side"]);
    let ada = world.write_as("ada", "a", "<oops/>");
    world.write_as("bob", "fixed", "<oops/>");
    git(&["checkout", "-q", "main"]);
    world.commit_as("ada");
    let bob = world.write_as("bob", "b", "<oops/>");
    for _ in 0..35 {
        git(&["commit", "-q", "--allow-empty", "-m", "Nothing"]);
    }
    git(&["merge", "-q", "-m", "Merge", "side"]);
    world.write_as("ada", "fixed", "<l/>");
    world.push_unseen();
    let _daemon = Daemon::start(&world.mirror);
    world.wait();
    assert_eq!(
        world.mails(),
        [one_error("ada", &ada), one_error("bob", &bob)]
    );
}

#[test]
fn nobody_is_blamed_for_editing_what_was_already_broken() {
    let world = Mirrored::new();
    let _daemon = Daemon::start(&world.mirror);
    let malformed = world.write_as("ada", "a", "<l>Open");
    world.write_as("bob", "a", "<l/>\n<l>Open");
    world.push();
    world.write_as("bob", "a", "<l/>\n<l/>\n<l>Open");
    world.push();
    assert_eq!(world.mails(), [one_error("ada", &malformed)]);

    world.clone.edit("corpus.toml", "version", "verson");
    let rules = world.commit_as("ada");
    world.push();
    world.write_as("bob", "b", "<l/>");
    world.push();
    let mut expected = [one_error("ada", &malformed), one_error("ada", &rules)];
    expected.sort();
    assert_eq!(world.mails(), expected);
}

#[test]
fn a_broken_authority_file_or_schema_is_only_the_fault_of_who_broke_it() {
    for (path, good, bad, other_work) in [
        ("persons.xml", "</body>", "</bod>", "persons.xml"),
        ("schema/poem.rnc", "start =", "start = = ", "poems/p1.xml"),
    ] {
        let world = Mirrored::new();
        let _daemon = Daemon::start(&world.mirror);
        let edit_as_bob = || {
            world.clone.edit(other_work, "<body>", "<body>\n");
            world.commit_as("bob");
            world.push();
        };
        world.clone.edit(path, good, bad);
        world.commit_as("ada");
        edit_as_bob();
        edit_as_bob();
        let mails = world.mails();
        assert!(
            matches!(&mails[..], [only] if only.starts_with("ada:")),
            "{path}: {mails:?}"
        );
    }
}

#[test]
fn a_branch_that_arrives_together_with_its_squash_counts_once() {
    let world = Mirrored::new();
    let _daemon = Daemon::start(&world.mirror);
    world.clone.git(&["checkout", "-q", "-b", "side"]);
    let arguments = [
        "commit",
        "-q",
        "--amend",
        "--no-edit",
        "--date=2024-01-01T00:00Z",
    ];
    world.write_as("ada", "a", "<oops/>");
    world.clone.git(&arguments);
    world.clone.git(&["checkout", "-q", "main"]);
    world.clone.git(&["merge", "-q", "--squash", "side"]);
    let squash = world.commit_as("ada");
    world.push();
    assert_eq!(world.mails(), [one_error("ada", &squash)]);
}

#[test]
fn a_commit_that_comes_again_gets_no_second_mail() {
    let world = Mirrored::new();
    let git = |arguments: &[&str]| world.clone.git(arguments);
    let daemon = Daemon::start(&world.mirror);
    let commit = world.write_as("ada", "a", "<oops/>");
    world.push();
    git(&["reset", "-q", "--hard", "HEAD~"]);
    world.push();
    drop(daemon);

    // Only the export remembers the mail.
    let export = world.mirror.corpus(&["state", "export"]).exits(0).stdout;
    world
        .mirror
        .remove("corpus/mirror.json")
        .write("../state.jsonl", export);
    world
        .mirror
        .corpus(&["state", "import", "../state.jsonl"])
        .exits(0);
    let _daemon = Daemon::start(&world.mirror);
    git(&["branch", "again", &commit]);
    world.push();
    git(&["branch", "-D", "again"]);
    world.push();
    world.write_as("bob", "b", "<l/>");
    git(&["cherry-pick", &commit]);
    world.push();
    assert_eq!(world.mails(), [one_error("ada", &commit)]);
    let advised = world
        .records()
        .into_iter()
        .filter(|it| it.contains("advised"));
    assert_eq!(advised.count(), 3);
}

#[test]
fn a_force_push_that_drops_a_fix_blames_nobody_for_the_old_error() {
    let clone = edition();
    clone
        .write("poems/old.xml", poem("old", &["created"], "<old/>"))
        .commit("Begin");
    clone
        .write("poems/old.xml", poem("old", &["created"], "<l/>"))
        .commit("Fix");
    let world = Mirrored::of(clone, "--mirror");
    let _daemon = Daemon::start(&world.mirror);
    world.clone.git(&["reset", "-q", "--hard", "HEAD~"]);
    world.write_as("ada", "a", "<l/>");
    let bob = world.write_as("bob", "b", "<oops/>");
    world.push();
    assert_eq!(world.records(), ["main advised 2"]);
    assert_eq!(world.mails(), [one_error("bob", &bob)]);
}

#[test]
fn the_history_of_the_first_fetch_is_nobodys_fault() {
    let world = Mirrored::new();
    world.write_as("ada", "a", "<oops/>");
    world.push_unseen();
    world.mirror.git(&["update-ref", "-d", "refs/heads/main"]);
    let _daemon = Daemon::start(&world.mirror);
    world.wait();
    let bob = world.write_as("bob", "b", "<oops/>");
    world.push();
    assert_eq!(world.records(), ["main advised 1"]);
    assert_eq!(world.mails(), [one_error("bob", &bob)]);
}

#[test]
fn a_crash_at_any_step_loses_and_repeats_nothing() {
    let world = Mirrored::new();
    let mirror = &world.mirror;
    let daemon = Daemon::start(mirror);
    world.wait();
    drop(daemon);

    // It died after the fetch. And then it dies after the journal, while it waits for the outbox.
    let commit = world.write_as("ada", "a", "<oops/>");
    world.push_unseen();
    mirror.git(&["fetch", "-q", "origin", "main:main"]);
    let outbox = std::fs::File::create(mirror.path.join("corpus/mail.lock")).unwrap();
    outbox.lock().unwrap();
    let daemon = Daemon::start(mirror);
    eventually("the record", || exported(mirror, "push").pop());
    drop((daemon, outbox));
    let unfinished = mirror.read("corpus/mirror.json");
    let state: Value = serde_json::from_str(&unfinished).unwrap();
    assert_ne!(state["messages"], json!([]));

    // The second time, it died after the mail had been sent.
    for expected in [vec![one_error("ada", &commit)], Vec::new()] {
        mirror.write("corpus/mirror.json", &unfinished);
        let _daemon = Daemon::start(mirror);
        world.wait();
        assert_eq!(world.records(), ["main advised 1"]);
        assert_eq!(world.mails(), expected);
        std::fs::remove_dir_all(mirror.sibling("mail").path).unwrap();
    }
}
