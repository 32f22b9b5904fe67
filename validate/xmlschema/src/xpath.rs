//! The XPath tests of assertions and type alternatives.

use corpus_finding::Code;
use corpus_relaxng::typed::Origin;
use corpus_xml::{Document, DocumentBuilder, Limits, Location, Node};
use corpus_xpath::{
    DocumentPool, Error, ErrorKind, Input, Item, NodeTypes, Program, Query, Session, StaticContext,
};

use crate::Fault;

/// What copying one node for a test counts as.
pub(crate) const STEPS_PER_COPY: usize = 20;

pub(crate) struct Test {
    /// The element whose attribute `test` it is.
    pub origin: Origin,
    /// Whether it is certain to look at nothing but the element's own attributes.
    pub reads_only_attributes: bool,
    program: Program,
    query: Query,
    value: Input,
}

/// What a test is run on.
pub(crate) struct Subject<'a> {
    pub document: &'a Document,
    pub types: &'a NodeTypes,
    pub node: Option<Node<'a>>,
    /// For `$value`.
    pub value: Vec<Item<'static>>,
}

/// What all the tests on one document share.
pub(crate) struct Run<'a> {
    pub limits: &'a Limits,
    pub steps: &'a mut usize,
    /// Gives the clock. It has no files, as the specification says.
    pub pool: Option<&'a DocumentPool>,
    pub used_clock: bool,
}

impl Test {
    pub fn compile(
        element: Node,
        origin: Origin,
        default_namespace: &str,
        limits: &Limits,
    ) -> Result<Test, Fault> {
        let text = element.attribute("test").unwrap_or_default();
        let mut program = Program::default();
        let value = program.add_input();
        let start = StaticContext::default().with_limits(limits);
        let namespaces = element.namespaces().into_iter();
        let context = namespaces
            .fold(start, |context, (prefix, uri)| {
                context.with_namespace(prefix, uri)
            })
            .with_namespace("", default_namespace)
            .with_typed_nodes(element.local_name() == "assert")
            .with_base_uri(element.base_uri())
            .with_variable("value", value.variable());
        let query = program.compile(text, &context).map_err(|error| {
            let code = match error.kind {
                ErrorKind::Unsupported => Code::SchemaUnsupported,
                ErrorKind::Limit => Code::SchemaLimit,
                ErrorKind::Invalid | ErrorKind::Unavailable => Code::SchemaInvalid,
            };
            let anchor = element.anchor_at_attribute("test");
            let mut fault = anchor.finding(code, format!("the test cannot be used: {error}"));
            if let Some(suggestion) = error.suggestion(text) {
                fault = fault.with_suggestion(suggestion);
            }
            Box::new(fault)
        })?;
        Ok(Test {
            origin,
            reads_only_attributes: reads_only_attributes(text),
            program,
            query,
            value,
        })
    }

    pub fn holds(&self, subject: &Subject, run: &mut Run) -> Result<bool, Error> {
        let tree = (subject.document, subject.types);
        let mut session = Session::with_types(&self.program, tree, run.pool, run.limits);
        session.set(self.value, subject.value.iter().cloned());
        // Starting from the steps so far makes the limit one for the whole document.
        let answer = session
            .spend(*run.steps)
            .and_then(|()| session.test(&self.query, subject.node));
        *run.steps = session.steps_taken();
        run.used_clock |= session.finish().used_clock;
        answer
    }
}

/// Whether an error leaves open what the test says. Any other makes it false.
pub(crate) fn is_undecided(error: &Error) -> bool {
    matches!(error.kind, ErrorKind::Limit | ErrorKind::Unsupported)
}

/// Whether a test has only attributes, strings, `=`, `!=`, `and`, `or` and `not()`, as most have.
fn reads_only_attributes(test: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | ':');
    let (mut rest, mut follows_operand) = (test.trim_start(), false);
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let after_name = after.trim_start_matches(is_in_name);
        (rest, follows_operand) = match (first, &rest[..rest.len() - after_name.len()]) {
            ('\'' | '"', _) => (after.split_once(first).map_or("", |it| it.1), true),
            ('@', _) => (after_name, true),
            ('(' | ')' | '=', _) => (after, first == ')'),
            ('!', _) if after.starts_with('=') => (after, false),
            (_, "and" | "or" | "eq" | "ne") if follows_operand => (after_name, false),
            (_, "not") if after_name.trim_start().starts_with('(') => (after_name, false),
            _ => return false,
        };
        rest = rest.trim_start();
    }
    true
}

/// Opens a copy of `element`, without its attributes.
pub(crate) fn start_copy(builder: &mut DocumentBuilder, element: Node, place: &Location) {
    let name = element.name().map_or("", |name| name.qualified());
    builder.start_element(element.namespace(), name, place.clone());
}

/// A tree in which a copy of `element` is open. A test may not see what is around the element.
pub(crate) fn start_tree(element: Node) -> (DocumentBuilder, Location) {
    let uri = element.document().uri();
    let (mut builder, place) = (DocumentBuilder::new(uri), Location::start_of(uri));
    start_copy(&mut builder, element, &place);
    declare_namespaces(&mut builder, element);
    (builder, place)
}

/// Gives the open copy of `element` all the namespaces that the original can use.
pub(crate) fn declare_namespaces(builder: &mut DocumentBuilder, element: Node) {
    for (prefix, namespace) in element.namespaces() {
        builder.declare_namespace(prefix, namespace);
    }
}
