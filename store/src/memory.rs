//! Checks with the help of what the daemon or the cache remembers, and without it when neither answers.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use corpus_checks::change::{Proposal, Pusher, Verdict, judge_proposal};
use corpus_checks::{
    Answer, Checker, Earlier, Evaluation, FileResult, Prior, Progress, Query, Rules, Selection,
    SnapshotError, seal, unseal,
};
use corpus_finding::digest;
use corpus_platform::files::is_root_in_other_users_folder;
use corpus_repository::{CheckOptions, Corpus, Descent, Revision, build_id};
use corpus_snapshot::StoreError;
use corpus_socket::{Connection, Request, Response};

use crate::cache::Cache;
use crate::shelf::{self, MOST_RECENT_FILES, Shelf, by_path};

/// The daemon and the cache of one corpus, as a command uses them.
pub struct StoredMemory<'a> {
    pub(crate) corpus: &'a Corpus,
    pub(crate) options: &'a CheckOptions,
    /// Set once the daemon has failed to answer, so that a hanging one is waited for once.
    pub(crate) daemon_failed: AtomicBool,
}

impl<'a> StoredMemory<'a> {
    /// With `options.no_cache`, it remembers nothing.
    pub fn new(corpus: &'a Corpus, options: &'a CheckOptions) -> Self {
        Self {
            corpus,
            options,
            daemon_failed: AtomicBool::new(false),
        }
    }

    /// Checks what `selection` asks for.
    pub fn check(
        &self,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        self.check_from(checker, selection, Prior::new(), progress)
    }

    /// The same, but the evaluation has no results of other files. So it need not load them.
    pub fn check_part(
        &self,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        if selection.is_everything() {
            return self.check(checker, selection, progress);
        }
        match self.shelf_for(checker, selection) {
            Some(shelf) => self.with_known_ids(checker, || {
                self.check_part_with(&shelf, checker, selection, progress)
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

    /// Judges the snapshot of `checker` as a change with this `descent`.
    pub fn judge_descent(
        &self,
        checker: &Checker,
        descent: &Descent<'_>,
        pusher: Option<Pusher<'_>>,
    ) -> Result<Verdict, StoreError> {
        let judge = |proposal: &Proposal<'_>| judge_proposal(proposal, self);
        self.corpus
            .with_proposal(checker, self.options, descent, pusher, judge)
    }

    /// A connection to a daemon that has checked under `rules`, and the commit that it checked.
    pub(crate) fn daemon(&self, rules: &Rules) -> Option<(Connection, Revision)> {
        if self.options.no_cache || self.daemon_failed.load(Ordering::Relaxed) {
            return None;
        }
        let reply = Connection::open(self.corpus.state_folder()).and_then(|mut connection| {
            let response = connection.ask(
                &Request::Index {
                    digest: rules.digest(),
                },
                Connection::PROMPT,
            )?;
            Ok((connection, response))
        });
        match reply {
            Ok((connection, Response::Index(revision))) => Some((connection, revision?)),
            _ => {
                self.daemon_failed.store(true, Ordering::Relaxed);
                None
            }
        }
    }

    /// A cache that root made in another user's repository would be closed to that user's hooks.
    pub(crate) fn is_root_as_guest(&self) -> bool {
        self.corpus
            .git()
            .is_some_and(|git| is_root_in_other_users_folder(git.folder()))
    }

    /// Where the results of `checker` are kept, unless the cache is switched off.
    pub(crate) fn shelf(&self, checker: &Checker) -> Option<Shelf> {
        (!self.options.no_cache).then(|| Shelf::of(self.corpus.state_folder(), checker))
    }

    /// The shelf, unless opening it takes longer than checking the few files of `selection`.
    fn shelf_for(&self, checker: &Checker, selection: &Selection) -> Option<Shelf> {
        let is_quick = selection.stands_alone(checker.rules()) && selection.files.len() < 100;
        self.shelf(checker).filter(|_| !is_quick)
    }

    /// The results that commands have kept for the snapshot of `checker`.
    #[doc(hidden)]
    pub fn kept_results(&self, checker: &Checker) -> Prior {
        let shelf = self.shelf(checker);
        shelf.and_then(|it| it.everything()).unwrap_or_default()
    }

    fn results_of_daemon(&self, rules: &Rules) -> Option<Prior> {
        match self.daemon(rules)?.0.query(&Query::Everything).ok()? {
            Answer::Results(results) => Some(by_path(results)),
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

    /// Results to start from when `shelf` has no index.
    fn first_results(&self, shelf: &Shelf, rules: &Rules) -> Prior {
        let found = shelf.other().everything();
        (found.or_else(|| self.results_in_sled(rules))).unwrap_or_default()
    }

    /// Runs `work` so that it need not read a working file to learn that it is unchanged.
    fn with_known_ids<T>(&self, checker: &Checker, work: impl FnOnce() -> T) -> T {
        if checker.snapshot().tree_id().is_some() || self.corpus.is_bare() {
            return work();
        }
        let file = shelf::id_file(self.corpus.state_folder(), self.corpus.root());
        let key = digest((build_id(), checker.snapshot().id_format().id_size()));
        let known = self.corpus.known_ids();
        known.resume(|| unseal(key, &fs::read(&file).ok()?));
        let outcome = work();
        if !self.is_root_as_guest() {
            known.keep(|ids| shelf::write(&file, |out| out.write_all(&seal(key, ids)?)));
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
        let Some(shelf) = self.shelf_for(checker, selection) else {
            return checker.evaluate(selection, &prior, progress);
        };
        let evaluate = |prior: &Prior| {
            self.with_known_ids(checker, || checker.evaluate(selection, prior, progress))
        };
        if let Some(results) = self.results_of_daemon(checker.rules()) {
            prior.extend(results);
            return evaluate(&prior);
        }
        let (mut recent, stored) = (shelf.recent(), shelf.index());
        let stored = stored.and_then(|index| index.results().ok());
        let mut kept = match stored {
            Some(ref stored) => by_path(stored.clone()),
            None => self.first_results(&shelf, checker.rules()),
        };
        kept.extend(recent.clone());
        let evaluation = if prior.is_empty() {
            evaluate(&kept)?
        } else {
            prior.extend(kept.clone());
            evaluate(&prior)?
        };

        let results = evaluation.results();
        if results.is_empty() || self.is_root_as_guest() {
            return Ok(evaluation);
        }
        let has_news = add_news(&mut recent, results, &kept);
        let is_whole = selection.is_everything();
        let has_lost_many = is_whole && kept.len() > results.len() + MOST_RECENT_FILES;
        if stored.is_none() || has_lost_many || (has_news && !shelf.keep_recent(&recent)) {
            if is_whole {
                shelf.keep_all(checker, results, true);
            } else {
                kept.extend(by_path(results.to_vec()));
                shelf.keep_all(checker, &sorted(kept.clone()), false);
            }
        }
        Ok(evaluation)
    }

    /// Checks a whole commit, and keeps all of its results so that later comparisons can start from it.
    pub(crate) fn check_as_anchor(&self, checker: &Checker) -> Result<Evaluation, SnapshotError> {
        let (shelf, rules) = (
            Shelf::of(self.corpus.state_folder(), checker),
            checker.rules(),
        );
        let prior = shelf.everything().or_else(|| self.results_of_daemon(rules));
        let prior = prior.unwrap_or_else(|| self.first_results(&shelf, rules));
        let evaluation = checker.evaluate(&Selection::default(), &prior, &|_, _| ())?;
        if !self.is_root_as_guest() {
            shelf.keep_all(checker, evaluation.results(), true);
        }
        Ok(evaluation)
    }

    fn check_part_with(
        &self,
        shelf: &Shelf,
        checker: &Checker,
        selection: &Selection,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        let (rules, index) = (checker.rules(), shelf.index());
        let from_index = index.as_ref().map(|index| {
            let recent = shelf.recent();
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
                let recent = recent.unwrap_or_else(|| self.first_results(shelf, rules));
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
        let mut news = Prior::new();
        let has_news = add_news(&mut news, &unstored, &recent);
        recent.extend(news);
        if !has_index || (has_news && !shelf.keep_recent(&recent)) {
            let stored = has_index.then(|| shelf.everything());
            let mut all = stored.flatten().unwrap_or_default();
            all.extend(recent);
            shelf.keep_all(checker, &sorted(all), false);
        }
        Ok(evaluation)
    }
}

/// Adds those of `results` that can be used again and are not `kept`. Tells whether there were any.
fn add_news(news: &mut Prior, results: &[Arc<FileResult>], kept: &Prior) -> bool {
    let is_new = |result: &&Arc<FileResult>| {
        let known = kept.get(&result.path);
        result.id.is_some() && !known.is_some_and(|known| Arc::ptr_eq(known, result))
    };
    let added = by_path(results.iter().filter(is_new).cloned().collect());
    let has_news = !added.is_empty();
    news.extend(added);
    has_news
}

fn sorted(results: Prior) -> Vec<Arc<FileResult>> {
    let mut results = Vec::from_iter(results.into_values());
    results.sort_unstable_by(|a, b| a.path.cmp(&b.path));
    results
}
