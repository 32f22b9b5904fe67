//! Changes to the rules: who may make them, whether they load, and what they do to old documents.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use corpus_config::{CORPUS_FILE, LOCK_FILE};

use super::matching::Comparison;
use super::scope::{Scope, Version};
use super::{Change, Memory};
use crate::checker::Checker;
use crate::evaluation::{Evaluation, Prior, Selection};
use crate::file_result::{FileResult, SchemaUse};
use crate::finding::{Finding, Place};
use crate::locator::Target;
use crate::rules::Rules;
use crate::snapshot::{SnapshotError, has_extension};
use crate::sources::Purpose;

const SCHEMA_EXTENSIONS: [&str; 4] = ["rng", "rnc", "sch", "odd"];

#[derive(Default)]
pub(super) struct RuleChanges {
    /// The rule files that changed, and the documents that dropped a schema.
    pub paths: Vec<String>,
    pub findings: Vec<Finding>,
    /// Findings that `[severity]` must not soften, since the push itself may have written that table.
    pub refusals: Vec<Finding>,
    pub made_to_fail: Option<usize>,
}

pub(super) fn examine(
    change: &Change<'_>,
    scope: &Scope<'_>,
    comparison: &Comparison<'_>,
    memory: &dyn Memory,
) -> Result<RuleChanges, SnapshotError> {
    let rules = change.checker.rules();
    let mut changes = RuleChanges {
        paths: changed_rule_files(scope, rules),
        ..RuleChanges::default()
    };
    if !changes.paths.is_empty() {
        measure(change, scope, memory, &mut changes)?;
    }
    let forbidden = change
        .pusher
        .filter(|pusher| !pusher.gate.is_maintainer(pusher.name))
        .map(|pusher| {
            let maintainers = pusher
                .gate
                .maintainers
                .as_deref()
                .unwrap_or_default()
                .join(", ");
            format!(
                "only the maintainers ({maintainers}) may do that, and {} is not one of them",
                pusher.subject()
            )
        });
    if let Some(reason) = &forbidden {
        let refuse = |path: &String| {
            Finding::error(
                "push/rules-changed",
                Place::start_of(path),
                format!("this changes the rules; {reason}"),
            )
        };
        changes.refusals.extend(changes.paths.iter().map(refuse));
    }
    for result in scope
        .new
        .documents()
        .filter(|result| scope.touched.contains(&result.path))
    {
        let Some(schema) = dropped_schema(result, comparison, rules) else {
            continue;
        };
        let (place, message) = (
            Place::start_of(&result.path),
            format!("this document is no longer checked against {schema}"),
        );
        match &forbidden {
            Some(reason) => changes.refusals.push(Finding::error(
                "push/rules-changed",
                place,
                format!("{message}; {reason}"),
            )),
            None => changes
                .findings
                .push(Finding::warning("push/schema-dropped", place, message)),
        }
        changes.paths.push(result.path.clone());
    }
    Ok(changes)
}

fn changed_rule_files(scope: &Scope<'_>, rules: &Rules) -> Vec<String> {
    let versions = scope.baselines.iter().chain([&scope.new]);
    let inputs = versions
        .flat_map(|version| version.results.values())
        .flat_map(|result| &result.inputs)
        .chain(&scope.overview.inputs);
    let uris: HashSet<_> = inputs.map(|input| (input.purpose, &*input.uri)).collect();
    let read = uris
        .into_iter()
        .filter_map(|(purpose, uri)| match rules.locate(uri) {
            Target::Path(path) if purpose == Purpose::Schema => Some(path),
            Target::Pinned(pin) => Some(pin.path),
            _ => None,
        });
    let schema_like = scope.changed.iter().filter(|path| {
        SCHEMA_EXTENSIONS
            .iter()
            .any(|extension| has_extension(path, extension))
    });
    let settings = rules.files.iter().map(|(path, _)| path.as_str()).chain([
        CORPUS_FILE,
        LOCK_FILE,
        crate::rules::DEFAULT_CATALOG,
    ]);
    let candidates: BTreeSet<String> = read
        .chain(schema_like.cloned())
        .chain(settings.map(str::to_owned))
        .collect();

    let is_changed = |path: &String| {
        let id = |version: &Version<'_>| version.checker.snapshot().id(path);
        let now = id(&scope.new);
        // A merge may take a baseline's file, unless that undoes what another baseline changed.
        match scope.fork.as_ref().is_some_and(|fork| id(fork) == now) {
            true => scope.baselines.iter().any(|baseline| id(baseline) != now),
            false => scope.baselines.iter().all(|baseline| id(baseline) != now),
        }
    };
    candidates.into_iter().filter(is_changed).collect()
}

/// A schema that the accepted versions of a document named, and that the new one does not.
fn dropped_schema(
    result: &FileResult,
    comparison: &Comparison<'_>,
    rules: &Rules,
) -> Option<String> {
    let document = result
        .document
        .as_ref()
        .filter(|document| document.parsed)?;
    let name = |schema: &SchemaUse| rules.locator.display(&schema.uri);
    let is_kept = |old: &SchemaUse| {
        let same = || document.schemas.iter().filter(|new| name(new) == name(old));
        (!old.grammar || same().any(|new| new.grammar))
            && (!old.rules || same().any(|new| new.rules && new.phase == old.phase))
    };
    let earlier = comparison
        .baselines
        .iter()
        .filter_map(|older| older.result_for(&result.path)?.document.as_ref());
    let dropped: Option<Vec<&SchemaUse>> = earlier
        .map(|old| {
            old.schemas
                .iter()
                .find(|schema| schema.loaded && !is_kept(schema))
        })
        .collect();
    dropped?.first().map(|schema| name(schema))
}

/// Compares the accepted documents under their own rules and under the new ones.
fn measure(
    change: &Change<'_>,
    scope: &Scope<'_>,
    memory: &dyn Memory,
    changes: &mut RuleChanges,
) -> Result<(), SnapshotError> {
    let Some(baseline) = scope.baselines.first() else {
        return Ok(());
    };
    let whole = |version: &Version<'_>| {
        version.checker.evaluate(
            &Selection::default(),
            &scope.prior_for(version)?,
            &|_, _| (),
        )
    };
    let snapshot = baseline.checker.snapshot();
    let before = match Rules::load(&**snapshot, change.checker.rules().options.clone()) {
        Ok(rules) => Some(memory.evaluate(
            &Checker::new(Arc::new(rules), snapshot.clone(), change.environment),
            Prior::new(),
        )?),
        Err(_) => None,
    };
    let failed_before: HashSet<&str> = before.iter().flat_map(failing).collect();
    let made_to_fail = failing(&whole(baseline)?)
        .filter(|path| !failed_before.contains(path))
        .count();
    changes.made_to_fail = Some(made_to_fail).filter(|_| !change.is_first);

    let known: HashSet<u64> = before
        .iter()
        .flat_map(Evaluation::owned_findings)
        .map(|(_, finding)| finding.cause)
        .collect();
    let is_fault_of_rules = |finding: &Finding| {
        finding.is_error() && finding.family() == "schema" && finding.code != "schema/none"
    };
    let faults = whole(&scope.new)?
        .findings()
        .into_iter()
        .filter(is_fault_of_rules);
    changes
        .refusals
        .extend(faults.filter(|finding| !known.contains(&finding.cause)));
    Ok(())
}

fn failing(evaluation: &Evaluation) -> impl Iterator<Item = &str> {
    evaluation
        .documents()
        .filter(|result| evaluation.findings_of(result).any(Finding::is_error))
        .map(|result| result.path.as_str())
}
