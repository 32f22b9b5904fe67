//! The instance tests of the W3C's XML Schema suite.

use std::path::PathBuf;
use std::sync::Arc;

use corpus_relaxng::Validator;
use corpus_xml::{Document, Limits, ParseOptions, ResolveError, Resolver, uri};
use corpus_xmlschema::Schema;

/// The schemas under which our verdict is not that of the suite. `docs/xsd.md` explains them.
const EXCEPTIONS: &[&str] = &[
    // Two attributes of the type ID on one element, which XSD 1.1 allows.
    "attZ014a.xsd",
    "attZ014b.xsd",
    // The schema includes or imports a file that does not exist.
    "schD7_a.xsd",
    "schG8_a.xsd",
    // `xs:dateTimeStamp` is refused.
    "cta0040.xsd",
    "cta0041.xsd",
    // `attribute(*, xs:dateTime)` is refused.
    "assert013.xsd",
];
/// Some assertions compare a date with that of today.
const NOW: i64 = 1_800_000_000;

struct Folder(PathBuf);

impl Resolver for Folder {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        let path = uri::to_path(uri).ok_or(ResolveError::NotFound)?;
        let bytes = std::fs::read(self.0.join(path));
        bytes.map(Arc::from).map_err(|_| ResolveError::NotFound)
    }
}

/// The first error in a document. `Err` if it could not be checked.
fn first_error(folder: &Folder, schema: &str, file: &str) -> Result<Option<String>, String> {
    let (limits, file) = (Limits::default(), uri::from_path(file));
    let schema = Schema::read(&[&uri::from_path(schema)], folder, &limits)
        .map_err(|faults| faults[0].message.clone())?;
    let options = ParseOptions {
        resolver: folder,
        limits: &limits,
        xinclude: false,
    };
    let document = Document::parse(&folder.read(&file).unwrap(), &file, &options).unwrap();
    let mut validator = Validator::new(schema.grammar().clone());
    let outcome = schema.check(&mut validator, &document, &limits, NOW);
    match outcome.findings.first() {
        Some(first) if first.code().is_limit() => Err(first.message.clone()),
        first => Ok(first.map(|it| it.message.clone())),
    }
}

fn run(table: &str, cases: usize, least_percent: usize) {
    let data = std::env::var("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the data folder");
    let folder = Folder(PathBuf::from(data).join("suites/xsd"));
    let table = std::fs::read_to_string(folder.0.join(table)).unwrap();
    let (mut differing, mut surprises) = (0, Vec::new());
    for row in table.lines().skip(1) {
        let [schema, file, verdict] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}");
        };
        let ours = first_error(&folder, schema, file);
        let agrees = ours
            .as_ref()
            .is_ok_and(|it| it.is_none() == (verdict == "valid"));
        if !agrees {
            differing += 1;
        }
        if agrees == EXCEPTIONS.iter().any(|it| schema.ends_with(it)) {
            surprises.push(format!("{schema} {file} is {verdict}: {ours:?}"));
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    assert_eq!(table.lines().count() - 1, cases);
    assert!(100 * (cases - differing) >= least_percent * cases);
}

#[test]
#[ignore = "needs the test data"]
fn version_1_0() {
    run("tests.tsv", 2252, 99);
}

#[test]
#[ignore = "needs the test data"]
fn version_1_1() {
    run("tests-1.1.tsv", 156, 95);
}
