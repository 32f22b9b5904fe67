//! The released items that give a [`Diagnostic`] in place of a finding.

#![expect(deprecated, reason = "these are the deprecated items")]

use std::sync::Arc;

use corpus_xml::{Diagnostic, Document, Limits, Node, Resolver};

use crate::{Grammar, Validator, read_schema_files};

/// The schema at `uri` and every file that it refers to, in the XML syntax and uncompiled.
#[deprecated(note = "use `read_schema_files`")]
pub fn read_documents(
    uri: &str,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Vec<Arc<Document>>, Vec<Diagnostic>> {
    read_schema_files(uri, resolver, limits).map_err(Diagnostic::from_findings)
}

impl Grammar {
    /// Reads and compiles the schema at `uri`.
    #[deprecated(note = "use `Grammar::read`")]
    pub fn load(
        uri: &str,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<Grammar, Vec<Diagnostic>> {
        Self::read(uri, resolver, limits).map_err(Diagnostic::from_findings)
    }

    /// Compiles a schema in the XML syntax, reading what it includes.
    #[deprecated(note = "use `Grammar::compile`")]
    pub fn from_document(
        document: Arc<Document>,
        resolver: &dyn Resolver,
        limits: &Limits,
    ) -> Result<Grammar, Vec<Diagnostic>> {
        Self::compile(document, resolver, limits).map_err(Diagnostic::from_findings)
    }

    /// Compiles what [`read_documents`] gave.
    #[deprecated(note = "use `Grammar::compile_files`")]
    pub fn from_documents(
        documents: &[Arc<Document>],
        limits: &Limits,
    ) -> Result<Grammar, Vec<Diagnostic>> {
        Self::compile_files(documents, limits).map_err(Diagnostic::from_findings)
    }
}

impl Validator {
    /// Every independent error in a document.
    #[deprecated(note = "use `Validator::check`")]
    pub fn validate(&mut self, document: &Document, limits: &Limits) -> Vec<Diagnostic> {
        Diagnostic::from_findings(self.check(document, limits))
    }

    /// Checks one element of an `egXML`.
    #[deprecated(note = "use `Validator::check_example`")]
    pub fn validate_example(
        &mut self,
        element: Node,
        limits: &Limits,
        feasible: bool,
    ) -> Vec<Diagnostic> {
        Diagnostic::from_findings(self.check_example(element, limits, feasible))
    }
}
