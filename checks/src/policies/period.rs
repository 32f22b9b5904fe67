//! What happened between two reports.

use std::collections::{BTreeMap, HashMap};

use corpus_finding::Finding;

use crate::compare::{Anchor, Memory, Proposal, Version, compare_snapshots};
use crate::families::workflow::between::EditAfterApproval;
use crate::model::SnapshotError;
use crate::passes::{Checker, Evaluation, Prior, Selection};
use crate::rules::Rules;

/// What a change did to the documents, as the gate sees it too.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PeriodChanges {
    /// The old path of each document that was renamed, by its new path.
    pub renamed: HashMap<String, String>,
    /// The errors that are new, in output order. An error that only newer rules can see is not.
    pub errors_brought: Vec<Finding>,
    /// The errors that were fixed or that the rules now allow, at their old places.
    pub errors_fixed: Vec<Finding>,
    /// The rule files that changed, and the documents that dropped a schema.
    pub changed_rules: Vec<String>,
    /// The documents whose approved content changed, by their new paths.
    pub edits_after_approval: BTreeMap<String, EditAfterApproval>,
}

impl PeriodChanges {
    /// Compares with the first baseline of `proposal`. `current` is the whole of its new version.
    pub fn new(proposal: &Proposal<'_>, current: &Evaluation) -> Result<Self, SnapshotError> {
        let rules = proposal.checker.rules();
        let memory = Current {
            checker: proposal.checker,
            evaluation: current,
        };
        let difference = compare_snapshots(proposal, &memory)?;
        let comparison = &difference.comparison;
        let is_error = |(_, finding): &(&str, &Finding)| finding.is_error();

        let mut errors_brought = difference.assemble(comparison.brought().filter(is_error), rules);
        let others = difference.between.iter().chain(&difference.rules.faults);
        errors_brought.extend(others.filter(|finding| finding.is_error()).cloned());
        Finding::sort(&mut errors_brought);
        let start = comparison.first_baseline();
        // An error also ends when the rules come to allow it, and only the old rules can tell that.
        let under_old_rules = difference.rules.under_old_rules.as_ref();
        let rechecked = under_old_rules.map(|known| start.rechecked(Version::of_evaluation(known)));
        let fixed = match &rechecked {
            Some(start) => start.fixed(&Version::of_evaluation(current)),
            None => start.fixed(&comparison.new),
        };
        let renames = start.renamed();
        Ok(Self {
            renamed: renames
                .map(|(new, old)| (new.to_owned(), old.to_owned()))
                .collect(),
            errors_brought,
            errors_fixed: difference.assemble(fixed.into_iter().filter(is_error), rules),
            changed_rules: difference.rules.paths(),
            edits_after_approval: comparison.edits_after_approval(rules),
        })
    }
}

/// The new version is already checked, so it is the anchor.
struct Current<'a> {
    checker: &'a Checker,
    evaluation: &'a Evaluation,
}

impl Memory for Current<'_> {
    fn anchor(&self, _rules: &Rules) -> Option<Anchor<'_>> {
        Some(Anchor::in_memory(self.checker, self.evaluation))
    }

    fn evaluate(&self, checker: &Checker, mut prior: Prior) -> Result<Evaluation, SnapshotError> {
        if checker.rules().digest() == self.evaluation.rules().digest() {
            prior.extend(self.evaluation.to_prior());
        }
        checker.evaluate(&Selection::default(), &prior, &|_, _| ())
    }
}
