//! The part of a corpus that a change can affect, checked in each version.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use corpus_finding::Finding;

use super::version::Files;
use super::{Anchor, Comparison, NAMES, Version};
use crate::families::file::names;
use crate::families::pointer::dangling;
use crate::model::{Definitions, FileEntry, FileResult, Key, Role, Snapshot, SnapshotError, Space};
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
        let facts = self.results.values().flat_map(|result| &result.facts);
        facts
            .filter(|fact| !fact.is_pointer())
            .map(|fact| fact.key())
            .collect()
    }
}

pub(super) struct Scope<'a> {
    anchor: &'a Anchor<'a>,
    pub overview: Overview,
    pub new: Checked<'a>,
    pub baselines: Vec<Checked<'a>>,
    pub fork: Option<Checked<'a>>,
    /// The paths that differ from some baseline.
    pub changed: BTreeSet<String>,
    /// The paths that differ from every baseline: those that the change's author wrote.
    pub touched: BTreeSet<String>,
    /// The other files that share a key with those in scope, cut down to the facts that matter.
    neighbours: Vec<Arc<FileResult>>,
    in_scope: BTreeSet<String>,
}

fn changed_paths(
    one: &dyn Snapshot,
    other: &dyn Snapshot,
) -> Result<BTreeSet<String>, SnapshotError> {
    if let Some(known) = one.changed_from(other) {
        return Ok(known?.into_iter().collect());
    }
    let mut kinds: HashMap<String, _> = one
        .files()?
        .into_iter()
        .map(|entry| (entry.path, entry.kind))
        .collect();
    let mut changed = BTreeSet::new();
    for FileEntry { path, kind } in other.files()? {
        if kinds.remove(&path) != Some(kind) || one.id(&path) != other.id(&path) {
            changed.insert(path);
        }
    }
    changed.extend(kinds.into_keys());
    Ok(changed)
}

/// As [`changed_paths`], but without the files whose line ends were only converted by git.
fn edited_paths(old: &Checker, new: &Checker) -> Result<BTreeSet<String>, SnapshotError> {
    let mut paths = changed_paths(&**old.snapshot(), &**new.snapshot())?;
    if new.snapshot().tree_id().is_none() {
        let (before, after) = (Files::of(old), Files::of(new));
        let kind = |checker: &Checker, path: &str| checker.snapshot().kind(path).ok();
        paths.retain(|path| {
            kind(old, path) != kind(new, path) || !before.has_same(path, &after, path)
        });
    }
    Ok(paths)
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
        new: &'a Checker,
        baselines: &'a [Checker],
        fork: Option<&'a Checker>,
    ) -> Result<Self, SnapshotError> {
        let Answer::Overview(overview) = (anchor.ask)(&Query::Overview)? else {
            return Err(SnapshotError(
                "the index gave the wrong kind of answer".to_owned(),
            ));
        };
        let checkers = || baselines.iter().chain(fork).chain([new]);
        let mut in_scope = BTreeSet::new();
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

        let differences = baselines.iter().map(|baseline| edited_paths(baseline, new));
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
        let baselines = baselines
            .iter()
            .map(|checker| each.check(checker, &none))
            .collect::<Result<Vec<_>, _>>()?;
        let fork = fork.map(|checker| each.check(checker, &none)).transpose()?;
        // A document stays one when it loses what made it look like one.
        let documents = baselines
            .iter()
            .flat_map(Checked::documents)
            .map(|result| result.path.as_str())
            .collect();
        let new = each.check(new, &documents)?;

        let mut scope = Self {
            anchor,
            overview,
            new,
            baselines,
            fork,
            changed,
            touched,
            neighbours: Vec::new(),
            in_scope,
        };
        scope.fetch_neighbours(Vec::new())?;
        Ok(scope)
    }

    fn fetch_neighbours(&mut self, spaces: Vec<Space>) -> Result<(), SnapshotError> {
        let older = || self.baselines.iter().chain(&self.fork);
        let facts = older()
            .chain([&self.new])
            .flat_map(|version| version.results.values())
            .flat_map(|result| &result.facts);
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
        let pointers = files
            .iter()
            .flat_map(|file| &file.facts)
            .filter(|fact| fact.is_pointer());
        let spaces: HashSet<Space> = pointers
            .filter_map(|fact| dangling::space_to_search(fact, &definitions))
            .collect();
        self.fetch_neighbours(spaces.into_iter().collect())
    }

    /// Runs the corpus pass on each version, and compares them.
    pub fn compare(&self) -> Comparison {
        let version = |checked: &Checked<'_>| {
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
                version.add(file, [&file.findings[..], &between_files].concat());
            }
            version.set_findings(NAMES, checked.name_findings.clone());
            version
        };
        let baselines = self.baselines.iter().map(version).collect();
        Comparison::new(
            version(&self.new),
            baselines,
            self.fork.as_ref().map(version),
        )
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
