//! The released items that give a [`Diagnostic`] in place of a finding.

#![expect(deprecated, reason = "these are the deprecated items")]

use std::sync::Arc;

use corpus_xml::{Diagnostic, Document, Limits, Resolver};

use crate::{Compilation, DocumentPool, Schema};

/// The result of compiling a schema.
#[deprecated(note = "use `Compilation`")]
pub struct Loaded {
    /// The rules that can run, which may be none.
    pub schema: Schema,
    /// What is wrong with the others.
    pub problems: Vec<Diagnostic>,
}

impl From<Compilation> for Loaded {
    fn from(compilation: Compilation) -> Self {
        Self {
            schema: compilation.schema,
            problems: Diagnostic::from_findings(compilation.problems),
        }
    }
}

/// The result of validating a document.
#[deprecated(note = "use `Validation`")]
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Outcome {
    /// What the rules found.
    pub findings: Vec<Diagnostic>,
    /// Why some rules could not run on this document.
    pub problems: Vec<Diagnostic>,
    /// Every URI that the rules asked for. Sorted.
    pub reads: Vec<String>,
    /// Whether a rule asked for the date or time.
    pub used_clock: bool,
}

impl Schema {
    /// Reads and compiles a Schematron file.
    #[deprecated(note = "use `Schema::read`")]
    pub fn load(
        uri: &str,
        phase: Option<&str>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Loaded {
        Self::read(uri, phase, resolver, limits).into()
    }

    /// Compiles one parsed Schematron file, or the rules embedded in the files of a grammar.
    #[deprecated(note = "use `Schema::compile`")]
    pub fn from_documents(
        documents: &[Arc<Document>],
        phase: Option<&str>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Loaded {
        Self::compile(documents, phase, resolver, limits).into()
    }

    /// Runs the rules on a document.
    #[deprecated(note = "use `Schema::check`")]
    pub fn validate(&self, document: &Document, pool: &DocumentPool, limits: &Limits) -> Outcome {
        let validation = self.check(document, pool, limits);
        Outcome {
            findings: Diagnostic::from_findings(validation.findings),
            problems: Diagnostic::from_findings(validation.problems),
            reads: validation.reads,
            used_clock: validation.used_clock,
        }
    }
}
