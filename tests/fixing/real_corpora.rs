//! `corpus fix` on the real corpora and their mutants.

use std::collections::BTreeMap;
use std::fs;

use corpus_xml::{Document, MemoryResolver, ParseOptions};

use crate::support::{Folder, test_data};

/// Each corpus, and a schema for it if its own is not in the test data.
const CORPORA: [(&str, Option<&str>); 6] = [
    ("bodleian", None),
    ("gerdracor", Some("corpora/gerdracor/schemas/dracor.rng")),
    ("handrit", Some("odd/tei_enrich/tei_enrich.rng")),
    ("isicily", Some("corpora/isicily/schemas/tei-epidoc.rng")),
    ("schnitzler", Some("odd/tei_all/tei_all.rng")),
    ("spear", None),
];

/// The corpus under the rules that `corpus init` writes, and the options that name its schema.
fn set_up(name: &str, schema: Option<&str>) -> (Folder, Vec<&'static str>) {
    let clone = Folder::repository();
    clone.copy_in(&test_data().join("corpora").join(name), ".");
    clone.corpus(&["init"]).exits(0);
    if let Some(schema) = schema {
        clone.write("given.rng", fs::read(test_data().join(schema)).unwrap());
    }
    clone.commit("Import");
    (
        clone,
        schema.map_or(Vec::new(), |_| vec!["--schema", "given.rng"]),
    )
}

/// `None` if it is not well-formed.
fn text_content(bytes: &[u8]) -> Option<String> {
    let options = ParseOptions {
        resolver: &MemoryResolver::default(),
        limits: &Default::default(),
        xinclude: false,
    };
    let document = Document::parse(bytes, "a.xml", &options).ok()?;
    Some(document.root().string_value().into_owned())
}

fn counts(clone: &Folder, options: &[&str]) -> BTreeMap<(String, String), usize> {
    let mut counts = BTreeMap::new();
    for finding in clone.check(options).json()["findings"].as_array().unwrap() {
        let [path, code] = ["path", "code"].map(|key| finding[key].as_str().unwrap().to_owned());
        *counts.entry((path, code)).or_default() += 1;
    }
    counts
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn safe_fixes_keep_the_text_bring_no_finding_and_leave_nothing_for_a_second_run() {
    for (name, schema) in CORPORA {
        let (clone, options) = set_up(name, schema);
        let before = counts(&clone, &options);
        let fix = || clone.corpus(&[&["fix"], &options[..]].concat());
        fix().exits(1).says("Made ");
        let mut repaired = Vec::new();
        for path in clone.git(&["diff", "--name-only"]).lines() {
            let old = fs::read(test_data().join("corpora").join(name).join(path)).unwrap();
            let text = text_content(&fs::read(clone.path.join(path)).unwrap());
            assert!(text.is_some(), "{name}/{path}");
            match text_content(&old) {
                None => repaired.push(path.to_owned()),
                old => assert!(old == text, "{name}/{path}"),
            }
        }
        for (key, count) in counts(&clone, &options) {
            // A mutant has the identifiers of its original, which shows once it can be read.
            let was_hidden = repaired.contains(&key.0) || key.1 == "identity/duplicate";
            assert!(
                was_hidden || Some(&count) <= before.get(&key),
                "{name}: {key:?}"
            );
        }
        fix().says("Nothing was fixed");
    }
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn unsafe_fixes_give_misspelt_documents_their_original_bytes() {
    let (mut all, mut others) = (0, Vec::new());
    for (name, schema) in CORPORA {
        let (clone, options) = set_up(name, schema);
        let table = clone.read("mutants.tsv");
        let rows = table.lines().map(|row| Vec::from_iter(row.split('\t')));
        let rows = Vec::from_iter(rows.filter(|row| row[0].contains("/misspelt-")));
        // In its original's place, a mutant has the same identifiers and pointers.
        for row in rows {
            let (path, original) = (row[0], clone.read(row[1]));
            let mutant = with_addresses_of(&clone.read(path), &original);
            clone.write(row[1], mutant);
            let run = clone.corpus(&[&["fix", "--unsafe", row[1]], &options[..]].concat());
            all += 1;
            if clone.read(row[1]) != original {
                others.push(format!("{name}/{path}: {}\n{}", row[2], run.text()));
            }
            clone.write(row[1], original);
        }
    }
    println!(
        "{} of {all} are as they were, but not:\n{}",
        all - others.len(),
        others.join("")
    );
    assert!(all > 30 && others.len() * 10 <= all);
}

/// A mutant's relative addresses were adjusted to its own folder. This undoes that.
fn with_addresses_of(mutant: &str, original: &str) -> String {
    let lines = mutant
        .split_inclusive('\n')
        .zip(original.split_inclusive('\n'));
    let differs_in_address = |one: &str, other: &str| {
        let without = |line: &str| {
            let mut pieces = line.split("href=\"");
            let first = pieces.next().unwrap();
            pieces.fold(first.to_owned(), |text, it| {
                text + it.split_once('"').map_or(it, |it| it.1)
            })
        };
        without(one) == without(other)
    };
    lines
        .map(|(one, other)| {
            if differs_in_address(one, other) {
                other
            } else {
                one
            }
        })
        .collect()
}
