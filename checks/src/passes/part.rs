//! Checks some documents, at a cost that follows them and not the corpus.
//!
//! Their own checks show which identifiers and targets they need. Only the files that can define
//! those are looked at, and a file is parsed only if a stored index lacks its facts.

use std::sync::Arc;

use super::between_files::BetweenFiles;
use super::index::{Records, StoredIndex};
use super::others::Others;
use super::{Checker, Evaluation, Prior, Progress, Selection, check_each, file_pass};
use crate::model::{FileEntry, FileResult, SnapshotError, workers};

/// Results of earlier runs under the same rules. They need not be up to date or complete.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub stored: Option<&'a StoredIndex>,
    /// These come first.
    pub recent: &'a Prior,
}

impl Checker {
    /// As [`Checker::evaluate`], but the evaluation has only the results that `selection` asks for.
    /// Beside it come the results of all files that were looked at and are not in the stored index.
    #[doc(hidden)]
    pub fn evaluate_part(
        &self,
        selection: &Selection,
        earlier: Earlier<'_>,
        progress: Progress<'_>,
    ) -> Result<(Evaluation, Vec<Arc<FileResult>>), SnapshotError> {
        let list = || selection.listing(&**self.snapshot(), self.rules());
        let check =
            |listed: &[FileEntry]| check_selected(self, selection, listed, earlier, progress);
        // Named files need no listing, so their schemas are compiled while it is made.
        let (listed, selected) = if selection.folders.is_empty() && !selection.is_everything() {
            let (listed, selected) = workers(|| rayon::join(list, || check(&[])));
            (listed?, selected?)
        } else {
            let listed = list()?;
            let selected = check(&listed)?;
            (listed, selected)
        };
        let Selected {
            results,
            mut unstored,
        } = selected;

        let is_selected = selection.matcher();
        let mut others = Others::new(self, earlier, listed, &is_selected);
        let between_files = BetweenFiles::on_demand(&results, self.rules(), |demand| {
            let mut found = others.meet(demand, progress)?;
            found.extend(others.read.values().cloned());
            Ok::<_, SnapshotError>(found)
        })?;
        unstored.extend(others.read.into_values());
        let evaluation = Evaluation::of_part(self, selection, results, between_files)?;
        Ok((evaluation, unstored))
    }
}

struct Selected {
    results: Vec<Arc<FileResult>>,
    unstored: Vec<Arc<FileResult>>,
}

fn check_selected(
    checker: &Checker,
    selection: &Selection,
    listed: &[FileEntry],
    earlier: Earlier<'_>,
    progress: Progress<'_>,
) -> Result<Selected, SnapshotError> {
    let is_selected = selection.matcher();
    let mut entries = Vec::from_iter(listed.iter().filter(|it| is_selected(&it.path)).cloned());
    selection.add_named_files(&mut entries, &**checker.snapshot())?;
    let paths = entries.iter().map(|entry| entry.path.as_str());
    let (recent, others): (Vec<_>, Vec<_>) = paths.partition(|it| earlier.recent.contains_key(*it));
    let stored = earlier.stored.map(|it| it.results_for(&others, &[]));
    let stored = stored.transpose()?.unwrap_or_default();
    let recent = recent.into_iter().filter_map(|it| earlier.recent.get(it));
    let prior = file_pass::by_path(recent.chain(&stored));
    let results = check_each(checker, &entries, &selection.depths(), &prior, progress);
    let is_stored = |result: &Arc<FileResult>| {
        let at = stored.binary_search_by(|it| it.path.cmp(&result.path));
        at.is_ok_and(|at| Arc::ptr_eq(&stored[at], result))
    };
    Ok(Selected {
        unstored: results
            .iter()
            .filter(|it| !is_stored(it))
            .cloned()
            .collect(),
        results,
    })
}
