//! Who may change the rules.

use corpus_finding::{Code, Finding, Place};

use crate::compare::RuleChanges;
use crate::model::Pusher;

/// What the gate says of `changes` when `pusher` brings them.
pub(super) fn rule_changes(changes: &RuleChanges, pusher: Option<Pusher<'_>>) -> Vec<Finding> {
    let forbidden = pusher.filter(|pusher| !pusher.gate.is_maintainer(pusher.name));
    let reason = forbidden.map(|pusher| {
        let maintainers = pusher.gate.maintainers.as_deref().unwrap_or_default();
        format!(
            "only the maintainers ({}) may do that, and {} is not one of them",
            maintainers.join(", "),
            pusher.subject()
        )
    });
    let refusal = |path: &str, what: &str| {
        let message = format!("{what}; {}", reason.as_ref()?);
        Some(Finding::new(
            Code::RulesChanged,
            Place::start_of(path),
            message,
        ))
    };
    let files = changes.files.iter();
    let of_files = files.filter_map(|path| refusal(path, "this changes the rules"));
    let of_documents = changes.dropped_schemas.iter().map(|dropped| {
        let (path, schema) = (&dropped.document, &dropped.schema);
        let what = format!("this document is no longer checked against {schema}");
        refusal(path, &what)
            .unwrap_or_else(|| Finding::new(Code::SchemaDropped, Place::start_of(path), what))
    });
    let of_departures = changes.departures.iter().map(|(path, old)| {
        let what =
            format!("{old} was moved here, where no collection has it, so it is no longer checked");
        refusal(path, &what)
            .unwrap_or_else(|| Finding::new(Code::LeftCollections, Place::start_of(path), what))
    });
    of_files.chain(of_documents).chain(of_departures).collect()
}
