//! The Schematron conformance suite and Jing's Schematron tests. `docs/schematron.md` explains the exceptions.

use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

use corpus_schematron::{DocumentPool, Schema};
use corpus_xml::{Document, Limits, MemoryResolver, Node, serialize, uri};

const SCHEMA: &str = "file:///schema.sch";

/// Cases that we do not pass, with the bindings under which they fail.
const FAULTY_CASES: [(&str, &str); 8] = [
    // It wants a pattern's variable to hide the schema's, which let-name-collision-error-05 and -06 forbid.
    ("let-scope-pattern-01", "xslt"),
    ("let-scope-pattern-01", "xslt2"),
    ("let-scope-pattern-01", "xslt3"),
    // Its schema for these bindings looks for the variable's content in the document.
    ("let-value-element-content-01", "xslt2"),
    ("let-value-element-content-01", "xslt3"),
    // It forbids extending an abstract rule of another pattern, which SchXslt allows and schemas do.
    ("rule-abstract-02", "xslt"),
    ("rule-abstract-02", "xslt2"),
    ("rule-abstract-02", "xslt3"),
];

fn suites() -> PathBuf {
    PathBuf::from(env::var_os("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the test data"))
        .join("suites")
}

fn read(path: PathBuf) -> Document {
    Document::parse_str(&fs::read_to_string(path).unwrap(), "file:///suite.xml").unwrap()
}

fn find<'a>(parent: Node<'a>, local: &'a str) -> impl Iterator<Item = Node<'a>> {
    parent
        .descendants()
        .filter(move |node| node.is_element() && node.local_name() == local)
}

fn content(parent: Node) -> String {
    parent.children().map(serialize).collect()
}

/// A schema and the files beside it, whose names are in the attribute `name`.
fn with_files<'a>(
    schema: String,
    files: impl Iterator<Item = Node<'a>>,
    name: &str,
) -> MemoryResolver {
    files.fold(
        MemoryResolver::default().with(SCHEMA, schema),
        |resolver, file| {
            resolver.with(uri::from_path(file.attribute(name).unwrap()), content(file))
        },
    )
}

/// `valid`, `invalid` or `error`.
fn verdict(files: MemoryResolver, phase: Option<&str>, document: &str) -> &'static str {
    let limits = Limits::default();
    let loaded = Schema::read(SCHEMA, phase, &files, &limits);
    let pool = DocumentPool::new(Arc::new(files), limits.clone(), 0);
    let outcome = loaded.schema.check(
        &Document::parse_str(document, "file:///document.xml").unwrap(),
        &pool,
        &limits,
    );
    let is_verdict = |code| matches!(code, "schematron/assert" | "schematron/report");
    let mut all = loaded
        .problems
        .iter()
        .chain(&outcome.problems)
        .chain(&outcome.findings)
        .peekable();
    match all.peek().is_none() {
        true => "valid",
        _ if all.all(|finding| is_verdict(finding.code().name())) => "invalid",
        _ => "error",
    }
}

/// A case has a schema for one binding, or else one for any.
fn schema_for(case: Node, binding: &str) -> Option<String> {
    let with_binding = |wanted| {
        find(case, "schema")
            .find(|schema| schema.attribute("queryBinding") == wanted)
            .map(serialize)
    };
    with_binding(Some(binding)).or_else(|| {
        Some(with_binding(None)?.replacen(' ', &format!(" queryBinding='{binding}' "), 1))
    })
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn conformance_suite() {
    let (mut runs, mut failures) = (0, Vec::new());
    let folders = ["core", "svrl"]
        .map(|folder| fs::read_dir(suites().join("schematron/tests").join(folder)).unwrap());
    for entry in folders.into_iter().flatten() {
        let document = read(entry.unwrap().path());
        let case = document.root_element().unwrap();
        for binding in ["xslt", "xslt2", "xslt3"] {
            let Some(schema) = schema_for(case, binding) else {
                continue;
            };
            let files = with_files(schema, find(case, "secondary"), "filename");
            let phase = find(case, "schemas").find_map(|schemas| schemas.attribute("phase"));
            let primary = content(find(case, "primary").next().unwrap());
            runs += 1;
            if Some(verdict(files, phase, &primary)) != case.attribute("expect") {
                failures.push((case.attribute("id").unwrap().to_owned(), binding));
            }
        }
    }
    failures.sort();
    println!("{} of {runs} runs pass", runs - failures.len());
    assert_eq!(
        failures,
        FAULTY_CASES.map(|(id, binding)| (id.to_owned(), binding))
    );
    assert!(runs >= 140, "the suite is incomplete");
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn jing_suite() {
    let suite = read(suites().join("relaxng/schematrontest.xml"));
    let mut runs = 0;
    for (number, case) in find(suite.root(), "testCase").enumerate() {
        let schema = serialize(find(case, "schema").next().unwrap());
        let files = || with_files(schema.clone(), find(case, "resource"), "name");
        for part in case.child_elements() {
            let (expected, document) = match part.local_name() {
                "incorrect" => ("error", "<any/>".to_owned()),
                expected @ ("valid" | "invalid") => (expected, content(part)),
                _ => continue,
            };
            runs += 1;
            assert_eq!(verdict(files(), None, &document), expected, "case {number}");
        }
    }
    println!("{runs} runs pass");
    assert!(runs >= 30, "the suite is incomplete");
}
