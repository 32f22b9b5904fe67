//! `xs:assert` in complex types, and `xs:assertion` in simple ones.

use std::sync::Arc;

use corpus_finding::{Code, Finding};
use corpus_relaxng::typed::{Assignment, InSchema, quoted};
use corpus_xml::{Document, DocumentBuilder, MemoryResolver, Node, normalize_space, shortened};
use corpus_xpath::{DocumentPool, Error, Item, NodeTypes};
use corpus_xsd::Datatype;

use super::{Check, shown};
use crate::model::{Model, SimpleId, TestId, Type, Variety};
use crate::syntax::documentation;
use crate::typing::assignment_of;
use crate::xpath::{
    Run, STEPS_PER_COPY, Subject, declare_namespaces, is_undecided, start_copy, start_tree,
};

/// A test that does not hold. An error in it counts as that.
struct Failure {
    test: TestId,
    error: Option<Error>,
}

impl<'a> Check<'a> {
    pub(super) fn assertions(&mut self, now: i64) {
        let model = self.model;
        if model.tests.is_empty() {
            return;
        }
        let pool = DocumentPool::new(
            Arc::new(MemoryResolver::default()),
            self.limits.clone(),
            now,
        );
        let mut steps = self.steps;
        let mut run = Run {
            limits: self.limits,
            steps: &mut steps,
            pool: Some(&pool),
            used_clock: false,
        };
        for &assignment in self.assignments {
            let Some(own) = self.typing.type_of(assignment).filter(|_| !self.is_stopped) else {
                continue;
            };
            let mut failures = self.failures_of_values(assignment, own, &mut run);
            // An assertion may rely on valid content.
            if failures.is_empty()
                && !own.assertions.is_empty()
                && !self.has_error(assignment.element)
            {
                failures = self.failures_of_element(assignment, own, &mut run);
            }
            for (node, failure) in failures {
                match &failure.error {
                    Some(error) if is_undecided(error) => self.stop(node, &error.message),
                    _ => self.add(finding(model, node, &failure)),
                }
            }
        }
        self.used_clock = run.used_clock;
        self.steps = steps;
    }

    fn failures_of_values(
        &self,
        assignment: Assignment<'a>,
        own: &Type,
        run: &mut Run,
    ) -> Vec<(Node<'a>, Failure)> {
        let (model, element) = (self.model, assignment.element);
        let attributes = element.attributes();
        let attributes =
            attributes.filter_map(|it| Some((it, model.attribute_of(own, it)?.simple)));
        let values = attributes.chain(own.simple().map(|simple| (element, simple)));
        let values =
            values.filter(|it| model.simples[it.1].has_assertions && !self.has_error(it.0));
        let failure = |(node, simple): (Node<'a>, SimpleId)| {
            let source = if node == element {
                self.text_of(assignment)?.1
            } else {
                node
            };
            let result = self.test_value(simple, &source.string_value(), source, run);
            Some((node, result.err()?))
        };
        values.filter_map(failure).collect()
    }

    /// `text` is a value of `simple`, apart from its assertions. It is written at `place`.
    fn test_value(
        &self,
        simple: SimpleId,
        text: &str,
        place: Node,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let (model, simple) = (self.model, &self.model.simples[simple]);
        match &simple.variety {
            _ if !simple.has_assertions => return Ok(()),
            Variety::Atomic => {}
            Variety::List { item, .. } => {
                let mut words = text.split_ascii_whitespace();
                words.try_for_each(|word| self.test_value(*item, word, place, run))?;
            }
            Variety::Union(members) => {
                let members = members.iter().filter_map(|&it| model.types[it].simple());
                let accepts = |&it: &SimpleId| {
                    model.simples[it]
                        .datatype
                        .check(text, &InSchema(place))
                        .is_ok()
                };
                let mut result = Ok(());
                for member in members.filter(accepts) {
                    result = self.test_value(member, text, place, run);
                    match &result {
                        Err(Failure { error, .. }) if !error.as_ref().is_some_and(is_undecided) => {
                        }
                        _ => break,
                    }
                }
                result?;
            }
        }
        let subject = Subject {
            document: place.document(),
            types: &NodeTypes::new(),
            node: None,
            value: typed_value(&simple.datatype, text, place),
        };
        let mut tests = simple.assertions.iter();
        tests.try_for_each(|&test| run_test(model, test, &subject, run))
    }

    fn failures_of_element(
        &self,
        assignment: Assignment<'a>,
        own: &Type,
        run: &mut Run,
    ) -> Vec<(Node<'a>, Failure)> {
        let element = assignment.element;
        let size = element.subtree_end() - element.id().index();
        let bytes: usize = element.descendants().map(|it| it.value().len()).sum();
        *run.steps += STEPS_PER_COPY * size + bytes / 8;
        let copy = self.copy(element);
        let value = own.simple().zip(self.text_of(assignment));
        let value = value.map(|(simple, (text, place))| {
            typed_value(&self.model.simples[simple].datatype, &text, place)
        });
        let subject = Subject {
            document: &copy,
            types: &self.types_in(&copy, element),
            node: copy.root_element(),
            value: value.unwrap_or_default(),
        };
        let results = own
            .assertions
            .iter()
            .map(|&test| run_test(self.model, test, &subject, run));
        results
            .filter_map(|it| Some((element, it.err()?)))
            .collect()
    }

    /// The element as an assertion sees it: alone, with default values, and without comments.
    fn copy(&self, top: Node<'a>) -> Document {
        let (mut builder, place) = start_tree(top);
        self.copy_values(&mut builder, top);
        let mut ends = Vec::new();
        for node in top.descendants() {
            while ends.pop_if(|end| *end <= node.id().index()).is_some() {
                builder.end_element();
            }
            if node.is_element() {
                start_copy(&mut builder, node, &place);
                if self.may_hold_prefixes(node) {
                    declare_namespaces(&mut builder, node);
                }
                self.copy_values(&mut builder, node);
                ends.push(node.subtree_end());
            } else if node.is_text() && node.parent().is_some_and(|it| self.simple_of(it).is_none())
            {
                builder.text(node.value());
            }
        }
        builder.finish()
    }

    /// Whether one of its values may be a qualified name, which needs the namespaces around it.
    fn may_hold_prefixes(&self, element: Node) -> bool {
        let has_colon = |node: Node| node.value().contains(':');
        let is_simple = self.simple_of(element).is_some();
        element.attributes().any(has_colon) || (is_simple && element.children().any(has_colon))
    }

    fn simple_of(&self, element: Node) -> Option<&'a Datatype> {
        Some(&self.model.simples[self.type_of(element)?.simple()?].datatype)
    }

    /// Copies the attributes and the simple content, with their white space as their types read it.
    fn copy_values(&self, builder: &mut DocumentBuilder, element: Node<'a>) {
        let (model, own) = (self.model, self.type_of(element));
        let normalized = |simple: SimpleId, text| model.simples[simple].datatype.normalize(text);
        for node in element.attributes() {
            let declared = own.and_then(|own| model.attribute_of(own, node));
            let value = declared.map_or(node.value().into(), |it| {
                normalized(it.simple, node.value())
            });
            builder.attribute(
                node.namespace(),
                node.name().map_or("", |it| it.qualified()),
                &value,
            );
        }
        for (attribute, source) in own
            .iter()
            .flat_map(|own| model.default_attributes(own, element))
        {
            let (namespace, local) = attribute.name.parts();
            builder.attribute(
                namespace,
                local,
                &normalized(attribute.simple, source.value()),
            );
        }
        if let Some(datatype) = self.simple_of(element)
            && let Some((text, _)) =
                assignment_of(self.assignments, element).and_then(|it| self.text_of(it))
            && !datatype.normalize(&text).is_empty()
        {
            builder.text(&datatype.normalize(&text));
        }
    }

    /// The types of the nodes in the `copy` of `top`. That element itself has none yet.
    fn types_in(&self, copy: &Document, top: Node<'a>) -> NodeTypes {
        let mut types = NodeTypes::new();
        let mut note = |node: Node, datatype: &Datatype, place: Node| {
            if let [(_, only)] = datatype.atoms(&node.string_value(), &InSchema(place))[..] {
                types.insert(node.id(), only.name());
            }
        };
        let originals = std::iter::once(top).chain(top.descendants().filter(|it| it.is_element()));
        for (original, copied) in originals.zip(copy.nodes().filter(|it| it.is_element())) {
            let Some(own) = self.type_of(original) else {
                continue;
            };
            // `xs:anySimpleType` is the first, and leaves a value untyped.
            let typed =
                |simple: SimpleId| (simple > 0).then(|| &self.model.simples[simple].datatype);
            for node in copied.attributes() {
                if let Some(datatype) = self
                    .model
                    .attribute_of(own, node)
                    .and_then(|it| typed(it.simple))
                {
                    note(node, datatype, original);
                }
            }
            if let Some(datatype) = own.simple().and_then(typed).filter(|_| original != top) {
                note(copied, datatype, original);
            }
        }
        types
    }
}

fn typed_value(datatype: &Datatype, text: &str, place: Node) -> Vec<Item<'static>> {
    let atoms = datatype.atoms(text, &InSchema(place)).into_iter();
    atoms
        .map(|(bytes, it)| Item::typed(&it.normalize(&text[bytes]), it.name(), place))
        .collect()
}

fn run_test(model: &Model, test: TestId, subject: &Subject, run: &mut Run) -> Result<(), Failure> {
    match model.tests[test].holds(subject, run) {
        Ok(true) => Ok(()),
        other => Err(Failure {
            test,
            error: other.err(),
        }),
    }
}

fn finding(model: &Model, node: Node, failure: &Failure) -> Finding {
    let written = model.node(model.tests[failure.test].origin);
    let test = normalize_space(written.attribute("test").unwrap_or_default());
    let is_facet = written.local_name() == "assertion";
    let subject = match node.parent() {
        Some(element) if !node.is_element() => format!(
            "{}={} on {}",
            shown(node),
            quoted(node.value()),
            shown(element)
        ),
        _ if is_facet => format!(
            "the text {} in {}",
            quoted(&normalize_space(&node.string_value())),
            shown(node)
        ),
        _ => shown(node),
    };
    // Xerces and Saxon each have an attribute for it, in a namespace of their own.
    let message = written.attributes().find(|it| it.local_name() == "message");
    let words = message.map(|it| normalize_space(it.value()).into_owned());
    let shown_test = shortened(&test, 300);
    let (message, mut hint) = match words.or_else(|| documentation(written)) {
        Some(words) => (
            format!(
                "{subject} breaks a rule of the schema: {}",
                shortened(&words, 500)
            ),
            vec![format!("The test is: {shown_test}")],
        ),
        None => (
            format!("{subject} does not pass the schema's test: {shown_test}"),
            Vec::new(),
        ),
    };
    hint.extend(
        failure
            .error
            .iter()
            .map(|error| format!("The test stopped with an error: {error}")),
    );
    let mut finding = node
        .finding(Code::XsdAssert, message)
        .with_cause((&test, subject));
    finding.hint = (!hint.is_empty()).then(|| hint.join("\n"));
    if is_facet {
        finding.set_range(node.whole_value().range());
    }
    finding
}
