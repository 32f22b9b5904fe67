//! The ranges of all findings in the real corpora and their mutants.

use std::collections::{BTreeMap, HashMap};

use corpus_finding::Code;
use serde_json::Value;

use super::ranges::{Lines, range_of};
use super::{list, text};
use crate::support::{Folder, test_data};

/// How a message quotes the wrong text: what stands before it, and after it.
fn quotation(code: Code) -> Option<(&'static str, char)> {
    match code {
        Code::ElementNotAllowed => Some(("<", '>')),
        Code::AttributeNotAllowed => Some(("@", ' ')),
        Code::UndeclaredEntity => Some(("entity ", ' ')),
        Code::InvalidValue
        | Code::DuplicateId
        | Code::DuplicateXmlId
        | Code::UnknownId
        | Code::Dangling
        | Code::BadPrefix
        | Code::Placeholder
        | Code::PointerUnchecked
        | Code::IdentifierMismatch
        | Code::IdentifierNoMatch
        | Code::IdentifierDuplicate
        | Code::UnknownStep => Some(("\"", '"')),
        _ => None,
    }
}

/// The wrong name or value, which is the first that the message quotes.
fn quoted(code: Code, message: &str) -> Option<&str> {
    let (opening, end) = quotation(code)?;
    message.split_once(opening)?.1.split(end).next()
}

/// Written text as a message gives it: with references resolved and white space normalized.
fn as_read(written: &str) -> String {
    let references = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&apos;", "'"),
        ("&amp;", "&"),
    ];
    let words = Vec::from_iter(written.split_ascii_whitespace()).join(" ");
    references
        .iter()
        .fold(words, |text, (name, sign)| text.replace(name, sign))
}

struct Survey<'a> {
    folder: &'a Folder,
    files: HashMap<String, Option<Lines>>,
    /// How many names and values were compared, by code.
    compared: BTreeMap<String, usize>,
    faults: Vec<String>,
}

impl Survey<'_> {
    /// The text in the range of a finding or a related place.
    fn covered(&mut self, entry: &Value) -> Result<String, String> {
        let path = text(&entry["path"]);
        let read = || Lines::read(&self.folder.path.join(path));
        let lines = self.files.entry(path.to_owned()).or_insert_with(read);
        let lines = lines.as_ref().ok_or("there is no such file")?;
        let covered = lines.text(range_of(entry)).filter(|text| !text.is_empty());
        covered.ok_or_else(|| "a range is empty or not in its file".to_owned())
    }

    fn examine(&mut self, finding: &Value) -> Result<(), String> {
        let code = Code::from_name(text(&finding["code"])).unwrap();
        for related in list(&finding["related"]) {
            self.covered(related)?;
        }
        let covered = self.covered(finding)?;
        let Some(wrong) = quoted(code, text(&finding["message"])) else {
            return Ok(());
        };
        *self.compared.entry(code.to_string()).or_default() += 1;
        let (found, wrong) = (as_read(&covered), as_read(wrong));
        let is_exact = match wrong.strip_suffix('…') {
            Some(beginning) => found.starts_with(beginning),
            // An empty value has no text, so its quotation marks stand for it.
            None if wrong.is_empty() => found.replace(' ', "").ends_with(['"', '\'']),
            None => found == wrong,
        };
        if is_exact {
            Ok(())
        } else {
            Err(format!("the range covers {covered:?}"))
        }
    }

    fn check(&mut self, arguments: &[&str]) {
        let report = self.folder.check(arguments).json();
        for finding in list(&report["findings"]) {
            if let Err(fault) = self.examine(finding) {
                self.faults.push(format!("{fault}: {finding}"));
            }
        }
    }
}

/// Checks under the rules that `corpus init` writes, and then under each of `schemas`. These are
/// paths in the test data, for a corpus whose own schema is not there.
fn try_on(name: &str, schemas: &[&str]) {
    let folder = Folder::repository();
    folder.copy_in(&test_data().join("corpora").join(name), ".");
    folder.corpus(&["init"]).exits(0);
    let mut survey = Survey {
        folder: &folder,
        files: HashMap::new(),
        compared: BTreeMap::new(),
        faults: Vec::new(),
    };
    survey.check(&[]);
    for schema in schemas {
        let copy = format!("given/{schema}");
        folder.write(&copy, std::fs::read(test_data().join(schema)).unwrap());
        survey.check(&["--schema", &copy]);
    }
    let Survey {
        compared, faults, ..
    } = survey;
    let first = faults[..faults.len().min(20)].join("\n");
    assert!(faults.is_empty(), "{} wrong ranges:\n{first}", faults.len());
    println!("{name}: compared {compared:?}");
    // The mutants of every corpus have these, so a reworded message cannot end the comparison unseen.
    for code in [
        Code::ElementNotAllowed,
        Code::AttributeNotAllowed,
        Code::InvalidValue,
    ] {
        assert!(
            compared.contains_key(code.name()),
            "no {code} in {compared:?}"
        );
    }
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn bodleian() {
    try_on("bodleian", &[]);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn gerdracor() {
    try_on("gerdracor", &["corpora/gerdracor/schemas/dracor.rng"]);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn handrit() {
    try_on(
        "handrit",
        &["odd/tei_enrich/tei_enrich.rng", "odd/tei_all/tei_all.rng"],
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn isicily() {
    try_on("isicily", &["corpora/isicily/schemas/tei-epidoc.rng"]);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn schnitzler() {
    try_on("schnitzler", &["odd/tei_all/tei_all.rng"]);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn spear() {
    try_on("spear", &[]);
}
