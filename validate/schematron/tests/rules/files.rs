//! Rules that read other files or the clock.

use std::sync::{Arc, Mutex};

use corpus_schematron::{DocumentPool, Validation};
use corpus_xml::{Document, Limits, MemoryResolver, ResolveError, Resolver};

use crate::{Setup, codes_and_lines, messages};

/// Has no network, and notes what it is asked for.
struct Offline(MemoryResolver, Mutex<Vec<String>>);

impl Resolver for Offline {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.1.lock().unwrap().push(uri.to_owned());
        if uri.starts_with("https:") {
            Err(ResolveError::Unavailable("it is not pinned".to_owned()))
        } else {
            self.0.read(uri)
        }
    }
}

/// Validates documents side by side with one pool. Also gives what the resolver was asked for.
fn run_together(setup: Setup, documents: &[&str]) -> (Vec<Validation>, Vec<String>) {
    let schema = setup.load().schema;
    let resolver = Arc::new(Offline(setup.files, Mutex::default()));
    let pool = DocumentPool::new(resolver.clone(), Limits::default(), 0);
    let validate = |xml| {
        schema.check(
            &Document::parse_str(xml, "file:///text.xml").unwrap(),
            &pool,
            &setup.limits,
        )
    };
    let outcomes = std::thread::scope(|scope| {
        let threads: Vec<_> = documents
            .iter()
            .map(|xml| scope.spawn(|| validate(xml)))
            .collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    });
    (outcomes, resolver.1.lock().unwrap().clone())
}

#[test]
fn a_target_is_read_once_and_charged_to_each_document_that_needs_it() {
    let setup = Setup::of_rule(
        "@ref",
        r#"<assert test="doc('list.xml')//*[@id = current()]"><value-of select="."/></assert>"#,
    )
    .with_file(
        "list.xml",
        "<!DOCTYPE a [<!ENTITY more SYSTEM 'more.xml'>]><a>&more;</a>",
    )
    .with_file(
        "more.xml",
        &(0..20)
            .map(|id| format!("<b id='{id}'/>"))
            .collect::<String>(),
    );
    let (outcomes, asked) = run_together(setup, &["<a ref='7'/>", "<a ref='70'/>", "<a/>"]);
    assert_eq!(
        asked,
        ["file:///schema/list.xml", "file:///schema/more.xml"]
    );
    assert_eq!(
        outcomes
            .iter()
            .map(|outcome| outcome.reads.clone())
            .collect::<Vec<_>>(),
        [asked.clone(), asked, Vec::new()]
    );
    assert_eq!(
        outcomes
            .iter()
            .map(|outcome| outcome.findings.len())
            .collect::<Vec<_>>(),
        [0, 1, 0]
    );
}

#[test]
fn a_target_that_cannot_be_had_is_one_problem_at_its_place() {
    let rule = r#"
        <let name="list" value="doc('absent.xml')"/>
        <assert test="$list/a"/><assert test="$list/b"/>
        <assert test="not(doc-available('https://example.org/list.xml'))"/>
        <assert test="doc-available('missing.xml')">still checked</assert>"#;
    let outcome = run_together(Setup::of_rule("*", rule), &["<a><b/></a>"])
        .0
        .remove(0);
    assert_eq!(
        codes_and_lines(&outcome.problems),
        [("schema/unavailable", 2), ("schema/unavailable", 4)]
    );
    assert_eq!(messages(&outcome.findings), ["still checked"; 2]);
    assert_eq!(
        outcome.reads,
        [
            "file:///schema/absent.xml",
            "file:///schema/missing.xml",
            "https://example.org/list.xml"
        ]
    );
}

#[test]
fn text_and_references_in_the_document() {
    let report = r#"<report test="1"><value-of select="unparsed-text-lines('words.txt')[2], document(@href)/name(), doc('../text.xml') is /"/></report>"#;
    let setup = Setup::of_rule("a", report)
        .with_file("words.txt", "one\r\ntwo\n")
        .with_file("list.xml", "<a><b xml:id='x'/></a>");
    assert_eq!(
        setup.messages("<a href='schema/list.xml#x'/>"),
        ["two b true"]
    );
}

#[test]
fn a_pattern_can_check_other_documents() {
    let setup = Setup::new(
        r#"<pattern documents="//@href"><rule context="b"><let name="all" value="count(//b)"/><report test="1"><value-of select="$all"/></report></rule></pattern>"#,
    );
    let findings = setup
        .with_file("list.xml", "<a><b/><b/></a>")
        .run("<b href='schema/list.xml'/>")
        .findings;
    assert_eq!(messages(&findings), ["2", "2"]);
    assert_eq!(
        (&*findings[0].place.path, findings[0].node),
        ("file:///schema/list.xml", None)
    );
}

#[test]
fn the_clock_counts_only_where_it_is_read() {
    let run = |xml| {
        Setup::of_rule(
            "@when",
            r#"<report test=". > current-date()"><value-of select="current-date()"/></report>"#,
        )
        .run(xml)
    };
    let outcome = run("<a when='1999-01-01'/>");
    assert_eq!(
        (messages(&outcome.findings), outcome.used_clock),
        (vec!["1970-01-02Z".to_owned()], true)
    );
    assert!(!run("<a/>").used_clock);
}
