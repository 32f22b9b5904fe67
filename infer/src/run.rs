//! A check of the whole corpus under the proposed rules.

use std::collections::HashSet;

use corpus_checks::{Checker, Evaluation, Finding, Prior, Progress, Selection, Severity};

use crate::draft::Draft;
use crate::{InferError, Project, Proposal};

/// The counts of a check.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The documents.
    pub documents: usize,
    /// The findings that are errors.
    pub errors: usize,
    /// The findings that are warnings.
    pub warnings: usize,
    /// The documents that could not be checked in full.
    pub unchecked: usize,
    /// The errors that lie in documents, and not in their schemas.
    pub errors_in_documents: usize,
    /// The findings that have a safe fix.
    pub safe_fixes: usize,
    /// The other findings that have a fix.
    pub unsafe_fixes: usize,
}

pub struct Run {
    pub checker: Checker,
    pub evaluation: Evaluation,
}

impl Run {
    /// `settings` is the text of a `corpus.toml`.
    pub fn new(
        project: &Project,
        settings: &str,
        progress: Progress<'_>,
    ) -> Result<Self, InferError> {
        let checker = project.checker(settings)?;
        let evaluation = checker.evaluate(&Selection::default(), &Prior::new(), progress)?;
        Ok(Self {
            checker,
            evaluation,
        })
    }

    /// The proposal, whose rules give those of this run's findings for which `is_kept` is true.
    pub fn conclude(self, draft: Draft, is_kept: impl Fn(&Finding) -> bool) -> Proposal {
        let mut findings = self.evaluation.findings();
        findings.extend(self.checker.unclaimed_files(&self.evaluation));
        findings.retain(is_kept);
        let summary = self.evaluation.summary(&findings);
        let fixable = |is_safe: bool| {
            let with_fix = findings
                .iter()
                .filter(|it| it.automatic_fix().is_some_and(|fix| fix.safe == is_safe));
            with_fix
                .map(|it| (&it.place, it.cause))
                .collect::<HashSet<_>>()
                .len()
        };
        let in_documents = findings
            .iter()
            .filter(|it| it.severity == Severity::Error && !it.is_about_schema());
        let mut proposal = draft.into_proposal();
        let documents = self.evaluation.documents();
        let stopped = documents.filter_map(|it| Some((it.path.clone(), it.stopped_by()?.clone())));
        proposal.stopped = stopped.collect();
        proposal.outcome = Outcome {
            documents: summary.files,
            errors: summary.errors,
            warnings: summary.warnings,
            unchecked: summary.unchecked,
            errors_in_documents: in_documents.count(),
            safe_fixes: fixable(true),
            unsafe_fixes: fixable(false),
        };
        crate::drop_later((findings, self));
        proposal
    }
}
