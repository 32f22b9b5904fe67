//! A whole snapshot, checked: the per-file pass and the corpus pass together.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use corpus_finding::{Finding, Severity};
use serde::{Deserialize, Serialize};

use super::between_files::BetweenFiles;
use super::file_pass::Reusable;
use super::outdated::outdated_schemas;
use super::{Checker, Prior, Progress, Selection, by_path, check_each};
use crate::families::file::names;
use crate::families::schema::problems;
use crate::model::{Definitions, FileEntry, FileResult, SnapshotError};
use crate::rules::Rules;

/// The counts that end a check.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    /// The documents.
    pub files: usize,
    /// The findings that are errors.
    pub errors: usize,
    /// The findings that are warnings.
    pub warnings: usize,
    /// The documents that could not be checked in full.
    pub unchecked: usize,
}

/// The state of a snapshot.
pub struct Evaluation {
    pub(crate) rules: Arc<Rules>,
    /// Sorted by path.
    results: Vec<Arc<FileResult>>,
    /// The numbers of the results that were asked for.
    selected: Vec<usize>,
    /// Sorted by path.
    name_findings: Vec<Finding>,
    /// The gate does without it.
    pub(super) between_files: OnceLock<BetweenFiles>,
}

impl Reusable for Evaluation {
    fn result_for(&self, path: &str) -> Option<&Arc<FileResult>> {
        self.result(path)
    }
}

impl Evaluation {
    pub(super) fn new(
        checker: &Checker,
        selection: &Selection,
        entries: &[FileEntry],
        prior: &dyn Reusable,
        progress: Progress<'_>,
    ) -> Result<Self, SnapshotError> {
        let results = check_each(checker, entries, &selection.depths(), prior, progress);
        Self::of_results(checker, selection, results)
    }

    /// An evaluation of only the selected `results`, whose corpus pass is done.
    pub(super) fn of_part(
        checker: &Checker,
        selection: &Selection,
        results: Vec<Arc<FileResult>>,
        between_files: BetweenFiles,
    ) -> Result<Self, SnapshotError> {
        let mut part = Self::of_results(checker, selection, results)?;
        part.between_files = between_files.into();
        Ok(part)
    }

    pub(super) fn of_results(
        checker: &Checker,
        selection: &Selection,
        mut results: Vec<Arc<FileResult>>,
    ) -> Result<Self, SnapshotError> {
        let (rules, is_selected) = (checker.rules(), selection.matcher());
        let outdated = outdated_schemas(checker, &results, &is_selected);
        if !outdated.is_empty() {
            results.retain(|result| !outdated.contains_key(&result.path));
            results.extend(outdated.values().cloned());
            results.sort_by(|one, other| one.path.cmp(&other.path));
        }
        let is_wanted = |path: &str| is_selected(path) || outdated.contains_key(path);
        let selected: Vec<usize> = (0..results.len())
            .filter(|&index| is_wanted(&results[index].path))
            .collect();
        let paths = selected.iter().map(|&index| results[index].path.as_str());
        let mut name_findings = if selection.is_everything() {
            names::check_all(paths, &rules.settings)
        } else {
            names::check_some(paths, &**checker.snapshot(), &rules.settings)?
        };
        name_findings.sort_by(|one, other| one.place.cmp(&other.place));
        Ok(Self {
            rules: rules.clone(),
            results,
            selected,
            name_findings,
            between_files: OnceLock::new(),
        })
    }

    /// The rules that it was made under.
    pub fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    /// The result of every path that was looked at, sorted by path.
    pub fn results(&self) -> &[Arc<FileResult>] {
        &self.results
    }

    /// The result for `path`.
    pub fn result(&self, path: &str) -> Option<&Arc<FileResult>> {
        self.results
            .binary_search_by(|result| result.path.as_str().cmp(path))
            .ok()
            .map(|index| &self.results[index])
    }

    /// The results as the prior of a later run.
    pub fn to_prior(&self) -> Prior {
        by_path(&self.results)
    }

    /// The Unix time from which the clock may change a result.
    pub fn expires(&self) -> Option<i64> {
        self.results
            .iter()
            .filter_map(|result| result.expires)
            .min()
    }

    /// Whether a clock that shows the Unix time `now` gives the same results. It may have been set back.
    pub fn holds_at(&self, now: i64) -> bool {
        self.results.iter().all(|result| result.holds_at(now))
    }

    /// The findings about the names of files and folders.
    pub(crate) fn name_findings(&self) -> &[Finding] {
        &self.name_findings
    }

    fn selected(&self) -> impl Iterator<Item = &FileResult> {
        self.selected.iter().map(|&index| &*self.results[index])
    }

    /// The documents that were asked for, sorted by path.
    pub fn documents(&self) -> impl Iterator<Item = &FileResult> {
        self.selected().filter(|result| result.document.is_some())
    }

    pub(super) fn between_files(&self) -> &BetweenFiles {
        self.between_files.get_or_init(|| {
            let definitions = Definitions::for_check(&self.results);
            BetweenFiles::new(self.selected(), &definitions, &self.rules)
        })
    }

    /// Those findings of a file on its own that no other file makes wrong.
    fn own_findings<'a>(&'a self, result: &'a FileResult) -> &'a [Finding] {
        let remaining = self.between_files().remaining.get(&result.path);
        remaining.unwrap_or(&result.findings)
    }

    /// All that counts against one file, faults of its schemas included, in no particular order.
    pub fn findings_of<'a>(&'a self, result: &'a FileResult) -> impl Iterator<Item = &'a Finding> {
        let found = self.between_files().found.get(&result.path);
        let first = (self.name_findings).partition_point(|it| it.place.path < result.path);
        let of_name = self.name_findings[first..].iter();
        self.own_findings(result)
            .iter()
            .chain(found.into_iter().flatten())
            .chain(of_name.take_while(|it| it.place.path == result.path))
    }

    /// Each finding with the path of its document.
    pub(crate) fn owned_findings(&self) -> impl Iterator<Item = (&str, &Finding)> {
        let own = self
            .selected()
            .map(|result| (&result.path, self.own_findings(result)));
        let found = self
            .between_files()
            .found
            .iter()
            .map(|(path, it)| (path, &it[..]));
        let all = own.chain(found);
        all.flat_map(|(path, findings)| findings.iter().map(|it| (path.as_str(), it)))
            .chain(self.name_findings.iter().map(|it| (&*it.place.path, it)))
    }

    /// Each finding with the path of its document, and with the fixes that only the whole corpus shows.
    pub fn findings_with_fixes(&self) -> Vec<(&str, Cow<'_, Finding>)> {
        let (of_schemas, others): (Vec<_>, Vec<_>) = self
            .owned_findings()
            .partition(|(_, it)| it.is_about_schema());
        let of_schemas = of_schemas
            .into_iter()
            .map(|(owner, it)| (owner, it.clone()));
        let (usage, settings) = (self.schema_usage(), &self.rules.settings);
        let suggested =
            problems::suggest_known_schemas(of_schemas.collect(), &usage, &usage, settings);
        let suggested = suggested
            .into_iter()
            .map(|(owner, it)| (owner, Cow::Owned(it)));
        let others = others
            .into_iter()
            .map(|(owner, it)| (owner, Cow::Borrowed(it)));
        others.chain(suggested).collect()
    }

    /// Every finding in output order, with each fault of a schema once.
    pub fn findings(&self) -> Vec<Finding> {
        self.assemble(
            self.owned_findings()
                .map(|(owner, finding)| (owner, finding.clone())),
        )
    }

    /// What `work` makes of the same findings. It needs no copy of each.
    pub fn with_findings<T>(&self, work: impl FnOnce(&[&Finding]) -> T) -> T {
        let of_schemas = self.owned_findings().filter(|(_, it)| it.is_about_schema());
        let of_schemas = self.assemble(of_schemas.map(|(owner, it)| (owner, it.clone())));
        let others = self.owned_findings().map(|(_, finding)| finding);
        let others = others.filter(|finding| !finding.is_about_schema());
        let mut all = Vec::from_iter(of_schemas.iter().chain(others));
        all.sort_by_key(|&finding| finding.sort_key());
        work(&all)
    }

    pub(crate) fn assemble<'a>(
        &self,
        findings: impl Iterator<Item = (&'a str, Finding)>,
    ) -> Vec<Finding> {
        let usage = self.schema_usage();
        assemble(findings, &usage, &usage, &self.rules)
    }

    /// The URI of each schema, with the number of documents that use it.
    pub fn schema_usage(&self) -> BTreeMap<String, usize> {
        problems::usage(self.selected())
    }

    /// The counts for `findings`, which are this evaluation's.
    pub fn summary(&self, findings: &[Finding]) -> Summary {
        let count = |severity| {
            findings
                .iter()
                .filter(|finding| finding.severity == severity)
                .count()
        };
        Summary {
            files: self.documents().count(),
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
            unchecked: self
                .documents()
                .filter(|document| document.is_unchecked())
                .count(),
        }
    }
}

/// Puts findings, each given with the path of its document, into their final form and order.
pub(crate) fn assemble<'a>(
    findings: impl Iterator<Item = (&'a str, Finding)>,
    named: &BTreeMap<String, usize>,
    usage: &BTreeMap<String, usize>,
    rules: &Rules,
) -> Vec<Finding> {
    let (of_schemas, others): (Vec<_>, Vec<_>) =
        findings.partition(|(_, finding)| finding.is_about_schema());
    let of_schemas = problems::suggest_known_schemas(of_schemas, named, usage, &rules.settings);
    let mut all = problems::once_per_cause(of_schemas.into_iter());
    all.extend(others.into_iter().map(|(_, finding)| finding));
    Finding::sort(&mut all);
    all
}
