//! Checks with the help of what the daemon or the cache remembers, and without it when neither answers.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use corpus_checks::change::{Anchor, Memory, Proposal, Pusher, Verdict, judge_proposal};
use corpus_checks::{
    Answer, Checker, Evaluation, Prior, Progress, Query, Rules, Selection, SnapshotError,
};
use corpus_platform::files::is_root_in_other_users_folder;
use corpus_repository::{CheckOptions, Corpus, Descent, Revision};
use corpus_snapshot::StoreError;
use corpus_socket::{Connection, Request, Response};

use crate::cache::Cache;

/// Another command's results are worth this wait. A daemon never lets go, and is not waited for.
const LOCK_TIMEOUT: Duration = Duration::from_secs(2);

/// The daemon and the cache of one corpus, as a command uses them.
pub struct StoredMemory<'a> {
    pub(crate) corpus: &'a Corpus,
    pub(crate) options: &'a CheckOptions,
    /// Set once the daemon has failed to answer, so that a hanging one is waited for once.
    daemon_failed: AtomicBool,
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
    fn daemon(&self, rules: &Rules) -> Option<(Connection, Revision)> {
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

    fn check_from(
        &self,
        checker: &Checker,
        selection: &Selection,
        mut prior: Prior,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        // Opening the cache takes longer than checking a few files.
        if self.options.no_cache
            || (selection.stands_alone(checker.rules()) && selection.files.len() < 100)
        {
            return checker.evaluate(selection, &prior, progress);
        }
        if let Some((mut daemon, _)) = self.daemon(checker.rules())
            && let Ok(Answer::Results(results)) = daemon.query(&Query::Everything)
        {
            prior.extend(
                results
                    .into_iter()
                    .map(|result| (result.path.clone(), result)),
            );
            return checker.evaluate(selection, &prior, progress);
        }
        if self.is_root_as_guest() {
            return checker.evaluate(selection, &prior, progress);
        }
        let timeout = if corpus_socket::is_listening(self.corpus.state_folder()) {
            Duration::ZERO
        } else {
            LOCK_TIMEOUT
        };
        let opened = Cache::open(self.corpus.state_folder(), timeout).and_then(|cache| match cache
            .load(checker.rules().digest())
        {
            Ok(stored) => Ok((cache, stored)),
            Err(_) => Ok((cache.renew()?, Prior::new())),
        });
        let Ok((cache, stored)) = opened else {
            return checker.evaluate(selection, &prior, progress);
        };
        prior.extend(
            stored
                .iter()
                .map(|(path, result)| (path.clone(), Arc::clone(result))),
        );
        let evaluation = checker.evaluate(selection, &prior, progress)?;
        if let Err(error) = cache.save(&evaluation, &stored, selection.is_everything()) {
            tracing::debug!("results were not kept: {error}");
        }
        Ok(evaluation)
    }
}

impl Memory for StoredMemory<'_> {
    fn anchor(&self, rules: &Rules) -> Option<Anchor<'_>> {
        // Working files may have changed since the daemon looked, so only a commit can be an anchor.
        let (connection, revision) = self
            .daemon(rules)
            .filter(|(_, revision)| matches!(revision, Revision::Commit(_)))?;
        let connection = Mutex::new(connection);
        let ask = move |query: &Query| {
            let answer = connection
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .query(query);
            self.daemon_failed
                .fetch_or(answer.is_err(), Ordering::Relaxed);
            answer.map_err(|error| SnapshotError(error.to_string()))
        };
        Some(Anchor {
            snapshot: self.corpus.snapshot(revision).ok()?,
            ask: Box::new(ask),
        })
    }

    fn evaluate(&self, checker: &Checker, prior: Prior) -> Result<Evaluation, SnapshotError> {
        self.check_from(checker, &Selection::default(), prior, &|_, _| ())
    }
}
