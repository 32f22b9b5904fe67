//! Sets each document's history beside its older ones.

use std::collections::BTreeMap;

use super::{Comparison, Older};
use crate::families::workflow::Workflow;
use crate::families::workflow::between::{EditAfterApproval, Transition};
use crate::model::{History, Pusher};
use crate::rules::Rules;

/// How a change came about, beyond the versions at its ends.
pub(crate) struct Route<'a> {
    /// Whether nothing accepted lies behind the new version.
    pub is_first: bool,
    /// The histories that the document at a path had in the commits on the way.
    pub histories_between: &'a dyn Fn(&Workflow, &str) -> Vec<History>,
    pub pusher: Option<Pusher<'a>>,
}

impl Route<'_> {
    /// One edit, which nobody pushes.
    pub const DIRECT: Route<'static> = Route {
        is_first: false,
        histories_between: &|_, _| Vec::new(),
        pusher: None,
    };
}

/// Visits each well-formed document that has a workflow.
pub(super) fn for_each(
    comparison: &Comparison,
    rules: &Rules,
    route: &Route<'_>,
    mut visit: impl FnMut(&Transition<'_>),
) {
    for result in comparison.new.documents() {
        let path = result.path.as_str();
        let document = result.document.as_ref().filter(|document| document.parsed);
        let Some((document, workflow)) = document.zip(rules.workflow_of(path)) else {
            continue;
        };
        let past = |older: &Older| older.past_of(path);
        let findings = comparison.new.findings_of(path).iter();
        visit(&Transition {
            workflow,
            path,
            history: &document.history,
            errors: findings.filter(|finding| finding.is_error()).count(),
            baselines: comparison.baselines.iter().filter_map(past).collect(),
            fork: comparison.fork.as_ref().and_then(past),
            is_first: route.is_first,
            histories_between: &|path| (route.histories_between)(workflow, path),
            pusher: route.pusher,
        });
    }
}

impl Comparison {
    /// The documents whose approved content changed, by their new paths.
    pub fn edits_after_approval(&self, rules: &Rules) -> BTreeMap<String, EditAfterApproval> {
        let mut edits = BTreeMap::new();
        for_each(self, rules, &Route::DIRECT, |transition| {
            let path = transition.path;
            let file_changed = || {
                !self
                    .baselines
                    .iter()
                    .any(|older| older.has_same(path, &self.new))
            };
            edits.extend(
                transition
                    .edit_after_approval(file_changed)
                    .map(|edit| (path.to_owned(), edit)),
            );
        });
        edits
    }
}
