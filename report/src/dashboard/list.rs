//! The list of documents.

use std::collections::BTreeMap;

use corpus_analysis::counts::{StepKind, step_kinds, track_names};
use corpus_analysis::dashboard::{DocumentList, Query};
use corpus_checks::Status;
use serde::Serialize;
use serde_json::{Value, json};

use crate::status::Row;

/// A row, with what its steps mean.
#[derive(Serialize)]
struct Listed<'a> {
    #[serde(flatten)]
    row: Row<'a>,
    kinds: BTreeMap<&'a str, StepKind>,
}

pub(super) fn documents(list: &DocumentList<'_>, status: &Status, query: &Query) -> Value {
    let rows = list.documents.iter().map(|document| Listed {
        row: Row::of(document),
        kinds: step_kinds(&status.workflows, document).collect(),
    });
    json!({
        "query": query,
        "paging": list.paging,
        "choices": list.choices,
        "columns": track_names(list.documents.iter().copied()),
        "documents": Vec::from_iter(rows),
    })
}
