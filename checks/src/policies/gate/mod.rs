//! The judgement behind the push gate and `check --since`.
//!
//! New errors stand against a change. So do two things that are no mistake in a document: a change
//! of the rules by someone who may not make it, and an edit that could not be checked.

mod known;
mod rights;
mod unchecked;
mod verdict;

use corpus_finding::Finding;

pub use self::verdict::Verdict;
use crate::compare::{Memory, Proposal, compare_snapshots};
use crate::model::SnapshotError;

/// Judges `proposal`.
pub fn judge_proposal(
    proposal: &Proposal<'_>,
    memory: &dyn Memory,
) -> Result<Verdict, SnapshotError> {
    let rules = proposal.checker.rules();
    let mut difference = compare_snapshots(proposal, memory)?;
    known::excuse_added_entries(&mut difference, proposal.checker);
    unchecked::refuse_unchecked_edits(&mut difference, rules);

    let new = &difference.comparison.new;
    let about_rules = rights::rule_changes(&difference.rules, proposal.pusher).into_iter();
    let about_rules = about_rules.filter_map(|finding| rules.settings.apply_severity(finding));
    let mut brought = [&difference.between[..], &difference.rules.faults].concat();
    brought.extend(about_rules.map(|finding| new.underlined(finding).marked(true)));

    let mut findings = difference.assemble(new.owned_findings(), rules);
    findings.extend(brought.iter().cloned());
    Finding::sort(&mut findings);
    let edited = new
        .documents()
        .filter(|document| difference.touched.contains(&document.path));
    Ok(Verdict {
        findings,
        documents: edited.count(),
        changed_rules: difference.rules.paths(),
        made_to_fail: difference.rules.made_to_fail,
        touched: difference.touched,
        by_document: difference.comparison.new.findings,
        brought,
    })
}
