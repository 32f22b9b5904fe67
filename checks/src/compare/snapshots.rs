//! Compares whole snapshots, at a cost that follows the change and not the corpus.
//!
//! Only the files that the change can affect are checked, once in each version. What the others
//! contribute comes from the index of an *anchor*: any snapshot that was checked under the same rules.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use corpus_finding::{Code, Finding};

use super::rule_changes::{self, RuleChanges};
use super::scope::Scope;
use super::{Comparison, Route};
use crate::families::schema::problems;
use crate::families::workflow::Workflow;
use crate::model::{Pusher, Snapshot, SnapshotError};
use crate::passes::{Answer, Checker, Environment, Evaluation, Index, Prior, Query, assemble};
use crate::rules::Rules;

/// A new version of the corpus, and the accepted ones that it builds on.
pub struct Change<'a> {
    /// Checks the new version, under its own rules.
    pub checker: &'a Checker,
    /// What the checker was made with.
    pub environment: &'a Environment,
    /// The accepted versions. There is at least one, which is empty before the first push.
    pub baselines: Vec<Arc<dyn Snapshot>>,
    /// Where several baselines parted. What one has changed since then was accepted.
    pub fork: Option<Arc<dyn Snapshot>>,
    /// Whether nothing accepted lies behind the new version, so that its documents have no past.
    pub is_first: bool,
    /// The contents that a path had in the commits between the baselines and the new version.
    pub versions_between: &'a (dyn Fn(&str) -> Vec<Arc<[u8]>> + Sync),
    /// Who brings the change to a server. Without one, nobody's rights are in question.
    pub pusher: Option<Pusher<'a>>,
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

/// What is remembered from earlier runs. It saves time and changes no verdict.
pub trait Memory: Sync {
    /// An index that a daemon made under rules with this digest.
    fn anchor(&self, rules: &Rules) -> Option<Anchor<'_>>;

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
    change: &Change<'_>,
    memory: &dyn Memory,
) -> Result<Difference, SnapshotError> {
    let older = |snapshot: &Arc<dyn Snapshot>| {
        change
            .checker
            .for_older(snapshot.clone(), change.environment)
    };
    let baselines: Vec<Checker> = change.baselines.iter().map(older).collect();
    let fork = change.fork.as_ref().map(older);
    let first = baselines
        .first()
        .ok_or_else(|| SnapshotError("a change needs a baseline".to_owned()))?;
    let compare_from = |anchor: &Anchor<'_>| {
        let scope = Scope::new(anchor, change.checker, &baselines, fork.as_ref())?;
        compare_scope(change, scope, memory)
    };
    // A daemon that stops answering costs time and nothing else.
    if let Some(difference) = memory
        .anchor(change.checker.rules())
        .and_then(|anchor| compare_from(&anchor).ok())
    {
        return Ok(difference);
    }
    let index = Index::new(&memory.evaluate(first, Prior::new())?);
    compare_from(&Anchor {
        snapshot: first.snapshot().clone(),
        ask: Box::new(|query| Ok(index.answer(query))),
    })
}

fn compare_scope(
    change: &Change<'_>,
    mut scope: Scope<'_>,
    memory: &dyn Memory,
) -> Result<Difference, SnapshotError> {
    let (checker, rules) = (change.checker, change.checker.rules());
    let mut comparison = scope.compare();
    if comparison
        .brought()
        .any(|(_, finding)| finding.code() == Code::Dangling)
    {
        scope.fetch_suggestions()?;
        comparison = scope.compare();
    }
    let histories_between = |workflow: &Workflow, path: &str| {
        let versions = (change.versions_between)(path);
        let parsed = versions
            .iter()
            .filter_map(|bytes| checker.parse_file(path, bytes).0.ok());
        parsed
            .map(|version| rules.history(workflow, &version))
            .collect()
    };
    let route = Route {
        is_first: change.is_first,
        histories_between: &histories_between,
        pusher: change.pusher,
    };
    let between = comparison.findings_between(rules, &route);
    let rule_changes = rule_changes::examine(change, &scope, &comparison, memory)?;
    // A fault that the change of the rules brings is reported with it, and not again for each document.
    let reported: BTreeSet<u64> = rule_changes
        .faults
        .iter()
        .map(|fault| fault.cause)
        .collect();
    for findings in comparison.new.findings.values_mut() {
        findings.retain(|finding| !reported.contains(&finding.cause));
    }
    Ok(Difference {
        comparison,
        between,
        rules: rule_changes,
        touched: scope.touched,
        schema_usage: scope.overview.schema_usage,
    })
}
