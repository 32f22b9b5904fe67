//! Bounds on the time and memory that one file can take.

use corpus_finding::{Code, Finding};

use crate::Anchor;

const MEBIBYTE: usize = 1 << 20;

/// What asking for a file counts as at least, so that the number of files is bounded too.
pub(crate) const LEAST_FILE_SIZE: usize = 1024;

/// Bounds on the work that one file can cause. The defaults lie above what real corpora bring.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Limits {
    /// Bytes in one file with its entity files.
    pub file_size: usize,
    /// Elements inside one another.
    pub element_depth: usize,
    /// Entities inside one another.
    pub entity_depth: usize,
    /// Bytes that all entity references of a document expand to.
    pub entity_expansion: usize,
    /// XIncludes inside one another.
    pub xinclude_depth: usize,
    /// Bytes that all XIncludes of a document bring in.
    pub xinclude_total: usize,
    /// Nesting of a schema's patterns and includes.
    pub schema_depth: usize,
    /// Nesting of an XPath or regular expression.
    pub expression_depth: usize,
    /// Steps of XPath evaluation for one document.
    pub xpath_steps: usize,
    /// Bytes of one compiled regular expression.
    pub regex_size: usize,
    /// Findings reported for one file.
    pub findings_per_file: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_size: 160 * MEBIBYTE,
            element_depth: 1000,
            entity_depth: 40,
            entity_expansion: 32 * MEBIBYTE,
            xinclude_depth: 40,
            xinclude_total: 128 * MEBIBYTE,
            schema_depth: 1000,
            expression_depth: 500,
            xpath_steps: 500_000_000,
            regex_size: 32 * MEBIBYTE,
            findings_per_file: 200_000,
        }
    }
}

impl Limits {
    /// The most nodes that a tree may have. Dense markup takes many times its size in memory, so
    /// the size of the file alone is no bound.
    pub(crate) fn node_count(&self) -> usize {
        (self.file_size / 10).clamp(1 << 20, 1 << 26)
    }
}

/// The refusal for passing the limit `setting`, whose value is `value`.
#[cold]
pub(crate) fn exceeded(what: &str, setting: &str, value: usize, anchor: Anchor) -> Box<Finding> {
    let message = format!("{what} (limit `{setting}` = {value})");
    Box::new(anchor.finding(Code::XmlLimit, message).with_cause(setting))
}
