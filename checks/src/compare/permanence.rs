//! `identity/id-removed`: a permanent identifier is no longer anywhere in the corpus.

use std::collections::HashSet;

use corpus_finding::{Code, Finding};

use super::{Comparison, Older};
use crate::model::{Fact, FileResult, Role, quoted};

pub(super) fn removed_identifiers(comparison: &Comparison) -> Vec<Finding> {
    let Comparison {
        new,
        baselines,
        fork,
    } = comparison;
    let mut reported = HashSet::new();
    let mut findings = Vec::new();
    for result in baselines
        .iter()
        .flat_map(|older| older.version.results.values())
    {
        // A file that cannot be parsed has its own error, and may well still hold its identifiers.
        if new
            .result(&result.path)
            .is_some_and(FileResult::is_malformed)
        {
            continue;
        }
        let is_permanent = |fact: &&Fact| {
            matches!(
                fact.role,
                Role::Identifier {
                    permanent: true,
                    ..
                }
            )
        };
        for fact in result.facts.iter().filter(is_permanent) {
            let has = |older: &Older| older.version.identifiers.contains(&fact.key());
            let removal_was_accepted = fork.as_ref().is_some_and(has) && !baselines.iter().all(has);
            if !new.identifiers.contains(&fact.key())
                && !removal_was_accepted
                && reported.insert(fact.key())
            {
                let message = format!(
                    "the identifier {} is no longer in the corpus, but it is permanent because others may cite it; restore it, here or in another file",
                    quoted(&fact.value)
                );
                let finding =
                    Finding::new(Code::IdentifierRemoved, fact.place(&result.path), message);
                findings.push(finding.with_range(fact.site().range));
            }
        }
    }
    findings
}
