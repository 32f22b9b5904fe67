//! The W3C XML conformance suite, for well-formedness. `docs/xml.md` explains each exception.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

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

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn well_formedness() {
    let data = env::var_os("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the test data");
    let suite = Folder(PathBuf::from(data).join("suites/xmlconf"));
    let options = ParseOptions {
        resolver: &suite,
        limits: &Limits::default(),
        xinclude: false,
    };
    let index = fs::read_to_string(suite.0.join("tests.tsv")).unwrap();
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for row in index.lines().skip(1) {
        let [file, _, kind, _, namespaces, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a short row: {row}");
        };
        let outcome = Document::parse(
            &fs::read(suite.0.join(file)).unwrap(),
            &uri::from_path(file),
            &options,
        );
        let verdict = match (kind, &outcome) {
            ("error", _) => "either verdict is allowed".to_owned(),
            ("not-wf", Err(_)) => "rightly refused".to_owned(),
            ("valid" | "invalid", Ok(_)) => "rightly accepted".to_owned(),
            (_, Err(error)) if namespaces == "no" && error.code().name() == "xml/namespace" => {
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
    }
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
