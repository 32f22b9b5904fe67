//! Compares whole snapshots, at a cost that follows the change and not the corpus.
//!
//! Only the files that the change can affect are checked, once in each version. What the others
//! contribute comes from the index of an *anchor*: any snapshot that was checked under the same rules.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use corpus_finding::{Code, Finding};

use super::plan::{Plan, Planned};
use super::rule_changes::{self, RuleChanges};
use super::scope::Scope;
use super::{Ancestry, Comparison, Older, Route, Version, witnesses};
use crate::families::schema::problems;
use crate::model::{Pusher, Snapshot, SnapshotError};
use crate::passes::{
    Answer, Checker, Environment, Evaluation, Index, Overview, Prior, Query, assemble,
};
use crate::rules::Rules;

/// A new version of the corpus, and where it stands among the accepted ones.
#[non_exhaustive]
pub struct Proposal<'a> {
    /// Checks the new version, under its own rules.
    pub checker: &'a Checker,
    /// What the checker was made with.
    pub environment: &'a Environment,
    /// The accepted commits around it.
    pub ancestry: &'a dyn Ancestry,
    /// Who brings it to a server. Without one, nobody's rights are in question.
    pub pusher: Option<Pusher<'a>>,
}

impl<'a> Proposal<'a> {
    /// The snapshot of `checker` as a change that `pusher` brings.
    pub fn new(
        checker: &'a Checker,
        environment: &'a Environment,
        ancestry: &'a dyn Ancestry,
        pusher: Option<Pusher<'a>>,
    ) -> Self {
        Self {
            checker,
            environment,
            ancestry,
            pusher,
        }
    }
}

/// Answers questions about a snapshot that was checked earlier.
pub type Ask<'a> = Box<dyn Fn(&Query) -> Result<Answer, SnapshotError> + Send + Sync + 'a>;

/// A snapshot whose results are known.
pub struct Anchor<'a> {
    /// Its files.
    pub snapshot: Arc<dyn Snapshot>,
    /// Its index.
    pub ask: Ask<'a>,
}

impl Anchor<'_> {
    /// The snapshot of `checker`, all of which `evaluation` has.
    #[doc(hidden)]
    pub fn in_memory(checker: &Checker, evaluation: &Evaluation) -> Self {
        let index = Index::new(evaluation);
        Self {
            snapshot: checker.snapshot().clone(),
            ask: Box::new(move |query| Ok(index.answer(query))),
        }
    }
}

/// What is remembered from earlier runs. It saves time and changes no verdict.
pub trait Memory: Sync {
    /// An index that a daemon made under rules with this digest.
    fn anchor(&self, rules: &Rules) -> Option<Anchor<'_>>;

    /// A stored index of a snapshot that differs little from that of `near`.
    fn stored_anchor(&self, _near: &Checker) -> Option<Anchor<'_>> {
        None
    }

    /// Checks a whole snapshot, with the help of `prior` and of any cache.
    fn evaluate(&self, checker: &Checker, prior: Prior) -> Result<Evaluation, SnapshotError>;
}

/// All that a change does.
pub(crate) struct Difference {
    pub comparison: Comparison,
    /// The findings that no single version has. All are new.
    pub between: Vec<Finding>,
    pub rules: RuleChanges,
    /// The paths that differ from every baseline: those that the change's author wrote.
    pub touched: BTreeSet<String>,
    /// How many documents of the whole corpus use each schema.
    schema_usage: BTreeMap<String, usize>,
}

impl Difference {
    /// Whether anything in it could stand against a push.
    fn needs_excuse(&self) -> bool {
        let brought = self.comparison.brought().map(|(_, finding)| finding);
        let mut edited = self
            .touched
            .iter()
            .filter_map(|path| self.comparison.new.result(path));
        brought.chain(&self.between).any(Finding::is_error)
            || !self.rules.paths().is_empty()
            || edited.any(|result| result.is_malformed() || result.is_unchecked())
    }

    /// Puts findings of the new version, each given with its document, into their final form and order.
    pub fn assemble<'a>(
        &self,
        findings: impl Iterator<Item = (&'a str, &'a Finding)>,
        rules: &Rules,
    ) -> Vec<Finding> {
        let named = problems::usage(self.comparison.new.documents());
        let owned = findings.map(|(owner, finding)| (owner, finding.clone()));
        assemble(owned, &named, &self.schema_usage, rules)
    }
}

pub(crate) fn compare_snapshots(
    proposal: &Proposal<'_>,
    memory: &dyn Memory,
) -> Result<Difference, SnapshotError> {
    // A daemon that stops answering costs time and nothing else.
    if let Some(anchor) = memory.anchor(proposal.checker.rules())
        && let Ok(difference) = compare_from(&anchor, proposal, memory)
    {
        return Ok(difference);
    }
    let first = Planned::new(proposal, proposal.ancestry.baselines().first().copied())?.checker;
    if let Some(anchor) = memory.stored_anchor(&first)
        && let Ok(difference) = compare_from(&anchor, proposal, memory)
    {
        return Ok(difference);
    }
    let anchor = Anchor::in_memory(&first, &memory.evaluate(&first, Prior::new())?);
    compare_from(&anchor, proposal, memory)
}

fn compare_from(
    anchor: &Anchor<'_>,
    proposal: &Proposal<'_>,
    memory: &dyn Memory,
) -> Result<Difference, SnapshotError> {
    let Answer::Overview(overview) = (anchor.ask)(&Query::Overview)? else {
        return Err(SnapshotError(
            "the index gave the wrong kind of answer".to_owned(),
        ));
    };
    let run = Run {
        anchor,
        overview: &overview,
        proposal,
        memory,
    };
    let mut plan = Plan::new(proposal, &overview.inputs)?;
    let difference = run.compare(&plan)?;
    if !difference.needs_excuse() || proposal.ancestry.is_first() {
        return Ok(difference);
    }
    let witnesses = witnesses::choose(proposal, &difference.comparison, &difference.touched)?;
    if witnesses.is_empty() {
        return Ok(difference);
    }
    for (commit, witness) in witnesses {
        plan.add_witness(commit, witness)?;
    }
    run.compare(&plan)
}

struct Run<'a> {
    anchor: &'a Anchor<'a>,
    overview: &'a Overview,
    proposal: &'a Proposal<'a>,
    memory: &'a dyn Memory,
}

impl Run<'_> {
    fn compare(&self, plan: &Plan<'_>) -> Result<Difference, SnapshotError> {
        let Proposal {
            checker,
            ancestry,
            pusher,
            ..
        } = *self.proposal;
        let mut scope = Scope::new(self.anchor, self.overview, checker, plan)?;
        let mut comparison = self.pair_up(plan, &scope);
        if comparison
            .brought()
            .any(|(_, finding)| finding.code() == Code::Dangling)
        {
            scope.fetch_suggestions()?;
            comparison = self.pair_up(plan, &scope);
        }
        // The steps that a branch took under other rules are judged only now.
        let (trusted, others): (Vec<_>, Vec<_>) = plan
            .versions
            .binding()
            .partition(|(_, side)| side.background.own_rules.is_none());
        let trusted: Vec<_> = trusted.iter().filter_map(|(_, side)| side.commit).collect();
        let versions_between = |path: &str| {
            let tips = others.iter().filter_map(|(_, side)| side.commit);
            let unjudged = tips.flat_map(|tip| ancestry.versions_since(path, tip, &trusted));
            unjudged.chain(ancestry.brought_versions(path)).collect()
        };
        let snapshots = |commits: Vec<_>| {
            let each = commits
                .into_iter()
                .map(|commit| ancestry.snapshot(Some(commit)));
            each.collect::<Result<Vec<_>, _>>()
        };
        let kept = ancestry.kept_of_replaced()?.map(snapshots).transpose()?;
        let route = Route {
            kept: kept.as_deref(),
            is_first: ancestry.is_first(),
            versions_between: &versions_between,
            pusher,
        };
        let between = comparison.findings_between(checker.rules(), &route);
        let rules = rule_changes::examine(
            self.proposal,
            plan,
            &scope,
            &comparison,
            &self.overview.inputs,
            self.memory,
        )?;
        // A fault that the change of the rules brings is reported with it, and not again for each document.
        let reported: BTreeSet<u64> = rules.faults.iter().map(|fault| fault.cause).collect();
        for findings in comparison.new.findings.values_mut() {
            findings.retain(|finding| !reported.contains(&finding.cause));
        }
        Ok(Difference {
            comparison,
            between,
            rules,
            touched: scope.touched,
            schema_usage: self.overview.schema_usage.clone(),
        })
    }

    fn pair_up(&self, plan: &Plan<'_>, scope: &Scope<'_>) -> Comparison {
        let new = scope.version(&scope.new);
        let older = |planned: &Planned| {
            let mut older = Older::new(scope.version(scope.checked(planned)), &new);
            older.background = planned.background.clone();
            self.find_readable_versions(planned, &mut older, &new);
            older
        };
        let older = plan.versions.map(older, |_, _| true);
        let evaluate = |checker: &Checker| self.memory.evaluate(checker, Prior::new()).ok();
        Comparison::new(new, older, &evaluate)
    }

    /// A repaired document is compared with its last accepted version that could be read.
    fn find_readable_versions(&self, planned: &Planned, older: &mut Older, new: &Version) {
        let (checker, Some(commit)) = (self.proposal.checker, planned.commit) else {
            return;
        };
        for repaired in new.documents().filter(|result| !result.is_malformed()) {
            let Some(old) = older
                .result_for(&repaired.path)
                .filter(|old| old.is_malformed())
            else {
                continue;
            };
            let path = old.path.clone();
            let is_readable = |bytes: &[u8]| checker.parse_file(&path, bytes).0.is_ok();
            if let Some(bytes) =
                self.proposal
                    .ancestry
                    .latest_version(older.real_path(&path), commit, &is_readable)
            {
                let result = checker.check_bytes(&path, &bytes);
                older.readable.insert(path, (result, bytes));
            }
        }
    }
}
