//! Quick Fixes that need values from the user.

use std::collections::BTreeMap;

use corpus_finding::Finding;
use serde_json::{Value, json};

use super::{Handled, Outcome, Reply, Request};
use crate::protocol::{ErrorCode, Failure, field};

/// The editor's own command, which asks and then sends [`FIX`].
const ASK: &str = "corpus.askAndFix";
pub const FIX: &str = "corpus.fixWithEntries";

/// Names a finding in one version of its file.
fn id_of(finding: &Finding, request: &Request<'_>) -> String {
    let (version, place) = (request.project.open[&request.path].version, &finding.place);
    format!(
        "{version}:{}:{}:{:x}",
        place.line, place.column, finding.cause
    )
}

/// A `Command` for each such fix of `finding`. An editor that cannot ask gets those that have defaults.
pub(super) fn commands(finding: &Finding, document: &str, request: &mut Request<'_>) -> Vec<Value> {
    let fixes = request.project.workbench.entry_fixes(document, finding);
    let each = fixes.into_iter().enumerate().filter_map(|(position, fix)| {
        let id = format!("{}/{position}", id_of(finding, request));
        let mut argument = json!({ "uri": request.uri(), "id": id });
        let command = if request.places.client.runs(ASK) {
            let entries = fix.entries.iter();
            argument["entries"] = entries
                .map(|it| json!({ "name": it.name, "title": it.title, "default": it.default }))
                .collect();
            ASK
        } else if fix.entries.iter().all(|entry| entry.default.is_some()) {
            argument["values"] = json!({});
            FIX
        } else {
            return None;
        };
        Some(json!({ "title": fix.title, "command": command, "arguments": [argument] }))
    });
    each.collect()
}

pub(super) fn fix(request: Request<'_>) -> Handled {
    let id: String = field(request.parameters, "id")?;
    let values: BTreeMap<String, String> = field(request.parameters, "values")?;
    let review = request.project.review(&request.path);
    let found = id.split_once('/').and_then(|(id, position)| {
        let finding = review
            .findings
            .iter()
            .find(|it| id_of(it, &request) == id)?;
        Some((finding, position.parse().ok()?))
    });
    let Some((finding, position)) = found else {
        let message = "the text has changed since this fix was offered; choose it again";
        return Err(Failure::new(ErrorCode::Refused, message));
    };
    let values = Vec::from_iter(values.iter().map(|(name, value)| (&**name, &**value)));
    let fix = (request.project.workbench).fix_with_entries(
        (&review.document, finding),
        position,
        &values,
    );
    let fix = fix.map_err(Failure::refused)?;
    let edit = request.places.edit(&fix.edits)?;
    Ok(Outcome::Ready(Reply::applying(fix.title, edit)))
}
