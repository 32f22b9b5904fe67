//! `corpus init` on real corpora. The counts are of findings that were read and found true.

use std::collections::BTreeMap;

use super::*;
use crate::support::test_data;

fn sample(name: &str) -> Folder {
    let folder = Folder::repository();
    folder.copy_in(&test_data().join("corpora").join(name), ".");
    std::fs::remove_dir_all(folder.path.join("mutants")).unwrap();
    folder
}

/// Compares the findings of the inferred rules, and of schemas that cannot be had, by their codes.
#[track_caller]
fn assert_counts(folder: &Folder, expected: &[(&str, usize)]) {
    let findings = folder
        .check(&["--only", "identity,pointer,workflow"])
        .findings();
    let mut counts = BTreeMap::new();
    findings.iter().for_each(|finding| {
        *counts
            .entry(finding.rsplit(' ').next().unwrap())
            .or_insert(0) += 1
    });
    assert_eq!(
        counts.into_iter().collect::<Vec<_>>(),
        expected,
        "under:\n{}",
        folder.read("corpus.toml")
    );
}

#[track_caller]
fn try_on(name: &str, evidence: &str, document: &str, expected: &[(&str, usize)]) {
    let folder = sample(name);
    init(&folder).says(evidence);
    assert_counts(&folder, expected);
    assert_catches_copy(&folder, document, &document.replace(".xml", "0.xml"));
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn bodleian() {
    let expected = [
        ("identity/duplicate", 4),
        ("identity/mismatch", 20),
        ("identity/missing", 2),
        ("pointer/dangling", 15),
        ("schema/unavailable", 2),
    ];
    try_on(
        "bodleian",
        "idno[@type='msID'] equals the file name in 588 of 599 files",
        "collections/Douce/MS_Douce_112.xml",
        &expected,
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn gerdracor() {
    try_on(
        "gerdracor",
        "schemas/dracor.rng has a matching name",
        "tei/goethe-proserpina.xml",
        &[],
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn handrit() {
    let expected = [
        ("pointer/dangling", 5),
        ("pointer/placeholder", 4),
        ("schema/unavailable", 1),
    ];
    try_on(
        "handrit",
        "have a target in Authority Files/collections.xml",
        "Manuscripts/Náttúrufræðistofnun/NATT/is/NATT-CD-32-1-is.xml",
        &expected,
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn isicily() {
    let expected = [
        ("identity/mismatch", 1),
        ("pointer/dangling", 11),
        ("pointer/placeholder", 26),
        ("workflow/entry-order", 6),
        ("workflow/no-status", 6),
    ];
    try_on(
        "isicily",
        "deprecated → stub → unchecked → draft → edited",
        "inscriptions/ISic000212.xml",
        &expected,
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn schnitzler() {
    let expected = [("pointer/placeholder", 1), ("schema/unavailable", 1)];
    try_on(
        "schnitzler",
        "proposed → candidate → approved",
        "data/editions/L00957.xml",
        &expected,
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn spear() {
    try_on(
        "spear",
        "is https://spear-prosop.org/{stem}/tei",
        "data/tei/3209.xml",
        &[("xml/duplicate-id", 1)],
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn spear_under_its_preset() {
    let folder = sample("spear");
    folder
        .corpus(&["init", "--preset", "spear"])
        .exits(0)
        .says("The list of editors is authority/editors.xml");
    assert_counts(
        &folder,
        &[
            ("identity/mismatch", 5),
            ("pointer/dangling", 146),
            ("xml/duplicate-id", 1),
        ],
    );
    assert_catches_copy(&folder, "data/tei/3209.xml", "data/tei/32090.xml");
}
