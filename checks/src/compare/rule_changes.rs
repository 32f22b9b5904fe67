//! Changes to the rules: which files they are, whether they load, and what they do to old documents.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use corpus_config::{BASELINE_FILE, CORPUS_FILE, ConfigError, LOCK_FILE};
use corpus_finding::{Code, Finding, Place, Point};

use super::known::KnownErrors;
use super::plan::Plan;
use super::scope::{Checked, Scope};
use super::{Comparison, Memory, Older, Proposal, departures};
use crate::model::{FileResult, Input, Purpose, SchemaUse, SnapshotError, has_extension};
use crate::passes::{Evaluation, Prior, Selection};
use crate::rules::Rules;
use crate::settings::{DEFAULT_CATALOG, Target};

/// A DTD may be there only for its entities, so it is a rule file only if it is read as a schema.
const SCHEMA_EXTENSIONS: [&str; 5] = ["rng", "rnc", "xsd", "sch", "odd"];

#[derive(Default)]
pub(crate) struct RuleChanges {
    /// The rule files that changed.
    pub files: Vec<String>,
    pub dropped_schemas: Vec<DroppedSchema>,
    /// The old path of each document that was moved out of all collections, by its new one.
    pub departures: BTreeMap<String, String>,
    /// The errors of schemas that the old rules did not have. All are new.
    pub faults: Vec<Finding>,
    /// How many accepted documents fail only under the new rules.
    pub made_to_fail: Option<usize>,
    /// The first baseline under its own rules, if they differ from the new ones and load.
    pub under_old_rules: Option<Evaluation>,
    /// The new `corpus.baseline` if it has grown, and for each of its entries whether no side has it.
    pub known: Option<(KnownErrors, Vec<bool>)>,
}

/// A schema that the accepted versions of a document named, and that the new one does not.
pub(crate) struct DroppedSchema {
    pub document: String,
    pub schema: String,
}

impl RuleChanges {
    /// The rule files that changed, and the documents that dropped a schema or left the collections.
    pub fn paths(&self) -> Vec<String> {
        let documents = self.dropped_schemas.iter().map(|dropped| &dropped.document);
        self.files
            .iter()
            .chain(documents)
            .chain(self.departures.keys())
            .cloned()
            .collect()
    }
}

/// `inputs` are what the documents outside the scope read.
pub(super) fn examine(
    proposal: &Proposal<'_>,
    plan: &Plan<'_>,
    scope: &Scope<'_>,
    comparison: &Comparison,
    inputs: &[Input],
    memory: &dyn Memory,
) -> Result<RuleChanges, SnapshotError> {
    let rules = proposal.checker.rules();
    let versions = scope.older[..plan.baselines].iter().chain([&scope.new]);
    let results = versions.flat_map(|version| version.results.values());
    let mut files = rule_files(
        results.flat_map(|result| &result.inputs).chain(inputs),
        &scope.changed,
        rules,
    );
    // Who changed the rules was judged on every branch, whatever its rules were.
    files.retain(|path| !comparison.has_accepted_content(path, |_| true));
    let first = plan.versions.sides[0].value.commit;
    let outside = || {
        first
            .map(|commit| proposal.ancestry.added_outside(commit))
            .unwrap_or_default()
    };
    let edited = comparison
        .new
        .documents()
        .filter(|result| scope.touched.contains(&result.path));
    let mut changes = RuleChanges {
        files: files.into_iter().collect(),
        dropped_schemas: edited
            .filter_map(|result| dropped_schema(result, comparison, rules))
            .collect(),
        departures: departures::find(comparison, outside),
        ..RuleChanges::default()
    };
    if !changes.files.is_empty() {
        measure(proposal, plan, scope, memory, &mut changes)?;
    }
    if scope.changed.contains(BASELINE_FILE) {
        examine_known_errors(proposal, plan, comparison, &mut changes);
    }
    Ok(changes)
}

/// Removing entries only makes the rules stricter. Adding one changes them, and so does deleting the file.
fn examine_known_errors(
    proposal: &Proposal<'_>,
    plan: &Plan<'_>,
    comparison: &Comparison,
    changes: &mut RuleChanges,
) {
    let is_accepted = comparison.has_accepted_content(BASELINE_FILE, |_| true);
    let is_change = match KnownErrors::load(&**proposal.checker.snapshot()) {
        Ok(None) => !is_accepted,
        Ok(Some(known)) => {
            let sides = plan.versions.values();
            let older =
                sides.filter_map(|side| KnownErrors::load(&**side.checker.snapshot()).ok()?);
            let added = known.added_to(&Vec::from_iter(older));
            changes.known = added.contains(&true).then_some((known, added));
            changes.known.is_some() && !is_accepted
        }
        Err(error) => {
            changes.faults.push(invalid_rules(error).marked(true));
            false
        }
    };
    changes
        .files
        .extend(is_change.then(|| BASELINE_FILE.to_owned()));
}

/// A mistake in a file of the rules, as what stands against the change that brings it.
pub fn invalid_rules(error: ConfigError) -> Finding {
    let place = Place::at(&error.file, Point::new(error.line, error.column));
    let message = format!("the rules cannot be loaded: {}", error.message);
    Finding::new(Code::RulesInvalid, place, message)
}

/// The files that the rules may consist of, given what documents read and which paths `changed`.
pub(super) fn rule_files<'a>(
    inputs: impl Iterator<Item = &'a Input>,
    changed: &BTreeSet<String>,
    rules: &Rules,
) -> BTreeSet<String> {
    let uris: HashSet<_> = inputs.map(|input| (input.purpose, &*input.uri)).collect();
    let read = uris
        .into_iter()
        .filter_map(|(purpose, uri)| match rules.locate(uri) {
            Target::Path(path) if purpose == Purpose::Schema => Some(path),
            Target::Pinned(pin) => Some(pin.path),
            _ => None,
        });
    let schema_like = changed.iter().filter(|path| {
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
    read.chain(schema_like.cloned())
        .chain(settings.map(str::to_owned))
        .collect()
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
    let dropped_from = |older: &Older| {
        let old = older.result_for(&result.path)?.document.as_ref()?;
        Some(
            old.schemas
                .iter()
                .find(|schema| schema.loaded && !is_kept(schema))
                .map(name),
        )
    };
    if comparison
        .older
        .accept(|_| true, |older| dropped_from(older) == Some(None))
    {
        return None;
    }
    let schema = comparison
        .older
        .binding()
        .find_map(|(_, older)| dropped_from(older)?)?;
    Some(DroppedSchema {
        document: result.path.clone(),
        schema,
    })
}

/// Compares the accepted documents under their own rules and under the new ones.
fn measure(
    proposal: &Proposal<'_>,
    plan: &Plan<'_>,
    scope: &Scope<'_>,
    memory: &dyn Memory,
    changes: &mut RuleChanges,
) -> Result<(), SnapshotError> {
    let baseline = &plan.versions.sides[0].value;
    let whole = |version: &Checked<'_>| {
        version.checker.evaluate(
            &Selection::default(),
            &scope.prior_for(version)?,
            &|_, _| (),
        )
    };
    let own = baseline.own_checker(proposal);
    let before = own
        .map(|own| memory.evaluate(&own, Prior::new()))
        .transpose()?;
    let failed_before: HashSet<&str> = before.iter().flat_map(failing).collect();
    let made_to_fail = failing(&whole(scope.checked(baseline))?)
        .map(|path| {
            baseline
                .background
                .relocated
                .get(path)
                .map_or(path, String::as_str)
        })
        .filter(|path| !failed_before.contains(path))
        .count();
    changes.made_to_fail = (!proposal.ancestry.is_first()).then_some(made_to_fail);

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
