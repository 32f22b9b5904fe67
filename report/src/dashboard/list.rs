//! The lists of documents, of causes and of pushes.

use std::collections::BTreeMap;

use corpus_analysis::counts::{StepKind, Wait, step_kinds, track_names, waits};
use corpus_analysis::dashboard::{CauseList, DocumentList, PushList, Query};
use corpus_checks::{DocumentStatus, Status};
use corpus_finding::Code;
use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Value, json};

use crate::findings::explanation;
use crate::status::Row;

/// How many causes of each code the page of all codes shows.
const FIRST_CAUSES: usize = 5;

/// A row, with what its steps mean.
#[derive(Serialize)]
pub(super) struct Listed<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    kinds: BTreeMap<&'a str, StepKind>,
    waits: Vec<Wait<'a>>,
}

impl<'a> Listed<'a> {
    pub fn new(status: &'a Status, document: &'a DocumentStatus, now: Timestamp) -> Self {
        Self {
            row: Row::of(document),
            kinds: step_kinds(&status.workflows, document).collect(),
            waits: waits(&status.workflows, document, now).collect(),
        }
    }
}

pub(super) fn pushes(list: &PushList, query: &Query) -> Value {
    json!({ "query": query, "paging": list.paging, "pushes": list.pushes })
}

pub(super) fn causes(list: &CauseList<'_>, query: &Query) -> Value {
    let codes = list.codes.iter().map(|code| {
        let first = Vec::from_iter(code.causes.iter().take(FIRST_CAUSES));
        let mut entry = json!(code);
        entry["explanation"] = json!(Code::from_name(&code.code).map(explanation));
        entry["causes"] = json!({ "total": code.causes.len(), "entries": first });
        entry
    });
    json!({
        "query": query,
        "codes": Vec::from_iter(codes),
        "paging": list.paging,
        "causes": list.causes,
    })
}

pub(super) fn documents(
    list: &DocumentList<'_>,
    status: &Status,
    query: &Query,
    now: Timestamp,
) -> Value {
    let documents = list.documents.iter();
    let rows = documents.map(|document| Listed::new(status, document, now));
    let mut content = json!({
        "query": query,
        "order": query.order(),
        "paging": list.paging,
        "choices": list.choices,
        "columns": track_names(list.documents.iter().copied()),
        "documents": Vec::from_iter(rows),
    });
    if let Some(mistake) = &list.mistake {
        content["mistake"] = mistake.to_string().into();
    }
    content
}
