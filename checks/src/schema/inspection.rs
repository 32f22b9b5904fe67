//! What schemas say and read, apart from any document's verdict.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, LazyLock};

use corpus_odd::Background;
use corpus_relaxng::{ElementDescription, Grammar};
use corpus_xml::{Document, Node, ParseOptions, Resolver, normalize_space, ns, uri};
use regex::Regex;

use super::choice::{choose, whole};
use super::loading::{Language, LoadedSchema, as_problems, compile_odd, language};
use crate::checker::Checker;
use crate::file_result::SchemaUse;
use crate::finding::{Finding, Place};
use crate::locator::{Target, setting_uri};
use crate::rules::Rules;
use crate::snapshot::SnapshotError;
use crate::sources::Purpose;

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
    uri: Arc<str>,
    schema: Arc<LoadedSchema>,
    problems: Vec<Finding>,
    /// The files that hold its Schematron rules.
    rule_files: Vec<Arc<Document>>,
}

impl Checker {
    /// The schemas that apply to the file at `path`, each with the place that names it, and what is
    /// wrong with that choice.
    pub fn schemas_of(&self, path: &str) -> (Vec<(SchemaUse, Place)>, Vec<Finding>) {
        let rules = self.rules();
        let references = || match self.snapshot().read(path, rules.limits().file_size) {
            Ok(content) => corpus_xml::read_prolog(&content.bytes, &uri::from_path(path)).schemas,
            Err(_) => Vec::new(),
        };
        let choice = choose(references, path, rules.collection_of(path), rules);
        (choice.schemas, choice.problems)
    }

    /// Each schema that `corpus.toml` or a document names, the most used first. Nothing is validated.
    pub fn named_schemas(&self) -> Result<Vec<SchemaUse>, SnapshotError> {
        let configured = self
            .rules()
            .collections
            .iter()
            .flat_map(|collection| collection.settings.schemas.iter().flatten());
        let mut counts: HashMap<SchemaUse, usize> = configured
            .map(|setting| (whole(&setting_uri(setting)), 0))
            .collect();
        for entry in self
            .snapshot()
            .files()?
            .iter()
            .filter(|entry| self.may_be_document(&entry.path))
        {
            for (schema, _) in self.schemas_of(&entry.path).0 {
                *counts.entry(schema).or_default() += 1;
            }
        }
        let mut counted: Vec<_> = counts.into_iter().collect();
        counted.sort_by(|(one, few), (other, many)| {
            (many, &one.uri, one.rules).cmp(&(few, &other.uri, other.rules))
        });
        Ok(counted.into_iter().map(|(schema, _)| schema).collect())
    }

    /// Loads all of the schema at `uri`.
    pub fn outline_at(&self, uri: &str) -> SchemaOutline {
        self.outline(&whole(uri))
    }

    /// Loads the parts of a schema that `wanted` asks for.
    pub fn outline(&self, wanted: &SchemaUse) -> SchemaOutline {
        let schema = self.schemas.get(&SchemaUse {
            loaded: false,
            ..wanted.clone()
        });
        let origin = Place::start_of(&self.rules().locator.display(&wanted.uri));
        let read_rules = |resolver: &dyn Resolver| self.rule_files(&wanted.uri, &schema, resolver);
        let rule_files = schema
            .rules
            .as_ref()
            .and_then(|_| self.with_resolver(Purpose::Schema, read_rules).0);
        SchemaOutline {
            uri: wanted.uri.clone(),
            problems: self.schemas.problems(&schema, wanted, origin),
            rule_files: rule_files.unwrap_or_default(),
            schema,
        }
    }

    /// Compiles the ODD at `uri`, against `source` if that is given, and gives its faults beside it.
    pub fn compile_odd(
        &self,
        uri: &str,
        source: Option<&str>,
    ) -> (Option<corpus_odd::Compiled>, Vec<Finding>) {
        let rules = self.rules();
        let compile = |resolver: &dyn Resolver| match compile_odd(uri, source, resolver, rules) {
            Ok(mut compiled) => (std::mem::take(&mut compiled.warnings), Some(compiled)),
            Err(faults) => (faults, None),
        };
        let (faults, compiled) = self.with_resolver(Purpose::Schema, compile).0;
        (compiled, as_problems(faults, rules).collect())
    }

    /// What the schema of `outline` says of an element beyond its grammar, if it is an ODD.
    pub fn background(
        &self,
        outline: &SchemaOutline,
        element: &ElementDescription,
    ) -> Option<Background> {
        let rules = self.rules();
        let source = rules
            .config
            .odd
            .source
            .as_ref()
            .map(|source| setting_uri(source));
        let read = |resolver: &dyn Resolver| {
            let is_odd = matches!(
                language(&resolver.read(&outline.uri).ok()?, &outline.uri),
                Language::Odd
            );
            let options = corpus_odd::Options {
                source: source.as_deref(),
                resolver,
                limits: rules.limits(),
            };
            is_odd.then(|| {
                corpus_odd::background(&outline.uri, &element.namespace, &element.name, &options)
            })?
        };
        self.with_resolver(Purpose::Schema, read).0
    }

    fn rule_files(
        &self,
        uri: &str,
        schema: &LoadedSchema,
        resolver: &dyn Resolver,
    ) -> Option<Vec<Arc<Document>>> {
        let limits = self.rules().limits();
        let parse = |uri: &str| {
            corpus_xml::parse(
                &resolver.read(uri).ok()?,
                uri,
                &ParseOptions {
                    resolver,
                    limits,
                    xinclude: false,
                },
            )
            .ok()
        };
        match language(&resolver.read(uri).ok()?, uri) {
            Language::RelaxNg => corpus_relaxng::read_documents(uri, resolver, limits).ok(),
            Language::Odd => Some(vec![Arc::new(
                compile_odd(uri, None, resolver, self.rules()).ok()?.rules,
            )]),
            Language::Schematron => Some(
                schema
                    .inputs
                    .iter()
                    .filter_map(|input| parse(&input.uri))
                    .map(Arc::new)
                    .collect(),
            ),
            Language::Foreign(_) => None,
        }
    }
}

impl SchemaOutline {
    /// Its faults.
    pub fn problems(&self) -> &[Finding] {
        &self.problems
    }

    /// The paths of the files that it consists of, as far as they are in the corpus.
    pub fn files(&self, rules: &Rules) -> Vec<String> {
        let path = |uri| match rules.locate(uri) {
            Target::Path(path) => Some(path),
            Target::Pinned(pin) => Some(pin.path),
            Target::HostPath(_) | Target::Remote(_) => None,
        };
        self.schema
            .inputs
            .iter()
            .filter_map(|input| path(&input.uri))
            .collect()
    }

    /// The local names of the elements of its grammar, sorted.
    pub fn element_names(&self) -> Vec<&str> {
        self.schema
            .grammar
            .as_deref()
            .map(Grammar::element_names)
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

    fn elements(&self) -> impl Iterator<Item = Node<'_>> {
        let nodes = self.rule_files.iter().flat_map(|file| file.nodes());
        nodes.filter(|node| {
            node.is_element()
                && [ns::SCHEMATRON, ns::SCHEMATRON_1_5, ns::XSLT].contains(&node.namespace())
        })
    }

    /// The URIs of the files that its rules name outright, whether or not a document sets them off.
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
        for element in self.elements() {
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
