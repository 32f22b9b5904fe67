//! The rules under which a side was accepted, where they are not those of the new version.
//!
//! All sides are checked under the new rules. That would let a branch with older rules bring anything
//! as "old". So such a side excuses only what its own rules also found or judged. The main branch is
//! exempt: what it had when the rules changed is old.

use std::sync::OnceLock;

use corpus_finding::{Code, Finding, Place, Severity};

use crate::families::workflow::Workflow;
use crate::families::workflow::past::Judged;
use crate::model::Space;
use crate::passes::{Checker, Evaluation};
use crate::rules::Rules;

/// Checks a whole snapshot.
pub(super) type Evaluate<'a> = &'a dyn Fn(&Checker) -> Option<Evaluation>;

const JUDGED_BY_WORKFLOWS: [Code; 4] = [
    Code::HistoryRewritten,
    Code::ChangedAfterApproval,
    Code::ApprovedWithErrors,
    Code::SkippedStep,
];

pub(super) struct OwnRules {
    /// `None` if they do not load, and so found nothing.
    checker: Option<Checker>,
    evaluation: OnceLock<Option<Evaluation>>,
}

impl OwnRules {
    pub fn new(checker: Option<Checker>) -> Self {
        Self {
            checker,
            evaluation: OnceLock::new(),
        }
    }

    /// The errors that they found in the document at `path`.
    pub fn errors(&self, path: &str, evaluate: Evaluate<'_>) -> Vec<&Finding> {
        let evaluation = self
            .evaluation
            .get_or_init(|| evaluate(self.checker.as_ref()?));
        let Some(evaluation) = evaluation else {
            return Vec::new();
        };
        let findings: Vec<&Finding> = match evaluation.result(path) {
            Some(result) => evaluation.findings_of(result).collect(),
            None => evaluation.name_findings().iter().collect(),
        };
        findings
            .into_iter()
            .filter(|finding| finding.is_error())
            .collect()
    }

    /// How much of `workflow` they judged in the document at `path`. `rules` are the new ones.
    pub fn judged(&self, path: &str, workflow: &Workflow, rules: &Rules) -> Judged {
        let Some(checker) = &self.checker else {
            return Judged::Nothing;
        };
        let own = checker.rules();
        let is_as_strict = |code: &Code| refuses(own, *code, path) || !refuses(rules, *code, path);
        let judged = judged_by(checker.workflow_of(path), workflow);
        if JUDGED_BY_WORKFLOWS.iter().all(is_as_strict) {
            judged
        } else {
            judged.min(Judged::Steps)
        }
    }

    /// Whether they refused to remove an identifier of `space` from the document at `path`.
    pub fn kept_permanent(&self, space: Space, path: &str) -> bool {
        self.checker.as_ref().is_some_and(|checker| {
            let own = checker.rules();
            let identity = checker
                .collection_of(path)
                .map(|collection| &own.identity[collection.index]);
            identity.is_some_and(|identity| identity.keeps_permanent(space))
                && refuses(own, Code::IdentifierRemoved, path)
        })
    }

    /// Whether one of their collections has the file at `path`.
    pub fn collect(&self, path: &str) -> bool {
        let checker = self.checker.as_ref();
        checker.is_some_and(|own| own.collection_of(path).is_some())
    }
}

/// How much of `workflow` is judged by `other`.
pub(super) fn judged_by(other: Option<&Workflow>, workflow: &Workflow) -> Judged {
    match other {
        Some(other) if other.meaning == workflow.meaning => Judged::Everything,
        Some(other) if other.reading == workflow.reading => Judged::Steps,
        _ => Judged::Nothing,
    }
}

fn refuses(rules: &Rules, code: Code, path: &str) -> bool {
    let example = Finding::new(code, Place::start_of(path), "");
    rules.settings.severity_of(&example) == Some(Severity::Error)
}
