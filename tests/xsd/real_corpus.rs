//! Schnitzler's letters under the project's own XSD 1.1.

use std::collections::BTreeMap;

use crate::support::{Folder, test_data};

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn each_verdict_is_the_recorded_one() {
    let folder = Folder::plain();
    folder.copy_in(&test_data().join("corpora/schnitzler"), ".");
    let table = folder.read("expected-xsd.tsv");
    let rows = table.lines().skip(1);
    let rows = Vec::from_iter(rows.map(|row| Vec::from_iter(row.split('\t'))));
    assert!(rows.iter().all(|row| row[1] == rows[0][1]));
    let mut arguments = vec!["--only", "xsd", "--schema", rows[0][1]];
    arguments.extend(rows.iter().map(|row| row[0]));
    let report = folder.check(&arguments).exits(1).json();
    assert_eq!(report["summary"]["files"], 240);

    let mut ours = BTreeMap::from_iter(rows.iter().map(|row| (row[0], "valid")));
    let findings = report["findings"].as_array().unwrap().iter();
    for error in findings.filter(|it| it["severity"] == "error") {
        let verdict = match error["code"].as_str().unwrap() {
            code if code.starts_with("xsd/") || code == "xml/duplicate-id" => "invalid",
            code if code.starts_with("xml/") => "malformed",
            _ => panic!("{error}"),
        };
        ours.insert(error["path"].as_str().unwrap(), verdict);
    }
    let differing = Vec::from_iter(rows.iter().filter(|row| ours[row[0]] != row[2]));
    assert!(differing.is_empty(), "{differing:?}");
}
