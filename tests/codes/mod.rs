//! A fixture and a snapshot of the output for every code.
//!
//! `FAMILY/NAME.txt` is the fixture (see `fixture.rs`), and `FAMILY/NAME.snap` what a person and a
//! script get for it. After a change, run this test with `INSTA_UPDATE=always` and read the diff.

pub mod fixture;
mod library;
mod ranges;
mod real_corpora;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::panic::catch_unwind;

use corpus_finding::{Code, Edit, Point, TextRange};
use serde_json::Value;

use self::fixture::{Fixture, fixtures_folder};
use self::ranges::{Lines, range_of};

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn findings(fixture: &Fixture) -> Vec<Value> {
    let output = fixture.check("json");
    let report: Value = serde_json::from_str(&output).expect(&output);
    list(&report["findings"]).to_vec()
}

/// `path line:column-line:column` and the text there, which must lie within the file.
fn describe_range(fixture: &Fixture, entry: &Value, has_source: bool) -> String {
    let (path, (start, end)) = (text(&entry["path"]), range_of(entry));
    let range = format!("{path} {}:{}-{}:{}", start.0, start.1, end.0, end.1);
    if !has_source {
        return range;
    }
    let lines = Lines::read(&fixture.clone.path.join(path)).expect(path);
    if lines.is_empty() {
        assert_eq!(start, (1, 1), "{entry}");
        return range;
    }
    let covered = lines.text((start, end));
    let covered = covered.unwrap_or_else(|| panic!("the range is not in its file: {entry}"));
    format!("{range} {}", Value::from(covered))
}

/// The ranges, related ranges and fixes of a finding.
fn describe(fixture: &Fixture, finding: &Value) -> String {
    let code = Code::from_name(text(&finding["code"])).unwrap();
    let range = |entry: &Value| {
        let (start, end) = range_of(entry);
        assert!(start < end, "the range is empty: {entry}");
        describe_range(fixture, entry, code.shows_source())
    };
    let mut lines = format!("{code} {}\n", range(finding));
    for related in list(&finding["related"]) {
        writeln!(
            lines,
            "  related {}: {}",
            range(related),
            text(&related["label"])
        )
        .unwrap();
    }
    for fix in list(&finding["fixes"]) {
        let kind = if fix["safe"] == true {
            "safe fix"
        } else {
            "fix"
        };
        writeln!(lines, "  {kind}: {}", text(&fix["title"])).unwrap();
        for edit in list(&fix["edits"]) {
            let replaced = describe_range(fixture, edit, true);
            writeln!(lines, "    {replaced} -> {}", edit["text"]).unwrap();
        }
    }
    lines
}

/// The findings after `fix`. The files are then restored.
fn findings_after(fixture: &Fixture, fix: &Value) -> Vec<Value> {
    let mut by_file: BTreeMap<&str, Vec<Edit>> = BTreeMap::new();
    for edit in list(&fix["edits"]) {
        let (path, (start, end)) = (text(&edit["path"]), range_of(edit));
        let range = TextRange::new(Point::new(start.0, start.1), Point::new(end.0, end.1));
        let edit = Edit::new(path, range, text(&edit["text"]));
        by_file.entry(path).or_default().push(edit);
    }
    let mut originals = Vec::new();
    for (path, edits) in &by_file {
        let bytes = fs::read(fixture.clone.path.join(path)).unwrap();
        let edited = corpus_edit::apply(&bytes, edits).unwrap();
        fixture.clone.write(path, edited);
        originals.push((path, bytes));
    }
    let remaining = findings(fixture);
    for (path, bytes) in originals {
        fixture.clone.write(path, bytes);
    }
    remaining
}

/// A fix must leave fewer findings, so it cannot pass by turning its finding into another.
fn assert_fixes_work(fixture: &Fixture, finding: &Value, all: &[Value]) {
    let is_same = |other: &&Value| {
        ["path", "code", "message"]
            .iter()
            .all(|key| other[key] == finding[key])
    };
    let count = |findings: &[Value]| findings.iter().filter(is_same).count();
    for fix in list(&finding["fixes"]) {
        let remaining = findings_after(fixture, fix);
        // What is added empty must still be filled in, and a repair uncovers what it has hidden.
        let may_show_more = finding["code"].as_str().is_some_and(|code| {
            code.contains("/missing-") || (code.starts_with("xml/") && fix["safe"] == false)
        });
        assert!(
            count(&remaining) < count(all) && (may_show_more || remaining.len() < all.len()),
            "{fix} leaves {}",
            Value::from(remaining)
        );
    }
}

/// The gate has no JSON. Its underlines show the ranges.
fn output_of_push(said: &str) -> String {
    let remote = said
        .lines()
        .filter_map(|line| line.strip_prefix("remote: "));
    remote
        .map(|line| format!("{}\n", without_commit_ids(line.trim_end())))
        .collect()
}

/// The ids differ in each run.
fn without_commit_ids(line: &str) -> String {
    let is_id =
        |word: &str| word.len() == 12 && word.chars().all(|digit| digit.is_ascii_hexdigit());
    let ids = line.split([' ', '`', '.']).filter(|word| is_id(word));
    ids.fold(line.to_owned(), |line, id| line.replace(id, "COMMIT"))
}

fn output_of_check(fixture: &Fixture) -> String {
    let mut output = fixture.check("full") + "\n";
    let all = findings(fixture);
    for finding in &all {
        output.push_str(&describe(fixture, finding));
        assert_fixes_work(fixture, finding, &all);
    }
    output
}

fn try_code(code: Code) {
    let fixture = Fixture::build(code);
    let output = match &fixture.push {
        Some(push) => output_of_push(&push.stderr),
        None => output_of_check(&fixture),
    };
    assert!(
        output.contains(&format!("[{code}]: ")),
        "the fixture does not give {code}:\n{output}"
    );
    let (family, name) = code.name().split_once('/').unwrap();
    insta::with_settings!({
        snapshot_path => fixtures_folder().join(family),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, { insta::assert_snapshot!(name, output) });
}

#[test]
fn every_code_has_a_fixture_that_gives_its_snapshot() {
    let fails = |code: &&Code| catch_unwind(|| try_code(**code)).is_err();
    let failed: Vec<&str> = Code::ALL
        .iter()
        .filter(fails)
        .map(|code| code.name())
        .collect();
    assert!(failed.is_empty(), "see above for {}", failed.join(", "));
}
