//! ISO Schematron and Schematron 1.5, with the findings that SchXslt gives on Saxon.
//!
//! A [`Schema`] is compiled once and shared between threads. A rule that cannot run is reported in
//! [`Compilation::problems`] or [`Validation::problems`], and the others still run. A finding has
//! the fixes that the schema's Schematron Quick Fixes give for it.

mod compat;
mod compile;
mod fixes;
mod problems;
mod rules;
mod switches;
mod template;
mod validate;

use std::collections::HashMap;
use std::sync::Arc;

use corpus_finding::{Finding, TextRange};
use corpus_xml::{Document, FileReference, Limits, Location, Resolver};
pub use corpus_xpath::DocumentPool;
use corpus_xpath::Program;

#[expect(deprecated, reason = "released names")]
pub use compat::{Loaded, Outcome};
pub use fixes::{EntryFix, FixError, LeftOutFix, UserEntry};
use rules::RuleSet;
pub use switches::{DocumentSwitches, RuleIndex, Switches};

/// Compiled rules.
#[derive(Default)]
pub struct Schema {
    program: Program,
    rule_sets: Vec<RuleSet>,
    /// What to underline for an error in the XSLT element at each place.
    ranges: HashMap<Location, TextRange>,
    index: Arc<RuleIndex>,
    left_out_fixes: Vec<LeftOutFix>,
}

/// The result of compiling a schema.
#[non_exhaustive]
pub struct Compilation {
    /// The rules that can run, which may be none.
    pub schema: Schema,
    /// What is wrong with the others, in the `schema` family and at its place in the schema.
    pub problems: Vec<Finding>,
}

/// The result of validating a document.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// What the rules found, in the `schematron` family.
    pub findings: Vec<Finding>,
    /// Why some rules could not run on this document, in the `schema` family and at their place in the schema.
    pub problems: Vec<Finding>,
    /// Every URI that was asked for on the document's behalf, whether or not there is such a file. Sorted.
    pub reads: Vec<String>,
    /// Whether a rule asked for the date or time.
    pub used_clock: bool,
    /// The problems that come from a file which a rule could not read.
    pub failed_lookups: Vec<FailedLookup>,
}

/// A file that rules need and that is not available.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FailedLookup {
    /// Its position in [`Validation::problems`].
    pub problem: usize,
    /// Names that switch off the rules which need the file, and no others.
    pub rules: Vec<String>,
}

impl Schema {
    /// Reads and compiles a Schematron file. Without a phase, the schema's default one is used.
    pub fn read(
        uri: &str,
        phase: Option<&str>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Compilation {
        match compile::read(&FileReference::first(uri), resolver, limits) {
            Ok(document) => Self::compile(&[Arc::new(document)], phase, resolver, limits),
            Err(problem) => Compilation {
                schema: Self::default(),
                problems: vec![*problem],
            },
        }
    }

    /// Compiles one parsed Schematron file, or the rules embedded in the files of a RELAX NG grammar.
    pub fn compile(
        documents: &[Arc<Document>],
        phase: Option<&str>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Compilation {
        compile::compile(documents, phase, resolver, limits)
    }

    /// Whether there is no rule to run.
    pub fn is_empty(&self) -> bool {
        self.rule_sets.iter().all(|set| set.rules.is_empty())
    }

    /// Runs the rules on a document. They read other files through `pool`.
    pub fn check(&self, document: &Document, pool: &DocumentPool, limits: &Limits) -> Validation {
        self.check_with(None, document, pool, limits)
    }

    /// As [`Schema::check`], without the rules that `switches` turn off.
    pub fn check_with(
        &self,
        switches: Option<&DocumentSwitches>,
        document: &Document,
        pool: &DocumentPool,
        limits: &Limits,
    ) -> Validation {
        validate::validate(self, switches, document, pool, limits)
    }

    /// The quick fixes that are never offered, because they cannot be compiled.
    pub fn left_out_fixes(&self) -> &[LeftOutFix] {
        &self.left_out_fixes
    }

    /// The names of its rules, by which they can be switched off.
    pub fn index(&self) -> &Arc<RuleIndex> {
        &self.index
    }
}
