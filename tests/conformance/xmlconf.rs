//! The W3C XML conformance suite. `docs/xml.md` and `docs/dtd.md` explain each exception.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

use corpus_finding::Finding;
use corpus_xml::{Document, Limits, ParseOptions, ResolveError, Resolver, uri};

struct Folder(PathBuf);

impl Resolver for Folder {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        let path = uri::to_path(uri).ok_or(ResolveError::NotFound)?;
        fs::read(self.0.join(path))
            .map(Arc::from)
            .map_err(|_| ResolveError::NotFound)
    }
}

struct Case<'a> {
    file: &'a str,
    kind: &'a str,
    has_namespaces: bool,
    outcome: Result<Document, Box<Finding>>,
}

fn for_each_case(mut judge: impl FnMut(Case<'_>)) {
    let data = env::var_os("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the test data");
    let suite = Folder(PathBuf::from(data).join("suites/xmlconf"));
    let options = ParseOptions {
        resolver: &suite,
        limits: &Limits::default(),
        xinclude: false,
    };
    let index = fs::read_to_string(suite.0.join("tests.tsv")).unwrap();
    for row in index.lines().skip(1) {
        let [file, _, kind, _, namespaces, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a short row: {row}");
        };
        let outcome = Document::parse(
            &fs::read(suite.0.join(file)).unwrap(),
            &uri::from_path(file),
            &options,
        );
        judge(Case {
            file,
            kind,
            has_namespaces: namespaces != "no",
            outcome,
        });
    }
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn validity() {
    let (mut right, mut exceptions) = (BTreeMap::<&str, usize>::new(), Vec::new());
    for_each_case(|case| {
        if !["valid", "invalid"].contains(&case.kind) {
            return;
        }
        let errors = match &case.outcome {
            Err(error) => vec![error.code().name()],
            Ok(document) => {
                let limits = Limits::default();
                let Some(doctype) = document.doctype() else {
                    assert_eq!(case.kind, "invalid", "{}", case.file);
                    return *right.entry("no DOCTYPE").or_default() += 1;
                };
                let findings = crate::check(doctype, document, &limits);
                findings.iter().map(|it| it.code().name()).collect()
            }
        };
        if errors.is_empty() == (case.kind == "valid") {
            let verdict = if errors.is_empty() {
                "valid"
            } else {
                "invalid"
            };
            *right.entry(verdict).or_default() += 1;
        } else {
            let first = errors.first().unwrap_or(&"accepted");
            exceptions.push(format!("{} {} {first}", case.file, case.kind));
        }
    });
    let expected = [
        // The files that this case reads are missing from our copy of the suite.
        "eduni/errata-2e/E18.xml valid xml/entity-unavailable",
        // An identifier has a colon.
        "eduni/namespaces/1.0/045.xml invalid accepted",
        "eduni/namespaces/1.0/046.xml invalid accepted",
        // They are well-formed only without namespaces.
        "eduni/errata-4e/ibm04v01.xml valid xml/namespace",
        "eduni/errata-4e/ibm05v01.xml valid xml/namespace",
        "eduni/errata-4e/ibm05v02.xml valid xml/namespace",
        "eduni/errata-4e/ibm05v03.xml valid xml/namespace",
        "eduni/errata-4e/ibm05v05.xml valid xml/namespace",
    ];
    assert_eq!(exceptions, expected);
    let right: Vec<_> = right.into_iter().collect();
    assert_eq!(
        right,
        [("invalid", 150), ("no DOCTYPE", 73), ("valid", 553)]
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn well_formedness() {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for_each_case(
        |Case {
             file,
             kind,
             has_namespaces,
             outcome,
         }| {
            let verdict = match (kind, &outcome) {
                ("error", _) => "either verdict is allowed".to_owned(),
                ("not-wf", Err(_)) => "rightly refused".to_owned(),
                ("valid" | "invalid", Ok(_)) => "rightly accepted".to_owned(),
                (_, Err(error)) if !has_namespaces && error.code().name() == "xml/namespace" => {
                    "refused: not namespace-well-formed".to_owned()
                }
                (_, Err(error)) => {
                    println!("{file} ({kind}): {error}");
                    format!("refused: {kind}, {}", error.code().name())
                }
                (_, Ok(document)) => {
                    println!("{file} ({kind}): accepted");
                    let warning = document
                        .parse_warnings()
                        .first()
                        .map_or("no warning", |first| first.code().name());
                    format!("accepted: {warning}")
                }
            };
            *counts.entry(verdict).or_default() += 1;
        },
    );
    let counts: Vec<_> = counts
        .iter()
        .map(|(verdict, count)| (verdict.as_str(), *count))
        .collect();
    let expected = [
        ("accepted: xml/encoding-mismatch", 2),
        ("either verdict is allowed", 20),
        ("refused: invalid, xml/undeclared-entity", 1),
        ("refused: not namespace-well-formed", 7),
        // The files that this case reads are missing from our copy of the suite.
        ("refused: valid, xml/entity-unavailable", 1),
        ("rightly accepted", 775),
        ("rightly refused", 820),
    ];
    assert_eq!(counts, expected);
}
