//! W3C XML Schema as a [`Grammar`].

use corpus_finding::{Family, Finding};
use corpus_xml::{Document, Limits};
use corpus_xmlschema::{Schema, SchemaFiles};

use super::grammar::{Grammar, Validation};
use super::relaxng::RelaxNg;

struct Xsd {
    schema: Schema,
    patterns: RelaxNg,
}

pub(super) fn compile(
    files: &SchemaFiles,
    limits: &Limits,
) -> Result<Box<dyn Grammar>, Vec<Finding>> {
    let schema = Schema::compile(files, limits)?;
    let patterns = RelaxNg::new(schema.grammar().clone());
    Ok(Box::new(Xsd { schema, patterns }))
}

impl Grammar for Xsd {
    fn family(&self) -> Family {
        Family::Xsd
    }

    fn patterns(&self) -> &RelaxNg {
        &self.patterns
    }

    fn validate(&self, document: &Document, limits: &Limits, now: i64) -> Validation {
        let outcome = self
            .patterns
            .with_validator(|validator| self.schema.check(validator, document, limits, now));
        Validation {
            findings: outcome.findings,
            used_clock: outcome.used_clock,
        }
    }
}
