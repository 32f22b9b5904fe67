//! Changes to the rules: which files they are, whether they load, and what they do to old documents.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use corpus_config::{CORPUS_FILE, LOCK_FILE};
use corpus_finding::{Code, Finding};

use super::scope::{Checked, Scope};
use super::version::Files;
use super::{Change, Comparison, Memory};
use crate::model::{FileResult, Purpose, SchemaUse, SnapshotError, has_extension};
use crate::passes::{Checker, Evaluation, Prior, Selection};
use crate::rules::Rules;
use crate::settings::{DEFAULT_CATALOG, Target};

const SCHEMA_EXTENSIONS: [&str; 4] = ["rng", "rnc", "sch", "odd"];

#[derive(Default)]
pub(crate) struct RuleChanges {
    /// The rule files that changed.
    pub files: Vec<String>,
    pub dropped_schemas: Vec<DroppedSchema>,
    /// The errors of schemas that the old rules did not have. All are new.
    pub faults: Vec<Finding>,
    /// How many accepted documents fail only under the new rules.
    pub made_to_fail: Option<usize>,
    /// The first baseline under its own rules, if they differ from the new ones and load.
    pub under_old_rules: Option<Evaluation>,
}

/// A schema that the accepted versions of a document named, and that the new one does not.
pub(crate) struct DroppedSchema {
    pub document: String,
    pub schema: String,
}

impl RuleChanges {
    /// The rule files that changed, and the documents that dropped a schema.
    pub fn paths(&self) -> Vec<String> {
        let documents = self.dropped_schemas.iter().map(|dropped| &dropped.document);
        self.files.iter().chain(documents).cloned().collect()
    }
}

pub(super) fn examine(
    change: &Change<'_>,
    scope: &Scope<'_>,
    comparison: &Comparison,
    memory: &dyn Memory,
) -> Result<RuleChanges, SnapshotError> {
    let rules = change.checker.rules();
    let mut changes = RuleChanges {
        files: changed_rule_files(scope, rules),
        ..RuleChanges::default()
    };
    if !changes.files.is_empty() {
        measure(change, scope, memory, &mut changes)?;
    }
    let documents = comparison.new.documents();
    let edited = documents.filter(|result| scope.touched.contains(&result.path));
    changes.dropped_schemas = edited
        .filter_map(|result| dropped_schema(result, comparison, rules))
        .collect();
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
    let settings = rules
        .settings
        .files
        .iter()
        .map(|(path, _)| path.as_str())
        .chain([CORPUS_FILE, LOCK_FILE, DEFAULT_CATALOG]);
    let candidates: BTreeSet<String> = read
        .chain(schema_like.cloned())
        .chain(settings.map(str::to_owned))
        .collect();

    let now = Files::of(scope.new.checker);
    let is_changed = |path: &String| {
        let differs = |older: &Checked<'_>| !Files::of(older.checker).has_same(path, &now, path);
        // A merge may take a baseline's file, unless that undoes what another baseline changed.
        if scope.fork.as_ref().is_some_and(|fork| !differs(fork)) {
            scope.baselines.iter().any(differs)
        } else {
            scope.baselines.iter().all(differs)
        }
    };
    candidates.into_iter().filter(is_changed).collect()
}

fn dropped_schema(
    result: &FileResult,
    comparison: &Comparison,
    rules: &Rules,
) -> Option<DroppedSchema> {
    let document = result
        .document
        .as_ref()
        .filter(|document| document.parsed)?;
    let name = |schema: &SchemaUse| rules.settings.locator.display(&schema.uri);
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
    Some(DroppedSchema {
        document: result.path.clone(),
        schema: name(dropped?.first()?),
    })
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
    let whole = |version: &Checked<'_>| {
        version.checker.evaluate(
            &Selection::default(),
            &scope.prior_for(version)?,
            &|_, _| (),
        )
    };
    let snapshot = baseline.checker.snapshot();
    let before = match Rules::load(&**snapshot, change.checker.rules().settings.options.clone()) {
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
    changes.made_to_fail = (!change.is_first).then_some(made_to_fail);

    let known: HashSet<u64> = before
        .iter()
        .flat_map(Evaluation::owned_findings)
        .map(|(_, finding)| finding.cause)
        .collect();
    let is_fault_of_rules = |finding: &Finding| {
        finding.is_error() && finding.is_about_schema() && finding.code() != Code::NoSchema
    };
    let faults = whole(&scope.new)?
        .findings()
        .into_iter()
        .filter(is_fault_of_rules);
    let unknown = faults.filter(|finding| !known.contains(&finding.cause));
    changes.faults = unknown.map(|finding| finding.marked(true)).collect();
    changes.under_old_rules = before;
    Ok(())
}

fn failing(evaluation: &Evaluation) -> impl Iterator<Item = &str> {
    evaluation
        .documents()
        .filter(|result| evaluation.findings_of(result).any(Finding::is_error))
        .map(|result| result.path.as_str())
}
