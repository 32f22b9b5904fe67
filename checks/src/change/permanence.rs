//! `identity/id-removed`: a permanent identifier is no longer anywhere in the corpus.

use std::collections::HashSet;

use super::matching::{Comparison, Older};
use super::scope::Scope;
use crate::facts::Role;
use crate::finding::{Finding, quoted};

pub(super) fn removed_identifiers(scope: &Scope<'_>, comparison: &Comparison<'_>) -> Vec<Finding> {
    let mut reported = HashSet::new();
    let mut findings = Vec::new();
    for result in scope
        .baselines
        .iter()
        .flat_map(|baseline| baseline.results.values())
    {
        // A file that cannot be parsed has its own error, and may well still hold its identifiers.
        let now = scope
            .new
            .results
            .get(&result.path)
            .and_then(|result| result.document.as_ref());
        if now.is_some_and(|document| !document.parsed) {
            continue;
        }
        for fact in result.facts.iter().filter(|fact| {
            matches!(
                fact.role,
                Role::Identifier {
                    permanent: true,
                    ..
                }
            )
        }) {
            let has = |older: &Older<'_>| older.definitions.has(fact.key());
            let removal_was_accepted =
                comparison.fork.as_ref().is_some_and(has) && !comparison.baselines.iter().all(has);
            if !comparison.definitions.has(fact.key())
                && !removal_was_accepted
                && reported.insert(fact.key())
            {
                let message = format!(
                    "the identifier {} is permanent, since others may cite it, but is no longer in the corpus; restore it, here or in another file",
                    quoted(&fact.value)
                );
                findings.push(Finding::error(
                    "identity/id-removed",
                    fact.place(&result.path),
                    message,
                ));
            }
        }
    }
    findings
}
