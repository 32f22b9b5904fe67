//! The released items that give a [`Diagnostic`] in place of a finding.

#![expect(deprecated, reason = "these are the deprecated items")]

use corpus_convert::Format;
use corpus_xml::{Diagnostic, Document};

use crate::{Options, compile_schemas, writer};

/// The schemas made from an ODD.
#[deprecated(note = "use `Schemas`")]
pub struct Compiled {
    /// RELAX NG in XML syntax, with `a:documentation` and without Schematron.
    pub grammar: Document,
    /// ISO Schematron.
    pub rules: Document,
    /// Mistakes in the ODD that the TEI's own tools tolerate (`schema/odd`).
    pub warnings: Vec<Diagnostic>,
}

impl Compiled {
    /// The grammar as a file that stands alone, with the rules embedded.
    pub fn rng_text(&self) -> String {
        self.text(Format::Rng)
    }

    /// The rules as a Schematron file.
    pub fn sch_text(&self) -> String {
        self.text(Format::Sch)
    }

    fn text(&self, format: Format) -> String {
        let writer = writer(&self.grammar, &self.rules, &[]);
        writer.write(format, self.grammar.uri()).text
    }
}

/// Compiles the ODD at `uri`. On failure the list holds the errors alone.
#[deprecated(note = "use `compile_schemas`")]
pub fn compile(uri: &str, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    compile_schemas(uri, options)
        .map(Compiled::from)
        .map_err(Diagnostic::from_findings)
}

impl From<crate::Schemas> for Compiled {
    fn from(schemas: crate::Schemas) -> Self {
        Self {
            grammar: schemas.grammar,
            rules: schemas.rules,
            warnings: Diagnostic::from_findings(schemas.warnings),
        }
    }
}
