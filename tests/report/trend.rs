//! The trend, which comes from git history.

use serde_json::{Value, json};

use super::report;
use crate::support::edition::{CONFIG, GRAMMAR, PUBLISHED, poem};
use crate::support::{Folder, Run};

fn commit_on(folder: &Folder, day: &str) {
    folder.git(&["add", "-A"]);
    Run::of(
        folder
            .command("git")
            .env("GIT_COMMITTER_DATE", format!("{day}T12:00:00Z"))
            .args(["commit", "-q", "-m", "Work"]),
    )
    .exits(0);
}

fn series(report: &Value, field: &str) -> Value {
    report["trend"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point[field].clone())
        .collect()
}

#[test]
fn the_first_report_has_a_trend_from_before_the_rules() {
    let folder = Folder::repository();
    commit_on(
        folder
            .write("poems/p1.xml", poem("p1", &PUBLISHED[..1], ""))
            .write("poems/p2.xml", "<TEI"),
        "2024-02-01",
    );
    commit_on(
        folder
            .write("poems/p1.xml", poem("p1", &PUBLISHED[..3], ""))
            .write("poems/p2.xml", poem("p2", &PUBLISHED[..1], "")),
        "2024-03-01",
    );
    commit_on(
        folder
            .write("poems/p1.xml", poem("p1", &PUBLISHED, ""))
            .remove("poems/p2.xml"),
        "2024-04-01",
    );
    folder
        .write("corpus.toml", CONFIG)
        .write("schema/poem.rnc", GRAMMAR)
        .write("poems/p3.xml", poem("p3", &PUBLISHED[..1], ""));
    let report = report(&folder, &[]);
    assert_eq!(
        [series(&report, "documents"), series(&report, "finished")],
        [json!([2, 2, 1, 2]), json!([0, 0, 1, 1])]
    );
    assert_eq!(report["trend"][1]["when"], "2024-03-01T12:00:00+00:00");
    let steps: Value = report["tracks"][0]["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| json!([step["name"], step["trend"]]))
        .collect();
    let expected = json!([
        ["(no entry)", [1, 0, 0, 0]],
        ["created", [1, 1, 0, 1]],
        ["readyForQMMeta", [0, 1, 0, 0]],
        ["readyForPublicationMeta", [0, 0, 1, 1]]
    ]);
    assert_eq!(steps, expected);
    folder
        .corpus(&["report", "--format", "html"])
        .exits(0)
        .says("1 Feb 2024");
}

#[test]
fn a_long_history_is_sampled_and_a_shallow_one_ends_early() {
    let folder = Folder::repository();
    for number in 0..24 {
        commit_on(
            folder.write(&format!("p{number}.xml"), poem("p", &[], "")),
            &format!("{}-{:02}-15", 2022 + number / 12, number % 12 + 1),
        );
    }
    // The first commit, the beginning of each quarter, and the present.
    assert_eq!(
        series(&report(&folder, &[]), "documents"),
        json!([1, 3, 6, 9, 12, 15, 18, 21, 24])
    );
    let shallow = folder.sibling("shallow");
    shallow.git(&[
        "clone",
        "-q",
        "--depth",
        "2",
        &format!("file://{}", folder.path.display()),
        ".",
    ]);
    assert_eq!(
        series(&report(&shallow, &[]), "documents"),
        json!([23, 24, 24])
    );
}
