//! What the per-file pass learns about one path.

use corpus_finding::{Finding, digest};
use serde::{Deserialize, Serialize};

use super::{ContentId, Extent, Facts, Gap, History, Input, schema_name};

/// The roots of documents, in TEI P5 and P4.
pub const DOCUMENT_ROOTS: [&str; 4] = ["TEI", "teiCorpus", "TEI.2", "teiCorpus.2"];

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
    /// The Unix time before which it may be wrong. A clock can be set back.
    pub(crate) holds_from: Option<i64>,
    /// The checks that were skipped. A finished result keeps only the largest gap.
    pub(crate) gaps: Vec<Gap>,
    /// What was left out because nobody asked for it.
    pub(crate) omitted: Omitted,
    /// What was found in the file on its own.
    pub findings: Vec<Finding>,
    pub(crate) facts: Facts,
    /// Present if the file is a document.
    pub document: Option<DocumentResult>,
}

/// How much of a check was left out, from the least to the most.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Omitted {
    #[default]
    Nothing,
    /// The schemas, the house rules and the text checks.
    Validation,
    /// All but the identifiers and keys.
    AllButDefinitions,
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
        schema_name(&self.uri)
    }
}

impl FileResult {
    /// Whether a fault of its schemas, a limit or a failure kept this document from being checked in full.
    pub fn is_unchecked(&self) -> bool {
        self.document.is_some() && !self.gaps.is_empty()
    }

    /// Why checks of this file were skipped. A file that is no document has no findings for these.
    #[doc(hidden)]
    pub fn gap_reasons(&self) -> impl Iterator<Item = &Finding> {
        self.gaps.iter().map(|gap| &gap.reason)
    }

    /// The limit or the failure at which its check stopped.
    #[doc(hidden)]
    pub fn stopped_by(&self) -> Option<&Finding> {
        self.gap_reasons().find(|it| it.code().stops_check())
    }

    pub(crate) fn new(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            ..Self::default()
        }
    }

    /// Whether it is a document that could not be read as XML.
    pub(crate) fn is_malformed(&self) -> bool {
        self.document
            .as_ref()
            .is_some_and(|document| !document.parsed)
    }

    /// Adds findings, and notes the gap that a limit or a failed rule leaves.
    pub(crate) fn add(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            if finding.code().stops_check() {
                self.note_gap(Extent::Whole, &finding, false);
            } else if finding.code().is_rule_failure() {
                self.note_gap(Extent::Part, &finding, true);
            }
            self.findings.push(finding);
        }
    }

    /// Adds faults of its schemas. Each error among them means that `extent` was not checked.
    pub(crate) fn skip(&mut self, extent: Extent, faults: impl IntoIterator<Item = Finding>) {
        for fault in faults {
            if fault.is_error() {
                self.note_gap(extent, &fault, false);
            }
            self.findings.push(fault);
        }
    }

    /// Adds a mistake of the document after which no grammar could be applied to it.
    pub(crate) fn stop_at(&mut self, mistake: Finding) {
        self.note_gap(Extent::Whole, &mistake, !mistake.code().stops_check());
        self.findings.push(mistake);
    }

    /// Notes a gap without adding a finding, as for a file that is no document.
    pub(crate) fn note_gap(&mut self, extent: Extent, reason: &Finding, is_own_mistake: bool) {
        // An override can hide the mistake of one rule, or in one included file, and keep the others.
        let has_same_severity = |known: &Finding| {
            known.place.path == reason.place.path && known.rule_names().eq(reason.rule_names())
        };
        let is_known = |gap: &Gap| {
            gap.extent == extent
                && gap.reason.code() == reason.code()
                && (!is_own_mistake || has_same_severity(&gap.reason))
        };
        if !self.gaps.iter().any(is_known) {
            self.gaps.push(Gap {
                extent,
                reason: reason.clone(),
                is_own_mistake,
            });
        }
    }

    /// Gives back the room that its lists have kept for growing. A daemon holds the result of every file.
    pub(crate) fn shrink(&mut self) {
        fit(&mut self.inputs);
        fit(&mut self.gaps);
        fit(&mut self.findings);
        self.facts.shrink();
        if let Some(document) = &mut self.document {
            fit(&mut document.schemas);
            fit(&mut document.history.tracks);
            fit(&mut document.history.entries);
            for entry in &mut document.history.entries {
                fit(&mut entry.steps);
                fit(&mut entry.who);
            }
        }
    }

    /// Notes that the result holds only from the Unix time `from`, and only before `until`.
    pub(crate) fn limit_in_time(&mut self, from: Option<i64>, until: Option<i64>) {
        self.holds_from = self.holds_from.max(from);
        self.expires = self.expires.into_iter().chain(until).min();
    }

    /// Whether a clock that shows the Unix time `now` gives the same result.
    pub(crate) fn holds_at(&self, now: i64) -> bool {
        self.holds_from.is_none_or(|from| from <= now) && self.expires.is_none_or(|end| now < end)
    }
}

/// `shrink_to_fit` may leave a list in its old block, if it fills half of that.
pub(super) fn fit<T>(list: &mut Vec<T>) {
    if list.capacity() > list.len() {
        let mut exact = Vec::with_capacity(list.len());
        exact.append(list);
        *list = exact;
    }
}

/// The same for each document that a fault of a schema, or of a shared fragment, concerns.
pub(crate) fn shared_cause(finding: &Finding, owner: &str) -> Option<u64> {
    (finding.place.path != owner).then(|| digest((finding.cause, &finding.place.path)))
}
