//! ISO Schematron and Schematron 1.5, with the findings that SchXslt gives on Saxon.
//!
//! A [`Schema`] is compiled once and shared between threads. A rule that cannot run is reported in
//! [`Loaded::problems`] or [`Outcome::problems`], and the others still run.

mod compile;
mod problems;
mod rules;
mod validate;

use std::sync::Arc;

use corpus_xml::{Diagnostic, Document, Limits, Location, Resolver};
pub use corpus_xpath::DocumentPool;
use corpus_xpath::Program;

use rules::RuleSet;

/// Compiled rules.
#[derive(Default)]
pub struct Schema {
    program: Program,
    rule_sets: Vec<RuleSet>,
}

/// The result of compiling a schema.
pub struct Loaded {
    /// The rules that can run, which may be none.
    pub schema: Schema,
    /// What is wrong with the others, in the `schema` family and at its place in the schema.
    pub problems: Vec<Diagnostic>,
}

/// The result of validating a document.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Outcome {
    /// What the rules found, in the `schematron` family.
    pub findings: Vec<Diagnostic>,
    /// Why some rules could not run on this document, in the `schema` family and at their place in the schema.
    pub problems: Vec<Diagnostic>,
    /// Every URI that was asked for on the document's behalf, whether or not there is such a file. Sorted.
    pub reads: Vec<String>,
    /// Whether a rule asked for the date or time.
    pub used_clock: bool,
}

impl Schema {
    /// Reads and compiles a Schematron file. Without a phase, the schema's default one is used.
    pub fn load(
        uri: &str,
        phase: Option<&str>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Loaded {
        match compile::read(uri, &Location::start_of(uri), resolver, limits) {
            Ok(document) => Self::from_documents(&[Arc::new(document)], phase, resolver, limits),
            Err(problem) => Loaded {
                schema: Self::default(),
                problems: vec![*problem],
            },
        }
    }

    /// Compiles one parsed Schematron file, or the rules embedded in the files of a RELAX NG grammar.
    pub fn from_documents(
        documents: &[Arc<Document>],
        phase: Option<&str>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Loaded {
        compile::compile(documents, phase, resolver, limits)
    }

    /// Whether there is no rule to run.
    pub fn is_empty(&self) -> bool {
        self.rule_sets.iter().all(|set| set.rules.is_empty())
    }

    /// Runs the rules on a document. They read other files through `pool`.
    pub fn validate(&self, document: &Document, pool: &DocumentPool, limits: &Limits) -> Outcome {
        validate::validate(self, document, pool, limits)
    }
}
