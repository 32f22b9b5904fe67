//! Reads one file for a job other than its check.

use std::sync::Arc;

use corpus_finding::{Finding, Place};
use corpus_xml::Document;

use super::Checker;

#[doc(hidden)]
impl Checker {
    /// The file at `path`, if it is within the limit. The error is a sentence that names it.
    pub fn bytes_at(&self, path: &str) -> Result<Arc<[u8]>, String> {
        let content = self.snapshot().read(path, self.rules().limits().file_size);
        let content = content.map_err(|error| format!("{path} cannot be read: {error}"))?;
        Ok(content.bytes)
    }

    /// The same, parsed with all that it includes.
    pub fn parse_at(&self, path: &str) -> Result<Document, String> {
        let (parsed, _) = self.parse_file(path, &self.bytes_at(path)?);
        parsed.map_err(|fault| self.fault_in_words(fault))
    }

    /// A fault of the parser, as `path:line:column: message`.
    pub(crate) fn fault_in_words(&self, fault: Finding) -> String {
        let fault = self.rules().settings.locator.with_paths(fault);
        let Place { path, line, column } = &fault.place;
        format!("{path}:{line}:{column}: {}", fault.full_message())
    }
}
