//! Jing's test suites: the specification, the compact syntax, datatypes and regular expressions.

use std::sync::Arc;

use corpus_relaxng::{Grammar, Validator, read_schema_files};
use corpus_xml::{Document, Limits, MemoryResolver, Node, ns, serialize};
use corpus_xsd::Regex;

const SCHEMA: &str = "file:///schema";

fn suite(name: &str) -> Document {
    let data = std::env::var("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA names the data folder");
    let text = std::fs::read_to_string(format!("{data}/suites/relaxng/{name}")).unwrap();
    Document::parse_str(&text, "file:///suite.xml").unwrap()
}

fn children<'a>(node: Node<'a>, name: &'a str) -> impl Iterator<Item = Node<'a>> {
    node.child_elements()
        .filter(move |child| child.local_name() == name)
}

fn cases<'a>(suite: &'a Document, name: &'a str) -> impl Iterator<Item = Node<'a>> {
    suite
        .nodes()
        .filter(move |node| node.is_element() && node.local_name() == name)
}

#[derive(Default)]
struct Score {
    checks: usize,
    failures: Vec<String>,
}

impl Score {
    fn check(&mut self, holds: bool, place: Node, detail: impl std::fmt::Debug) {
        self.checks += 1;
        if !holds {
            self.failures
                .push(format!("line {}: {detail:?}", place.location().line));
        }
    }

    fn finish(self, expected_checks: usize) {
        assert!(self.failures.is_empty(), "{}", self.failures.join("\n"));
        assert_eq!(self.checks, expected_checks);
    }
}

/// The XML or the compact text that an element of a suite holds.
fn content(holder: Node) -> String {
    holder
        .child_elements()
        .next()
        .map_or_else(|| holder.string_value().into_owned(), serialize)
}

fn with_files(mut resolver: MemoryResolver, case: Node, folder: &str) -> MemoryResolver {
    for child in case.child_elements() {
        let uri = format!("{folder}{}", child.attribute("name").unwrap_or_default());
        resolver = match child.local_name() {
            "resource" => resolver.with(&uri, content(child).into_bytes()),
            "dir" => with_files(resolver, child, &format!("{uri}/")),
            "correct" | "incorrect" => resolver.with(SCHEMA, content(child).into_bytes()),
            _ => resolver,
        };
    }
    resolver
}

fn files(case: Node) -> MemoryResolver {
    with_files(MemoryResolver::default(), case, "file:///")
}

fn verdicts<'a>(case: Node<'a>) -> impl Iterator<Item = (Node<'a>, bool)> {
    let valid = children(case, "valid").map(|node| (node, true));
    valid.chain(children(case, "invalid").map(|node| (node, false)))
}

fn is_correct(case: Node) -> bool {
    children(case, "correct").next().is_some()
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn specification() {
    let (suite, limits, mut score) = (suite("spectest.xml"), Limits::default(), Score::default());
    for case in cases(&suite, "testCase") {
        let grammar = Grammar::read(SCHEMA, &files(case), &limits);
        score.check(grammar.is_ok() == is_correct(case), case, &grammar);
        let Ok(grammar) = grammar else { continue };
        let mut validator = Validator::new(Arc::new(grammar));
        for (holder, valid) in verdicts(case) {
            let document = Document::parse_str(&content(holder), "file:///document.xml").unwrap();
            let findings = validator.check(&document, &limits);
            score.check(findings.is_empty() == valid, holder, findings);
        }
    }
    score.finish(385 + 580);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn compact_syntax() {
    let (suite, limits, mut score) = (
        suite("compacttest.xml"),
        Limits::default(),
        Score::default(),
    );
    // The suite keeps a case that Jing itself fails outside its `testCase`s, in a `bug`.
    for case in children(suite.root_element().unwrap(), "testCase") {
        let compact = children(case, "compact").next().unwrap();
        let converted = read_schema_files(SCHEMA, &files(compact), &limits);
        let Some(xml) = children(case, "xml").next() else {
            let faults =
                converted.and_then(|documents| Grammar::compile_files(&documents, &limits));
            // A bare datatype is no schema, but that is not the fault which these cases are after.
            let is_refused = faults
                .as_ref()
                .is_err_and(|faults| !faults[0].message.starts_with("the start"));
            score.check(is_refused, case, faults);
            continue;
        };
        let expected = children(xml, "correct")
            .flat_map(Node::child_elements)
            .next()
            .unwrap();
        let expected = outline(expected, "", "");
        let actual =
            converted.map(|documents| outline(documents[0].root_element().unwrap(), "", ""));
        score.check(actual.as_ref() == Ok(&expected), case, (actual, expected));
    }
    score.finish(87);
}

/// A schema with its annotations, written alike for all the ways to abbreviate it.
fn outline(node: Node, namespace: &str, library: &str) -> String {
    let local = node.local_name();
    if node.namespace() != ns::RELAX_NG {
        return annotation_outline(node);
    }
    let namespace = node.attribute("ns").unwrap_or(namespace);
    let library = node.attribute("datatypeLibrary").unwrap_or(library);
    let name = |name: &str, default: &str| match name.split_once(':') {
        Some((prefix, local)) => format!("{{{}}}{local}", node.lookup_namespace(prefix).unwrap()),
        None => format!("{{{default}}}{name}"),
    };
    let implied = if local == "except" { "choice" } else { "group" };
    let is_implied = |child: &Node| {
        child.local_name() == implied && !matches!(local, "choice" | "group" | "interleave")
    };
    let flattened = node.child_elements().flat_map(|child| {
        if is_implied(&child) {
            child.child_elements().collect()
        } else {
            vec![child]
        }
    });
    let (mut annotations, mut parts) = (Vec::new(), Vec::new());
    for child in flattened.filter(|child| local != "attribute" || child.local_name() != "text") {
        let is_leading = parts.is_empty() && child.namespace() != ns::RELAX_NG;
        if is_leading {
            &mut annotations
        } else {
            &mut parts
        }
        .push(outline(child, namespace, library));
    }
    let own = match (local, node.attribute("name"), node.attribute("type")) {
        ("name", ..) => return name(&node.string_value(), namespace),
        ("element" | "attribute", written, _) => {
            let default = if local == "element" {
                namespace
            } else {
                node.attribute("ns").unwrap_or("")
            };
            parts.splice(..0, written.map(|written| name(written, default)));
            String::new()
        }
        ("value", _, None) => format!("{{}}token {:?}", node.string_value()),
        ("value", _, Some(datatype)) => {
            format!("{} {:?}", name(datatype, library), node.string_value())
        }
        ("data", _, Some(datatype)) => name(datatype, library),
        ("param", Some(parameter), _) => format!("{parameter} {:?}", node.string_value()),
        ("nsName" | "include" | "externalRef", ..) => name(
            &node
                .attribute("href")
                .unwrap_or_default()
                .replace(".rnc", ".rng"),
            namespace,
        ),
        (_, defined, _) => format!("{defined:?} {:?}", node.attribute("combine")),
    };
    annotations.extend(
        node.attributes()
            .filter(|attribute| !attribute.namespace().is_empty())
            .map(annotation_outline),
    );
    format!(
        "{local}[{own} {}]({})",
        annotations.join(" "),
        parts.join(" ")
    )
}

fn annotation_outline(node: Node) -> String {
    if node.name().is_none() {
        return if node.is_text() {
            node.value().trim().to_owned()
        } else {
            String::new()
        };
    }
    let inside: String = node
        .attributes()
        .chain(node.children())
        .map(annotation_outline)
        .collect();
    format!(
        "{{{}}}{}({}{inside})",
        node.namespace(),
        node.local_name(),
        node.value()
    )
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn regular_expressions() {
    let (suite, mut score) = (suite("regextest.xml"), Score::default());
    for case in cases(&suite, "testCase") {
        let pattern = case.child_elements().next().unwrap().string_value();
        let regex = Regex::schema(&pattern, &Limits::default());
        score.check(regex.is_ok() == is_correct(case), case, &pattern);
        for (holder, valid) in verdicts(case) {
            let matches = regex
                .as_ref()
                .map(|regex| regex.is_match(&holder.string_value()));
            score.check(matches == Ok(Ok(valid)), holder, matches);
        }
    }
    score.finish(120);
}

/// Whether an attribute of the given pattern may have the value that `holder` holds.
fn allows(pattern: &str, holder: Node) -> bool {
    let schema = format!(
        "<element name='a' xmlns='{}' datatypeLibrary='{}'><attribute name='b'>{pattern}</attribute></element>",
        ns::RELAX_NG,
        ns::XSD_DATATYPES
    );
    let resolver = MemoryResolver::default().with(SCHEMA, schema.into_bytes());
    let grammar = Grammar::read(SCHEMA, &resolver, &Limits::default()).unwrap();
    let subset = holder.attribute("internalSubset").unwrap_or_default();
    let text = format!(
        "<!DOCTYPE a [{subset}]><a {} b='{}'/>",
        declarations(holder),
        escaped(holder)
    );
    let document = Document::parse_str(&text, "file:///document.xml").unwrap();
    Validator::new(Arc::new(grammar))
        .check(&document, &Limits::default())
        .is_empty()
}

fn declarations(node: Node) -> String {
    node.namespaces()
        .iter()
        .map(|(prefix, uri)| format!(" xmlns:{prefix}='{uri}'"))
        .collect()
}

fn escaped(holder: Node) -> String {
    holder
        .string_value()
        .chars()
        .map(|character| format!("&#{};", u32::from(character)))
        .collect()
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn datatypes() {
    let (suite, mut score) = (suite("xsdtest.xml"), Score::default());
    for case in cases(&suite, "datatype") {
        let name = case.attribute("name").unwrap();
        let data = |parameter: &str, value: &str| {
            format!("<data type='{name}'><param name='{parameter}'>{value}</param></data>")
        };
        for (holder, valid) in verdicts(case) {
            score.check(
                allows(&format!("<data type='{name}'/>"), holder) == valid,
                holder,
                name,
            );
        }
        for holder in children(case, "length") {
            let length: usize = holder.attribute("value").unwrap().parse().unwrap();
            let fits = |length: usize| allows(&data("length", &length.to_string()), holder);
            score.check(fits(length) && !fits(length + 1), holder, name);
        }
        for equivalence in children(case, "equiv") {
            let values: Vec<_> = equivalence
                .child_elements()
                .flat_map(Node::child_elements)
                .collect();
            for (&one, &other) in values
                .iter()
                .flat_map(|one| values.iter().map(move |other| (one, other)))
            {
                let pattern = format!(
                    "<value type='{name}' {}>{}</value>",
                    declarations(one),
                    escaped(one)
                );
                score.check(
                    allows(&pattern, other) == (one.parent() == other.parent()),
                    one,
                    other.string_value(),
                );
            }
        }
        for pair in children(case, "lessThan").chain(children(case, "incomparable")) {
            let [one, other] = pair.child_elements().collect::<Vec<_>>()[..] else {
                panic!("not a pair")
            };
            let facets = [
                "maxExclusive",
                "maxInclusive",
                "minInclusive",
                "minExclusive",
            ];
            let order =
                |value, bound| facets.map(|facet| allows(&data(facet, &escaped(bound)), value));
            let less = pair.local_name() == "lessThan";
            let orders = [order(one, other), order(other, one)];
            score.check(
                orders == [[less, less, false, false], [false, false, less, less]],
                pair,
                orders,
            );
        }
    }
    score.finish(2481);
}
