//! The cases of the W3C's QT3 suite that apply to XPath 2.0, and those of `format-integer()`.
//! `docs/schematron.md` has the counts.
//!
//! A case applies unless its dependencies, or its set's, ask for something else: see [`is_met`].
//! A case that expects an error passes only with the right code.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

use corpus_xml::{
    Document, Limits, Node, ParseOptions, ResolveError, Resolver, normalize_space, serialize, uri,
};
use corpus_xpath::{Binding, DocumentPool, Error, MadeTrees, Program, Session, StaticContext};

/// The suite's folder, and the files that an environment puts at other URIs.
struct Files {
    folder: PathBuf,
    aliases: BTreeMap<String, String>,
}

impl Resolver for Files {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        let path = uri::to_path(self.aliases.get(uri).map_or(uri, String::as_str))
            .ok_or(ResolveError::NotFound)?;
        fs::read(self.folder.join(path))
            .map(Arc::from)
            .map_err(|_| ResolveError::NotFound)
    }
}

impl Files {
    fn new() -> Self {
        let data = env::var_os("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the test data");
        Self {
            folder: PathBuf::from(data).join("suites/qt3"),
            aliases: BTreeMap::new(),
        }
    }

    fn document(&self, uri: &str) -> Result<Document, String> {
        let bytes = self.read(uri).map_err(|error| format!("{uri}: {error}"))?;
        Document::parse(
            &bytes,
            uri,
            &ParseOptions {
                resolver: self,
                limits: &Limits::default(),
                xinclude: false,
            },
        )
        .map_err(|fault| fault.message)
    }
}

fn children<'a>(parent: Node<'a>, local: &'a str) -> impl Iterator<Item = Node<'a>> {
    parent
        .child_elements()
        .filter(move |child| child.local_name() == local)
}

fn file_of(node: Node) -> Option<String> {
    node.attribute("file")
        .map(|file| uri::resolve(node.document().uri(), file))
}

/// An element's text, or that of the file that it names.
fn text_of(node: Node) -> String {
    match file_of(node) {
        Some(uri) => String::from_utf8_lossy(&Files::new().read(&uri).unwrap()).into_owned(),
        None => node.string_value().into_owned(),
    }
}

fn is_met(dependency: Node) -> bool {
    let value = dependency.attribute("value").unwrap();
    let holds = match dependency.attribute("type").unwrap() {
        "spec" => value
            .split(' ')
            .any(|spec| matches!(spec, "XP20" | "XP20+")),
        "feature" => matches!(
            value,
            "xpath-1.0-compatibility" | "infoset-dtd" | "namespace-axis"
        ),
        "xml-version" => value.starts_with("1.0"),
        "xsd-version" => value == "1.1",
        "format-integer-sequence" => value != "一",
        "language" | "default-language" => value == "en",
        "unicode-normalization-form" => value != "FULLY-NORMALIZED",
        _ => false,
    };
    holds == (dependency.attribute("satisfied") != Some("false"))
}

/// One case, with its expression bound to `$result`.
struct Case {
    program: Program,
    context: StaticContext,
    document: Option<Document>,
    pool: DocumentPool,
    static_error: Option<Error>,
}

impl Case {
    fn new(case: Node, environment: Option<Node>) -> Result<Self, String> {
        let is_compatible = children(case, "dependency")
            .any(|need| need.attribute("value") == Some("xpath-1.0-compatibility"));
        let mut context = StaticContext::default()
            .with_base_uri(case.document().uri())
            .with_compatibility(is_compatible);
        let (mut files, mut document, mut variables) = (Files::new(), None, Vec::new());
        for part in environment
            .into_iter()
            .flat_map(|environment| environment.child_elements())
        {
            let attribute = |name| part.attribute(name).unwrap_or_default();
            if let (Some(alias), Some(file)) = (part.attribute("uri"), file_of(part)) {
                files
                    .aliases
                    .insert(uri::resolve(case.document().uri(), alias), file);
            }
            match (part.local_name(), attribute("role")) {
                ("namespace", _) => {
                    context = context.with_namespace(attribute("prefix"), attribute("uri"))
                }
                ("static-base-uri", _) => context = context.with_base_uri(attribute("uri")),
                ("param", _) => variables.push((attribute("name"), attribute("select").to_owned())),
                ("source", ".") => document = Some(files.document(&file_of(part).unwrap())?),
                ("source", role) if role.starts_with('$') => {
                    variables.push((&role[1..], format!("doc('{}')", file_of(part).unwrap())))
                }
                _ => {}
            }
        }
        variables.push(("result", text_of(children(case, "test").next().unwrap())));
        let (mut program, mut static_error) = (Program::default(), None);
        for (name, text) in variables {
            match program.define(&text, &context, Binding::Document) {
                Ok(variable) => context = context.with_variable(name, variable),
                Err(error) => static_error = static_error.or(Some(error)),
            }
        }
        let pool = DocumentPool::new(Arc::new(files), Limits::default(), 1_700_000_000);
        Ok(Self {
            program,
            context: context.with_compatibility(false),
            document,
            pool,
            static_error,
        })
    }

    /// Each item of an expression as XML or as a string.
    fn evaluate(&mut self, text: &str) -> Result<Vec<String>, Error> {
        self.static_error.clone().map_or(Ok(()), Err)?;
        let (query, limits) = (
            self.program.compile(text, &self.context)?,
            Limits::default(),
        );
        let trees = MadeTrees::default();
        let items = Session::new(&self.program, self.document.as_ref(), &self.pool, &limits)
            .making(&trees)
            .select(&query, None)?;
        Ok(items
            .iter()
            .map(|item| {
                item.as_node()
                    .map_or_else(|| item.string_value().into_owned(), serialize)
            })
            .collect())
    }

    fn holds(&mut self, test: &str) -> bool {
        self.evaluate(&format!("boolean(({test}))"))
            .is_ok_and(|result| result == ["true"])
    }

    fn meets(&mut self, expectation: Node) -> bool {
        let text = text_of(expectation);
        match expectation.local_name() {
            "all-of" => expectation.child_elements().all(|part| self.meets(part)),
            "any-of" => expectation.child_elements().any(|part| self.meets(part)),
            "not" => self.evaluate("$result").is_ok() && !expectation.child_elements().any(|part| self.meets(part)),
            "error" => self.evaluate("$result").is_err_and(|error| [&*error.code, "*"].contains(&expectation.attribute("code").unwrap())),
            "assert" => self.holds(&text),
            "assert-true" => self.holds("deep-equal($result, true())"),
            "assert-false" => self.holds("deep-equal($result, false())"),
            "assert-empty" => self.holds("empty($result)"),
            "assert-count" => self.holds(&format!("count($result) eq {text}")),
            "assert-type" => self.holds(&format!("$result instance of {text}")),
            "assert-eq" => self.holds(&format!("count($result) eq 1 and (deep-equal($result, ({text})) or $result = ({text}))")),
            "assert-deep-eq" => self.holds(&format!("deep-equal($result, ({text}))")),
            "assert-permutation" => self.holds(&format!(
                "let $all := ({text}) return count($all) eq count($result) and (every $one in $all satisfies \
                 count($all[deep-equal(., $one)]) eq count($result[deep-equal(., $one)]))"
            )),
            "assert-string-value" => self.evaluate("$result ! string()").is_ok_and(|strings| match expectation.attribute("normalize-space") {
                Some("true" | "1") => normalize_space(&strings.join(" ")) == normalize_space(&text),
                _ => strings.join(" ") == text,
            }),
            "assert-xml" => self.evaluate("$result").is_ok_and(|parts| {
                let expected = text.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>")).map_or(&*text, |(_, rest)| rest.trim());
                outline(expected).is_some_and(|expected| [parts.concat(), parts.join(" ")].iter().any(|xml| outline(xml).as_ref() == Some(&expected)))
            }),
            other => panic!("unknown expectation {other}"),
        }
    }
}

/// What matters of a fragment: each node's depth, kind, name and value, with attributes in any order.
fn outline(xml: &str) -> Option<Vec<String>> {
    let document =
        Document::parse_str(&format!("<fragment>{xml}</fragment>"), "file:///fragment").ok()?;
    let describe = |node: Node| {
        format!(
            "{:?} {} {} {}",
            node.kind(),
            node.namespace(),
            node.local_name(),
            node.value()
        )
    };
    let line = |node: Node| {
        let mut attributes: Vec<_> = node.attributes().map(describe).collect();
        attributes.sort();
        format!(
            "{} {} {attributes:?}",
            node.ancestors().count(),
            describe(node)
        )
    };
    Some(document.root().descendants().map(line).collect())
}

fn run(case: Node, scopes: [Node; 2]) -> Result<(), String> {
    let environment = children(case, "environment")
        .next()
        .map(|own| match own.attribute("ref") {
            Some(name) => scopes
                .iter()
                .flat_map(|scope| children(*scope, "environment"))
                .find(|shared| shared.attribute("name") == Some(name))
                .unwrap_or(own),
            None => own,
        });
    let expectation = children(case, "result")
        .flat_map(|result| result.child_elements())
        .next()
        .unwrap();
    let mut prepared = Case::new(case, environment)?;
    if prepared.meets(expectation) {
        return Ok(());
    }
    let given = prepared
        .evaluate("$result")
        .map_err(|error| error.to_string());
    let (test, expected) = (
        text_of(children(case, "test").next().unwrap()),
        serialize(expectation),
    );
    Err(format!(
        "{:.200} gives {:.200}, not {:.200}",
        normalize_space(&test),
        format!("{given:?}"),
        normalize_space(&expected)
    ))
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn xpath_2_cases() {
    let files = Files::new();
    let catalog = files.document("file:///catalog.xml").unwrap();
    let catalog = catalog.root_element().unwrap();
    let (mut applicable, mut passed) = (0, 0);
    for entry in children(catalog, "test-set") {
        let set = files.document(&file_of(entry).unwrap()).unwrap();
        let set = set.root_element().unwrap();
        for case in children(set, "test-case").filter(|case| {
            // The one function of XPath 3 that has a set of its own here.
            let is_taken = set.attribute("name") == Some("fn-format-integer");
            children(set, "dependency")
                .filter(|_| !is_taken)
                .chain(children(*case, "dependency"))
                .all(is_met)
        }) {
            applicable += 1;
            match run(case, [set, catalog]) {
                Ok(()) => passed += 1,
                Err(difference) => println!("{}: {difference}", case.attribute("name").unwrap()),
            }
        }
    }
    println!("{passed} of {applicable} cases pass");
    assert!(applicable > 14_000, "the suite is incomplete");
    assert!(passed >= 14_818);
}
