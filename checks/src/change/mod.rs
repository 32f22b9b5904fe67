//! Tells what a change brings: the judgement behind the push gate and `check --since`.
//!
//! Only the files that the change can affect are checked, once in each version. What the others
//! contribute comes from the index of an *anchor*: any snapshot that was checked under the same rules.

mod matching;
mod permanence;
mod renames;
mod rule_changes;
mod scope;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use corpus_config::Gate;

use self::matching::Comparison;
use self::scope::Scope;
pub use self::verdict::Verdict;
use crate::checker::{Checker, Environment};
use crate::evaluation::{Evaluation, Prior, assemble};
use crate::finding::Finding;
use crate::index::{Answer, Index, Query};
use crate::rules::Rules;
use crate::schema::problems;
use crate::snapshot::{Snapshot, SnapshotError};
use crate::workflow::between::{self, Past};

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

/// Who brings a change, and what the server lets whom do.
#[derive(Clone, Copy)]
pub struct Pusher<'a> {
    /// `None` if the host does not tell.
    pub name: Option<&'a str>,
    /// The server's settings.
    pub gate: &'a Gate,
}

impl Pusher<'_> {
    /// The pusher as the subject of "… not one of them".
    pub(crate) fn subject(&self) -> String {
        self.name
            .map_or("an unnamed pusher".to_owned(), |name| format!("\"{name}\""))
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

/// What is remembered from earlier runs. It saves time and changes no verdict.
pub trait Memory: Sync {
    /// An index that a daemon made under rules with this digest.
    fn anchor(&self, rules: &Rules) -> Option<Anchor<'_>>;

    /// Checks a whole snapshot, with the help of `prior` and of any cache.
    fn evaluate(&self, checker: &Checker, prior: Prior) -> Result<Evaluation, SnapshotError>;
}

/// Judges `change`.
pub fn judge(change: &Change<'_>, memory: &dyn Memory) -> Result<Verdict, SnapshotError> {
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
    let judge_from = |anchor: &Anchor<'_>| {
        let scope = Scope::new(anchor, change.checker, &baselines, fork.as_ref())?;
        judge_scope(change, scope, memory)
    };
    // A daemon that stops answering costs time and nothing else.
    if let Some(verdict) = memory
        .anchor(change.checker.rules())
        .and_then(|anchor| judge_from(&anchor).ok())
    {
        return Ok(verdict);
    }
    let index = Index::new(&memory.evaluate(first, Prior::new())?);
    judge_from(&Anchor {
        snapshot: first.snapshot().clone(),
        ask: Box::new(|query| Ok(index.answer(query))),
    })
}

fn judge_scope(
    change: &Change<'_>,
    mut scope: Scope<'_>,
    memory: &dyn Memory,
) -> Result<Verdict, SnapshotError> {
    let rules = change.checker.rules();
    let mut findings = Comparison::new(&scope).mark_findings();
    let has_new_dangling = findings
        .values()
        .flatten()
        .any(|finding| finding.new == Some(true) && finding.code == "pointer/dangling");
    if has_new_dangling {
        scope.fetch_suggestions()?;
        findings = Comparison::new(&scope).mark_findings();
    }

    let comparison = Comparison::new(&scope);
    let (rights, mut brought): (Vec<_>, Vec<_>) =
        history_findings(change, &scope, &comparison, &findings)
            .into_iter()
            .partition(|finding| finding.code == "workflow/not-an-approver");
    brought.extend(permanence::removed_identifiers(&scope, &comparison));
    let rule_changes = rule_changes::examine(change, &scope, &comparison, memory)?;
    brought.extend(rule_changes.findings);
    // Rights are the server's to give, so the corpus's `[severity]` has no say in them.
    let weighed = brought
        .into_iter()
        .filter_map(|finding| rules.weigh(finding));
    let brought: Vec<Finding> = weighed
        .chain(rights)
        .chain(rule_changes.refusals)
        .map(|finding| finding.marked(true))
        .collect();

    // A fault that the rule change brings is reported with it, not again for each document.
    let brought_causes: BTreeSet<u64> = brought
        .iter()
        .filter(|finding| finding.family() == "schema")
        .map(|finding| finding.cause)
        .collect();
    findings
        .values_mut()
        .for_each(|findings| findings.retain(|finding| !brought_causes.contains(&finding.cause)));

    let named = problems::usage(scope.new.results.values().map(|result| &**result));
    let owned = findings.iter().flat_map(|(owner, findings)| {
        findings
            .iter()
            .map(|finding| (owner.as_str(), finding.clone()))
    });
    let mut all = assemble(owned, &named, &scope.overview.schema_usage, rules);
    all.extend(brought.iter().cloned());
    Finding::sort(&mut all);
    Ok(Verdict {
        findings: all,
        documents: scope
            .new
            .documents()
            .filter(|document| scope.touched.contains(&document.path))
            .count(),
        changed_rules: rule_changes.paths,
        made_to_fail: rule_changes.made_to_fail,
        touched: scope.touched.clone(),
        by_document: findings,
        brought,
    })
}

/// The workflow rules between two versions, for each document that the change reaches.
fn history_findings(
    change: &Change<'_>,
    scope: &Scope<'_>,
    comparison: &Comparison<'_>,
    findings: &BTreeMap<String, Vec<Finding>>,
) -> Vec<Finding> {
    let rules = change.checker.rules();
    let mut found = Vec::new();
    for result in scope.new.documents() {
        let (Some(workflow), Some(document)) = (rules.workflow_of(&result.path), &result.document)
        else {
            continue;
        };
        if !document.parsed {
            continue;
        }
        let past = |older: &'_ matching::Older<'_>| -> Option<Past> { older.past_of(&result.path) };
        let steps_between = |path: &str| {
            let versions = (change.versions_between)(path);
            let parsed = versions
                .iter()
                .filter_map(|bytes| change.checker.parse(path, bytes).0.ok());
            parsed
                .map(|version| workflow.history(&version, rules))
                .collect()
        };
        let step = between::Step {
            workflow,
            path: &result.path,
            history: &document.history,
            errors: findings
                .get(&result.path)
                .into_iter()
                .flatten()
                .filter(|finding| finding.is_error())
                .count(),
            baselines: comparison.baselines.iter().filter_map(past).collect(),
            fork: comparison.fork.as_ref().and_then(past),
            is_first: change.is_first,
            histories_between: &steps_between,
            pusher: change.pusher,
        };
        found.extend(
            step.check()
                .into_iter()
                .map(|finding| finding.in_document(&result.path)),
        );
    }
    found
}
