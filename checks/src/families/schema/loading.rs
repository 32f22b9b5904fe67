//! Compiles one schema, in whichever language it is written.

use std::ops::Range;
use std::sync::Arc;

use corpus_finding::{Code, Family, Finding, Place};
use corpus_schematron::{Compilation, RuleIndex, Schema};
use corpus_xml::{Document, ResolveError, Resolver};

use super::grammar::Grammar;
use super::language::{Language, language};
use super::relaxng::RelaxNg;
use super::{dtd, xsd};
use crate::model::{
    Input, Purpose, STACK_SIZE, SchemaUse, decoded_text, has_extension, underline_token,
};
use crate::settings::{Settings, setting_uri};
use crate::sources::{Recorder, Sources};

#[derive(Default)]
pub(super) struct LoadedSchema {
    pub inputs: Vec<Input>,
    /// Faults within the schema.
    pub problems: Vec<Finding>,
    /// The files of its [`SchemaSet`] that cannot be read, and why. That is reported where they are named.
    pub unavailable: Vec<(Arc<str>, ResolveError)>,
    pub rules: Option<Schema>,
    /// It also has the rules that did not compile.
    pub rule_index: Arc<RuleIndex>,
    /// Which of `problems` come from compiling the rules.
    pub rule_problems: Range<usize>,
    pub grammar: Option<Box<dyn Grammar>>,
    /// Whether a grammar is wanted of it, whether or not that loaded.
    pub stands_for_grammar: bool,
}

/// What is compiled together.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SchemaSet {
    pub first: SchemaUse,
    /// The other files of an XSD, which `xsi:schemaLocation` gives for other namespaces.
    pub others: Vec<Arc<str>>,
}

impl SchemaSet {
    pub fn of(first: SchemaUse) -> Self {
        Self {
            first,
            others: Vec::new(),
        }
    }

    pub fn uris(&self) -> impl Iterator<Item = &Arc<str>> {
        std::iter::once(&self.first.uri).chain(&self.others)
    }
}

/// How an ODD is compiled, where that differs from how documents are checked with it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CompileOptions {
    /// The URI of the TEI specifications that it customizes.
    pub source: Option<String>,
    /// The `ident` of the `schemaSpec` to use.
    pub ident: Option<String>,
    /// The language of the descriptions.
    pub language: Option<String>,
}

/// Compiles an ODD against the source in `options`, or else the one that `corpus.toml` names, if any.
pub(super) fn compile_odd(
    uri: &str,
    options: &CompileOptions,
    resolver: &dyn Resolver,
    settings: &Settings,
) -> Result<corpus_odd::Schemas, Vec<Finding>> {
    with_odd_options(options, resolver, settings, |options, dialect, wanted| {
        corpus_odd::compile_wanted(uri, options, dialect, wanted)
    })
}

/// Gives `compile` what `options` and `corpus.toml` together ask of the compiler.
pub(super) fn with_odd_options<T>(
    options: &CompileOptions,
    resolver: &dyn Resolver,
    settings: &Settings,
    compile: impl FnOnce(&corpus_odd::Options, corpus_odd::Dialect, corpus_odd::Wanted) -> T,
) -> T {
    let configured = settings
        .config
        .odd
        .source
        .as_ref()
        .map(|source| setting_uri(source));
    let mut dialect = corpus_odd::Dialect::default();
    dialect.applies_modeless_value_lists =
        settings.config.odd.modeless_value_lists == corpus_config::ModelessValueLists::Apply;
    let mut wanted = corpus_odd::Wanted::default();
    wanted.ident = options.ident.as_deref();
    wanted.language = options.language.as_deref();
    compile(
        &corpus_odd::Options {
            source: options.source.as_deref().or(configured.as_deref()),
            resolver,
            limits: settings.limits(),
        },
        dialect,
        wanted,
    )
}

impl LoadedSchema {
    pub fn load(set: &SchemaSet, sources: &Sources) -> Self {
        let wanted = &set.first;
        let recorder = Recorder::new(sources, Purpose::Schema);
        let mut loader = Loader {
            wanted,
            settings: &sources.settings,
            resolver: &recorder,
            schema: Self::default(),
        };
        let mut files = Vec::new();
        for uri in set.uris() {
            match recorder.read(uri) {
                Ok(bytes) => files.push((&**uri, bytes)),
                Err(reason) => loader.schema.unavailable.push((uri.clone(), reason)),
            }
        }
        match files.first() {
            Some((uri, bytes)) if loader.schema.unavailable.is_empty() => {
                loader.load(language(bytes, uri), &files);
            }
            _ => {
                loader.schema.stands_for_grammar =
                    wanted.grammar && !has_extension(&wanted.uri, "sch");
            }
        }
        let schema = loader.schema;
        let mut inputs = recorder.into_inputs();
        inputs.sort();
        inputs.dedup();
        Self { inputs, ..schema }
    }

    /// Whether it checks anything at all, given the `faults` that it has for a document.
    pub fn is_usable(&self, faults: &[Finding]) -> bool {
        let has_failed = !self.unavailable.is_empty() || faults.iter().any(Finding::is_error);
        !has_failed || self.grammar.is_some() || self.rules.is_some()
    }
}

struct Loader<'a> {
    wanted: &'a SchemaUse,
    settings: &'a Settings,
    resolver: &'a dyn Resolver,
    schema: LoadedSchema,
}

impl Loader<'_> {
    /// `files` are those of the set, with their URIs.
    fn load(&mut self, language: Language, files: &[(&str, Arc<[u8]>)]) {
        let (uri, limits) = (&*self.wanted.uri, self.settings.limits());
        self.schema.stands_for_grammar =
            self.wanted.grammar && !matches!(language, Language::Schematron);
        match language {
            Language::Schematron => {
                let loaded = Schema::read(uri, self.wanted.phase.as_deref(), self.resolver, limits);
                self.keep_rules(loaded, true);
            }
            Language::RelaxNg => {
                match corpus_relaxng::read_schema_files(uri, self.resolver, limits) {
                    Ok(documents) => self.compile(
                        || {
                            corpus_relaxng::Grammar::compile_files(&documents, limits)
                                .map(RelaxNg::boxed)
                        },
                        &documents,
                    ),
                    Err(faults) => self.report(faults),
                }
            }
            Language::Odd => match compile_odd(
                uri,
                &CompileOptions::default(),
                self.resolver,
                self.settings,
            ) {
                Ok(compiled) => {
                    self.report(compiled.warnings);
                    let grammar = Arc::new(compiled.grammar);
                    self.compile(
                        || {
                            compiled
                                .provenance
                                .load(grammar, limits)
                                .map(RelaxNg::boxed)
                        },
                        &[Arc::new(compiled.rules)],
                    );
                }
                Err(faults) => self.report(faults),
            },
            Language::Xsd => {
                let uris: Vec<&str> = files.iter().map(|(uri, _)| *uri).collect();
                match corpus_xmlschema::SchemaFiles::read(&uris, self.resolver, limits) {
                    Ok(files) => self.compile(|| xsd::compile(&files, limits), files.documents()),
                    Err(faults) => self.report(faults),
                }
            }
            Language::Dtd => {
                let (grammar, faults) = dtd::load(uri, self.resolver, limits);
                self.schema.grammar = grammar.filter(|_| self.wanted.grammar);
                self.report(faults);
                if !self.wanted.grammar {
                    self.report_no_rules();
                }
            }
        }
    }

    /// Compiles the grammar and its rules side by side, since a check of one file waits for both.
    fn compile(
        &mut self,
        grammar: impl FnOnce() -> Result<Box<dyn Grammar>, Vec<Finding>>,
        with_rules: &[Arc<Document>],
    ) {
        let (wanted, resolver, limits) = (self.wanted, self.resolver, self.settings.limits());
        let load_rules = || Schema::compile(with_rules, wanted.phase.as_deref(), resolver, limits);
        let needs_rules = wanted.rules && self.settings.runs(Family::Schematron);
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
            Some(Ok(grammar)) => self.schema.grammar = Some(grammar),
            Some(Err(faults)) => self.report(faults),
            None => {}
        }
        if let Some(loaded) = loaded {
            self.keep_rules(loaded, !wanted.grammar);
        }
    }

    fn keep_rules(&mut self, loaded: Compilation, must_have_some: bool) {
        if must_have_some && loaded.schema.is_empty() && loaded.problems.is_empty() {
            self.report_no_rules();
        }
        let first = self.schema.problems.len();
        self.report(loaded.problems);
        self.schema.rule_problems = first..self.schema.problems.len();
        self.schema.rule_index = loaded.schema.index().clone();
        self.schema.rules = Some(loaded.schema).filter(|schema| !schema.is_empty());
    }

    fn report_no_rules(&mut self) {
        let message = "this Schematron schema has no rules, so it checks nothing";
        let place = Place::start_of(&self.wanted.uri);
        self.report(vec![Finding::new(Code::NoRules, place, message)]);
    }

    fn report(&mut self, faults: Vec<Finding>) {
        self.schema
            .problems
            .extend(as_problems(faults, self.resolver, self.settings));
    }
}

/// The faults that loading a schema gave, as they are reported.
pub(super) fn as_problems(
    faults: Vec<Finding>,
    resolver: &dyn Resolver,
    settings: &Settings,
) -> Vec<Finding> {
    let mut texts = std::collections::HashMap::new();
    let each = faults.into_iter().map(|mut fault| {
        underline_token(&mut fault, |uri| {
            let read = || Some(decoded_text(&resolver.read(uri).ok()?, uri));
            texts.entry(uri.to_owned()).or_insert_with(read).clone()
        });
        // A schema that is not well-formed is a fault of the schema and not of a document.
        if !fault.is_about_schema() {
            fault = fault.with_code(Code::SchemaInvalid);
        }
        settings.locator.with_paths(fault)
    });
    each.collect()
}
