//! Schematron Quick Fixes that ask the user for values.

use corpus_finding::{Family, Finding, Fix};
use corpus_schematron::{EntryFix, Schema};
use corpus_xml::{Document, uri};

use super::Workbench;

impl Workbench {
    /// What `work` first makes of a Schematron schema of the document at `path`, which has `finding`.
    fn with_rules<T>(
        &mut self,
        path: &str,
        finding: &Finding,
        work: impl Fn(&Self, &Schema, &Document) -> Option<T>,
    ) -> Option<T> {
        if finding.code().family() != Family::Schematron {
            return None;
        }
        let (result, checker) = (self.result(path), &self.checker);
        let content = checker
            .snapshot()
            .read(path, checker.rules().limits().file_size);
        let (recovered, _) = checker.recover_file(path, &content.ok()?.bytes);
        let mut schemas = result
            .document
            .iter()
            .flat_map(|document| &document.schemas);
        schemas.find_map(|used| {
            (checker.schemas).with_rules(used, |rules| work(self, rules, &recovered.document))
        })
    }

    /// The fixes with user entries for a `finding` of the document at `path`.
    pub fn entry_fixes(&mut self, path: &str, finding: &Finding) -> Vec<EntryFix> {
        let fixes = self.with_rules(path, finding, |Self { checker, .. }, rules, document| {
            let (pool, limits) = (&checker.schemas.pool, checker.rules().limits());
            Some(rules.entry_fixes(finding, document, pool, limits)).filter(|it| !it.is_empty())
        });
        fixes.unwrap_or_default()
    }

    /// The one at `position` among those, with these names and values. The error is a sentence.
    pub fn fix_with_entries(
        &mut self,
        (path, finding): (&str, &Finding),
        position: usize,
        values: &[(&str, &str)],
    ) -> Result<Fix, String> {
        let outcome = self.with_rules(path, finding, |Self { checker, .. }, rules, document| {
            let (pool, limits) = (&checker.schemas.pool, checker.rules().limits());
            let has_fixes = !rules
                .entry_fixes(finding, document, pool, limits)
                .is_empty();
            has_fixes
                .then(|| rules.fix_with_entries(finding, position, values, document, pool, limits))
        });
        let outcome = outcome.ok_or("the finding has no such fix")?;
        let mut fix = outcome.map_err(|error| error.to_string())?;
        for edit in &mut fix.edits {
            edit.path = uri::to_path(&edit.path).ok_or("the fix would change a remote file")?;
        }
        Ok(fix)
    }
}
