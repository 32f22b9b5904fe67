//! Finds out whether a corpus has changed, and rechecks what has.

use std::sync::Arc;
use std::time::{Duration, Instant};

use corpus_checks::{Checker, Evaluation, FileResult, Prior, Selection};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::StoreError;
use corpus_store::StoredMemory;
use jiff::Timestamp;

use crate::scan::Scan;
use crate::settings::Settings;
use crate::site::{Site, Topic};
use crate::watcher::Watcher;

/// How often to look when events arrive, in case one did not.
const SAFETY_INTERVAL: Duration = Duration::from_secs(60);
/// How often to look when events are not available.
const POLL_INTERVAL: Duration = Duration::from_secs(2);

/// Whether a look may rely on file events.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Look {
    Quick,
    Thorough,
}

enum Events {
    NotStarted,
    Arriving(Watcher),
    Unavailable,
}

pub(crate) struct Scanner {
    /// With the last good `server.toml`.
    corpus: Corpus,
    /// From the command line.
    forced_poll: Option<Duration>,
    events: Events,
    /// Set from the sign of a change until a scan has succeeded.
    is_behind: bool,
}

impl Scanner {
    pub fn new(corpus: Corpus, forced_poll: Option<Duration>) -> Self {
        Self {
            corpus,
            forced_poll,
            events: Events::NotStarted,
            is_behind: true,
        }
    }

    /// How long the next look can wait if no event comes.
    pub fn interval(&self, site: &Site) -> Duration {
        let is_watching = matches!(self.events, Events::Arriving(_));
        let usual = self.poll(site).unwrap_or(if is_watching {
            SAFETY_INTERVAL
        } else {
            POLL_INTERVAL
        });
        let left = site
            .scan()
            .and_then(|scan| scan.expires)
            .map(|moment| moment.saturating_sub(Timestamp::now().as_second()));
        // A moment that has passed stays passed while scans fail.
        match left {
            Some(seconds) if !self.is_behind => {
                usual.min(Duration::from_secs(seconds.max(1).unsigned_abs()))
            }
            _ => usual,
        }
    }

    fn poll(&self, site: &Site) -> Option<Duration> {
        self.forced_poll.or(site.settings().poll)
    }

    /// The state of the corpus at a moment after this was called.
    pub fn look(&mut self, site: &Site, look: Look) -> Result<Arc<Scan>, StoreError> {
        self.reload_settings(site);
        self.is_behind |= self.files_may_have_changed(site, look);
        loop {
            let revision = self.corpus.default_revision()?;
            let outcome = self.scan(site, revision);
            self.corpus = self.corpus.reopen();
            // After a force push, `git gc` may remove a commit while it is being read.
            let is_whole = outcome.as_ref().is_ok_and(|scan| scan.index.is_some());
            self.is_behind = !is_whole;
            if is_whole || self.corpus.default_revision()? == revision {
                return outcome;
            }
        }
    }

    fn reload_settings(&mut self, site: &Site) {
        let corpus = self.corpus.reload();
        let settings = Settings::of(&corpus);
        site.set_notice(
            Topic::Settings,
            settings
                .as_ref()
                .err()
                .map(|error| format!("{error}; the daemon keeps using the last good settings")),
        );
        if let Ok(settings) = settings {
            self.corpus = corpus;
            site.set_settings(settings);
        }
    }

    /// For a bare repository the answer is no, because its commit says all.
    fn files_may_have_changed(&mut self, site: &Site, look: Look) -> bool {
        let has_files = !self.corpus.is_bare();
        let is_caught_up = !has_files || self.catch_up();
        match (&self.events, self.poll(site)) {
            (_, Some(_)) => self.events = Events::NotStarted,
            (Events::Arriving(watcher), None) if !watcher.has_lost_events() => {}
            (Events::Unavailable, None) => {}
            (_, None) => {
                self.events = Watcher::new(&self.corpus, site.notifier())
                    .map_or_else(|error| self.give_up_events(&error), Events::Arriving)
            }
        }
        let Events::Arriving(watcher) = &mut self.events else {
            return has_files;
        };
        let has_changed = watcher.take_changed() || !is_caught_up || look == Look::Thorough;
        if has_changed && let Err(error) = watcher.cover(&self.corpus) {
            self.events = self.give_up_events(&error);
        }
        has_changed && has_files
    }

    fn catch_up(&mut self) -> bool {
        match &mut self.events {
            Events::Arriving(watcher) => watcher.catch_up(),
            _ => false,
        }
    }

    fn give_up_events(&self, cause: &anyhow::Error) -> Events {
        tracing::warn!(
            "polling {} every {} s: {cause}",
            self.corpus.root().display(),
            POLL_INTERVAL.as_secs()
        );
        Events::Unavailable
    }

    /// A checker under the corpus's rules, or under the last good ones if those are broken.
    fn checker(
        &self,
        site: &Site,
        revision: Revision,
        last: Option<&Scan>,
    ) -> Result<Checker, StoreError> {
        let options = CheckOptions::default();
        let snapshot = self.corpus.snapshot(revision)?;
        let (rules, notice) = match (self.corpus.rules(&*snapshot, &options), last) {
            (Ok(rules), _) => (Arc::new(rules), None),
            (Err(error), Some(last)) => (
                last.evaluation.rules().clone(),
                Some(format!(
                    "{error}; the daemon keeps using the last good rules"
                )),
            ),
            (Err(error), None) => return Err(error),
        };
        site.set_notice(Topic::Rules, notice);
        Ok(Checker::new(
            rules,
            snapshot,
            &self.corpus.environment(&options),
        ))
    }

    /// What an earlier daemon kept, or else what commands did.
    fn stored_results(&self, site: &Site, checker: &Checker) -> Prior {
        let own = site.cache_writer.load(checker.rules().digest());
        if !own.is_empty() {
            return own;
        }
        StoredMemory::new(&self.corpus, &CheckOptions::default()).kept_results(checker)
    }

    /// The paths in which the commit of `checker` differs from that of `last`, if both are commits.
    fn changed_since(&self, last: &Scan, checker: &Checker) -> Option<Vec<String>> {
        last.index.as_ref()?;
        checker.snapshot().tree_id()?;
        // `git gc` may have removed it. With a handle of its own, that is no missing object of this scan.
        let then = self.corpus.reopen().snapshot(last.revision).ok()?;
        then.changed_from(&**checker.snapshot())?.ok()
    }

    /// Also tells how many documents had to be checked.
    fn evaluate(
        &self,
        site: &Site,
        checker: &Checker,
        last: Option<&Scan>,
    ) -> Result<(Evaluation, usize), StoreError> {
        let Some(last) = last else {
            let prior = self.stored_results(site, checker);
            let evaluation = checker.evaluate(&Selection::default(), &prior, &|_, _| ())?;
            let checked = count_checked(&evaluation, |path| prior.get(path));
            return Ok((evaluation, checked));
        };
        let changed = self.changed_since(last, checker);
        let evaluation = checker.evaluate_after(&last.evaluation, changed.as_deref())?;
        let checked = count_checked(&evaluation, |path| last.evaluation.result(path));
        Ok((evaluation, checked))
    }

    fn scan(&mut self, site: &Site, revision: Revision) -> Result<Arc<Scan>, StoreError> {
        let (started, checked_at) = (Instant::now(), Timestamp::now());
        let last = site.scan();
        let checker = self.checker(site, revision, last.as_deref())?;
        let digest = checker.rules().digest();
        let last = last.filter(|last| last.evaluation.rules().digest() == digest);
        let has_same_history =
            (last.as_ref()).is_some_and(|last| last.basis.still_holds(&self.corpus, revision));
        if let Some(last) = last.as_ref().filter(|last| {
            !self.is_behind && has_same_history && last.still_holds(revision, &checker)
        }) {
            return Ok(last.clone());
        }

        self.is_behind = true;
        let (evaluation, checked) = self.evaluate(site, &checker, last.as_deref())?;
        if let (Events::Arriving(watcher), Revision::Working) = (&mut self.events, revision)
            && let Err(error) = watcher.cover_tracked(self.corpus.root(), &evaluation)
        {
            self.events = self.give_up_events(&error);
        }
        // This closes the packs that the check has read.
        drop(checker);
        self.corpus = self.corpus.reopen();
        if let Some(last) = last.as_ref().filter(|last| {
            last.revision == revision && has_same_history && last.has_results_of(&evaluation)
        }) {
            return Ok(last.clone());
        }
        let corpus = self.corpus.reopen();
        let scan = Arc::new(Scan::new(
            corpus,
            revision,
            evaluation,
            checked_at,
            last.as_deref(),
        ));
        drop(last);
        // What could not be read of a commit that has been replaced is no finding.
        if scan.index.is_some() || scan.corpus.default_revision()? == revision {
            site.set_scan(scan.clone());
            log(&site.name, &scan, checked, started.elapsed());
        }
        Ok(scan)
    }
}

/// How many documents do not have the result that they had `earlier`.
fn count_checked<'a>(
    evaluation: &Evaluation,
    earlier: impl Fn(&str) -> Option<&'a Arc<FileResult>>,
) -> usize {
    let is_reused = |result: &FileResult| {
        earlier(&result.path).is_some_and(|known| std::ptr::eq(&**known, result))
    };
    evaluation.documents().filter(|it| !is_reused(it)).count()
}

fn log(name: &str, scan: &Scan, checked: usize, took: Duration) {
    let documents = &scan.status.documents;
    let failing = documents
        .iter()
        .filter(|document| document.errors > 0)
        .count();
    let at = match scan.revision {
        Revision::Commit(commit) => format!(" at {commit}"),
        _ => String::new(),
    };
    tracing::info!(
        "{name}: checked {checked} of {} documents{at} in {} ms; {failing} failing",
        documents.len(),
        took.as_millis()
    );
}
