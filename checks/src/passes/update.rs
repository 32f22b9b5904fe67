//! Checks a whole snapshot again after a change, as a daemon does.

use std::collections::BTreeSet;

use super::file_pass::holds_for_same_bytes;
use super::{Checker, Depth, Evaluation, Selection, check_each};
use crate::model::{FileEntry, SnapshotError};

impl Checker {
    /// Checks all files. `last` is an evaluation of a whole snapshot, under rules with the same digest.
    ///
    /// With `changed`, the paths at which the two snapshots differ, the other files are not even listed.
    #[doc(hidden)]
    pub fn evaluate_after(
        &self,
        last: &Evaluation,
        changed: Option<&[String]>,
    ) -> Result<Evaluation, SnapshotError> {
        let everything = Selection::default();
        let Some(changed) = changed else {
            let entries = everything.entries(&**self.snapshot(), self.rules())?;
            return Evaluation::new(self, &everything, &entries, last, &|_, _| ());
        };
        let mut doubtful = BTreeSet::from_iter(changed.iter().map(String::as_str));
        let mut results = Vec::with_capacity(last.results().len() + changed.len());
        for result in last.results() {
            let holds = result.id.is_some() && holds_for_same_bytes(self, result);
            if holds && !doubtful.contains(result.path.as_str()) {
                results.push(result.clone());
            } else {
                doubtful.insert(&result.path);
            }
        }
        let mut entries = Vec::new();
        for path in doubtful {
            let (kind, path) = (self.snapshot().kind(path)?, path.to_owned());
            entries.extend(kind.map(|kind| FileEntry { path, kind }));
        }
        results.extend(check_each(
            self,
            &entries,
            &|_| Depth::Full,
            last,
            &|_, _| (),
        ));
        // This merges the two sorted halves.
        results.sort_by(|one, other| one.path.cmp(&other.path));
        Evaluation::of_results(self, &everything, results)
    }
}
