//! `corpus state export|import`.

use crate::mail::{LEAD, TO_FOLDER, exported, letters, subscribe, wait_until_reported};
use crate::support::daemon::Daemon;
use crate::support::edition::edition;
use crate::support::{BINARY, Folder, Run};

/// A mirror without state, beside `state.jsonl`: two pushes, a report's point, and its letter and delivery.
fn mirror_and_export() -> (Folder, String) {
    let clone = edition();
    let server = clone.gated_origin();
    super::gate_is_right(&clone);
    subscribe(&server, "directory = '../HEAD/not-a-folder'", LEAD, "push");
    server.corpus(&["report", "--send"]).exits(2);
    let export = server.corpus(&["state", "export"]).exits(0).stdout;
    assert_eq!(export.lines().count(), 6);
    let mirror = clone.sibling("mirror.git");
    mirror.git(&[
        "clone",
        "-q",
        "--mirror",
        server.path.to_str().unwrap(),
        ".",
    ]);
    mirror.write("../state.jsonl", &export);
    (mirror, export)
}

fn import(folder: &Folder) -> Run {
    folder.corpus(&["state", "import", "../state.jsonl"])
}

#[test]
fn an_import_loses_nothing_and_can_be_repeated() {
    let (mirror, export) = mirror_and_export();
    import(&mirror)
        .exits(0)
        .says("pushes: 2, report points: 1, waiting messages: 1");
    let input = std::fs::File::open(mirror.path.join("../state.jsonl")).unwrap();
    Run::of(
        mirror
            .command(BINARY)
            .args(["state", "import"])
            .stdin(input),
    )
    .exits(0)
    .says("pushes: 0, report points: 0, waiting messages: 0");
    assert_eq!(mirror.corpus(&["state", "export"]).stdout, export);
}

#[test]
fn an_import_beside_a_daemon_adds_to_what_is_there_and_its_mail_is_sent_once() {
    let (mirror, _) = mirror_and_export();
    mirror.corpus(&["hooks", "install"]).exits(0);
    mirror
        .clone_as("second")
        .push_as("ada", &["HEAD:refs/heads/draft"])
        .exits(0);
    subscribe(&mirror, TO_FOLDER, LEAD, "push");
    let _daemon = Daemon::start(&mirror);
    import(&mirror)
        .exits(0)
        .says("pushes: 2, report points: 1, waiting messages: 1");
    wait_until_reported(&mirror);
    import(&mirror).exits(0).says("waiting messages: 0");
    assert_eq!(
        (exported(&mirror, "push").len(), letters(&mirror).len()),
        (3, 1)
    );
}

#[test]
fn a_bad_export_is_refused_whole_with_its_line() {
    let (mirror, export) = mirror_and_export();
    let lines: Vec<&str> = export.lines().collect();
    let with = |number: usize, line: &str| {
        [&lines[..number - 1], &[line], &lines[number..]]
            .concat()
            .join("\n")
    };
    for (text, expected) in [
        (
            with(1, r#"{"kind":"state","version":2}"#),
            ":1: this has format 2, from a newer corpus",
        ),
        (
            with(3, r#"{"kind":"push","version":7}"#),
            ":3: this has format 7",
        ),
        (with(3, &lines[2][..30]), ":3: this is not JSON"),
        (with(4, r#"{"kind":"report"}"#), ":4: missing field"),
        (
            with(4, r#"{"kind":"novel"}"#),
            ":4: unknown variant `novel`",
        ),
        (
            with(5, ""),
            ":6: no earlier line has this delivery's letter",
        ),
        (
            with(6, &lines[5].replace("\"<", "\"\\r\\nBcc: <")),
            ":6: a `message_id` must be",
        ),
        (with(1, ""), ":2: this is not the first line"),
        (with(6, ""), ": it was cut short, with 4 of the 5 records"),
        (String::new(), ": it is empty"),
    ] {
        mirror.write("../state.jsonl", text);
        import(&mirror)
            .exits(2)
            .says(&format!("state.jsonl{expected}"));
        assert!(!mirror.path.join("corpus").exists());
    }
}
