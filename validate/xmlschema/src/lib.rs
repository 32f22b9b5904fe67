//! Validation against W3C XML Schemas: version 1.0, and from 1.1 type alternatives, assertions
//! and the wider `xs:all`. This crate is internal.
//!
//! `files` reads a schema's documents, and `syntax` checks their form. `read` turns them into a
//! `Model` of types and declarations. `patterns` compiles that to a grammar for the RELAX NG
//! validator, which brings its recovery, messages, fixes and completion. While it walks a document,
//! `typing` chooses the type of each element. Then `check` does what patterns cannot say.

mod check;
mod files;
mod model;
mod paths;
mod patterns;
mod read;
mod syntax;
#[cfg(test)]
mod tests;
mod typing;
mod xpath;

use std::sync::Arc;

use corpus_finding::{Code, Family, Finding};
use corpus_relaxng::{Grammar, Validator};
use corpus_xml::{Anchor, Document, Limits, Resolver};

pub use files::SchemaFiles;
use typing::Typing;

/// A compiled schema, which all threads share.
pub struct Schema {
    grammar: Arc<Grammar>,
    typing: Arc<Typing>,
}

/// What the check of one document gave.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// Every independent error.
    pub findings: Vec<Finding>,
    /// Whether an assertion asked for the date or the time.
    pub used_clock: bool,
}

impl Schema {
    /// Reads and compiles the schema that the files at `uris` make together.
    pub fn read(
        uris: &[&str],
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<Schema, Vec<Finding>> {
        Self::compile(&SchemaFiles::read(uris, resolver, limits)?, limits)
    }

    /// Compiles files that have been read.
    pub fn compile(files: &SchemaFiles, limits: &Limits) -> Result<Schema, Vec<Finding>> {
        syntax::check(files.documents(), limits)?;
        let model = read::read(files, limits)?;
        let (grammar, typing) = patterns::compile(model, limits).map_err(|fault| vec![*fault])?;
        Ok(Schema {
            grammar: Arc::new(grammar),
            typing,
        })
    }

    /// The schema as a grammar, for descriptions and for making validators.
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// Checks a document with a validator of [`Schema::grammar`]. `now` is in Unix seconds.
    pub fn check(
        &self,
        validator: &mut Validator,
        document: &Document,
        limits: &Limits,
        now: i64,
    ) -> Outcome {
        let Some(root) = document.root_element() else {
            return Outcome::default();
        };
        let (findings, assignments) = validator.check_typed(root, limits);
        let mut outcome = check::finish(&self.typing, &assignments, findings, limits, now);
        outcome.findings = outcome.findings.into_iter().map(in_own_family).collect();
        outcome
    }
}

fn in_own_family(finding: Finding) -> Finding {
    match finding.code().in_family(Family::Xsd) {
        Some(code) => finding.with_code(code),
        None => finding,
    }
}

/// A fault of a schema. It is boxed to keep the results of deep recursions small.
type Fault = Box<Finding>;

/// More faults than this in one schema are not listed.
const MOST_FAULTS: usize = 100;

fn invalid(message: impl Into<String>, anchor: Anchor) -> Fault {
    Box::new(anchor.finding(Code::SchemaInvalid, message))
}

/// `what` is a part of XML Schema 1.1.
fn unsupported(what: &str, remedy: &str, anchor: Anchor) -> Fault {
    let message = format!("{what} belongs to XSD 1.1 and is not supported; {remedy}");
    Box::new(anchor.finding(Code::SchemaUnsupported, message))
}

fn too_deep(limits: &Limits, anchor: Anchor) -> Fault {
    let limit = limits.schema_depth;
    let message = format!("the schema is nested too deeply (limit `schema-depth` = {limit})");
    Box::new(anchor.finding(Code::SchemaLimit, message))
}

fn too_large(what: &str, limit: usize, anchor: Anchor) -> Fault {
    let message = format!("the schema is too large (fixed limit `{what}` = {limit})");
    Box::new(anchor.finding(Code::SchemaLimit, message))
}
