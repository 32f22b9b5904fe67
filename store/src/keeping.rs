//! Which earlier results a check starts from, and which of its own it keeps.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use corpus_checks::{
    Answer, Checker, Earlier, Evaluation, FileResult, Prior, Progress, Query, Rules, Selection,
    SnapshotError, by_path, seal, unseal,
};
use corpus_finding::digest;
use corpus_repository::build_id;

use crate::StoredMemory;
use crate::cache::Cache;
use crate::index_files::{self, IndexFiles, MOST_RECENT_FILES};

impl StoredMemory<'_> {
    /// Where the results of `checker` are kept, unless the cache is switched off.
    pub(crate) fn index_files(&self, checker: &Checker) -> Option<IndexFiles> {
        (!self.options.no_cache).then(|| IndexFiles::of(self.corpus.state_folder(), checker))
    }

    /// The same, unless opening them takes longer than checking the few files of `selection`.
    fn index_files_for(&self, checker: &Checker, selection: &Selection) -> Option<IndexFiles> {
        let is_quick = selection.stands_alone(checker.rules()) && selection.files.len() < 100;
        self.index_files(checker).filter(|_| !is_quick)
    }

    /// The results that commands have kept for the snapshot of `checker`.
    #[doc(hidden)]
    pub fn kept_results(&self, checker: &Checker) -> Prior {
        let files = self.index_files(checker);
        files.and_then(|it| it.everything()).unwrap_or_default()
    }

    fn results_of_daemon(&self, rules: &Rules) -> Option<Prior> {
        match self.daemon(rules)?.0.query(&Query::Everything).ok()? {
            Answer::Results(results) => Some(by_path(&results)),
            Answer::Overview(_) => None,
        }
    }

    /// What a daemon that has stopped left in sled.
    fn results_in_sled(&self, rules: &Rules) -> Option<Prior> {
        let folder = self.corpus.state_folder();
        if self.is_root_as_guest() || !Cache::exists(folder) {
            return None;
        }
        let cache = Cache::open(folder, Duration::ZERO).ok()?;
        cache.note_use(rules.digest()).ok()?;
        cache.load(rules.digest()).ok()
    }

    /// Results to start from when `files` have no index.
    fn first_results(&self, files: &IndexFiles, rules: &Rules) -> Prior {
        let found = files.other().everything();
        (found.or_else(|| self.results_in_sled(rules))).unwrap_or_default()
    }

    /// Runs `work` so that it need not read a working file to learn that it is unchanged.
    pub(crate) fn with_known_ids<T>(&self, checker: &Checker, work: impl FnOnce() -> T) -> T {
        if checker.snapshot().tree_id().is_some() || self.corpus.is_bare() {
            return work();
        }
        let file = index_files::id_file(self.corpus.state_folder(), self.corpus.root());
        let key = digest((build_id(), checker.snapshot().id_format().id_size()));
        let known = self.corpus.known_ids();
        known.resume(|| unseal(key, &fs::read(&file).ok()?));
        let outcome = work();
        if !self.is_root_as_guest() {
            known.keep(|ids| index_files::write(&file, |out| out.write_all(&seal(key, ids)?)));
        }
        outcome
    }

    pub(crate) fn check_from(
        &self,
        checker: &Checker,
        selection: &Selection,
        mut prior: Prior,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        let Some(files) = self.index_files_for(checker, selection) else {
            return checker.evaluate(selection, &prior, progress);
        };
        if let Some(results) = self.results_of_daemon(checker.rules()) {
            prior.extend(results);
            return self.with_known_ids(checker, || checker.evaluate(selection, &prior, progress));
        }
        let (mut recent, mut has_index, mut unkept) = (files.recent(), false, Vec::new());
        let load = || {
            let stored = files.index().and_then(|index| index.results().ok());
            has_index = stored.is_some();
            let mut all = stored.map_or_else(
                || self.first_results(&files, checker.rules()),
                |it| by_path(&it),
            );
            all.extend(recent.clone());
            prior.retain(|path, _| !all.contains_key(path));
            unkept.extend(prior.keys().cloned());
            all.extend(prior);
            all
        };
        let evaluate = || checker.evaluate_loading(selection, load, progress);
        let (evaluation, mut kept) = self.with_known_ids(checker, evaluate)?;
        unkept.iter().for_each(|path| drop(kept.remove(path)));

        let results = evaluation.results();
        if results.is_empty() || self.is_root_as_guest() {
            return Ok(evaluation);
        }
        let news = news_among(results, &kept);
        let is_whole = selection.is_everything();
        let has_lost_many = is_whole && kept.len() > results.len() + MOST_RECENT_FILES;
        if !has_index || has_lost_many || !files.add_to_recent(&mut recent, news) {
            if is_whole {
                files.keep_all(checker, results, true);
            } else {
                kept.extend(by_path(results));
                files.keep_all(checker, &sorted_by_path(kept), false);
            }
        }
        Ok(evaluation)
    }

    /// Checks a whole commit, and keeps all of its results so that later comparisons can start from it.
    pub(crate) fn check_as_anchor(&self, checker: &Checker) -> Result<Evaluation, SnapshotError> {
        let (files, rules) = (
            IndexFiles::of(self.corpus.state_folder(), checker),
            checker.rules(),
        );
        let prior = files.everything().or_else(|| self.results_of_daemon(rules));
        let prior = prior.unwrap_or_else(|| self.first_results(&files, rules));
        let evaluation = checker.evaluate(&Selection::default(), &prior, &|_, _| ())?;
        if !self.is_root_as_guest() {
            files.keep_all(checker, evaluation.results(), true);
        }
        Ok(evaluation)
    }

    pub(crate) fn check_part_from(
        &self,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        match self.index_files_for(checker, selection) {
            Some(files) => self.with_known_ids(checker, || {
                self.check_part_with(&files, checker, selection, progress)
            }),
            None => {
                let earlier = Earlier {
                    stored: None,
                    recent: &Prior::new(),
                };
                Ok(checker.evaluate_part(selection, earlier, progress)?.0)
            }
        }
    }

    fn check_part_with(
        &self,
        files: &IndexFiles,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        let (rules, index) = (checker.rules(), files.index());
        let from_index = index.as_ref().map(|index| {
            let recent = files.recent();
            let earlier = Earlier {
                stored: Some(index),
                recent: &recent,
            };
            let outcome = checker.evaluate_part(selection, earlier, progress);
            outcome.map(|outcome| (outcome, recent))
        });
        // Windows cannot replace a file that is open.
        drop(index);
        let has_index = matches!(from_index, Some(Ok(_)));
        let ((evaluation, unstored), mut recent) = match from_index {
            Some(Ok(outcome)) => outcome,
            // An error may be the index's. If it is not, it comes again.
            _ => {
                let recent = self.results_of_daemon(rules);
                let recent = recent.unwrap_or_else(|| self.first_results(files, rules));
                let earlier = Earlier {
                    stored: None,
                    recent: &recent,
                };
                (checker.evaluate_part(selection, earlier, progress)?, recent)
            }
        };
        if self.is_root_as_guest() {
            return Ok(evaluation);
        }
        let news = news_among(&unstored, &recent);
        if !has_index {
            recent.extend(news);
            files.keep_all(checker, &sorted_by_path(recent), false);
        } else if !files.add_to_recent(&mut recent, news) {
            let mut all = files.everything().unwrap_or_default();
            all.extend(recent);
            files.keep_all(checker, &sorted_by_path(all), false);
        }
        Ok(evaluation)
    }
}

/// Those of `results` that can be used again and are not `kept`.
fn news_among(results: &[Arc<FileResult>], kept: &Prior) -> Prior {
    let is_new = |result: &&Arc<FileResult>| {
        let known = kept.get(&result.path);
        result.id.is_some() && !known.is_some_and(|known| Arc::ptr_eq(known, result))
    };
    by_path(results.iter().filter(is_new))
}

/// The results of a prior, in the order of an evaluation.
pub fn sorted_by_path(results: Prior) -> Vec<Arc<FileResult>> {
    let mut results = Vec::from_iter(results.into_values());
    results.sort_unstable_by(|a, b| a.path.cmp(&b.path));
    results
}
