//! The gate on a real catalogue with years of old errors.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use super::{accepts, refuses};
use crate::support::daemon::Daemon;
use crate::support::{Folder, test_data};

fn rows(name: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(test_data().join("corpora/bodleian").join(name)).unwrap();
    text.lines()
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect()
}

/// How often the reference tools give each error, by file.
fn reference_errors() -> BTreeMap<String, BTreeMap<String, usize>> {
    let mut errors: BTreeMap<String, BTreeMap<String, usize>> = BTreeMap::new();
    for (table, verdict, message) in [
        ("expected-relaxng.tsv", "verdict", "first_message"),
        ("expected-schematron.tsv", "role", "message"),
    ] {
        let rows = rows(table);
        let column = |name: &str| rows[0].iter().position(|heading| heading == name).unwrap();
        for row in &rows[1..] {
            if ![
                "valid",
                "warn",
                "warning",
                "nonfatal",
                "info",
                "information",
            ]
            .contains(&row[column(verdict)].to_lowercase().as_str())
            {
                *errors
                    .entry(row[column("file")].clone())
                    .or_default()
                    .entry(row[column(message)].clone())
                    .or_default() += 1;
            }
        }
    }
    errors
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn old_errors_pass_and_mutants_do_not() {
    let source = test_data().join("corpora/bodleian");
    let clone = Folder::repository();
    let urls: String = rows("urls.tsv")
        .iter()
        .map(|row| format!("{:?} = {:?}\n", row[0], row[1]))
        .collect();
    clone
        .copy_in(&source.join("collections"), "collections")
        .copy_in(&source.join("schemas"), "schemas");
    clone
        .write("corpus.toml", format!("[urls]\n{urls}"))
        .commit("Import");
    let server = clone.gated_origin();
    let _daemon = Daemon::start(&server);

    let errors = reference_errors();
    let failing: BTreeSet<&String> = errors
        .keys()
        .filter(|path| path.starts_with("collections/"))
        .collect();
    assert!(failing.len() > 20);
    for path in failing {
        clone
            .edit(path, "<teiHeader", "<!-- Looked over. -->\n\n<teiHeader")
            .edit(path, "</title>", " (revised)</title>");
        accepts(&clone).says("old error");
    }

    let mut refused = 0;
    for row in &rows("mutants.tsv")[1..] {
        let (mutant, original) = (&row[0], &row[1]);
        let count = |path: &String, message: &String| {
            errors
                .get(path)
                .and_then(|counts| counts.get(message))
                .copied()
                .unwrap_or(0)
        };
        if errors
            .get(mutant)
            .into_iter()
            .flatten()
            .any(|(message, times)| *times > count(original, message))
        {
            refuses(
                clone.write(original, fs::read(source.join(mutant)).unwrap()),
                &format!("{original}:"),
            );
            refused += 1;
        }
    }
    assert!(refused > 20);

    let edited = &rows("mutants.tsv")[1][1];
    accepts(clone.edit(
        edited,
        "</revisionDesc>",
        "<change when=\"2026-01-02\">Reread.</change></revisionDesc>",
    ));
    let status = server
        .corpus(&["status", "--format", "json"])
        .exits(0)
        .json();
    assert_eq!(
        [&status["source"], &status["revision"]],
        ["daemon", &clone.git(&["rev-parse", "HEAD"])]
    );
    let is_edited = |document: &&Value| document["path"] == **edited;
    assert_eq!(
        status["documents"]
            .as_array()
            .unwrap()
            .iter()
            .find(is_edited)
            .unwrap()["last_change"]["when"],
        "2026-01-02"
    );
}
