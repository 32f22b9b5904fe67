//! Finds out whether a corpus has changed, and rechecks what has.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use corpus_analysis::standing::{Basis, Standing};
use corpus_checks::{
    Checker, Evaluation, FileResult, Index, Input, InputState, Prior, Selection, Status, Target,
};
use corpus_finding::Code;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::StoreError;
use corpus_store::StoredMemory;
use jiff::Timestamp;

use crate::settings::Settings;
use crate::site::{Site, Topic};
use crate::watcher::Watcher;

/// How often to look when events arrive, in case one did not.
const SAFETY_INTERVAL: Duration = Duration::from_secs(60);
/// How often to look when events are not available.
const POLL_INTERVAL: Duration = Duration::from_secs(2);

/// One state of a corpus, with all that questions about it need.
pub(crate) struct Scan {
    pub corpus: Corpus,
    pub revision: Revision,
    pub evaluation: Arc<Evaluation>,
    pub status: Arc<Status>,
    /// What kept the status from being complete.
    pub notices: Vec<String>,
    basis: Basis,
    /// Absent if files of a commit could not be read, since the gate must not build on their lost facts.
    pub index: Option<Arc<Index>>,
    pub checked_at: Timestamp,
    /// What results read beside their own files. Some of it may lie where nothing is watched.
    inputs: Vec<Input>,
    expires: Option<i64>,
}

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
        let prior = last.as_ref().map_or_else(
            || self.stored_results(site, &checker),
            |last| last.evaluation.to_prior(),
        );
        let evaluation = checker.evaluate(&Selection::default(), &prior, &|_, _| ())?;
        if let (Events::Arriving(watcher), Revision::Working) = (&mut self.events, revision)
            && let Err(error) = watcher.cover_tracked(self.corpus.root(), &evaluation)
        {
            self.events = self.give_up_events(&error);
        }
        let is_same = |one: &Arc<FileResult>, other| Arc::ptr_eq(one, other) || one == other;
        if let Some(last) = last.filter(|last| {
            last.revision == revision
                && has_same_history
                && last.evaluation.results().len() == evaluation.results().len()
        }) && last
            .evaluation
            .results()
            .iter()
            .zip(evaluation.results())
            .all(|(one, other)| is_same(one, other))
        {
            return Ok(last);
        }
        let scan = Arc::new(Scan::new(
            self.corpus.reopen(),
            revision,
            evaluation,
            checked_at,
        ));
        // What could not be read of a commit that has been replaced is no finding.
        if scan.index.is_some() || scan.corpus.default_revision()? == revision {
            site.set_scan(scan.clone());
            log(&site.name, &scan, &prior, started.elapsed());
        }
        Ok(scan)
    }
}

impl Scan {
    fn new(
        corpus: Corpus,
        revision: Revision,
        evaluation: Evaluation,
        checked_at: Timestamp,
    ) -> Self {
        let results = evaluation.results().iter();
        let lacks_objects = corpus.is_bare()
            && results
                .clone()
                .flat_map(|result| &result.findings)
                .any(|finding| finding.code() == Code::Unreadable);
        // A commit does not change, but a read of it can fail for a moment.
        let may_change =
            |input: &&Input| !corpus.is_bare() || matches!(input.state, InputState::Refused(_));
        let inputs: HashSet<&Input> = results
            .flat_map(|result| &result.inputs)
            .filter(may_change)
            .collect();
        let standing = Standing::of(&corpus, revision, &evaluation, &CheckOptions::default());
        Self {
            notices: standing.notices,
            basis: standing.basis,
            inputs: inputs.into_iter().cloned().collect(),
            expires: evaluation.expires(),
            index: (!lacks_objects).then(|| Arc::new(Index::new(&evaluation))),
            status: Arc::new(standing.status),
            evaluation: Arc::new(evaluation),
            corpus,
            revision,
            checked_at,
        }
    }

    pub fn lacks_downloads(&self) -> bool {
        let is_remote = |input: &Input| {
            matches!(
                self.evaluation.rules().locate(&input.uri),
                Target::Remote(_)
            )
        };
        !self.corpus.is_bare()
            && self
                .inputs
                .iter()
                .any(|input| matches!(input.state, InputState::Refused(_)) && is_remote(input))
    }

    fn still_holds(&self, revision: Revision, checker: &Checker) -> bool {
        self.revision == revision
            && self.evaluation.holds_at(Timestamp::now().as_second())
            && self.inputs.iter().all(|input| checker.is_current(input))
    }
}

fn log(name: &str, scan: &Scan, prior: &Prior, took: Duration) {
    let is_reused = |result: &&FileResult| {
        prior
            .get(&result.path)
            .is_some_and(|known| std::ptr::eq(&**known, *result))
    };
    let documents = &scan.status.documents;
    let checked = documents.len() - scan.evaluation.documents().filter(is_reused).count();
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
