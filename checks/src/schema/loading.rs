//! Compiles one schema, in whichever language it is written.

use std::sync::{Arc, Mutex, PoisonError};

use corpus_relaxng::{Grammar, Validator};
use corpus_schematron::{Loaded, Schema};
use corpus_xml::{Diagnostic, Document, ResolveError, Resolver, ns};

use crate::file_result::SchemaUse;
use crate::finding::{Finding, Place};
use crate::locator::setting_uri;
use crate::rules::Rules;
use crate::snapshot::has_extension;
use crate::sources::{Input, Purpose, Recorder, Sources};
use crate::workers::STACK_SIZE;

#[derive(Default)]
pub(super) struct LoadedSchema {
    pub inputs: Vec<Input>,
    /// Faults within the schema.
    pub problems: Vec<Finding>,
    /// Why the file itself cannot be had. That is reported where it is named.
    pub unavailable: Option<ResolveError>,
    pub rules: Option<Schema>,
    pub grammar: Option<Arc<Grammar>>,
    /// Idle validators. Each has a warm cache, so they are reused and not rebuilt.
    validators: Mutex<Vec<Validator>>,
}

/// What a schema file turns out to be. Its content decides, since names and `type`s mislead.
pub(super) enum Language {
    RelaxNg,
    Schematron,
    Odd,
    Foreign(&'static str),
}

pub(super) fn language(bytes: &[u8], uri: &str) -> Language {
    match corpus_xml::read_prolog(bytes, uri)
        .root
        .as_ref()
        .map(|(namespace, _)| namespace.as_str())
    {
        Some(ns::SCHEMATRON | ns::SCHEMATRON_1_5) => Language::Schematron,
        Some(ns::TEI) => Language::Odd,
        Some(ns::XSD) => Language::Foreign("a W3C XML Schema (XSD)"),
        Some(ns::RELAX_NG) => Language::RelaxNg,
        _ if has_extension(uri, "sch") => Language::Schematron,
        _ if has_extension(uri, "odd") => Language::Odd,
        _ if has_extension(uri, "dtd") => Language::Foreign("a DTD"),
        _ => Language::RelaxNg,
    }
}

/// Compiles an ODD against `source`, or else the one that `corpus.toml` names, if it names one.
pub(super) fn compile_odd(
    uri: &str,
    source: Option<&str>,
    resolver: &dyn Resolver,
    rules: &Rules,
) -> Result<corpus_odd::Compiled, Vec<Diagnostic>> {
    let configured = rules
        .config
        .odd
        .source
        .as_ref()
        .map(|source| setting_uri(source));
    corpus_odd::compile(
        uri,
        &corpus_odd::Options {
            source: source.or(configured.as_deref()),
            resolver,
            limits: rules.limits(),
        },
    )
}

impl LoadedSchema {
    pub fn load(wanted: &SchemaUse, sources: &Sources) -> Self {
        let recorder = Recorder::new(sources, Purpose::Schema);
        let mut loader = Loader {
            wanted,
            rules: &sources.rules,
            resolver: &recorder,
            schema: Self::default(),
        };
        match recorder.read(&wanted.uri) {
            Ok(bytes) => loader.load(language(&bytes, &wanted.uri)),
            Err(reason) => loader.schema.unavailable = Some(reason),
        }
        let schema = loader.schema;
        let mut inputs = recorder.into_inputs();
        inputs.sort();
        inputs.dedup();
        Self { inputs, ..schema }
    }

    /// Whether it checks anything at all.
    pub fn is_usable(&self) -> bool {
        let has_failed = self.unavailable.is_some() || self.problems.iter().any(Finding::is_error);
        !has_failed || self.grammar.is_some() || self.rules.is_some()
    }

    /// Runs `work` with a validator, if there is a grammar.
    pub fn with_validator<T>(&self, work: impl FnOnce(&mut Validator) -> T) -> Option<T> {
        let grammar = self.grammar.as_ref()?;
        let idle = || {
            self.validators
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let reused = idle().pop();
        let mut validator = reused.unwrap_or_else(|| Validator::new(grammar.clone()));
        let outcome = work(&mut validator);
        idle().push(validator);
        Some(outcome)
    }
}

struct Loader<'a> {
    wanted: &'a SchemaUse,
    rules: &'a Rules,
    resolver: &'a dyn Resolver,
    schema: LoadedSchema,
}

impl Loader<'_> {
    fn load(&mut self, language: Language) {
        let (uri, limits) = (&*self.wanted.uri, self.rules.limits());
        match language {
            Language::Schematron => {
                let loaded = Schema::load(uri, self.wanted.phase.as_deref(), self.resolver, limits);
                self.keep_rules(loaded, true);
            }
            Language::RelaxNg => match corpus_relaxng::read_documents(uri, self.resolver, limits) {
                Ok(documents) => {
                    self.compile(|| Grammar::from_documents(&documents, limits), &documents)
                }
                Err(faults) => self.report(faults),
            },
            Language::Odd => match compile_odd(uri, None, self.resolver, self.rules) {
                Ok(compiled) => {
                    self.report(compiled.warnings);
                    let (grammar, resolver) = (Arc::new(compiled.grammar), self.resolver);
                    self.compile(
                        || Grammar::from_document(grammar, resolver, limits),
                        &[Arc::new(compiled.rules)],
                    );
                }
                Err(faults) => self.report(faults),
            },
            Language::Foreign(language) => {
                let message = format!(
                    "this is {language}, which corpus does not check against; the project's ODD, or a RELAX NG schema, will serve"
                );
                self.schema.problems.push(Finding::error(
                    "schema/unsupported",
                    self.start(),
                    message,
                ));
            }
        }
    }

    /// Compiles the grammar and its rules side by side, since a check of one file waits for both.
    fn compile(
        &mut self,
        grammar: impl FnOnce() -> Result<Grammar, Vec<Diagnostic>>,
        with_rules: &[Arc<Document>],
    ) {
        let (wanted, resolver, limits) = (self.wanted, self.resolver, self.rules.limits());
        let load_rules =
            || Schema::from_documents(with_rules, wanted.phase.as_deref(), resolver, limits);
        let needs_rules = wanted.rules && self.rules.runs("schematron");
        // Not `rayon::join`: a waiting worker could take up a document that waits for this schema.
        let (grammar, loaded) = std::thread::scope(|scope| {
            let thread = needs_rules.then(|| {
                std::thread::Builder::new()
                    .stack_size(STACK_SIZE)
                    .spawn_scoped(scope, load_rules)
            });
            let grammar = wanted.grammar.then(grammar);
            let loaded = thread.map(|thread| match thread {
                Ok(thread) => thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(_) => load_rules(),
            });
            (grammar, loaded)
        });
        match grammar {
            Some(Ok(grammar)) => self.schema.grammar = Some(Arc::new(grammar)),
            Some(Err(faults)) => self.report(faults),
            None => {}
        }
        if let Some(loaded) = loaded {
            self.keep_rules(loaded, !wanted.grammar);
        }
    }

    fn keep_rules(&mut self, loaded: Loaded, must_have_some: bool) {
        if must_have_some && loaded.schema.is_empty() && loaded.problems.is_empty() {
            let message = "this Schematron schema has no rules, so it checks nothing";
            self.schema
                .problems
                .push(Finding::warning("schema/no-rules", self.start(), message));
        }
        self.report(loaded.problems);
        self.schema.rules = Some(loaded.schema).filter(|schema| !schema.is_empty());
    }

    fn start(&self) -> Place {
        Place::start_of(&self.rules.locator.display(&self.wanted.uri))
    }

    fn report(&mut self, faults: Vec<Diagnostic>) {
        self.schema.problems.extend(as_problems(faults, self.rules));
    }
}

/// A schema that is not well-formed is a fault of the schema and not of a document.
pub(super) fn as_problems(faults: Vec<Diagnostic>, rules: &Rules) -> impl Iterator<Item = Finding> {
    faults.into_iter().map(|fault| {
        let code = if fault.code.starts_with("schema/") {
            fault.code
        } else {
            "schema/invalid"
        };
        rules.locator.finding(Diagnostic { code, ..fault }, None)
    })
}
