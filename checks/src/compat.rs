//! Released methods that have a successor.

#![expect(deprecated, reason = "these are the deprecated items")]

use corpus_finding::Finding;
use corpus_xml::{Diagnostic, Document};

use crate::workflow::{History, Mark, Marked, Refusal, Workflow, record_step};
use crate::{Checker, Input, Rules, SchemaOutline};

impl Checker {
    /// Parses `bytes` as the file at `path`, with its entities and inclusions.
    #[deprecated(note = "use `Checker::parse_file`")]
    pub fn parse(&self, path: &str, bytes: &[u8]) -> (Result<Document, Diagnostic>, Vec<Input>) {
        let (parsed, inputs) = self.parse_file(path, bytes);
        (parsed.map_err(Diagnostic::from), inputs)
    }

    /// Compiles the ODD at `uri`, against `source` if that is given, and gives its faults beside it.
    #[deprecated(note = "use `Checker::odd_schemas`")]
    pub fn compile_odd(
        &self,
        uri: &str,
        source: Option<&str>,
    ) -> (Option<corpus_odd::Compiled>, Vec<Finding>) {
        let (schemas, faults) = self.odd_schemas(uri, source);
        (schemas.map(Into::into), faults)
    }

    /// `bytes`, the document at `path`, with `mark` recorded and every other byte as it was.
    #[deprecated(note = "use `workflow::record_step`")]
    pub fn mark(
        &self,
        path: &str,
        bytes: &[u8],
        mark: &Mark<'_>,
        errors_elsewhere: &[Finding],
    ) -> Result<Marked, Refusal> {
        record_step(self, path, bytes, mark, errors_elsewhere)
    }
}

impl SchemaOutline {
    /// The paths of the files that it consists of, as far as they are in the corpus.
    #[deprecated(note = "use `SchemaOutline::paths`")]
    pub fn files(&self, _rules: &Rules) -> Vec<String> {
        self.paths().to_vec()
    }
}

impl Workflow {
    /// The history of a document whose schemas and other files do not matter.
    #[deprecated(note = "use `Rules::history`")]
    pub fn history(&self, document: &Document, rules: &Rules) -> History {
        rules.history(self, document)
    }
}
