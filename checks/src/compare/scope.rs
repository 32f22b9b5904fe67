//! The part of a corpus that a change can affect, checked in each version.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use corpus_finding::Finding;

use super::files::{Files, changed_paths};
use super::plan::{Plan, Planned};
use super::{Anchor, NAMES, Version};
use crate::families::file::names;
use crate::families::pointer::{corpus_header, dangling};
use crate::model::{Definitions, FileEntry, FileResult, Key, Role, Sides, SnapshotError, Space};
use crate::passes::{
    Answer, Checker, Depth, Overview, Prior, Query, by_path, check_each, corpus_pass, shared_causes,
};

/// The files in scope, checked in one snapshot.
pub(super) struct Checked<'a> {
    pub checker: &'a Checker,
    /// The files that may differ between the versions, or read something that does.
    pub results: BTreeMap<String, Arc<FileResult>>,
    name_findings: Vec<Finding>,
    /// The faults of schemas and shared fragments in the whole of this version.
    shared_causes: HashSet<u64>,
}

impl Checked<'_> {
    fn documents(&self) -> impl Iterator<Item = &Arc<FileResult>> {
        self.results
            .values()
            .filter(|result| result.document.is_some())
    }

    fn defined_keys(&self) -> HashSet<Key> {
        let defined = self.results.values().flat_map(|it| it.facts.definitions());
        defined.map(|(_, fact)| fact.key()).collect()
    }
}

pub(super) struct Scope<'a> {
    anchor: &'a Anchor<'a>,

    pub new: Checked<'a>,
    /// In the order of [`all_of`].
    pub older: Vec<Checked<'a>>,
    /// The paths that differ from some baseline.
    pub changed: BTreeSet<String>,
    /// The paths that differ from every baseline: those that the change's author wrote.
    pub touched: BTreeSet<String>,
    /// The other files that share a key with those in scope, cut down to the facts that matter.
    neighbours: Vec<Arc<FileResult>>,
    in_scope: BTreeSet<String>,
}

/// The sides, and then the forks.
fn all_of(versions: &Sides<Planned>) -> impl Iterator<Item = &Planned> {
    versions
        .values()
        .chain(versions.forks.iter().map(|fork| &fork.value))
}

fn results(anchor: &Anchor<'_>, query: &Query) -> Result<Vec<Arc<FileResult>>, SnapshotError> {
    match (anchor.ask)(query)? {
        Answer::Results(results) => Ok(results),
        Answer::Overview(_) => Err(SnapshotError(
            "the index gave the wrong kind of answer".to_owned(),
        )),
    }
}

impl<'a> Scope<'a> {
    pub fn new(
        anchor: &'a Anchor<'a>,
        overview: &Overview,
        new: &'a Checker,
        plan: &'a Plan<'a>,
    ) -> Result<Self, SnapshotError> {
        let scope = Self::including(BTreeSet::new(), anchor, overview, new, plan)?;
        // A part of a `teiCorpus` has the findings for its pointers into the header in its own result.
        let neighbours = scope.neighbours.iter();
        let parts = neighbours.filter(|file| corpus_header::facts(file).next().is_some());
        let parts = BTreeSet::from_iter(parts.map(|file| file.path.clone()));
        if parts.is_empty() {
            return Ok(scope);
        }
        Self::including(parts, anchor, overview, new, plan)
    }

    fn including(
        mut in_scope: BTreeSet<String>,
        anchor: &'a Anchor<'a>,
        overview: &Overview,
        new: &'a Checker,
        plan: &'a Plan<'a>,
    ) -> Result<Self, SnapshotError> {
        let older = || all_of(&plan.versions).map(|planned| &planned.checker);
        let checkers = || older().chain([new]);
        for checker in checkers() {
            in_scope.extend(changed_paths(&*anchor.snapshot, &**checker.snapshot())?);
        }
        let stale = overview
            .inputs
            .iter()
            .filter(|input| checkers().any(|checker| !checker.is_current(input)));
        let anchored = results(
            anchor,
            &Query::Results {
                paths: in_scope.iter().cloned().collect(),
                readers_of: stale.cloned().collect(),
            },
        )?;
        in_scope.extend(anchored.iter().map(|result| result.path.clone()));

        let baselines = older().take(plan.baselines);
        let differences = baselines.map(|baseline| Files::of(baseline).edited_in(&Files::of(new)));
        let differences = differences.collect::<Result<Vec<_>, _>>()?;
        let changed: BTreeSet<String> = differences.iter().flatten().cloned().collect();
        let touched = changed
            .iter()
            .filter(|path| differences.iter().all(|paths| paths.contains(*path)))
            .cloned()
            .collect();

        let mut elsewhere = overview.shared_causes.clone();
        for cause in anchored.iter().flat_map(|result| shared_causes(result)) {
            elsewhere
                .entry(cause)
                .and_modify(|count| *count = count.saturating_sub(1));
        }
        elsewhere.retain(|_, count| *count > 0);
        let mut each = ScopeChecker {
            in_scope: &in_scope,
            changed: &changed,
            elsewhere,
            prior: by_path(&anchored),
        };
        let none = HashSet::new();
        let older = older()
            .map(|checker| each.check(checker, &none))
            .collect::<Result<Vec<_>, _>>()?;
        // A document stays one when it loses what made it look like one.
        let documents = older[..plan.baselines]
            .iter()
            .flat_map(Checked::documents)
            .map(|result| result.path.as_str())
            .collect();
        let new = each.check(new, &documents)?;

        let mut scope = Self {
            anchor,
            new,
            older,
            changed,
            touched,
            neighbours: Vec::new(),
            in_scope,
        };
        scope.fetch_neighbours(Vec::new())?;
        Ok(scope)
    }

    fn fetch_neighbours(&mut self, spaces: Vec<Space>) -> Result<(), SnapshotError> {
        let older = || self.older.iter();
        let facts = older()
            .chain([&self.new])
            .flat_map(|version| version.results.values())
            .flat_map(|result| result.facts.iter());
        let defining: HashSet<Key> = facts
            .filter(|fact| fact.role != Role::Target)
            .flat_map(|fact| fact.keys())
            .collect();
        let now = self.new.defined_keys();
        let mut citing = HashSet::new();
        for version in older() {
            citing.extend(version.defined_keys().symmetric_difference(&now));
        }
        let query = Query::Facts {
            defining: defining.into_iter().collect(),
            citing: citing.into_iter().collect(),
            spaces,
        };
        self.neighbours = results(self.anchor, &query)?;
        self.neighbours
            .retain(|result| !self.in_scope.contains(&result.path));
        Ok(())
    }

    /// Fetches the targets that a dangling pointer's suggestion is chosen from. Only a new finding needs them.
    pub fn fetch_suggestions(&mut self) -> Result<(), SnapshotError> {
        let files = self.files(&self.new);
        let definitions = Definitions::new(files.iter().copied());
        let pointers = files.iter().flat_map(|file| file.facts.pointers());
        let spaces: HashSet<Space> = pointers
            .filter_map(|fact| dangling::space_to_search(fact, &definitions))
            .collect();
        self.fetch_neighbours(spaces.into_iter().collect())
    }

    /// Runs the corpus pass on one version.
    pub fn version(&self, checked: &Checked<'_>) -> Version {
        let mut version = Version {
            results: checked.results.clone(),
            shared_causes: checked.shared_causes.clone(),
            files: Some(Files::of(checked.checker)),
            ..Version::default()
        };
        let files = self.files(checked);
        let definitions = Definitions::new(files.iter().copied());
        for file in files {
            let between_files = corpus_pass::check(file, &definitions, checked.checker.rules());
            let remaining = corpus_pass::remaining(file, &definitions);
            let own = remaining.as_ref().unwrap_or(&file.findings);
            version.add(file, [&own[..], &between_files].concat());
        }
        version.set_findings(NAMES, checked.name_findings.clone());
        version
    }

    /// What was checked of one of the plan's versions.
    pub fn checked(&self, planned: &Planned) -> &Checked<'a> {
        let is_it = |checked: &&Checked<'a>| std::ptr::eq(checked.checker, &planned.checker);
        self.older.iter().find(is_it).unwrap_or(&self.older[0])
    }

    /// The files of a version and their neighbours, sorted by path.
    fn files<'s>(&'s self, version: &'s Checked<'_>) -> Vec<&'s FileResult> {
        let mut files: Vec<&FileResult> = version
            .results
            .values()
            .chain(&self.neighbours)
            .map(|result| &**result)
            .collect();
        files.sort_by(|a, b| a.path.cmp(&b.path));
        files
    }

    /// Results for the whole of a version.
    pub fn prior_for(&self, version: &Checked<'_>) -> Result<Prior, SnapshotError> {
        Ok(by_path(
            results(self.anchor, &Query::Everything)?
                .iter()
                .chain(version.results.values()),
        ))
    }
}

struct ScopeChecker<'a> {
    in_scope: &'a BTreeSet<String>,
    changed: &'a BTreeSet<String>,
    /// The shared causes of the files that are not in scope.
    elsewhere: HashMap<u64, usize>,
    /// The latest result for each path, since most files are the same in several versions.
    prior: Prior,
}

impl ScopeChecker<'_> {
    fn check<'c>(
        &mut self,
        checker: &'c Checker,
        documents: &HashSet<&str>,
    ) -> Result<Checked<'c>, SnapshotError> {
        let snapshot = checker.snapshot();
        let mut entries = Vec::new();
        for path in self.in_scope {
            entries.extend(snapshot.kind(path)?.map(|kind| FileEntry {
                path: path.clone(),
                kind,
            }));
        }
        let depth = |path: &str| {
            if documents.contains(path) {
                Depth::AsDocument
            } else {
                Depth::Full
            }
        };
        let results = check_each(checker, &entries, &depth, &self.prior, &|_, _| ());
        self.prior.extend(by_path(&results));
        Ok(Checked {
            checker,
            name_findings: names::check_some(
                self.changed.iter().map(String::as_str),
                &**snapshot,
                &checker.rules().settings,
            )?,
            shared_causes: results
                .iter()
                .flat_map(|result| shared_causes(result))
                .chain(self.elsewhere.keys().copied())
                .collect(),
            results: results
                .into_iter()
                .map(|result| (result.path.clone(), result))
                .collect(),
        })
    }
}
