//! Decides of each finding whether an accepted version already had it.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use super::renames::{self, Origin};
use super::scope::{Scope, Version};
use crate::corpus_pass::Definitions;
use crate::file_result::FileResult;
use crate::finding::{Finding, Surroundings};
use crate::schema::problems::shared_cause;
use crate::workflow::between::Past;

/// Name findings concern folders too, so they are compared all together, under this key.
const NAMES: &str = "";

/// The new version beside the older ones.
pub(super) struct Comparison<'a> {
    scope: &'a Scope<'a>,
    pub definitions: Definitions<'a>,
    pub baselines: Vec<Older<'a>>,
    pub fork: Option<Older<'a>>,
}

/// An older version, seen from the new one.
pub(super) struct Older<'a> {
    pub version: &'a Version<'a>,
    pub definitions: Definitions<'a>,
    pub origins: HashMap<String, Origin>,
    findings: BTreeMap<String, Vec<Finding>>,
}

fn findings_by_path(
    scope: &Scope<'_>,
    version: &Version<'_>,
    definitions: &Definitions<'_>,
) -> BTreeMap<String, Vec<Finding>> {
    let each = scope.files(version).into_iter().map(|file| {
        let mut findings = file.findings.clone();
        findings.extend(definitions.findings(file, version.checker.rules()));
        Finding::sort(&mut findings);
        (file.path.clone(), findings)
    });
    each.chain([(NAMES.to_owned(), version.name_findings.clone())])
        .filter(|(_, findings)| !findings.is_empty())
        .collect()
}

impl<'a> Comparison<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        let older = |version: &'a Version<'a>| {
            let definitions = Definitions::new(scope.files(version).into_iter());
            let findings = findings_by_path(scope, version, &definitions);
            Older {
                version,
                definitions,
                findings,
                origins: renames::find(version, &scope.new),
            }
        };
        Self {
            scope,
            definitions: Definitions::new(scope.files(&scope.new).into_iter()),
            baselines: scope.baselines.iter().map(older).collect(),
            fork: scope.fork.as_ref().map(older),
        }
    }

    /// The findings of the new version by document, each marked as new or old.
    pub fn mark_findings(&self) -> BTreeMap<String, Vec<Finding>> {
        let new = &self.scope.new;
        let mut by_path = findings_by_path(self.scope, new, &self.definitions);
        for (path, findings) in &mut by_path {
            let in_baselines: Vec<Vec<bool>> = self
                .baselines
                .iter()
                .map(|older| older.has(path, findings, new))
                .collect();
            let in_fork = self
                .fork
                .as_ref()
                .map(|older| older.has(path, findings, new));
            let unchecked_edit = new
                .results
                .get(path)
                .filter(|_| self.scope.touched.contains(path));
            for (index, finding) in findings.iter_mut().enumerate() {
                // What the versions had when they parted, and one has mended since, may not come back.
                let is_old = match in_fork.as_ref().is_some_and(|had| had[index]) {
                    true => in_baselines.iter().all(|had| had[index]),
                    false => in_baselines.iter().any(|had| had[index]),
                };
                finding.new = Some(
                    !is_old
                        || unchecked_edit
                            .is_some_and(|result| lets_anything_pass(finding, result, new)),
                );
            }
        }
        by_path
    }
}

/// Whether an edit would pass unexamined if this finding counted as old.
fn lets_anything_pass(finding: &Finding, result: &FileResult, new: &Version<'_>) -> bool {
    if finding.family() != "schema" || !finding.is_error() {
        return finding.code().stops_check();
    }
    let schemas = result
        .document
        .iter()
        .flat_map(|document| &document.schemas);
    let failed = schemas.clone().filter(|schema| !schema.loaded).count();
    let collection = new.checker.rules().collection_of(&result.path);
    let are_configured = collection.is_some_and(|collection| collection.settings.schemas.is_some());
    // One mistyped URL among a document's own is an old error like any other.
    failed > 0 && (are_configured || failed == schemas.count())
}

impl Older<'_> {
    fn origin<'s>(&'s self, path: &'s str) -> &'s str {
        self.origins.get(path).map_or(path, |origin| &origin.path)
    }

    /// This version of the file that is now at `path`.
    pub fn result_for(&self, path: &str) -> Option<&FileResult> {
        self.version
            .results
            .get(self.origin(path))
            .map(|result| &**result)
    }

    /// Whether that is surely the same document.
    pub fn is_certain(&self, path: &str) -> bool {
        self.origins
            .get(path)
            .is_none_or(|origin| origin.is_certain)
    }

    pub fn past_of(&self, path: &str) -> Option<Past> {
        let result = self.result_for(path)?;
        let document = result.document.as_ref()?;
        let findings = self
            .findings
            .get(&result.path)
            .map(Vec::as_slice)
            .unwrap_or_default();
        let text = || self.version.text(&result.path).unwrap_or_default();
        Some(match document.parsed {
            true => Past::parsed(
                &result.path,
                &document.history,
                findings,
                self.is_certain(path),
            ),
            false => Past::Unreadable(text()),
        })
    }

    /// For each of the findings of the file now at `path`, whether this version had it.
    fn has(&self, path: &str, findings: &[Finding], new: &Version<'_>) -> Vec<bool> {
        let before = self
            .findings
            .get(self.origin(path))
            .map(Vec::as_slice)
            .unwrap_or_default();
        let mut had = pair_up(before, findings);
        let old_result = self.result_for(path);
        let mut unchanged_lines = HashMap::new();
        for (finding, had) in findings.iter().zip(&mut had).filter(|(_, had)| !**had) {
            let is_shared = shared_cause(finding, path)
                .is_some_and(|cause| self.version.shared_causes.contains(&cause));
            *had = (is_shared && (finding.family() == "schema" || old_result.is_none()))
                || (was_hidden(
                    finding,
                    before,
                    old_result,
                    new.results.get(path).map(|result| &**result),
                ) && unchanged_lines
                    .entry(&finding.place.path)
                    .or_insert_with(|| self.unchanged_lines(&finding.place.path, new))
                    .contains(&finding.place.line));
        }
        had
    }

    /// The lines of the new file at `path` that this version has too.
    fn unchanged_lines(&self, path: &str, new: &Version<'_>) -> HashSet<u32> {
        let lines = |text: Option<String>| {
            text.unwrap_or_default()
                .replace("\r\n", "\n")
                .replace('\r', "\n")
        };
        let (before, after) = (
            lines(self.version.text(self.origin(path))),
            lines(new.text(path)),
        );
        let known: HashSet<&str> = before.lines().map(str::trim).collect();
        (1..)
            .zip(after.lines())
            .filter(|(_, line)| known.contains(line.trim()))
            .map(|(number, _)| number)
            .collect()
    }
}

/// Whether the check behind `finding` could not run before, so that mending one error uncovers others.
fn was_hidden(
    finding: &Finding,
    before: &[Finding],
    old: Option<&FileResult>,
    new: Option<&FileResult>,
) -> bool {
    let was_malformed = old
        .and_then(|old| old.document.as_ref())
        .is_some_and(|document| !document.parsed);
    was_malformed
        || match finding.family() {
            "pointer" => before
                .iter()
                .any(|earlier| earlier.code == "pointer/unreadable-target"),
            "relaxng" | "schematron" => {
                old.is_some_and(FileResult::is_unchecked)
                    && !new.is_some_and(FileResult::is_unchecked)
            }
            _ => false,
        }
}

/// Pairs findings that have one cause, the most alike first. Gives for each of `after` whether it has a partner.
fn pair_up(before: &[Finding], after: &[Finding]) -> Vec<bool> {
    type Likeness = fn(Surroundings) -> (u64, u64);
    const ROUNDS: [Likeness; 3] = [
        |around| (around.content, around.position),
        |around| (around.content, 0),
        |around| (0, around.position),
    ];
    let mut paired = vec![false; after.len()];
    let mut unpaired: Vec<&Finding> = before.iter().collect();
    for likeness in ROUNDS {
        // An error that was only a warning, as in a draft, has not been accepted as an error.
        let key = |finding: &Finding, is_error: bool| {
            (finding.cause, is_error, likeness(finding.surroundings))
        };
        let mut waiting: HashMap<_, VecDeque<&Finding>> = HashMap::new();
        unpaired.drain(..).for_each(|finding| {
            waiting
                .entry(key(finding, finding.is_error()))
                .or_default()
                .push_back(finding)
        });
        for (finding, paired) in after
            .iter()
            .zip(&mut paired)
            .filter(|(_, paired)| !**paired)
        {
            let mut take = |is_error| {
                waiting
                    .get_mut(&key(finding, is_error))
                    .and_then(VecDeque::pop_front)
                    .is_some()
            };
            *paired = take(finding.is_error()) || (!finding.is_error() && take(true));
        }
        unpaired.extend(waiting.into_values().flatten());
        unpaired.sort_by(|a, b| a.place.cmp(&b.place));
    }
    paired
}
