//! On random histories, the gate, `check --since`, the report, the daemon and a run with no cache agree.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;

use super::journal;
use crate::support::Folder;
use crate::support::daemon::Daemon;
use crate::support::edition::{PUBLISHED, edition, poem};

const LINES: [&str; 9] = [
    "<l>Plain</l>",
    "<l>Other words</l>",
    "<l><b/></l>",
    "<l rend=\"right\"/>",
    "<l rend=\"left\"/>",
    "<l><persName key=\"sappho\"/></l>",
    "<l><persName key=\"hesiod\"/></l>",
    "<l xml:id=\"first\"/>",
    "<l corresp=\"p1.xml#first\"/>",
];

#[derive(Debug, Clone)]
enum Edit {
    AddLine { poem: usize, line: usize },
    Rewrite { poem: usize, steps: usize },
    Delete { poem: usize },
    Copy { poem: usize, keep: bool },
    Persons(Vec<&'static str>),
    Styles(Vec<&'static str>),
    ToggleSchema,
}

#[derive(Debug, Clone)]
struct Push {
    commits: Vec<Edit>,
    /// Whether it replaces the last accepted commit.
    is_forced: bool,
    /// Whether it goes in by override if it is refused, so that later pushes meet old errors.
    insists: bool,
    has_daemon: bool,
}

fn pushes() -> impl Strategy<Value = Vec<Push>> {
    let poem = 1..5_usize;
    let edit = prop_oneof![
        6 => (poem.clone(), 0..LINES.len()).prop_map(|(poem, line)| Edit::AddLine { poem, line }),
        2 => (poem.clone(), 1..=PUBLISHED.len()).prop_map(|(poem, steps)| Edit::Rewrite { poem, steps }),
        1 => poem.clone().prop_map(|poem| Edit::Delete { poem }),
        2 => (poem, any::<bool>()).prop_map(|(poem, keep)| Edit::Copy { poem, keep }),
        2 => prop::sample::subsequence(vec!["homer", "sappho", "hesiod"], 1..=3).prop_map(Edit::Persons),
        2 => prop::sample::subsequence(vec!["center", "right", "left"], 1..=3).prop_map(Edit::Styles),
        1 => Just(Edit::ToggleSchema),
    ];
    let push = (
        prop::collection::vec(edit, 1..3),
        prop::bool::weighted(0.15),
        any::<bool>(),
        any::<bool>(),
    );
    prop::collection::vec(
        push.prop_map(|(commits, is_forced, insists, has_daemon)| Push {
            commits,
            is_forced,
            insists,
            has_daemon,
        }),
        10,
    )
}

fn apply(edit: &Edit, clone: &Folder) {
    let path = |number: &usize| format!("poems/p{number}.xml");
    let exists = |number| clone.path.join(path(number)).exists();
    let joined =
        |values: &[&str], form: fn(&&str) -> String| values.iter().map(form).collect::<String>();
    match edit {
        Edit::AddLine { poem, line } if exists(poem) => {
            clone.edit(&path(poem), "<body>", &format!("<body>\n{}", LINES[*line]))
        }
        Edit::Rewrite {
            poem: number,
            steps,
        } => clone.write(
            &path(number),
            poem(&format!("p{number}"), &PUBLISHED[..*steps], "<l/>"),
        ),
        Edit::Delete { poem } if exists(poem) && *poem > 1 => clone.remove(&path(poem)),
        Edit::Copy { poem, keep } if exists(poem) => {
            clone.write(&format!("poems/more/p{poem}.xml"), clone.read(&path(poem)));
            if *keep {
                clone
            } else {
                clone.remove(&path(poem))
            }
        }
        Edit::Persons(ids) => clone.write(
            "persons.xml",
            poem(
                "persons",
                &[],
                &joined(ids, |id| format!("<person xml:id=\"{id}\"/>")),
            ),
        ),
        Edit::Styles(names) => clone.write(
            "styles.xml",
            format!(
                "<styles>{}</styles>",
                joined(names, |name| format!("<style>{name}</style>"))
            ),
        ),
        Edit::ToggleSchema if clone.read("schema/poem.rnc").contains("| date)") => {
            clone.edit("schema/poem.rnc", "| date)", "| element b { empty })")
        }
        Edit::ToggleSchema => clone.edit("schema/poem.rnc", "| element b { empty })", "| date)"),
        _ => clone,
    };
}

fn findings(report: &Value) -> impl Iterator<Item = &Value> {
    report["findings"].as_array().unwrap().iter()
}

/// The report lists edits after approval on their own, and every other new error as brought.
fn assert_report_agrees(clone: &Folder, accepted: &str, new_errors: &[&Value]) {
    let report = clone
        .corpus(&["report", "--since", accepted, "--format", "json"])
        .exits(0)
        .json();
    let entries = |list: &Value| list["entries"].as_array().unwrap().clone();
    let described = |error: &Value| {
        format!(
            "{}:{} {} {}",
            error["path"], error["line"], error["code"], error["message"]
        )
    };
    let (edits, others): (Vec<&Value>, Vec<&Value>) = new_errors
        .iter()
        .partition(|error| error["code"] == "workflow/changed-after-approval");

    let mut brought = Vec::from_iter(
        entries(&report["changes"]["errors_brought"])
            .iter()
            .map(described),
    );
    let mut refused = Vec::from_iter(others.into_iter().map(described));
    brought.sort();
    refused.sort();
    assert_eq!(brought, refused);

    let listed = entries(&report["attention"]["edited_after_approval"]);
    let unrecorded = listed.iter().filter(|edit| edit["recorded"] == false);
    assert_eq!(
        BTreeSet::from_iter(unrecorded.map(|edit| edit["path"].to_string())),
        BTreeSet::from_iter(edits.iter().map(|error| error["path"].to_string()))
    );
}

/// Gives whether the push was refused.
fn push_and_compare(push: &Push, clone: &Folder, server: &Folder) -> bool {
    let accepted = server.git(&["rev-parse", "main"]);
    if push.is_forced
        && clone
            .git(&["rev-list", "--count", "HEAD"])
            .parse::<u32>()
            .unwrap()
            > 2
    {
        clone.git(&["reset", "-q", "--hard", "HEAD~1"]);
    }
    for edit in &push.commits {
        apply(edit, clone);
        clone.commit(&format!("{edit:?} after {accepted}"));
    }
    let uncached = clone.check(&["--since", &accepted, "--rev", "HEAD", "--no-cache"]);
    assert_eq!(clone.check(&["--since", &accepted]).json(), uncached.json());
    let report = uncached.json();
    let new_errors: Vec<&Value> = findings(&report)
        .filter(|finding| finding["new"] == true && finding["severity"] == "error")
        .collect();

    assert_report_agrees(clone, &accepted, &new_errors);

    clone
        .push_as("editor", &["--force", "main"])
        .exits(uncached.code);
    let record = journal(server).pop().unwrap();
    assert_eq!(record["errors"], new_errors.len(), "{record}");
    for (told, found) in record["examples"]
        .as_array()
        .unwrap()
        .iter()
        .zip(&new_errors)
    {
        let text = |key: &str| found[key].as_str().unwrap();
        assert_eq!(
            *told,
            format!(
                "{}:{}:{}: error[{}]: {}",
                text("path"),
                found["line"],
                found["column"],
                text("code"),
                text("message")
            )
        );
    }
    if uncached.code == 1 && push.insists {
        clone
            .push_as(
                "editor",
                &["--force", "-o", "corpus.accept=for the test", "main"],
            )
            .exits(0);
    } else if uncached.code == 1 {
        clone.git(&["reset", "-q", "--hard", &accepted]);
    }

    let status = server
        .corpus(&["status", "--format", "json"])
        .exits(0)
        .json();
    assert_eq!(
        status["source"],
        if push.has_daemon { "daemon" } else { "direct" }
    );
    assert_eq!(
        status["documents"],
        clone
            .corpus(&["status", "--format", "json", "--no-cache"])
            .json()["documents"]
    );
    uncached.code == 1
}

/// Under unchanged rules, whole checks of both versions give a bound that needs no index.
fn assert_no_rise_is_missed(clone: &Folder, old: &str, new: &str) {
    let counts = |revision: &str| {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        let report = clone.check(&["--rev", revision, "--no-cache"]).json();
        findings(&report)
            .filter(|finding| finding["severity"] == "error")
            .for_each(|finding| *counts.entry(finding["code"].to_string()).or_default() += 1);
        counts
    };
    let before = counts(old);
    for (code, count) in counts(new) {
        assert!(
            count <= before.get(&code).copied().unwrap_or(0),
            "an accepted push raised the count of {code}"
        );
    }
}

#[test]
fn every_way_of_asking_gives_one_answer() {
    let verdicts = std::cell::RefCell::new(Vec::new());
    let config = Config {
        cases: 4,
        rng_seed: RngSeed::Fixed(1450),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&pushes(), |pushes| {
        let clone = edition();
        clone
            .edit(
                "corpus.toml",
                "[workflow.edition]",
                "[[collection.pointer]]\nselect = \"//@corresp\"\n\n[workflow.edition]",
            )
            .commit("Follow links");
        let server = clone.gated_origin();
        let mut daemon = None;
        for push in &pushes {
            daemon = push
                .has_daemon
                .then(|| daemon.take().unwrap_or_else(|| Daemon::start(&server)));
            let old = server.git(&["rev-parse", "main"]);
            let was_refused = push_and_compare(push, &clone, &server);
            if !was_refused
                && clone
                    .git(&["diff", "--name-only", &old, "HEAD", "--", "schema"])
                    .is_empty()
            {
                assert_no_rise_is_missed(&clone, &old, "HEAD");
            }
            verdicts.borrow_mut().push(was_refused);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(verdicts.borrow().contains(&true) && verdicts.borrow().contains(&false));
}
