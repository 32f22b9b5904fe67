//! The lists of documents and of pushes.

use std::collections::BTreeMap;

use corpus_analysis::counts::{StepKind, step_kinds, track_names};
use corpus_analysis::dashboard::{DocumentList, PushList, Query};
use corpus_checks::{DocumentStatus, Status};
use serde::Serialize;
use serde_json::{Value, json};

use crate::status::Row;

/// A row, with what its steps mean.
#[derive(Serialize)]
pub(super) struct Listed<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    kinds: BTreeMap<&'a str, StepKind>,
}

impl<'a> Listed<'a> {
    pub fn new(status: &'a Status, document: &'a DocumentStatus) -> Self {
        Self {
            row: Row::of(document),
            kinds: step_kinds(&status.workflows, document).collect(),
        }
    }
}

pub(super) fn pushes(list: &PushList, query: &Query) -> Value {
    json!({ "query": query, "paging": list.paging, "pushes": list.pushes })
}

pub(super) fn documents(list: &DocumentList<'_>, status: &Status, query: &Query) -> Value {
    let rows = list
        .documents
        .iter()
        .map(|document| Listed::new(status, document));
    json!({
        "query": query,
        "paging": list.paging,
        "choices": list.choices,
        "columns": track_names(list.documents.iter().copied()),
        "documents": Vec::from_iter(rows),
    })
}
