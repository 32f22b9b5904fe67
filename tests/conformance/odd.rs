//! Six real customizations, against the schemas that the TEI's own tools make of them.

#[path = "odd/against_jing.rs"]
mod against_jing;
#[path = "odd/customizations.rs"]
mod customizations;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use corpus_finding::{Code, Finding};
use corpus_odd::{Options, Schemas};
use corpus_relaxng::{Grammar, Validator};
use corpus_schematron::{Compilation, DocumentPool, Schema};
use corpus_xml::{
    Decoded, Document, Limits, NodeId, ParseOptions, ResolveError, Resolver, SourceText, uri,
};

const CUSTOMIZATIONS: [&str; 6] = [
    "tei_all",
    "tei_bare",
    "tei_lite",
    "tei_enrich",
    "spear",
    "msdesc",
];

/// SPEAR's published grammar was made from P5 4.7.0, whose elements carried this rule. The
/// source here is 4.9.0a, where only a class that SPEAR does not use has it.
const ONLY_IN_PUBLISHED_SPEAR: &str = "@calendar indicates one or more systems or calendars";

/// The test data as the root of `file:///`, with the URLs that SPEAR's rules read.
struct Data {
    folder: PathBuf,
    paths_by_url: HashMap<String, String>,
}

impl Resolver for Data {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        let path = uri::to_path(uri)
            .or_else(|| self.paths_by_url.get(uri).cloned())
            .ok_or(ResolveError::NotFound)?;
        fs::read(self.folder.join(path))
            .map(Arc::from)
            .map_err(|_| ResolveError::NotFound)
    }
}

impl Data {
    fn new() -> Self {
        let folder = PathBuf::from(
            std::env::var_os("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA is not set"),
        );
        let urls = fs::read_to_string(folder.join("corpora/spear/urls.tsv")).unwrap();
        let paths_by_url = urls
            .lines()
            .filter_map(|line| line.split_once('\t'))
            .map(|(url, path)| (url.to_owned(), format!("corpora/spear/{path}")))
            .collect();
        Data {
            folder,
            paths_by_url,
        }
    }

    fn compile(&self, name: &str) -> Schemas {
        let options = Options {
            source: Some("file:///tei/p5subset.xml"),
            resolver: self,
            limits: &Limits::default(),
        };
        corpus_odd::compile_schemas(&format!("file:///odd/{name}/{name}.odd"), &options).unwrap()
    }

    fn parse(&self, uri: &str) -> Document {
        let options = ParseOptions {
            resolver: self,
            limits: &Limits::default(),
            xinclude: false,
        };
        Document::parse(&self.read(uri).unwrap(), uri, &options).unwrap()
    }

    /// The documents, each with whether the reference grammar of `name` accepts it.
    fn documents(&self, name: &str) -> Vec<(Document, bool)> {
        let table = fs::read_to_string(self.folder.join("odd/expected.tsv")).unwrap();
        let rows = table
            .lines()
            .map(|line| line.split('\t').collect::<Vec<_>>());
        let documents: Vec<_> = rows
            .filter(|row| row[1] == format!("{name}/{name}.rng"))
            .map(|row| {
                (
                    self.parse(&uri::resolve("file:///odd/", row[0])),
                    row[2] == "valid",
                )
            })
            .collect();
        assert_eq!(documents.len(), 343);
        documents
    }
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn grammars_give_the_reference_verdicts() {
    let (data, limits) = (Data::new(), Limits::default());
    for name in CUSTOMIZATIONS {
        let grammar = Grammar::compile(data.compile(name).grammar.into(), &data, &limits).unwrap();
        let mut validator = Validator::new(grammar.into());
        for (document, is_valid) in data.documents(name) {
            let mut findings = validator.check(&document, &limits);
            findings.extend(corpus_xml::check_ids(&document, &limits));
            assert_eq!(
                findings.is_empty(),
                is_valid,
                "{name} on {}: {:?}",
                document.uri(),
                findings.first()
            );
            let bytes = data.read(document.uri()).unwrap();
            let text = Decoded::new(&bytes, "").unwrap().text.into_owned();
            let source = SourceText::new(document.uri(), text);
            for finding in &findings {
                assert_underlines_its_subject(finding, &document, &source);
            }
        }
    }
}

fn assert_underlines_its_subject(finding: &Finding, document: &Document, source: &SourceText) {
    let underlined = source.slice(finding.range()).unwrap();
    let node = document.node(NodeId::from_index(finding.node.unwrap() as usize));
    let is_right = match finding.code() {
        Code::InvalidValue | Code::DuplicateXmlId | Code::TextNotAllowed => {
            let (value, written) = (node.string_value(), underlined.replace("&amp;", "&"));
            let mut words = written.split_ascii_whitespace();
            value.trim_ascii().is_empty()
                || words.all(|word| {
                    word.contains('&') || value.split_ascii_whitespace().any(|own| own == word)
                })
        }
        _ => underlined == node.name().unwrap().qualified(),
    };
    assert!(
        finding.has_range() && is_right && underlined == underlined.trim_ascii(),
        "{underlined:?} for {finding}"
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA, jing and a JDK"]
fn jing_loads_the_written_grammars() {
    let (data, folder) = (Data::new(), tempfile::tempdir().unwrap());
    let grammars = CUSTOMIZATIONS.map(|name| {
        let (path, schemas) = (
            folder.path().join(format!("{name}.rng")),
            data.compile(name),
        );
        assert_eq!(schemas.faults(&Limits::default()), []);
        fs::write(&path, schemas.rng_text()).unwrap();
        path
    });
    assert_eq!(
        against_jing::verdicts(&grammars, folder.path()),
        ["loads"; 6]
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn rules_give_the_reference_findings() {
    let (data, limits) = (Arc::new(Data::new()), Limits::default());
    let pool = DocumentPool::new(data.clone(), limits.clone(), 0);
    let load = |document: Document| {
        let Compilation {
            schema, problems, ..
        } = Schema::compile(&[document.into()], None, &*data, &limits);
        assert_eq!(problems, []);
        schema
    };
    let findings = |schema: &Schema, document: &Document| {
        let outcome = schema.check(document, &pool, &limits);
        assert_eq!(outcome.problems, []);
        let mut found: Vec<String> = outcome
            .findings
            .iter()
            .map(|finding| {
                format!(
                    "{} {:?} {}",
                    finding.place.line, finding.severity, finding.message
                )
            })
            .collect();
        found.sort();
        found
    };
    for name in CUSTOMIZATIONS {
        let reference = load(data.parse(&match name {
            // The .sch beside SPEAR's ODD has schemas inside its schema, which is not legal.
            "spear" => "file:///corpora/spear/schemas/SPEAR.rng".to_owned(),
            _ => format!("file:///odd/{name}/{name}.sch"),
        }));
        let compiled = load(data.compile(name).rules);
        let mut total = 0;
        for (document, _) in data.documents(name) {
            let mut expected = findings(&reference, &document);
            expected
                .retain(|finding| name != "spear" || !finding.contains(ONLY_IN_PUBLISHED_SPEAR));
            assert_eq!(
                findings(&compiled, &document),
                expected,
                "{name} on {}",
                document.uri()
            );
            total += expected.len();
        }
        println!("{name}: {total} findings agree");
        assert!(total > 0, "{name} found nothing to compare");
    }
}
