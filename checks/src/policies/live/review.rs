//! All that counts against one open file, and what of that is old.

use std::collections::BTreeMap;
use std::sync::Arc;

use corpus_finding::{Code, Family, Finding, Listing, Severity};

use super::Scan;
use super::workbench::{Checked, Setting, Workbench};
use crate::compare::known::{KnownErrors, Present};
use crate::compare::{Comparison, Route, Version};
use crate::families::file::names;
use crate::model::{
    Definitions, Fact, FileResult, Layers, Overlay, Role, Stock, file_name, has_extension,
};
use crate::passes::{Checker, Depth, assemble, check_file, corpus_pass};

/// A new document is compared with so many that are gone, in case it is one of them.
const MOST_DEPARTED: usize = 8;

/// The findings of an open file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Review {
    /// The document that was checked: the file itself, or one that includes it.
    pub document: String,
    /// In output order. Those of a document may lie in its schemas and its included files.
    pub findings: Vec<Finding>,
    /// Whether the checks between files have yet to run, because there is no scan.
    pub is_partial: bool,
}

impl Review {
    /// The errors that only the corpus pass finds, given the `result` of the document on its own.
    pub fn errors_elsewhere(&self, result: &FileResult) -> Vec<Finding> {
        let is_own = |it: &Finding| {
            let mut own = result.findings.iter();
            own.any(|own| own.place == it.place && own.cause == it.cause)
        };
        let between_files = self.findings.iter().filter(|it| {
            let family = it.code().family();
            matches!(family, Family::Pointer | Family::Identity | Family::File)
                && it.code() != Code::IdentifierRemoved
        });
        between_files.filter(|it| !is_own(it)).cloned().collect()
    }
}

/// One version of some documents, with the few files that a comparison reads.
fn version(
    checker: &Checker,
    documents: &[Arc<Checked>],
    definitions: Option<&Definitions<'_>>,
    workbench: &Workbench,
) -> Version {
    let (rules, mut files) = (checker.rules(), Overlay::default());
    let mut results = Vec::new();
    for Checked { result, parts, .. } in documents.iter().map(|it| &**it) {
        for path in parts.iter().chain([&result.path]) {
            if let Ok(content) = checker.snapshot().read(path, rules.limits().file_size) {
                files = files.with_file(path, &*content.bytes);
            }
        }
        let between_files = definitions.map(|all| corpus_pass::check(result, all, rules));
        let result = match definitions.and_then(|all| corpus_pass::remaining(result, all)) {
            Some(findings) => Arc::new(FileResult {
                findings,
                ..FileResult::clone(result)
            }),
            None => result.clone(),
        };
        results.push((result, between_files.unwrap_or_default()));
    }
    let reader = Checker::new(rules.clone(), Arc::new(files), &workbench.environment);
    Version::of_documents(results, &reader)
}

impl Workbench {
    /// The findings of the open file at `path`.
    pub fn review(&mut self, path: &str) -> Review {
        let host = self.host_of(path);
        let document = host.clone().unwrap_or_else(|| path.to_owned());
        let checked = self.check(&document);
        let mut review = Review {
            document,
            ..Review::default()
        };
        if checked.result.document.is_some() {
            review.findings = self.findings_of(&checked);
            if !self
                .checker
                .rules()
                .settings
                .may_be_document(&review.document)
            {
                // Nothing asks such a file to have a schema.
                let findings = review.findings.iter_mut();
                let lacking = findings.filter(|it| it.code() == Code::NoSchema);
                lacking.for_each(|finding| finding.severity = Severity::Info);
            }
            review.is_partial = self.scan().is_none() && self.checker.rules().spans_files();
        } else if self.checker.rules().pointers.has_keys_in(&review.document) {
            review.findings.clone_from(&checked.result.findings);
        } else {
            review.findings = self.faults_of_schema(path);
            if review.findings.is_empty() && ["rng", "sch"].iter().any(|it| has_extension(path, it))
            {
                review.findings.extend(self.fault_of_xml(path));
            }
        }
        if host.is_some() {
            let stops_check = |it: &Finding| it.is_error() && it.is_about_schema();
            let is_unparsed = |it: &Finding| it.code() == Code::NotWellFormed;
            (review.findings)
                .retain(|it| it.place.path == path || stops_check(it) || is_unparsed(it));
        }
        review
    }

    fn fault_of_xml(&self, path: &str) -> Option<Finding> {
        let (checker, rules) = (&self.checker, self.checker.rules());
        let content = checker
            .snapshot()
            .read(path, rules.limits().file_size)
            .ok()?;
        let fault = checker.parse_file(path, &content.bytes).0.err()?;
        Some(rules.settings.locator.with_paths(fault))
    }

    /// What the open documents have found wrong in the schema or the settings at `path`.
    pub fn faults_of_schema(&mut self, path: &str) -> Vec<Finding> {
        let mut faults = Vec::new();
        for open in self.open.clone() {
            let result = self.result(&open);
            let in_schema = |it: &&Finding| it.is_about_schema() && it.place.path == path;
            faults.extend(result.findings.iter().filter(in_schema).cloned());
        }
        Finding::sort(&mut faults);
        faults.dedup_by(|one, other| one.place == other.place && one.cause == other.cause);
        faults
    }

    fn findings_of(&mut self, checked: &Arc<Checked>) -> Vec<Finding> {
        let (path, scan) = (&checked.result.path, self.scan().cloned());
        for open in self.open.clone() {
            if let Some(host) = self.host_of(&open) {
                self.check(&host);
            }
        }
        let older = self.older_versions(path, scan.as_deref());
        let newer: Vec<Arc<Checked>> = self.checked.values().cloned().collect();
        let open = self.open.clone();
        let definitions = scan.as_ref().map(|scan| {
            let is_edited =
                |path: &&String| self.saved().id(path) != self.checker.snapshot().id(path);
            let edited = open
                .iter()
                .filter(|it| scan.hosts.contains_key(*it))
                .filter(is_edited);
            let edited = edited.map(String::as_str).collect();
            Definitions::over(Layers::new(&scan.saved, stocks(&newer), edited))
        });
        let own = std::slice::from_ref(checked);
        let new = version(&self.checker, own, definitions.as_ref(), self);
        let mut findings = match &self.committed {
            Some(committed) => {
                let whole = scan.as_ref().and_then(|scan| scan.committed.as_ref());
                let then = whole.map(|it| Layers::new(it, stocks(&older), Vec::new()));
                let then = then.map(Definitions::over);
                let old = version(&committed.checker, &older, then.as_ref(), self);
                self.compared(old, new, &checked.result, definitions.as_ref())
            }
            None => new.findings_of(path).to_vec(),
        };
        findings.extend(self.setting(path).name_findings.iter().cloned());
        self.mark_known(&mut findings, checked, scan.as_deref());

        // `[severity]` can hide why a check was skipped, but that must still be said.
        for reason in checked.result.gap_reasons() {
            if !findings.iter().any(|it| it.cause == reason.cause) {
                findings.push(reason.clone().with_severity(Severity::Info));
            }
        }
        let none = BTreeMap::new();
        let usage = scan.as_ref().map_or(&none, |scan| &scan.schema_usage);
        let owned = findings.into_iter().map(|finding| (path.as_str(), finding));
        assemble(owned, usage, usage, self.checker.rules())
    }

    /// The findings of `new`, each marked as new or old, and those between the two versions.
    fn compared(
        &self,
        old: Version,
        new: Version,
        result: &FileResult,
        definitions: Option<&Definitions<'_>>,
    ) -> Vec<Finding> {
        let path = result.path.as_str();
        let comparison = Comparison::between(old, new);
        let mut findings = comparison.new.findings_of(path).to_vec();
        // The gate takes no edit that could not be checked, however old the cause is.
        if !comparison.has_accepted_content(path, |_| true) {
            for finding in &mut findings {
                let is_parse_error =
                    result.is_malformed() && finding.code().family() == Family::Xml;
                if is_parse_error || finding.code().stops_check() {
                    finding.new = Some(true);
                }
            }
        }
        let older = comparison.first_baseline().result_for(path);
        let is_gone = |finding: &Finding| {
            let mut facts = older.iter().flat_map(|old| {
                let is_meant = |fact: &Fact<'_>| {
                    matches!(fact.role, Role::Identifier { .. })
                        && fact.place(&old.path) == finding.place
                };
                old.facts.iter().filter(is_meant)
            });
            definitions.is_some_and(|all| facts.any(|fact| !all.has(fact.key())))
        };
        let between = comparison.findings_between(self.checker.rules(), &Route::DIRECT);
        findings.extend(
            (between.into_iter()).filter(|it| it.code() != Code::IdentifierRemoved || is_gone(it)),
        );
        findings
    }

    /// The document at `path` in the last commit, or else those that it may have been.
    fn older_versions(&mut self, path: &str, scan: Option<&Scan>) -> Vec<Arc<Checked>> {
        let Some(committed) = &mut self.committed else {
            return Vec::new();
        };
        let mut check = |path: &str| {
            let checker = &committed.checker;
            let known = committed.checked.entry(path.to_owned()).or_insert_with(|| {
                let exists = checker.snapshot().id(path).is_some();
                exists.then(|| Checked::new(checker, check_file(checker, path, Depth::AsDocument)))
            });
            known.clone()
        };
        if let Some(own) = check(path) {
            return vec![own];
        }
        let mut departed = Vec::from_iter(scan.iter().flat_map(|scan| &scan.departed));
        departed.sort_by_key(|old| file_name(old) != file_name(path));
        let likely = departed.into_iter().take(MOST_DEPARTED);
        likely.filter_map(|old| check(old)).collect()
    }

    fn setting(&mut self, path: &str) -> &mut Setting {
        let (checker, committed) = (&self.checker, &self.committed);
        self.settings.entry(path.to_owned()).or_insert_with(|| {
            let check = |checker: &Checker| {
                let (files, settings) = (&**checker.snapshot(), &checker.rules().settings);
                names::check_some([path].into_iter(), files, settings).unwrap_or_default()
            };
            let mut name_findings = check(checker);
            name_findings.retain(|finding| finding.place.path == path);
            if let Some(committed) = committed.as_ref().filter(|_| !name_findings.is_empty()) {
                let old = check(&committed.checker);
                for finding in &mut name_findings {
                    finding.new = Some(!old.iter().any(|old| old.cause == finding.cause));
                }
            }
            Setting {
                name_findings,
                known: None,
            }
        })
    }

    /// Marks the errors that `corpus.baseline` lists.
    fn mark_known(&mut self, findings: &mut [Finding], checked: &Checked, scan: Option<&Scan>) {
        let Some((scan, Ok(Some(all)))) = scan.map(|scan| (scan, &scan.known)) else {
            return;
        };
        let (result, parts) = (&*checked.result, &checked.parts);
        let setting = self.setting(&result.path);
        let chosen = setting.known.take().filter(|(files, _)| files == parts);
        let (files, known) = chosen.unwrap_or_else(|| {
            let mut entries = all.entries.clone();
            // The entries of a file that is gone may be those of this one under its old name.
            entries.retain(|entry| {
                entry.path == result.path
                    || parts.contains(&entry.path)
                    || scan.saved.result(&entry.path).is_none()
            });
            let has_crlf = all.has_crlf;
            (parts.clone(), KnownErrors { entries, has_crlf })
        });
        let present = Present {
            checker: &self.checker,
            result: &|path| (path == result.path).then_some(result),
        };
        let owned = Vec::from_iter(findings.iter().map(|it| (result.path.as_str(), it)));
        let entries = known.pair(&owned, present).entries;
        for (finding, entry) in findings.iter_mut().zip(entries) {
            finding.set_listing(entry.map(|_| Listing::Known));
        }
        self.setting(&result.path).known = Some((files, known));
    }
}

fn stocks(checked: &[Arc<Checked>]) -> Vec<&Stock> {
    checked.iter().map(|checked| &checked.stock).collect()
}
