//! The crate through its public API.

mod files;
mod findings;
mod fixes;
mod limits;
mod problems;
mod ranges;
mod saxon;
mod structure;
mod xslt;

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_schematron::{Compilation, DocumentPool, Schema, Validation};
use corpus_xml::{Document, Limits, MemoryResolver};

const SCHEMA_URI: &str = "file:///schema/rules.sch";
const NAMESPACES: &str = r#"xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform""#;

/// A schema, the files beside it and the settings to run it with.
struct Setup {
    files: MemoryResolver,
    phase: Option<&'static str>,
    limits: Limits,
}

impl Setup {
    fn of_text(schema: &str) -> Self {
        Self {
            files: MemoryResolver::default().with(SCHEMA_URI, schema),
            phase: None,
            limits: Limits::default(),
        }
    }

    /// An XSLT 2 schema with this content.
    fn new(content: &str) -> Self {
        Self::of_text(&format!(
            "<schema {NAMESPACES} queryBinding='xslt2'>{content}</schema>"
        ))
    }

    /// A schema of one rule.
    fn of_rule(context: &str, content: &str) -> Self {
        Self::new(&format!(
            r#"<pattern><rule context="{context}">{content}</rule></pattern>"#
        ))
    }

    /// Adds a file to the schema's folder. `NAMESPACES` in it is filled in.
    fn with_file(self, name: &str, content: &str) -> Self {
        Self {
            files: self.files.with(
                format!("file:///schema/{name}"),
                content.replace("NAMESPACES", NAMESPACES),
            ),
            ..self
        }
    }

    fn load(&self) -> Compilation {
        Schema::read(SCHEMA_URI, self.phase, &self.files, &self.limits)
    }

    /// The problems of loading come first among the outcome's.
    fn run(self, xml: &str) -> Validation {
        let Compilation {
            schema, problems, ..
        } = self.load();
        let pool = DocumentPool::new(Arc::new(self.files), self.limits.clone(), 86_400);
        let mut outcome = schema.check(
            &Document::parse_str(xml, "file:///text.xml").unwrap(),
            &pool,
            &self.limits,
        );
        outcome.problems.splice(0..0, problems);
        outcome
    }

    /// The messages of a run that has no problems.
    fn messages(self, xml: &str) -> Vec<String> {
        let outcome = self.run(xml);
        assert_eq!(outcome.problems, []);
        messages(&outcome.findings)
    }
}

fn messages(findings: &[Finding]) -> Vec<String> {
    findings
        .iter()
        .map(|finding| finding.full_message().into_owned())
        .collect()
}

fn codes_and_lines(findings: &[Finding]) -> Vec<(&str, u32)> {
    findings
        .iter()
        .map(|finding| (finding.code().name(), finding.place.line))
        .collect()
}
