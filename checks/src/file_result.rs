//! What the per-file pass learns about one path.

use serde::{Deserialize, Serialize};

use crate::facts::Fact;
use crate::finding::Finding;
use crate::snapshot::ContentId;
use crate::sources::Input;
use crate::workflow::History;

/// The outcome for one path, with all that it depends on, so that it can be used again.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FileResult {
    /// Relative to the corpus root.
    pub path: String,
    /// The bytes that were checked. `None` if there was no need to read them, or no way to.
    pub id: Option<ContentId>,
    /// What else was read.
    pub inputs: Vec<Input>,
    /// The Unix time from which the clock may change this result.
    pub expires: Option<i64>,
    /// Whether the schemas were left out, because only this file's facts were wanted.
    pub(crate) facts_only: bool,
    /// What was found in the file on its own.
    pub findings: Vec<Finding>,
    pub(crate) facts: Vec<Fact>,
    /// Present if the file is a document.
    pub document: Option<DocumentResult>,
}

/// What is known of a document beside its findings.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct DocumentResult {
    /// The name of its collection.
    pub collection: Option<String>,
    /// What its first identity rule selects; without one, the root's `xml:id`.
    pub id: Option<String>,
    /// The first title of its header.
    pub title: Option<String>,
    /// Whether it is well-formed.
    pub parsed: bool,
    /// The schemas that apply to it.
    pub schemas: Vec<SchemaUse>,
    /// Its entries and where it stands.
    pub history: History,
}

/// A schema that applies to a document.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SchemaUse {
    /// The schema's URI.
    pub uri: std::sync::Arc<str>,
    /// Whether its grammar applies.
    pub grammar: bool,
    /// Whether its Schematron rules apply.
    pub rules: bool,
    /// The Schematron phase that the document asks for.
    pub phase: Option<String>,
    /// Whether it could be loaded.
    pub loaded: bool,
}

impl SchemaUse {
    /// The schema's path from the corpus root, or else its URL.
    pub fn name(&self) -> String {
        corpus_xml::uri::to_path(&self.uri).unwrap_or_else(|| self.uri.to_string())
    }
}

impl FileResult {
    /// Whether a fault of its schemas, a limit or a failure kept this document from being checked in full.
    pub fn is_unchecked(&self) -> bool {
        let mut errors = self.findings.iter().filter(|finding| finding.is_error());
        errors.any(|finding| finding.family() == "schema" || finding.code().stops_check())
    }

    pub(crate) fn expire_at(&mut self, moment: i64) {
        self.expires = Some(self.expires.map_or(moment, |earlier| earlier.min(moment)));
    }
}
