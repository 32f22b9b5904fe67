//! What the judgement of a change found.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use corpus_config::Block;
use corpus_finding::{Finding, Listing};

use crate::compare::NAMES;
use crate::passes::Evaluation;

/// The findings that a change has a part in.
#[derive(Debug, Clone, Default)]
pub struct Verdict {
    /// In output order, each marked as new or old.
    pub findings: Vec<Finding>,
    /// The number of documents that were added or edited.
    pub documents: usize,
    /// The rule files that changed, and the documents that dropped a schema.
    pub changed_rules: Vec<String>,
    /// When the rules changed: how many accepted documents fail only under the new ones.
    pub made_to_fail: Option<usize>,
    pub(super) touched: BTreeSet<String>,
    pub(super) by_document: BTreeMap<String, Vec<Finding>>,
    /// The findings that no single version has.
    pub(super) brought: Vec<Finding>,
}

impl Verdict {
    /// The verdict on a change that could not be examined, for the reason that `finding` gives.
    pub fn refusal(finding: Finding) -> Self {
        let brought = vec![finding.marked(true)];
        Self {
            findings: brought.clone(),
            brought,
            ..Self::default()
        }
    }

    /// The findings that the change brings.
    pub fn new_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.new == Some(true))
    }

    /// The errors that the added and edited files had before.
    pub fn old_errors(&self) -> impl Iterator<Item = &Finding> {
        let of_touched = self
            .by_document
            .iter()
            .filter(|(path, _)| self.touched.contains(*path));
        let causes: HashSet<u64> = of_touched
            .flat_map(|(_, findings)| findings)
            .map(|finding| finding.cause)
            .collect();
        let is_touched = move |finding: &Finding| {
            if finding.is_about_schema() {
                return causes.contains(&finding.cause);
            }
            self.touched.contains(finding.document_path())
                || self.touched.contains(&finding.place.path)
        };
        self.findings.iter().filter(move |finding| {
            finding.is_error() && finding.new == Some(false) && is_touched(finding)
        })
    }

    /// The errors that stand against the change. [`Block::None`] advises on those of [`Block::New`].
    pub fn objections(&self, block: Block) -> Vec<&Finding> {
        let new = self.new_findings().filter(|finding| finding.is_error());
        new.chain(self.old_errors().filter(|_| block == Block::All))
            .collect()
    }

    /// Every finding of the new version, which `evaluation` is, marked as new or old.
    pub fn mark(
        &self,
        evaluation: &Evaluation,
        is_selected: impl Fn(&str) -> bool,
    ) -> Vec<Finding> {
        self.mark_with(evaluation, is_selected, &|_| None)
    }

    /// As [`Verdict::mark`]. `listing` tells what `corpus.baseline` means for each old finding.
    pub fn mark_with(
        &self,
        evaluation: &Evaluation,
        is_selected: impl Fn(&str) -> bool,
        listing: &dyn Fn(&Finding) -> Option<Listing>,
    ) -> Vec<Finding> {
        let mut new: HashMap<_, Vec<(&str, &Finding)>> = HashMap::new();
        for (path, findings) in &self.by_document {
            for finding in findings.iter().filter(|finding| finding.new == Some(true)) {
                let owner = if path == NAMES {
                    &finding.place.path
                } else {
                    path
                }
                .as_str();
                new.entry((owner, &finding.place, finding.cause))
                    .or_default()
                    .push((owner, finding));
            }
        }
        let brought_causes: HashSet<u64> = self
            .brought
            .iter()
            .filter(|finding| finding.is_about_schema())
            .map(|finding| finding.cause)
            .collect();
        let mut marked = Vec::new();
        for (owner, finding) in evaluation
            .owned_findings()
            .filter(|(_, finding)| !brought_causes.contains(&finding.cause))
        {
            let judged = new
                .get_mut(&(owner, &finding.place, finding.cause))
                .and_then(Vec::pop);
            // The gate may have raised it to an error.
            let severity = judged.map_or(finding.severity, |(_, judged)| judged.severity);
            let mut copy = finding.clone().with_severity(severity);
            copy.set_listing(listing(finding).filter(|_| judged.is_none()));
            marked.push((owner, copy.marked(judged.is_some())));
        }
        // A file that has stopped looking like a document is one only to the judgement, and so is a
        // reason for not checking that `[severity]` hides.
        let unseen = new
            .into_values()
            .flatten()
            .filter(|(owner, _)| is_selected(owner));
        marked.extend(unseen.map(|(owner, finding)| (owner, finding.clone())));
        let mut findings = evaluation.assemble(marked.into_iter());
        let brought = self
            .brought
            .iter()
            .filter(|finding| finding.is_about_schema() || is_selected(finding.document_path()));
        findings.extend(brought.cloned());
        Finding::sort(&mut findings);
        findings
    }
}
