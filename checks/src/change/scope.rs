//! The part of a corpus that a change can affect, checked in each version.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::Anchor;
use crate::checker::{Checker, Depth};
use crate::corpus_pass::Definitions;
use crate::evaluation::{Prior, by_path};
use crate::facts::{Key, Role, Space};
use crate::file_names;
use crate::file_result::FileResult;
use crate::finding::Finding;
use crate::index::{Answer, Overview, Query, shared_causes};
use crate::pointer::dangling;
use crate::snapshot::{FileEntry, Snapshot, SnapshotError};

/// One version of the files in scope.
pub(super) struct Version<'a> {
    pub checker: &'a Checker,
    /// The files that may differ between the versions, or read something that does.
    pub results: BTreeMap<String, Arc<FileResult>>,
    pub name_findings: Vec<Finding>,
    /// The faults of schemas and shared fragments in the whole of this version.
    pub shared_causes: HashSet<u64>,
}

impl Version<'_> {
    pub fn documents(&self) -> impl Iterator<Item = &Arc<FileResult>> {
        self.results
            .values()
            .filter(|result| result.document.is_some())
    }

    /// The text of a file, even if it cannot be parsed.
    pub fn text(&self, path: &str) -> Option<String> {
        let content = self
            .checker
            .snapshot()
            .read(path, self.checker.rules().limits().file_size)
            .ok()?;
        let decoded =
            corpus_xml::decode(&content.bytes, path).map(|decoded| decoded.text.into_owned());
        Some(decoded.unwrap_or_else(|_| String::from_utf8_lossy(&content.bytes).into_owned()))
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
    pub new: Version<'a>,
    pub baselines: Vec<Version<'a>>,
    pub fork: Option<Version<'a>>,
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
            .filter(|input| checkers().any(|checker| !checker.sources.is_current(input)));
        let anchored = results(
            anchor,
            &Query::Results {
                paths: in_scope.iter().cloned().collect(),
                readers_of: stale.cloned().collect(),
            },
        )?;
        in_scope.extend(anchored.iter().map(|result| result.path.clone()));

        let differences = baselines
            .iter()
            .map(|baseline| changed_paths(&**baseline.snapshot(), &**new.snapshot()));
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
        let mut builder = VersionBuilder {
            in_scope: &in_scope,
            changed: &changed,
            elsewhere,
            prior: by_path(&anchored),
        };
        let none = HashSet::new();
        let baselines = baselines
            .iter()
            .map(|checker| builder.build(checker, &none))
            .collect::<Result<Vec<_>, _>>()?;
        let fork = fork
            .map(|checker| builder.build(checker, &none))
            .transpose()?;
        // A document stays one when it loses what made it look like one.
        let documents = baselines
            .iter()
            .flat_map(Version::documents)
            .map(|result| result.path.as_str())
            .collect();
        let new = builder.build(new, &documents)?;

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

    /// Fetches the targets that a dangling pointer's suggestion is chosen from. Only a refusal needs them.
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

    /// The files of a version and their neighbours, sorted by path.
    pub fn files<'s>(&'s self, version: &'s Version<'_>) -> Vec<&'s FileResult> {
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
    pub fn prior_for(&self, version: &Version<'_>) -> Result<Prior, SnapshotError> {
        Ok(by_path(
            results(self.anchor, &Query::Everything)?
                .iter()
                .chain(version.results.values()),
        ))
    }
}

struct VersionBuilder<'a> {
    in_scope: &'a BTreeSet<String>,
    changed: &'a BTreeSet<String>,
    /// The shared causes of the files that are not in scope.
    elsewhere: HashMap<u64, usize>,
    /// The latest result for each path, since most files are the same in several versions.
    prior: Prior,
}

impl VersionBuilder<'_> {
    fn build<'c>(
        &mut self,
        checker: &'c Checker,
        documents: &HashSet<&str>,
    ) -> Result<Version<'c>, SnapshotError> {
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
        let results = checker.check_each(&entries, &depth, &self.prior, &|_, _| ());
        self.prior.extend(by_path(&results));
        Ok(Version {
            checker,
            name_findings: file_names::check_some(
                self.changed.iter().map(String::as_str),
                &**snapshot,
                checker.rules(),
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
