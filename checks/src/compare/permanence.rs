//! `identity/id-removed`: a permanent identifier is no longer anywhere in the corpus.

use std::collections::HashSet;

use corpus_finding::{Code, Finding};

use super::{Comparison, Older};
use crate::model::{FileResult, Side, quoted};

pub(super) fn removed_identifiers(comparison: &Comparison) -> Vec<Finding> {
    let Comparison { new, older: sides } = comparison;
    let mut reported = HashSet::new();
    let mut findings = Vec::new();
    for (side, older) in sides.binding() {
        for result in older.version.results.values() {
            // A file that cannot be parsed has its own error, and may well still hold its identifiers.
            let now = older
                .renames
                .successor(&result.path)
                .and_then(|path| new.result(path));
            if now.is_some_and(FileResult::is_malformed) {
                continue;
            }
            let readable = older.readable.get(&result.path);
            let result = readable.map_or(&**result, |(readable, _)| readable);
            for fact in result.facts.permanent_identifiers() {
                if new.identifiers.contains(&fact.key()) {
                    continue;
                }
                let has = |older: &Older| older.version.identifiers.contains(&fact.key());
                let judged_it = |older: &Older| {
                    let own_rules = older.background.own_rules.as_ref();
                    own_rules.is_none_or(|own| {
                        own.kept_permanent(fact.space, older.real_path(&result.path))
                    })
                };
                let was_removed = |(other, fork): (&Side<Older>, &Older)| {
                    has(fork) && !has(&other.value) && judged_it(&other.value)
                };
                if !judged_it(older)
                    || sides.partings(side).any(was_removed)
                    || !reported.insert(fact.key())
                {
                    continue;
                }
                let message = format!(
                    "the identifier {} is no longer in the corpus, but it is permanent because others may cite it; restore it, here or in another file",
                    quoted(fact.value)
                );
                let finding =
                    Finding::new(Code::IdentifierRemoved, fact.place(&result.path), message);
                findings.push(finding.with_range(fact.site.range));
            }
        }
    }
    findings
}
