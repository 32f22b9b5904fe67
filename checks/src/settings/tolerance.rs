//! Whether `[severity]` lets a document pass that no grammar has validated.

use corpus_finding::{Code, Finding, Place, Severity};

use super::Settings;

/// What is reported for a document if its XSD or DTD is left aside.
pub(crate) struct Unvalidated {
    /// The finding about an unusual root element.
    pub root: Option<Code>,
    /// The finding that it was not validated.
    pub reason: Option<Code>,
    /// Whether it names Schematron rules.
    pub has_rules: bool,
}

impl Settings {
    /// Whether the document at `path` passes with these findings. Then its XSD or DTD only warns.
    pub(crate) fn tolerates(&self, path: &str, document: &Unvalidated) -> bool {
        let is_lowered = |code: Code| {
            let finding = Finding::new(code, Place::start_of(path), "");
            self.severity_in(path, &finding) != Some(Severity::Error)
        };
        // Without any schema, an unusual root is all that is reported.
        let reason_counts = document.root.is_none() || document.has_rules;
        document.root.is_none_or(is_lowered)
            && (!reason_counts || document.reason.is_none_or(is_lowered))
    }
}
