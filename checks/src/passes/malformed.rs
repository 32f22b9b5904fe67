//! What can still be read of a document that is not well-formed: its title and its steps.

use corpus_finding::{Code, Finding};
use corpus_xml::{Document, ns};

use super::Checker;
use super::document::{blank, title};
use crate::families::workflow::{self, Source, revision_desc};
use crate::model::{DocumentResult, FileResult, History};
use crate::settings::CollectionRules;

const END_OF_HEADER: &[u8] = b"</teiHeader>";
/// Reading on after faults can take many passes over the text.
const MOST_BYTES: usize = 2 << 20;

impl Checker {
    /// What can still be read of the entries in `bytes`, whose first fault is `fault`. Nothing is checked.
    #[doc(hidden)]
    pub fn history_despite(&self, fault: &Finding, path: &str, bytes: &[u8]) -> History {
        let mut result = FileResult::new(path);
        summary(self, self.collection_of(path), bytes, fault, &mut result).history
    }
}

/// `fault` is the first of the file.
pub(super) fn summary(
    checker: &Checker,
    collection: Option<&CollectionRules>,
    bytes: &[u8],
    fault: &Finding,
    result: &mut FileResult,
) -> DocumentResult {
    let mut summary = blank(collection);
    summary.history.is_doubtful = true;
    let rules = checker.rules();
    let workflow = rules.workflow_in(collection);
    let mut tracks = workflow.iter().flat_map(|workflow| &workflow.tracks);
    let needs_text = tracks.any(|track| matches!(track.source, Source::XPath(_)));
    let bytes = match memchr::memmem::find(bytes, END_OF_HEADER) {
        Some(start) if !needs_text => &bytes[..start + END_OF_HEADER.len()],
        _ => bytes,
    };
    if bytes.len() > MOST_BYTES || fault.code() == Code::XmlLimit {
        return summary;
    }
    let (recovered, inputs) = checker.recover_file(&result.path, bytes);
    result.inputs.extend(inputs);
    let document = &recovered.document;
    summary.title = title(document);
    let is_doubtful = needs_text || !lies_after_header(fault, document);
    if !is_doubtful || revision_desc(document).is_some() || (needs_text && recovered.is_checkable) {
        summary.history = workflow::read(workflow, document, &rules.settings, None).history;
        summary.history.is_doubtful = is_doubtful;
    }
    summary
}

fn lies_after_header(fault: &Finding, document: &Document) -> bool {
    let mut parts = document
        .root_element()
        .into_iter()
        .flat_map(|root| root.child_elements());
    let header = parts.find(|part| part.has_name(ns::TEI, "teiHeader"));
    header
        .map(|header| header.end_location())
        .is_some_and(|end| {
            *end.uri == *fault.place.path
                && (end.line, end.column) < (fault.place.line, fault.place.column)
        })
}
