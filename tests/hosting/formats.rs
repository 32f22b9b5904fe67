//! What the hosts are given to show.

use std::fs::File;

use super::host::{Checkout, Host, Kind};
use super::{with_old_error, write_faulty};
use crate::support::edition::{edition, poem};
use crate::support::{BINARY, Run};

#[test]
fn new_errors_get_the_first_annotations_and_each_names_its_place() {
    let clone = edition();
    clone.corpus(&["baseline"]).exits(0);
    write_faulty(&clone, "a");
    let host = Host::with(clone);
    write_faulty(&host.clone, "z");
    let run = host.run(&host.push()).exits(1);
    let lines = Vec::from_iter(run.stdout.lines());
    assert!(
        lines[0].contains("::poems/z.xml:9: <z> is not allowed"),
        "{lines:?}"
    );
    assert!(
        lines[1].contains("::poems/a.xml:9: <a> is not allowed"),
        "{lines:?}"
    );
}

#[test]
fn the_summary_has_the_findings_and_the_status_as_text() {
    let host = Host::with(edition());
    let style = "&lt;img src=x> | [a](b) `c`";
    host.clone.edit("poems/p2.xml", "center", style);
    host.run(&host.push()).exits(1);
    let commit = host.clone.git(&["rev-parse", "HEAD"]);
    let summary = host.runner().read("summary.md");
    for expected in [
        "## The check failed",
        &format!(
            "[poems/p2.xml:12](https://example.org/team/edition/blob/{commit}/poems/p2.xml#L12)"
        ),
        r"The style \<img src=x\> \| \[a\](b) \`c\` is not",
        "**Ready for publication: 1 of 3.**",
        "| readyForQMTrans | 1 |",
        "| Failing: 1 document |",
    ] {
        assert!(summary.contains(expected), "no {expected} in:\n{summary}");
    }
    assert!(!summary.contains('\u{1b}'));
}

#[test]
fn gitlab_gets_its_reports_as_files() {
    let host = Host::with(with_old_error());
    write_faulty(&host.clone, "a");
    let (work, mut job) = host.job(&host.push(), Kind::GitLab, Checkout::Shallow);
    job.args([
        "--junit",
        "poems/junit.xml",
        "--code-quality",
        "out/quality.json",
    ]);
    Run::of(&mut job)
        .exits(1)
        .says("poems/a.xml:9:")
        .omits("::error");
    assert_eq!(work.read("poems/junit.xml").matches("<failure").count(), 1);
    let issues: serde_json::Value = serde_json::from_str(&work.read("out/quality.json")).unwrap();
    assert_eq!(issues[0]["location"]["path"], "poems/a.xml");
    assert_eq!(issues[0]["location"]["lines"]["begin"], 9);

    let clone = &host.clone;
    clone
        .edit("poems/a.xml", "<text>", "\n<text>")
        .edit("poems/a.xml", "</l>", "<a/></l>");
    let moved = clone.corpus(&["check", "--format", "gitlab"]).json();
    assert_eq!(moved[0]["fingerprint"], issues[0]["fingerprint"]);
    assert_ne!(moved[0]["fingerprint"], moved[1]["fingerprint"]);
}

#[test]
fn the_file_that_the_report_goes_to_is_no_document() {
    let clone = edition();
    let output = File::create(clone.path.join("poems/report.xml")).unwrap();
    let mut check = clone.command(BINARY);
    check.args(["--offline", "check", "--format", "junit"]);
    Run::of(check.stdout(output)).exits(0);
    assert!(
        clone
            .read("poems/report.xml")
            .contains(r#"tests="3" failures="0""#)
    );
    clone.write("poems/report.xml", "");
    clone.corpus(&["check", "--format", "junit"]).exits(1);
}

#[test]
fn sarif_keeps_the_limits_of_code_scanning() {
    let clone = edition();
    clone.write(
        ".git/corpus/server.toml",
        "[limits]\nfindings-per-file = 30000\n",
    );
    let lines = "<l><b/></l>\n".repeat(25_000);
    clone.write("poems/a.xml", poem("a", &["created"], &lines));
    clone.corpus(&["baseline"]).exits(0);
    clone.edit("poems/p2.xml", "center", "{top}");
    let log = clone
        .corpus(&["check", "--format", "sarif"])
        .exits(1)
        .json();
    let run = &log["runs"][0];
    let results = run["results"].as_array().unwrap();
    assert_eq!(results.len(), 25_000);
    assert_eq!(results[0]["suppressions"][0]["kind"], "external");
    let last = &results[24_999];
    assert!(
        last["message"]["text"]
            .as_str()
            .unwrap()
            .contains("{{top}}"),
        "{last}"
    );
    assert!(last["locations"][0]["physicalLocation"]["region"]["endColumn"].is_u64());
    assert!(
        run["invocations"]
            .to_string()
            .contains("leaves out 1 finding")
    );
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        let texts = ["shortDescription", "fullDescription", "help"];
        assert!(
            texts.iter().all(|key| rule[key]["text"].is_string()),
            "{rule}"
        );
    }
}

#[test]
fn a_finding_at_a_url_is_shown_in_a_file_of_the_repository() {
    let clone = edition();
    let options = [
        "check",
        "--schema",
        "https://example.invalid/tei.rng",
        "--format",
    ];
    let log = clone
        .corpus(&[&options[..], &["sarif"]].concat())
        .exits(1)
        .json();
    let result = &log["runs"][0]["results"][0];
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "poems/p1.xml");
    assert!(
        result["message"]["text"]
            .as_str()
            .unwrap()
            .starts_with("In https://example.invalid/")
    );
    assert!(!log.to_string().contains(r#""uri":"http"#));
}
