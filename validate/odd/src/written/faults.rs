//! Loads the grammar, and puts each fault at the line of the ODD that causes it.
//!
//! The loader stops at the first pattern that RELAX NG forbids, and that pattern may be the TEI's
//! own: a changed macro can break an element that the ODD never names. So definitions are emptied
//! on trial. The one from the ODD without which the fault goes away is its cause. It then stays
//! empty, and the next fault comes to light.

use std::sync::Arc;

use corpus_finding::{Finding, Place};
use corpus_relaxng::Grammar;
use corpus_xml::{Anchor, Document, DocumentBuilder, Limits, Node, ns};
use rustc_hash::FxHashSet;

use super::expressions::unknown_blocks;
use super::{Definitions, all, and_ancestors, name, open, open_copy, parts};

/// How often the grammar is loaded again in the search for causes.
const MOST_TRIALS: usize = 60;

/// What a part of the loader's message means for the author of an ODD.
const ADVICE: [(&str, &str); 8] = [
    (
        "data that is repeated or is next to other content",
        "a <dataRef> or <valList> must be the whole content, so use <textNode/> beside other things",
    ),
    (
        "two parts of an interleave",
        "where the order is free, as with preserveOrder=\"false\", only one part may allow it",
    ),
    (
        "declared twice for one element",
        "delete or rename one of the two",
    ),
    (
        "of type ID, IDREF or IDREFS",
        "use such a type alone, or use NCName",
    ),
    ("conflicting ID types", "give it the same type everywhere"),
    (
        "an attribute must not contain",
        "a <datatype> can hold only datatypes and values",
    ),
    (
        "a list must not contain",
        "the items of a list of values must be datatypes or values, in a fixed order",
    ),
    ("the start must not contain", "@start must name elements"),
];

/// What a grammar was made from.
#[derive(Debug, Clone)]
pub struct Provenance {
    /// The releases of P5 among the sources.
    pub(crate) releases: Vec<String>,
    /// The URIs of the sources that users cannot change.
    pub(crate) published: FxHashSet<String>,
    pub(crate) schema_spec: Anchor,
}

impl Provenance {
    /// Whether the source at `uri` holds finished specifications, as `p5subset.xml` does.
    pub fn is_published(&self, uri: &str) -> bool {
        self.published.contains(uri)
    }

    /// Compiles the `grammar` that was made from this. Each fault is at its cause in the ODD.
    pub fn load(&self, grammar: Arc<Document>, limits: &Limits) -> Result<Grammar, Vec<Finding>> {
        Grammar::compile_files(std::slice::from_ref(&grammar), limits)
            .map_err(|faults| self.causes(faults, &grammar, limits))
    }

    /// The faults of `text`, which is `grammar` as a file.
    pub(crate) fn faults_of_file(
        &self,
        text: &str,
        grammar: &Document,
        limits: &Limits,
    ) -> Vec<Finding> {
        let loaded = Document::parse_str(text, grammar.uri())
            .map_err(|fault| vec![*corpus_xml::as_schema_fault(fault)])
            .and_then(|file| Grammar::compile_files(&[Arc::new(file)], limits));
        let Err(in_file) = loaded else {
            return unknown_blocks(grammar);
        };
        let located = faults_without(&FxHashSet::default(), grammar, limits);
        if !located.is_empty() {
            return self.causes(located, grammar, limits);
        }
        let at_schema_spec = |fault: Finding| self.schema_spec.finding(fault.code(), fault.message);
        in_file.into_iter().map(at_schema_spec).collect()
    }

    fn causes(
        &self,
        mut faults: Vec<Finding>,
        grammar: &Document,
        limits: &Limits,
    ) -> Vec<Finding> {
        let mut search = Search {
            provenance: self,
            grammar,
            definitions: Definitions::of(grammar),
            limits,
            emptied: FxHashSet::default(),
            trials_left: MOST_TRIALS,
        };
        let mut causes = Vec::new();
        while !faults.is_empty() {
            let emptied = search.emptied.len();
            causes.extend(faults.into_iter().map(|fault| search.cause(fault)));
            let is_stuck = search.emptied.len() == emptied;
            if is_stuck || causes.iter().any(|cause| cause.code().is_limit()) {
                break;
            }
            faults = search.trial().unwrap_or_default();
        }
        causes
            .sort_by(|one, other| (&one.place, &one.message).cmp(&(&other.place, &other.message)));
        causes.dedup_by(|one, other| one.place == other.place && one.cause == other.cause);
        causes
    }
}

struct Search<'d> {
    provenance: &'d Provenance,
    grammar: &'d Document,
    definitions: Definitions<'d>,
    limits: &'d Limits,
    emptied: FxHashSet<Node<'d>>,
    trials_left: usize,
}

impl<'d> Search<'d> {
    fn cause(&mut self, fault: Finding) -> Finding {
        let patterns = self.patterns_at(&fault.place);
        let message = explained(&fault.message, patterns.first().copied());
        if !self.provenance.published.contains(&fault.place.path) {
            self.emptied
                .extend(patterns.into_iter().filter_map(define_around));
            let mut fault = fault;
            fault.message = message;
            return fault;
        }
        let culprit = self.culprit(&fault, &patterns);
        let blamed = culprit.map_or(patterns, |culprit| vec![culprit]);
        self.emptied
            .extend(blamed.into_iter().filter_map(define_around));
        let anchor = culprit.map_or(self.provenance.schema_spec.clone(), Node::anchor);
        let mut moved = anchor.finding(fault.code(), message);
        moved.add_related(
            fault.place.clone(),
            fault.range(),
            "used here by the source".to_owned(),
        );
        moved.cause = fault.cause;
        moved
    }

    /// The pattern from the ODD that causes a fault in the source's `patterns`.
    fn culprit(&mut self, fault: &Finding, patterns: &[Node<'d>]) -> Option<Node<'d>> {
        let related = fault.related.iter();
        let mut suspects: Vec<Node> = related.flat_map(|it| self.patterns_at(it)).collect();
        let involved = [&suspects, patterns].concat();
        for &pattern in patterns {
            suspects.extend(self.definitions.within(pattern));
        }
        // An attribute that is declared twice may have been brought in by any reference.
        let leads_there = |reference: &Node<'d>| {
            let within = || self.definitions.within(*reference);
            self.is_own(*reference) && within().iter().any(|it| involved.contains(it))
        };
        suspects.extend(
            all(self.grammar, "ref")
                .filter(leads_there)
                .take(MOST_TRIALS),
        );
        let mut seen = self.emptied.clone();
        suspects.retain(|&suspect| {
            // A definition has the place of the latest change, which may be about something else.
            let is_shell = suspect.local_name() == "define"
                || suspect.local_name() == "element" && !patterns.contains(&suspect);
            self.is_own(suspect)
                && !is_shell
                && define_around(suspect).is_some_and(|it| seen.insert(it))
        });
        for suspect in suspects {
            let define = define_around(suspect)?;
            self.emptied.insert(define);
            let faults = self.trial();
            self.emptied.remove(&define);
            let is_same = |it: &Finding| it.place == fault.place && it.message == fault.message;
            if !faults?.iter().any(is_same) {
                return Some(suspect);
            }
        }
        None
    }

    fn is_own(&self, pattern: Node) -> bool {
        !self.provenance.published.contains(&*pattern.location().uri)
    }

    fn patterns_at(&self, place: &Place) -> Vec<Node<'d>> {
        let is_there = |node: &Node| {
            let location = node.location();
            location.point() == place.point() && *location.uri == place.path
        };
        let nodes = self.grammar.root().descendants();
        let patterns = nodes.filter(|node| node.is_element() && node.namespace() == ns::RELAX_NG);
        patterns.filter(is_there).collect()
    }

    fn trial(&mut self) -> Option<Vec<Finding>> {
        self.trials_left = self.trials_left.checked_sub(1)?;
        Some(faults_without(&self.emptied, self.grammar, self.limits))
    }
}

fn define_around(pattern: Node<'_>) -> Option<Node<'_>> {
    and_ancestors(pattern).find(|node| node.has_name(ns::RELAX_NG, "define"))
}

/// The loader's message, with the name of what it is about and with advice.
fn explained(message: &str, pattern: Option<Node>) -> String {
    let Some((_, advice)) = ADVICE.iter().find(|(part, _)| message.contains(part)) else {
        return message.to_owned();
    };
    let define = pattern.and_then(define_around);
    let element = define.and_then(|it| parts(it).find(|part| part.local_name() == "element"));
    let attribute = pattern
        .into_iter()
        .flat_map(and_ancestors)
        .find(|node| node.local_name() == "attribute");
    let subject = match (attribute.map(name), element.map(name), define.map(name)) {
        (Some(attribute), Some(element), _) if !attribute.is_empty() => {
            format!("@{attribute} of <{element}>")
        }
        (Some(attribute), ..) if !attribute.is_empty() => format!("@{attribute}"),
        (_, Some(element), _) if !element.is_empty() => format!("<{element}>"),
        (.., Some(define)) => format!("\"{define}\""),
        _ => "the schema".to_owned(),
    };
    format!("{subject} cannot be written in RELAX NG: {message}; {advice}")
}

fn faults_without(emptied: &FxHashSet<Node>, grammar: &Document, limits: &Limits) -> Vec<Finding> {
    let mut builder = DocumentBuilder::new(grammar.uri());
    if let Some(root) = grammar.root_element() {
        copy_without(emptied, root, &mut builder);
    }
    let loaded = Grammar::compile_files(&[Arc::new(builder.finish())], limits);
    loaded.err().unwrap_or_default()
}

fn copy_without(emptied: &FxHashSet<Node>, node: Node, builder: &mut DocumentBuilder) {
    if emptied.contains(&node) {
        open_copy(builder, node);
        // An element stays an element, because the start may refer to it.
        let is_element = parts(node).any(|part| part.local_name() == "element");
        if is_element {
            open(builder, "element", node);
            builder.attribute("", "name", &format!("emptied{}", node.id().index()));
        }
        open(builder, "empty", node);
        (0..2 + usize::from(is_element)).for_each(|_| builder.end_element());
    } else if matches!(node.local_name(), "grammar" | "div") {
        open_copy(builder, node);
        parts(node).for_each(|part| copy_without(emptied, part, builder));
        builder.end_element();
    } else {
        builder.copy(node);
    }
}
