//! A schema, loaded to be looked at.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use corpus_finding::Finding;
use corpus_relaxng::{ElementDescription, Expected};
use corpus_xml::{Document, Limits, Location, Node, normalize_space, ns, uri};
use regex::Regex;

use super::loading::LoadedSchema;

/// A call that reads a file, with the literal or the variable that is its argument.
static READING_CALL: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let function =
        r"(?:^|[^\w.$@-])(?:doc|document|doc-available|unparsed-text(?:-lines|-available)?)";
    Regex::new(&format!(
        r#"{function}\s*\(\s*('[^']*'|"[^"]*"|\$[\w.:-]+)\s*[,)]"#
    ))
    .ok()
});

/// A schema, loaded to be looked at.
pub struct SchemaOutline {
    pub(super) uri: Arc<str>,
    pub(super) schema: Arc<LoadedSchema>,
    pub(super) paths: Vec<String>,
    pub(super) limits: Limits,
    pub(super) problems: Vec<Finding>,
    /// The files that hold its Schematron rules.
    pub(super) rule_files: Vec<Arc<Document>>,
    /// The elements that only rules which are switched off need.
    pub(super) unused_lookups: Vec<Location>,
}

impl SchemaOutline {
    /// Its faults.
    pub fn problems(&self) -> &[Finding] {
        &self.problems
    }

    /// Its quick fixes that cannot be compiled.
    pub fn left_out_fixes(&self) -> &[corpus_schematron::LeftOutFix] {
        let rules = self.schema.rules.as_ref();
        rules.map_or(&[], |rules| rules.left_out_fixes())
    }

    /// The paths of the files that it consists of, as far as they are in the corpus.
    pub fn paths(&self) -> &[String] {
        &self.paths
    }

    /// The local names of the elements of its grammar, sorted.
    pub fn element_names(&self) -> Vec<&str> {
        self.schema
            .grammar
            .as_ref()
            .map(|grammar| grammar.element_names())
            .unwrap_or_default()
    }

    /// Each definition that its grammar has for a local name.
    pub fn describe(&self, element: &str) -> Vec<ElementDescription> {
        self.schema
            .grammar
            .as_ref()
            .map(|grammar| grammar.describe(element))
            .unwrap_or_default()
    }

    /// What its grammar allows in `parent` before the child `before`, or else at the end.
    pub fn expected_at(&self, parent: Node<'_>, before: Option<Node<'_>>) -> Option<Expected> {
        let grammar = self.schema.grammar.as_ref()?;
        Some(grammar.expected_at(parent, before, &self.limits))
    }

    fn elements(&self) -> impl Iterator<Item = Node<'_>> {
        let nodes = self.rule_files.iter().flat_map(|file| file.nodes());
        nodes.filter(|node| {
            node.is_element()
                && [ns::SCHEMATRON, ns::SCHEMATRON_1_5, ns::XSLT].contains(&node.namespace())
        })
    }

    /// The URIs of the files that its rules name outright, whether or not a document sets them off.
    /// Rules that are switched off for all documents are left out.
    pub fn literal_lookups(&self) -> BTreeSet<String> {
        let mut constants: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for element in self.elements() {
            let value = element
                .attribute("value")
                .or(element.attribute("select"))
                .and_then(literal);
            if let Some((name, value)) = element.attribute("name").zip(value) {
                constants.entry(name).or_default().push(value);
            }
        }
        let mut uris = BTreeSet::new();
        let is_used = |element: &Node| !self.unused_lookups.contains(&element.location());
        for element in self.elements().filter(is_used) {
            let calls = element.attributes().flat_map(|attribute| {
                READING_CALL
                    .iter()
                    .flat_map(move |call| call.captures_iter(attribute.value()))
            });
            for argument in calls.filter_map(|call| Some(call.get(1)?.as_str())) {
                let named = argument
                    .strip_prefix('$')
                    .and_then(|name| constants.get(name))
                    .into_iter()
                    .flatten()
                    .copied();
                uris.extend(
                    named
                        .chain(literal(argument))
                        .map(|reference| uri::resolve(&element.base_uri(), reference)),
                );
            }
        }
        uris
    }

    /// The messages of the rules whose context is the element, or one of its attributes.
    pub fn messages_about(&self, element: &str) -> Vec<String> {
        let is_about = |rule: &Node<'_>| {
            rule.attribute("context")
                .is_some_and(|context| subjects(context).iter().any(|name| name == element))
        };
        let assertions = self
            .elements()
            .filter(is_about)
            .flat_map(|rule| rule.child_elements());
        let mut messages = Vec::new();
        for assertion in
            assertions.filter(|child| matches!(child.local_name(), "assert" | "report"))
        {
            let pieces = assertion.children().map(|child| match child.local_name() {
                "value-of" => "…".into(),
                "name" if child.attribute("path").is_none() => element.into(),
                "name" => "…".into(),
                _ if child.is_element() || child.is_text() => child.string_value(),
                _ => "".into(),
            });
            let message = normalize_space(&pieces.collect::<String>()).into_owned();
            if !message.is_empty() && !messages.contains(&message) {
                messages.push(message);
            }
        }
        messages
    }
}

/// The value of an XPath that is one string literal.
fn literal(expression: &str) -> Option<&str> {
    let within = |quote| {
        expression
            .trim()
            .strip_prefix(quote)?
            .strip_suffix(quote)
            .filter(|value: &&str| !value.contains(quote))
    };
    within('\'').or_else(|| within('"'))
}

/// The local name of the last element in each alternative of a pattern.
fn subjects(pattern: &str) -> Vec<String> {
    let (mut paths, mut depth, mut quote) = (String::new(), 0_usize, None);
    for character in pattern.chars() {
        match (quote, character) {
            (Some(open), _) => quote = quote.filter(|_| character != open),
            (None, '\'' | '"') => quote = Some(character),
            (None, '[') => depth += 1,
            (None, ']') => depth = depth.saturating_sub(1),
            (None, _) if depth == 0 => paths.push(character),
            (None, _) => {}
        }
    }
    let last_element = |path: &str| {
        let step = path
            .rsplit('/')
            .map(str::trim)
            .find(|step| !step.starts_with('@') && !step.starts_with("text("))?;
        Some(
            step.rsplit(':')
                .next()?
                .trim_matches(['(', ')', ' '])
                .to_owned(),
        )
    };
    paths.split('|').filter_map(last_element).collect()
}

#[cfg(test)]
mod tests {
    use super::subjects;

    #[test]
    fn a_rule_is_about_the_last_element_of_its_context() {
        assert_eq!(
            subjects("tei:lg[tei:head | tei:p[@n = ']']]/tei:l | //tei:date/@when"),
            ["l", "date"]
        );
    }
}
