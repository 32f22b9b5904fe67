//! The orders of the list of documents.

use std::cmp::Reverse;

use corpus_checks::workflow::last_second_of;
use corpus_checks::{DocumentStatus, Status};
use jiff::Timestamp;

use super::folding::reading_order;
use crate::counts::{track_names, waits, workflow_of};
use crate::filter::FilterError;

/// What [`sort`] knows besides the tracks.
const ORDERS: [&str; 5] = ["path", "title", "changed", "condition", "waiting"];

/// The names of all orders that `status` has.
pub(super) fn orders(status: &Status) -> Vec<String> {
    let tracks = track_names(&status.documents).into_iter();
    let names = ORDERS.map(str::to_owned).into_iter();
    let names = names.chain(tracks.map(|track| format!("track:{track}")));
    names.collect()
}

/// All documents by path, with `p2.xml` before `p10.xml`.
pub fn in_path_order(status: &Status) -> Vec<&DocumentStatus> {
    let mut documents = Vec::from_iter(&status.documents);
    sort_by_path(&mut documents);
    documents
}

pub(super) fn sort_by_path(documents: &mut [&DocumentStatus]) {
    documents.sort_by_cached_key(|document| reading_order(&document.path));
}

/// `documents` come sorted by path, which then settles ties. With `chosen_track`, only its wait counts.
pub(super) fn sort(
    documents: &mut [&DocumentStatus],
    order: &str,
    chosen_track: Option<&str>,
    status: &Status,
    now: Timestamp,
) -> Result<(), FilterError> {
    let key = order.strip_prefix('-').unwrap_or(order);
    match (key, key.strip_prefix("track:")) {
        ("path", _) => {}
        ("title", _) => documents.sort_by_cached_key(|document| {
            reading_order(document.title.as_ref().unwrap_or(&document.path))
        }),
        ("changed", _) => documents.sort_by_cached_key(|document| {
            last_second_of(document.last_change.as_ref()?.when.as_ref()?)
        }),
        ("condition", _) => documents.sort_by_cached_key(|document| {
            (
                Reverse(document.errors),
                document.ready,
                Reverse(document.warnings),
            )
        }),
        // A wait without a date comes after the others, and before the documents that do not wait.
        ("waiting", _) => documents.sort_by_cached_key(|document| {
            let waits = waits(&status.workflows, document, now);
            let chosen = waits.filter(|wait| chosen_track.is_none_or(|name| name == wait.track));
            Reverse(chosen.map(|wait| wait.days).max())
        }),
        (_, Some(track)) => {
            documents.sort_by_cached_key(|document| place_on(track, document, status))
        }
        _ => {
            return Err(FilterError(format!(
                "documents cannot be sorted by `{key}`; use {} or track:NAME",
                ORDERS.join(", ")
            )));
        }
    }
    if key != order {
        documents.reverse();
    }
    Ok(())
}

/// Steps sort in the order of their track, and values outside a workflow by name.
fn place_on(
    track: &str,
    document: &DocumentStatus,
    status: &Status,
) -> Option<(Option<usize>, String)> {
    let step = document
        .tracks
        .iter()
        .find(|state| state.name == track)?
        .step
        .as_deref()?;
    let outline = workflow_of(&status.workflows, document)
        .and_then(|workflow| workflow.tracks.iter().find(|outline| outline.name == track));
    Some((
        outline.and_then(|outline| outline.steps.iter().position(|candidate| candidate == step)),
        reading_order(step),
    ))
}
