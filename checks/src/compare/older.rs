//! An older version, seen from the new one: which findings it already had, and which are fixed.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Family, Finding};

use super::renames::{self, Origin};
use super::{Version, pairing};
use crate::families::workflow::between::Past;
use crate::model::{FileResult, shared_cause};

pub(crate) struct Older {
    pub version: Version,
    /// By the new paths of the documents that were renamed.
    origins: HashMap<String, Origin>,
}

impl Older {
    pub(super) fn new(version: Version, new: &Version) -> Self {
        Self {
            origins: renames::find(&version, new),
            version,
        }
    }

    /// The same files as `version` has them, which was checked under other rules.
    pub fn rechecked(&self, version: Version) -> Self {
        Self {
            version,
            origins: self.origins.clone(),
        }
    }

    /// The new and the old path of each document that was surely renamed.
    pub fn renames(&self) -> impl Iterator<Item = (&str, &str)> {
        let certain = self.origins.iter().filter(|(_, origin)| origin.is_certain);
        certain.map(|(path, origin)| (path.as_str(), origin.path.as_str()))
    }

    fn origin<'s>(&'s self, path: &'s str) -> &'s str {
        self.origins.get(path).map_or(path, |origin| &origin.path)
    }

    /// This version of the file that is now at `path`.
    pub fn result_for(&self, path: &str) -> Option<&FileResult> {
        self.version.result(self.origin(path))
    }

    /// Whether the file that is now at `path` holds what it held here.
    pub(super) fn has_same(&self, path: &str, new: &Version) -> bool {
        let files = self.version.files.as_ref().zip(new.files.as_ref());
        files.is_some_and(|(old, new)| old.has_same(self.origin(path), new, path))
    }

    pub(super) fn past_of(&self, path: &str) -> Option<Past> {
        let result = self.result_for(path)?;
        let document = result.document.as_ref()?;
        if !document.parsed {
            let text = self.version.text(&result.path);
            return Some(Past::Unreadable(
                text.map(|source| source.text.clone()).unwrap_or_default(),
            ));
        }
        let is_certain = self
            .origins
            .get(path)
            .is_none_or(|origin| origin.is_certain);
        let findings = self.version.findings_of(&result.path);
        Some(Past::parsed(
            &result.path,
            &document.history,
            findings,
            is_certain,
        ))
    }

    /// For each of the findings of the file now at `path`, whether this version had it.
    pub(super) fn had(&self, path: &str, findings: &[Finding], new: &Version) -> Vec<bool> {
        let before = self.version.findings_of(self.origin(path));
        let (old_result, new_result) = (self.result_for(path), new.result(path));
        let had_unreadable_target = before
            .iter()
            .any(|old| old.code() == Code::UnreadableTarget);
        // Fixing one error can uncover others, which were there all along.
        let was_hidden = |finding: &Finding| match finding.code().family() {
            _ if old_result.is_some_and(FileResult::is_malformed) => true,
            Family::Pointer => had_unreadable_target,
            family => {
                family.is_validation()
                    && old_result.is_some_and(FileResult::is_unchecked)
                    && !new_result.is_some_and(FileResult::is_unchecked)
            }
        };
        let was_shared = |finding: &Finding| {
            let is_known = shared_cause(finding, path)
                .is_some_and(|cause| self.version.shared_causes.contains(&cause));
            is_known && (finding.is_about_schema() || old_result.is_none())
        };
        let mut unchanged_lines = HashMap::new();
        let mut is_on_old_line = |finding: &Finding| {
            let file = &finding.place.path;
            let lines = unchanged_lines
                .entry(file.clone())
                .or_insert_with(|| self.unchanged_lines(file, new));
            lines.contains(&finding.place.line)
        };
        let paired = findings.iter().zip(pairing::pair(before, findings).after);
        paired
            .map(|(finding, is_paired)| {
                is_paired || was_shared(finding) || (was_hidden(finding) && is_on_old_line(finding))
            })
            .collect()
    }

    /// The findings of this version that `new` no longer has, each with the path of its document here.
    ///
    /// A finding is not fixed by deleting its document, or by keeping that from being checked.
    pub fn fixed<'a>(&'a self, new: &Version) -> Vec<(&'a str, &'a Finding)> {
        let origins = self.origins.iter();
        let moved: HashMap<&String, &String> = origins.map(|(new, old)| (&old.path, new)).collect();
        let mut fixed = Vec::new();
        for (old_path, before) in &self.version.findings {
            let path = moved.get(old_path).copied().unwrap_or(old_path);
            let result = new.result(path);
            let is_deleted = result.is_none() && self.version.results.contains_key(old_path);
            if is_deleted || result.is_some_and(FileResult::is_malformed) {
                continue;
            }
            let is_unchecked = result.is_some_and(FileResult::is_unchecked);
            let was_looked_for =
                |finding: &Finding| !is_unchecked || finding.code().family().always_runs();
            let paired = before
                .iter()
                .zip(pairing::pair(before, new.findings_of(path)).before);
            let gone = paired.filter(|(finding, is_paired)| !is_paired && was_looked_for(finding));
            fixed.extend(gone.map(|(finding, _)| (old_path.as_str(), finding)));
        }
        fixed
    }

    /// The lines of the new file at `path` that this version has too.
    fn unchanged_lines(&self, path: &str, new: &Version) -> HashSet<u32> {
        let text = |version: &Version, path| {
            let source = version.text(path);
            source
                .map(|source| source.text.replace("\r\n", "\n").replace('\r', "\n"))
                .unwrap_or_default()
        };
        let (before, after) = (text(&self.version, self.origin(path)), text(new, path));
        let known: HashSet<&str> = before.lines().map(str::trim).collect();
        (1..)
            .zip(after.lines())
            .filter(|(_, line)| known.contains(line.trim()))
            .map(|(number, _)| number)
            .collect()
    }
}
